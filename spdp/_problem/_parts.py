"""The parts of an instance. Every keyword-only field has a default that changes nothing."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from immutabledict import immutabledict

from spdp._problem._tolerance import most_equal

Amount = float | Mapping[str, float]  # a number, or one for each unit: {"kg": 900, "pallets": 4}
Window = tuple[float, float]
NOTHING: Mapping[str, Any] = immutabledict()
BY_VEHICLE = ("service_by_vehicle", "setup_by_vehicle", "cost_by_vehicle")  # of a stop


@dataclass(frozen=True)
class Site:
    """A place: `x, y` in the plane, `lat, lon` in degrees, or neither if a matrix is given.

    Its `address` is only shown to drivers, and does not count when sites are compared.
    """

    id: str
    x: float | None = None
    y: float | None = None
    _: KW_ONLY
    lat: float | None = None
    lon: float | None = None
    address: str | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Stop:
    """A pickup or a delivery. It starts in [earliest, latest], or else in one of its `windows`.

    It lasts `service`, after a `setup` unless the vehicle is already at the site. Either may differ
    by the vehicle's id. A start after `soft_latest` costs `cost_per_late_hour`, and the stop costs
    some vehicles their `cost_by_vehicle`. Stops with a `turn` come first on their route, in rising
    order of it. `id` and `description` are only handed on to VROOM's layout.
    """

    site: str
    earliest: float = 0.0
    latest: float = math.inf
    service: float = 0.0
    _: KW_ONLY
    windows: Sequence[Window] = ()
    setup: float = 0.0
    service_by_vehicle: Mapping[str, float] = NOTHING
    setup_by_vehicle: Mapping[str, float] = NOTHING
    id: str | None = None
    description: str | None = None
    soft_latest: float | None = None
    cost_per_late_hour: float | None = None
    cost_by_vehicle: Mapping[str, float] = NOTHING
    turn: float | None = None

    def __post_init__(self) -> None:
        _freeze(self, "windows", *BY_VEHICLE)


@dataclass(frozen=True)
class Request:
    """A job that is served whole, by one vehicle that has its `skills`, or not at all.

    Without a `pickup`, its quantity is loaded as its trip starts, no sooner than its `release`, and
    its delivery may also collect `return_quantity`. That, or the quantity of a request without a
    `delivery`, stays aboard to the trip's end. With both stops, at most `max_ride` passes from the
    end of the one to the start of the other. Its `notes`, by heading, are only shown to drivers,
    and do not count when requests are compared.
    """

    id: str
    profit: float
    quantity: Amount
    pickup: Stop | None
    delivery: Stop | None
    required: bool = False
    _: KW_ONLY
    return_quantity: Amount = 0.0
    skills: Collection[str] = ()
    notes: Mapping[str, str] = field(default=NOTHING, compare=False, repr=False)
    max_ride: float | None = None
    release: float | None = None

    def __post_init__(self) -> None:
        _freeze(self, "quantity", "return_quantity", "skills", "notes")

    @property
    def _has_promises(self) -> bool:
        """Whether it has a longest ride, a release or a soft deadline."""
        terms = self.max_ride, self.release, *(stop.soft_latest for stop in self._stops)
        return any(term is not None for term in terms)

    @property
    def _stops(self) -> tuple[Stop, ...]:
        return tuple(stop for stop in (self.pickup, self.delivery) if stop is not None)


@dataclass(frozen=True)
class Break:
    """A rest between two services. It starts in [earliest, latest], or else in one of `windows`.

    `max_load` bounds the load during it, in the units that it names. With `needed_after`, a route
    that lasts no longer than that may leave it out.
    """

    duration: float
    earliest: float = 0.0
    latest: float = math.inf
    _: KW_ONLY
    windows: Sequence[Window] = ()
    max_load: Amount | None = None
    id: str | None = None
    description: str | None = None
    needed_after: float | None = None

    def __post_init__(self) -> None:
        _freeze(self, "windows", "max_load")


@dataclass(frozen=True)
class Vehicle:
    """`count` like vehicles. Each may make one tour within [earliest, latest].

    `depot` is the `start` and the `end` unless they are given. Without either, the tour begins at
    its first stop or finishes at its last. A vehicle has no room for a unit that its `capacity`
    leaves out. Once any vehicle has a cost, fronts trade profit against cost, and a cost that is
    not given is 0.

    A tour's duration runs from its departure to its end, with all waiting and breaks. It is paid by
    `cost_per_shift_hour`, and beyond `overtime_after` by `cost_per_overtime_hour` too. A reload at
    `reload_site`, by default the start, ends one trip of the tour and begins the next.
    """

    id: str
    capacity: Amount
    depot: str | None
    count: int = 1
    earliest: float = 0.0
    latest: float = math.inf
    _: KW_ONLY
    start: str | None = None
    end: str | None = None
    skills: Collection[str] = ()
    profile: str | None = None
    speed_factor: float = 1.0
    max_stops: int | None = None
    max_distance: float | None = None
    max_driving: float | None = None
    breaks: Sequence[Break] = ()
    fixed_cost: float | None = None
    cost_per_distance: float | None = None
    cost_per_hour: float | None = None
    cost_per_service_hour: float | None = None
    description: str | None = None
    max_duration: float | None = None
    cost_per_shift_hour: float | None = None
    overtime_after: float | None = None
    cost_per_overtime_hour: float | None = None
    max_reloads: int = 0
    reload_time: float = 0.0
    reload_site: str | None = None

    def __post_init__(self) -> None:
        _freeze(self, "capacity", "skills", "breaks")

    @property
    def _reload_site(self) -> str | None:
        return self._ends[0] if self.reload_site is None else self.reload_site

    @property
    def _sure_breaks(self) -> list[Break]:
        """Those that every tour takes."""
        return [rest for rest in self.breaks if rest.needed_after is None]

    @property
    def _minds_duration(self) -> bool:
        """Whether a longer tour may be dearer or forbidden, even with the same driving."""
        is_paid = self.cost_per_shift_hour or self.cost_per_overtime_hour
        limits = self.max_duration, *(rest.needed_after for rest in self.breaks)
        return bool(is_paid) or any(limit is not None for limit in limits)

    @property
    def _ends(self) -> tuple[str | None, str | None]:
        """The sites at which a tour starts and ends."""
        start, end = (self.depot if site is None else site for site in (self.start, self.end))
        return start, end

    def _name(self, number: int) -> str:
        """Of one of these vehicles in a plan, counting from 1."""
        return f"{self.id} #{number}" if self.count > 1 else self.id

    @property
    def _names(self) -> list[str]:
        return [self._name(number + 1) for number in range(self.count)]


@dataclass(frozen=True)
class Route:
    """One tour. It names a request once for each of its stops, so the pickup comes first.

    `reloads` gives, for each reload, the number of stops done before it.
    """

    vehicle: str
    stops: tuple[str, ...]
    reloads: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "stops", tuple(self.stops))
        object.__setattr__(self, "reloads", tuple(self.reloads))

    def __repr__(self) -> str:
        reloads = f", reloads={self.reloads!r}" if self.reloads else ""
        return f"Route(vehicle={self.vehicle!r}, stops={self.stops!r}{reloads})"

    @classmethod
    def _along(cls, vehicle: str, visits: Iterable[str | None]) -> "Route":
        """None stands for a reload. One that would leave a trip without a stop is dropped."""
        stops, reloads = list[str](), dict[int, None]()
        for name in visits:
            if name is None:
                reloads[len(stops)] = None
            else:
                stops.append(name)
        return cls(vehicle, tuple(stops), tuple(k for k in reloads if 0 < k < len(stops)))

    @property
    def _visits(self) -> list[str | None]:
        """As `_along` takes them."""
        visits: list[str | None] = list(self.stops)
        for done in reversed(self.reloads):
            visits.insert(done, None)
        return visits


COSTS = (
    *("fixed_cost", "cost_per_distance", "cost_per_hour", "cost_per_service_hour"),
    *("cost_per_shift_hour", "cost_per_overtime_hour"),
)
LIMITS = ("max_stops", "max_distance", "max_driving")


def windows_of(part: Stop | Break) -> Sequence[Window]:
    """In rising order of their opening."""
    return sorted(part.windows) or [(part.earliest, part.latest)]


def after_breaks(breaks: Iterable[Break], clock: float) -> float:
    """When these breaks can be over for a vehicle that is free from `clock` on, or infinity."""
    for rest in breaks:
        starts = (max(a, clock) for a, b in windows_of(rest) if clock <= most_equal(b))
        clock = min(starts, default=math.inf) + rest.duration
    return clock


def by_unit(amount: Amount | None, units: Sequence[str], absent: float = 0.0) -> tuple[float, ...]:
    """The amount of each of an instance's units."""
    if isinstance(amount, Mapping):
        return tuple(amount.get(unit, absent) for unit in units)
    return (absent if amount is None else amount,) * len(units)


def is_loaded_at_start(request: Request, units: Sequence[str]) -> bool:
    """At the start of its trip, that is."""
    has_goods = request.release is not None or any(by_unit(request.quantity, units))
    return request.pickup is None and has_goods


def as_amount(loads: Iterable[float], units: Sequence[str]) -> Amount:
    """The reverse of `by_unit`."""
    by_name = dict(zip(units, map(float, loads), strict=True))
    return by_name.get("", by_name)


def _freeze(part: object, *names: str) -> None:
    """Keep a copy that cannot change. What is of the wrong type stays, for validation to name."""
    for name in names:
        value = getattr(part, name)
        if value is not NOTHING and not isinstance(value, float | int):
            object.__setattr__(part, name, _frozen(value))


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return immutabledict(value)
    if isinstance(value, set | frozenset):
        return tuple(sorted(value, key=str))
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(map(_frozen, value))
    return value
