"""An instance in the whole numbers that PyVRP and OR-Tools need."""

import math
from typing import NamedTuple

import numpy as np

from spdp._array_types import Flags, Floats, Ints
from spdp._arrays import to_arrays
from spdp._instance import Instance
from spdp._views import Views

RESOLUTION = 1e6  # the longest leg becomes 10^5 to 10^6
_LARGEST_TIME = 1e12
_ROUNDING = 1e-14  # relative; 1.1 * 100 must count as 110, not as a little more


class Scaled(NamedTuple):
    """Like `Arrays`, and rounded so that a plan that is feasible here is feasible there.

    Scales are powers of ten, so numbers with few decimals lose nothing.
    """

    distance: Ints  # [stop, stop] rounded to the nearest
    duration: Ints  # [stop, stop] rounded up
    earliest: Ints  # [stop] rounded up
    latest: Ints  # [stop] rounded down; at most the horizon
    service: Ints  # [stop] rounded up
    quantity: Ints  # [request] rounded up
    profit: Ints  # [request]
    required: Flags  # [request]
    capacity: Ints  # [type] rounded down
    fleet: Ints  # [type]

    def depot(self, vehicle_type: int) -> int:
        return 2 * len(self.profit) + vehicle_type


def scale(instance: Instance) -> Scaled:
    views, arrays = Views(instance, slack=0.0), to_arrays(instance)
    a, capacity = views[0], np.array([views[k].capacity for k in range(len(views))])
    np.fill_diagonal(a.distance, 0)
    np.fill_diagonal(a.duration, 0)
    opens = np.maximum(a.stops["earliest"], 0)
    quantity = a.stops["demand"][: 2 * len(arrays.profit) : 2]
    slowest = a.duration.max(axis=1) + a.stops["service"]
    horizon = opens.max() + slowest.sum() + 1  # no route ends later
    time = min(factor(RESOLUTION, slowest.max()), factor(_LARGEST_TIME, horizon))
    load = factor(RESOLUTION, quantity.max(initial=0))
    duration, service, earliest = (up(x * time) for x in (a.duration, a.stops["service"], opens))
    latest = down(np.clip(a.stops["latest"], -1 / time, horizon + 2 * len(opens) / time) * time)
    # The peers refuse a window that closes before it can be used: widen it, and bar the way there.
    soonest, deliveries = earliest.copy(), np.arange(1, 2 * len(arrays.profit), 2)
    soonest[deliveries] = np.maximum(earliest[deliveries], earliest[deliveries - 1])
    shut, latest = latest < soonest, np.maximum(latest, soonest)
    duration[:, shut] = latest.max() + 1
    np.fill_diagonal(duration, 0)
    return Scaled(
        distance=np.rint(a.distance * factor(RESOLUTION, a.distance.max())).astype(np.int64),
        duration=duration,
        earliest=earliest,
        latest=latest,
        service=service,
        quantity=up(quantity * load),
        profit=arrays.profit,
        required=arrays.required,
        capacity=down(np.minimum(capacity * load, up(quantity * load).sum())),
        fleet=arrays.fleet,
    )


def factor(target: float, largest: float) -> float:
    return 10.0 ** math.floor(math.log10(target / largest)) if largest > 0 else 1.0


def up(values: Floats) -> Ints:
    return np.ceil(values * (1 - _ROUNDING)).astype(np.int64)


def down(values: Floats) -> Ints:
    return np.floor(values * (1 + _ROUNDING)).astype(np.int64)
