"""An instance in the whole numbers that PyVRP and OR-Tools need."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spdp._evaluation._arrays import to_arrays
from spdp._evaluation._relaxation import Relaxations
from spdp._problem._array_types import Flags, Floats, Ints
from spdp._problem._instance import Instance
from spdp._problem._parts import Request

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
    delivers: Flags  # [request] it has only its odd stop, and brings its load there from the depot
    collects: Flags  # [request] it has only its odd stop, and takes its load home from there
    per_distance: float  # the scale of `distance`

    def depot(self, vehicle_type: int) -> int:
        return 2 * len(self.profit) + vehicle_type


def in_pairs(instance: Instance) -> Instance:
    """The instance with a second stop, which takes no time, beside each one-stop job's own."""

    def paired(request: Request) -> Request:
        first, *second = request._stops
        if second or request.return_quantity:
            return request
        return replace(request, pickup=replace(first, service=0.0), delivery=first)

    if all(len(request._stops) == 2 for request in instance.requests):
        return instance
    return replace(instance, requests=list(map(paired, instance.requests)), starting_plan=())


def scale(instance: Instance, price: float | None = None) -> Scaled:
    """With the `price` of one level, numbers with few decimals stay as small as they can.

    That is how PyVRP's own reader gives them, and what its penalties are tuned for.
    """
    views, arrays = Relaxations(in_pairs(instance), slack=0.0), to_arrays(instance)
    a, capacity = views[0], np.array([views[k].capacity for k in range(len(views))])
    np.fill_diagonal(a.cost, 0)
    np.fill_diagonal(a.duration, 0)
    opens = np.maximum(a.stops["earliest"], 0)
    quantity = a.stops["demand"][: 2 * len(arrays.profit) : 2]
    slowest = a.duration.max(axis=1) + a.stops["service"]
    horizon = opens.max() + slowest.sum() + 1  # no route ends later
    time = min(factor(RESOLUTION, slowest.max()), factor(_LARGEST_TIME, horizon))
    load = factor(RESOLUTION, quantity.max(initial=0))
    length = factor(RESOLUTION, a.cost.max())
    if price is not None:
        times = a.stops["service"], a.stops["earliest"], a.stops["latest"]
        prizes = price * arrays.profit.astype(np.float64)
        if (least := _whole_by(a.cost, a.duration, *times, prizes)) < length:
            length, time, load = least, min(time, least), min(load, _whole_by(quantity, capacity))
    duration, service, earliest = (up(x * time) for x in (a.duration, a.stops["service"], opens))
    latest = down(np.clip(a.stops["latest"], -1 / time, horizon + 2 * len(opens) / time) * time)
    # The peers refuse a window that closes before it can be used: widen it, and bar the way there.
    soonest, deliveries = earliest.copy(), np.arange(1, 2 * len(arrays.profit), 2)
    soonest[deliveries] = np.maximum(earliest[deliveries], earliest[deliveries - 1])
    shut, latest = latest < soonest, np.maximum(latest, soonest)
    duration[:, shut] = latest.max() + 1
    np.fill_diagonal(duration, 0)
    return Scaled(
        distance=np.rint(a.cost * length).astype(np.int64),
        duration=duration,
        earliest=earliest,
        latest=latest,
        service=service,
        quantity=up(quantity * load),
        profit=arrays.profit,
        required=arrays.required,
        capacity=down(np.minimum(capacity * load, up(quantity * load).sum())),
        fleet=arrays.fleet,
        delivers=np.array([request.pickup is None for request in instance.requests]),
        collects=np.array([request.delivery is None for request in instance.requests]),
        per_distance=length,
    )


def _whole_by(*arrays: Floats) -> float:
    """The least power of ten that makes all finite values whole; infinite beyond a thousand."""
    values = np.concatenate([array[np.isfinite(array)] for array in arrays])
    for power in (1.0, 10.0, 100.0, 1000.0):
        if np.allclose(values * power, np.rint(values * power), rtol=_ROUNDING, atol=0):
            return power
    return math.inf


def factor(target: float, largest: float) -> float:
    return 10.0 ** math.floor(math.log10(target / largest)) if largest > 0 else 1.0


def up(values: Floats) -> Ints:
    return np.ceil(values * (1 - _ROUNDING)).astype(np.int64)


def down(values: Floats) -> Ints:
    return np.floor(values * (1 + _ROUNDING)).astype(np.int64)
