"""An instance in the whole numbers that PyVRP and OR-Tools need."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spdp._evaluation._arrays import to_arrays
from spdp._problem._array_types import Flags, Floats, Ints
from spdp._problem._instance import Instance
from spdp._problem._parts import Stop, Vehicle, by_unit

RESOLUTION = 1e6  # the longest leg becomes 10^5 to 10^6
_PAID_RESOLUTION = 1e4  # of paid time, whose whole rates multiply it
_LARGEST_RATE = 1e3
_LARGEST_TIME = 1e12
_ROUNDING = 1e-14  # relative; 1.1 * 100 must count as 110, not as a little more


class ScaledShift(NamedTuple):
    """What a vehicle type may do and costs, beside its legs."""

    fixed: int
    per_time: int
    per_overtime: int
    regular: int  # the duration at which overtime starts
    longest: int
    reloads: int
    reload_stop: int  # its depot, unless a reload takes time or is elsewhere


class Scaled(NamedTuple):
    """Like `Arrays`, and rounded so that a plan that is feasible here is feasible there.

    Scales are powers of ten, so numbers with few decimals lose nothing. After the depots come the
    stops for reloads.
    """

    costs: list[Ints]  # [type][stop, stop] with the work at the leg's end; equal ones are one array
    duration: Ints  # [stop, stop] rounded up
    earliest: Ints  # [stop] rounded up
    latest: Ints  # [stop] rounded down; at most the horizon
    service: Ints  # [stop] rounded up
    release: Ints  # [request] rounded up
    quantity: Ints  # [request] rounded up
    profit: Ints  # [request]
    required: Flags  # [request]
    capacity: Ints  # [type] rounded down
    fleet: Ints  # [type]
    shifts: list[ScaledShift]  # [type]
    delivers: Flags  # [request] it has only its odd stop, and brings its load there from the depot
    collects: Flags  # [request] it has only its odd stop, and takes its load home from there
    per_cost: float  # the scale of all costs

    @property
    def distance(self) -> Ints:
        """Where vehicles have no costs."""
        return self.costs[0]

    def depot(self, vehicle_type: int) -> int:
        return 2 * len(self.profit) + vehicle_type


def scale(instance: Instance, price: float | None = None) -> Scaled:
    """With the `price` of one level, numbers with few decimals stay as small as they can.

    That is how PyVRP's own reader gives them, and what its penalties are tuned for.
    """
    arrays, requests, origin = to_arrays(instance), instance.requests, instance._time_origin
    fleet = [group[0] for group in instance._types]
    stops, reload_stops = _stops_of(instance, fleet)
    opens, closes, work = np.array([(s.earliest, s.latest, s.service) for s in stops], float).T
    opens, closes = np.maximum(opens - origin, 0), closes - origin
    ready = np.array([0.0 if r.release is None else max(r.release - origin, 0) for r in requests])
    costs, drives = _legs(instance, fleet, stops, work)
    rates = np.array([(v.cost_per_shift_hour or 0, v.cost_per_overtime_hour or 0) for v in fleet])
    fixed = np.array([v.fixed_cost or 0.0 for v in fleet])
    spans = np.array([_spans(v) for v in fleet], float)
    quantity = np.array([by_unit(r.quantity, instance._units)[0] for r in requests], float)
    capacity = np.array([by_unit(v.capacity, instance._units)[0] for v in fleet], float)

    slowest = drives.max(axis=1) + work
    reloading = slowest.max() * min(max(v.max_reloads for v in fleet), 2 * len(requests))
    horizon = max(opens.max(), ready.max(initial=0)) + slowest.sum() + reloading + 1
    resolution = _PAID_RESOLUTION if rates.any() else RESOLUTION
    time = min(factor(resolution, slowest.max()), factor(_LARGEST_TIME, horizon))
    load = factor(RESOLUTION, quantity.max(initial=0))
    money = factor(RESOLUTION, max(matrix.max() for matrix in costs.values()))
    if rates.any():
        money = time * instance.hour * min(_whole_by(rates), factor(_LARGEST_RATE, rates.max()))
    elif price is not None:
        times = drives, work, opens, closes, ready, spans
        prizes = price * arrays.profit.astype(np.float64)
        if (least := _whole_by(*costs.values(), fixed, *times, prizes)) <= money:
            money, time = least, min(time, least)
            load = min(load, max(least, _whole_by(quantity, capacity)))

    duration, service, earliest, release = (up(x * time) for x in (drives, work, opens, ready))
    end = horizon + 4 * len(opens) / time  # no route ends later, even after rounding
    latest = down(np.clip(closes, -1 / time, end) * time)
    # The peers refuse a window that closes before it can be used: widen it, and bar the way there.
    soonest, deliveries = earliest.copy(), np.arange(1, 2 * len(requests), 2)
    soonest[deliveries] = np.max([earliest[deliveries], earliest[deliveries - 1], release], axis=0)
    shut, latest = latest < soonest, np.maximum(latest, soonest)
    duration[:, shut] = latest.max() + 1
    for k, (vehicle, stop) in enumerate(zip(fleet, reload_stops, strict=True), 2 * len(requests)):
        if vehicle._reload_site != vehicle.depot:  # a trip without a stop is no way round
            duration[k, stop] = duration[stop, k] = latest.max() + 1
    np.fill_diagonal(duration, 0)
    whole = {key: _nearest(matrix * money) for key, matrix in costs.items()}
    terms = np.column_stack(
        [
            _nearest(fixed * money),
            _nearest(rates * money / time / instance.hour),
            down(np.minimum(spans, end) * time),
            [v.max_reloads for v in fleet],
            reload_stops,
        ]
    )
    return Scaled(
        costs=[whole[_leg_rates(instance, vehicle)] for vehicle in fleet],
        duration=duration,
        earliest=earliest,
        latest=latest,
        service=service,
        release=release,
        quantity=up(quantity * load),
        profit=arrays.profit,
        required=arrays.required,
        capacity=down(np.minimum(capacity * load, up(quantity * load).sum())),
        fleet=arrays.fleet,
        shifts=[ScaledShift(*row) for row in terms.tolist()],
        delivers=np.array([request.pickup is None for request in requests]),
        collects=np.array([request.delivery is None for request in requests]),
        per_cost=money,
    )


def _stops_of(instance: Instance, fleet: list[Vehicle]) -> tuple[list[Stop], list[int]]:
    """All stops, and the number of the one at which each vehicle type reloads."""
    stops, reload_stops = list[Stop](), []
    for first, *second in (request._stops for request in instance.requests):
        stops += [first, *second] if second else [replace(first, service=0.0), first]
    depots = range(len(stops), len(stops) + len(fleet))
    stops += [Stop(v.depot or "", v.earliest, v.latest) for v in fleet]
    for depot, v in zip(depots, fleet, strict=True):
        if is_apart := v.max_reloads and (v.reload_time or v._reload_site != v.depot):
            stops.append(Stop(v._reload_site or "", v.earliest, service=v.reload_time))
        reload_stops.append(len(stops) - 1 if is_apart else depot)
    return stops, reload_stops


def _legs(
    instance: Instance, fleet: list[Vehicle], stops: list[Stop], work: Floats
) -> tuple[dict[tuple[float, ...], Floats], Floats]:
    """Their costs for each of the fleet's `_leg_rates`, and their durations."""
    sites = [instance._site_index[stop.site] for stop in stops]
    distances, times, speed, _ = instance._travel[None]
    lengths, drives = distances[np.ix_(sites, sites)], times[np.ix_(sites, sites)] / speed
    rates = {_leg_rates(instance, vehicle) for vehicle in fleet}
    costs = {own: own[0] * lengths + own[1] * drives + own[2] * work for own in rates}
    for matrix in (drives, *costs.values()):
        np.fill_diagonal(matrix, 0)
    return costs, drives


def _leg_rates(instance: Instance, vehicle: Vehicle) -> tuple[float, ...]:
    """By the unit of distance, of driving and of work. Without costs, a distance is one."""
    if not instance._has_costs:
        return 1.0, 0.0, 0.0
    hourly = vehicle.cost_per_hour, vehicle.cost_per_service_hour
    return vehicle.cost_per_distance or 0.0, *((rate or 0.0) / instance.hour for rate in hourly)


def _spans(vehicle: Vehicle) -> tuple[float, float]:
    """The longest durations without overtime and with it."""
    longest = math.inf if vehicle.max_duration is None else vehicle.max_duration
    after = vehicle.overtime_after
    return longest if after is None else min(after, longest), longest


def _nearest(values: Floats) -> Ints:
    return np.rint(values).astype(np.int64)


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
