"""The parts of an instance."""

import math
from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Site:
    """A place: `x, y` in the plane, `lat, lon` in degrees, or neither if a matrix is given."""

    id: str
    x: float | None = None
    y: float | None = None
    _: KW_ONLY
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True)
class Stop:
    """A pickup or a delivery. Service starts in [earliest, latest] and lasts `service`."""

    site: str
    earliest: float = 0.0
    latest: float = math.inf
    service: float = 0.0


@dataclass(frozen=True)
class Request:
    """A job that is served whole, by one vehicle, pickup first, or not at all."""

    id: str
    profit: float
    quantity: float
    pickup: Stop
    delivery: Stop
    required: bool = False


@dataclass(frozen=True)
class Vehicle:
    """`count` like vehicles. Each may make one tour from `depot` within [earliest, latest]."""

    id: str
    capacity: float
    depot: str
    count: int = 1
    earliest: float = 0.0
    latest: float = math.inf
