"""The plan under search, as route arrays, and the changes that keep them up to date."""

import math
import mmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from spdp._evaluation._driving import (
    fits,
    is_on_time,
    latest_start,
    leg,
    load_after,
    service_end,
    service_start,
)
from spdp._evaluation._evaluator import RULED_VISIT, Workspace, evaluate_route, most_visits
from spdp._evaluation._rules import NEVER, RELOAD
from spdp._evaluation._stepping import cost_of_task, last_start, leg_of, setup_at, task_of
from spdp._problem._array_types import Flags, Ints, Record, Records, record
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import by_rules, if_timed, inner
from spdp.heuristics._routes._data import NONE, Data, PlainData, RuledData, unshared
from spdp.heuristics._routes._overload import overload_of
from spdp.heuristics._routes._random import mix
from spdp.heuristics._routes._times import TIMES, narrow_by_rides, note_times

Packed = NDArray[np.int16]  # a plan in one row: each vehicle's stops and reloads in turn, then END
END = -1
UNSERVED = NONE
# A single that `insert` puts after visit i begins or ends a new trip if j is i plus one of these.
AFTER_A_RELOAD, BEFORE_A_RELOAD = 1, 2

VISIT = record(
    stop="i4",
    aboard="i4",  # requests aboard on leaving
    load="f8",  # on leaving
    departure="f8",
    deadline="f8",  # the latest arrival that keeps the rest of the route on time
    earliest="f8",
    service="f8",
    cost="f8",  # to the next visit
    duration="f8",  # to the next visit
)
ROUTE = record(
    size="i8",  # stops and reloads; visits 0 and size + 1 are the depot
    cost="f8",
    overload="f8",
    key="u8",  # a hash of the vehicle type and the stops
    feasible="?",
    in_use="?",
    touched="?",  # changed in the current step of a walk
    is_cut="?",  # a string was taken out of it in that step
)
TOTALS = record(
    level="i8",  # profit, in units
    cost="f8",
    overload="f8",
    overloaded="i8",  # routes
    missing="i8",  # required requests that are unserved
    served="i8",
    vehicles="i8",  # in use
    work="i8",  # effort so far, in about nanoseconds; it stands in for time and repeats exactly
)


@by_reference
class Routes(NamedTuple):
    visits: Records  # [vehicle, position] VISIT, or with rules RULED_VISIT
    loads: Any  # [vehicle, position, unit] with rules, else None
    times: Any  # likewise; [vehicle, position, one of `TIMES`], with none unless rules are timed
    space: Any  # likewise; the evaluator's
    of: Records  # [vehicle] ROUTE
    vehicle: Ints  # [request] who serves it, or UNSERVED
    position: Ints  # [stop] its place in its route; both stops of a single have its one place
    idle: Ints  # [type] none of its vehicles before this one is idle
    totals: Records  # [0] TOTALS


def new_routes(data: Data) -> Routes:
    """Arrays for one plan. They are valid once a plan is unpacked into them."""
    fleet, n = len(data.vehicles), len(data.requests)
    if isinstance(data, PlainData):
        visits, loads, times, space = _sparse(VISIT, fleet, 2 * n + 2), None, None, None
    else:  # one more route, the last, is room for trials
        visits = _sparse(RULED_VISIT, fleet + 1, room_for_visits(data) + 2)
        loads = _sparse(float, *visits.shape, data.rules.change.shape[1])
        times = _sparse(float, *visits.shape, TIMES * data.rules.is_timed)
        space = Workspace.of(data.rules)
    vehicle, position = unshared(n, np.int64), unshared(len(data.stops), np.int64)
    of, totals = unshared(fleet, ROUTE), unshared(1, TOTALS)
    idle = unshared(len(data.types), np.int64)
    idle[:] = data.types["first"]
    return Routes(visits, loads, times, space, of, vehicle, position, idle, totals)


def _sparse(dtype: DTypeLike, *shape: int) -> NDArray[Any]:
    """Any one route may be long, but not all at once: a map takes only the pages in use."""
    memory = mmap.mmap(-1, max(1, math.prod(shape)) * np.dtype(dtype).itemsize)
    return np.frombuffer(memory, dtype, math.prod(shape)).reshape(shape)


def room_for_visits(data: Data) -> int:
    """Of a whole plan, without its depots."""
    return 2 * len(data.requests) if isinstance(data, PlainData) else most_visits(data.rules)


def empty_plan(data: Data) -> Packed:
    return np.full(room_for_visits(data) + len(data.vehicles), END, dtype=np.int16)


def filled_part(data: Data, packed: Packed) -> Packed:
    """What follows the last vehicle's route may be left from another plan."""
    return packed[: np.flatnonzero(packed == END)[len(data.vehicles) - 1]]


def unserved_in(data: Data, packed: Packed) -> Flags:
    """[request]"""
    stops = filled_part(data, packed)
    unserved = np.ones(len(data.requests), dtype=bool)
    unserved[stops[stops >= 0] >> 1] = False
    return unserved


@inner
def _refresh_plain(data: PlainData, routes: Routes, v: int) -> None:
    """Derive all else about route v from its size and its stops."""
    visits, route, vehicle = routes.visits[v], routes.of[v], data.vehicles[v]
    size, here = route.size, vehicle.depot
    visits[0].stop = visits[size + 1].stop = here
    clock = visits[0].departure = data.stops[here].earliest
    load, length, aboard, feasible = 0.0, 0.0, 0, True
    key = np.uint64(here)
    for i in range(1, size + 2):
        before, visit = visits[i - 1], visits[i]
        there = visit.stop
        stop = data.stops[there]
        before.cost, before.duration = leg(data, here, there)
        length += before.cost
        start = service_start(stop, clock, before.duration)
        clock, load = service_end(stop, start), load_after(stop, load)
        aboard += 1 - 2 * (there & 1)
        feasible &= is_on_time(stop, start) & fits(load, vehicle.capacity)
        visit.departure, visit.load, visit.aboard = clock, load, aboard
        visit.earliest, visit.service = stop.earliest, stop.service
        routes.position[there] = i
        key = _with_stop(key, np.uint64(there))
        here = there
    deadline = visits[size + 1].deadline = data.stops[here].latest
    for i in range(size, 0, -1):
        visit = visits[i]
        deadline = visit.deadline = latest_start(data.stops[visit.stop], deadline, visit.duration)
    routes.totals[0].work += 20 + 5 * size
    _sum_up(data, routes, v, length, 0.0, feasible, key)


@inner
def _refresh_ruled(data: RuledData, routes: Routes, v: int) -> None:
    """Evaluate route v, and derive what the filters need."""
    rules, visits, route, vehicle = data.rules, routes.visits[v], routes.of[v], data.vehicles[v]
    if rules.has_reloads:
        route.size = _without_empty_trips(visits, route.size)
    number, size, key = vehicle.type, route.size, np.uint64(vehicle.depot)
    kind, loads = rules.types[number], routes.loads[v]
    visits[0].stop = visits[size + 1].stop = vehicle.depot
    cost, holds = evaluate_route(rules, number, visits, size, loads, routes.space, math.inf)
    visits[size + 1].deadline, aboard = NEVER, 0
    for i in range(size, 0, -1):
        visit, after = visits[i], visits[i + 1]
        stop, task, visit.aboard = visit.stop, task_of(rules, number, after.stop), aboard
        if not (rules.has_reloads and stop == RELOAD):
            is_single = data.requests[stop >> 1].is_single
            routes.position[stop] = routes.position[stop - is_single] = i
            aboard += 0 if is_single else 2 * (stop & 1) - 1
        start = last_start(rules.windows, task, after.deadline - after.work)
        visit.deadline, key = start - visit.duration, _with_stop(key, np.uint64(stop))
    if size == 0:  # an idle vehicle costs nothing: its one leg takes the fixed cost back
        cost, holds, visits[0].cost, visits[0].duration = 0.0, True, -kind.fixed, 0.0
        visits[1].cost = 0.0
    if rules.is_timed:
        has_rides = note_times(rules, number, visits, size, routes.position, routes.times[v])
        if has_rides and data.metric:
            narrow_by_rides(rules, visits, size, routes.position)
    routes.totals[0].work += 30 + 10 * size + evaluation_work(data, number, size)
    overload = overload_of(data, v, loads[size + 1])
    _sum_up(data, routes, v, cost if cost < math.inf else 0.0, overload, holds, key)


@inner
def evaluation_work(data: RuledData, number: int, size: int) -> int:
    kind = data.rules.types[number]
    return 30 + (10 + 8 * kind.breaks + data.rules.is_timed * (20 + 30 * kind.pauses)) * size


@inner
def _without_empty_trips(visits: Records, size: int) -> int:
    kept = 0
    for i in range(1, size + 1):
        if visits[i].stop != RELOAD or (kept and visits[kept].stop != RELOAD):
            kept += 1
            visits[kept].stop = visits[i].stop
    return kept - (kept > 0 and visits[kept].stop == RELOAD)


@inner
def _sum_up(
    data: Data, routes: Routes, v: int, cost: float, overload: float, feasible: bool, key: np.uint64
) -> None:
    route, totals = routes.of[v], routes.totals[0]
    totals.cost += cost - route.cost
    if overload != route.overload:
        totals.overloaded += int(overload > 0) - int(route.overload > 0)
        totals.overload += overload - route.overload
        totals.overload, route.overload = totals.overload * (totals.overloaded > 0), overload
    totals.vehicles += int(route.size > 0) - int(route.in_use)
    route.cost, route.feasible, route.key = cost, feasible, mix(key)
    route.in_use = route.size > 0
    note_if_idle(data, routes, v)


@inner
def note_if_idle(data: Data, routes: Routes, v: int) -> None:
    if routes.of[v].size == 0:
        routes.idle[data.vehicles[v].type] = min(routes.idle[data.vehicles[v].type], v)


@inner
def idle_vehicle(data: Data, routes: Routes, number: int) -> int:
    """The first of this type, or NONE."""
    v, end = routes.idle[number], data.types[number].end
    while v < end and routes.of[v].size:
        v += 1
    routes.idle[number] = v
    return v if v < end else NONE


@inner
def _with_stop(key: np.uint64, stop: np.uint64) -> np.uint64:
    return (key ^ (key >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15) + stop


@inner
def _link_plain(data: PlainData, v: int, before: Record, after: Record) -> tuple[float, float]:
    """The cost from one visit straight to another, and the time to hold to its `deadline`."""
    return leg(data, before.stop, after.stop)


@inner
def _link_ruled(data: RuledData, v: int, before: Record, after: Record) -> tuple[float, float]:
    kind, site = data.rules.types[data.vehicles[v].type], before.site
    task = task_of(data.rules, data.vehicles[v].type, after.stop)
    _, duration, cost = leg_of(data.rules.legs, kind, site, task.site)
    work = setup_at(task, site) + task.service
    is_idle = before.stop == after.stop != RELOAD
    return -kind.fixed if is_idle else cost + cost_of_task(kind, task, work), duration + work


@if_timed(False)
def may_reload(data: Any) -> bool:
    return data.rules.has_reloads


refresh = by_rules(_refresh_plain, _refresh_ruled)
link = by_rules(_link_plain, _link_ruled)


@inner
def may_follow(data: Data, v: int, before: Record, after: Record) -> bool:
    """Whether driving from one visit straight to another keeps the rest of its route on time."""
    return before.departure + link(data, v, before, after)[1] <= after.deadline


@inner
def is_first_stop(routes: Routes, stop: int) -> bool:
    """Of its request, which is served. A reload is none."""
    return stop != RELOAD and (stop & 1 == 0 or routes.position[stop] == routes.position[stop - 1])


@inner
def assign(data: Data, routes: Routes, request: int, v: int) -> None:
    """Book an unserved request to vehicle v, or a served one to UNSERVED."""
    totals, sign = routes.totals[0], -1 if v == UNSERVED else 1
    routes.vehicle[request] = v
    totals.level += sign * data.requests[request].profit
    totals.missing -= sign * data.requests[request].required
    totals.served += sign


@inner
def add_stops(data: Data, visits: Records, size: int, request: int, i: int, j: int) -> int:
    """As `insert` places them. Returns the new size."""
    first, second, added = 2 * request, 2 * request + 1, 2
    if data.requests[request].is_single:
        first, second = (second, RELOAD) if j == i + BEFORE_A_RELOAD else (RELOAD, second)
        added, j = 1 + (j > i), i
    for k in range(size, j, -1):
        visits[k + added].stop = visits[k].stop
    if added == 2:
        for k in range(j, i, -1):
            visits[k + 1].stop = visits[k].stop
        visits[i + 1].stop = first
    visits[j + added].stop = second
    return size + added


@inner
def insert(data: Data, routes: Routes, request: int, v: int, i: int, j: int) -> None:
    """Put the pickup, or a single, after visit i of route v, and the delivery after visit j."""
    routes.of[v].size = add_stops(data, routes.visits[v], routes.of[v].size, request, i, j)
    assign(data, routes, request, v)
    refresh(data, routes, v)


@inner
def remove(data: Data, routes: Routes, request: int) -> None:
    """Take a served request out. Without the triangle inequality its route may become late."""
    v = routes.vehicle[request]
    visits = routes.visits[v]
    i, j = routes.position[2 * request], routes.position[2 * request + 1]
    for k in range(i, j - 1):
        visits[k].stop = visits[k + 1].stop
    taken = 1 + (i != j)
    routes.of[v].size -= taken
    for k in range(j + 1 - taken, routes.of[v].size + 1):
        visits[k].stop = visits[k + taken].stop
    assign(data, routes, request, UNSERVED)
    refresh(data, routes, v)


@inner
def pack(routes: Routes, packed: Packed) -> float:
    """Write the plan into one row. Returns its cost, free of the running total's drift."""
    k, cost = 0, 0.0
    for v in range(len(routes.of)):
        for i in range(1, routes.of[v].size + 1):
            packed[k] = routes.visits[v, i].stop
            k += 1
        packed[k] = END
        k += 1
        cost += routes.of[v].cost
    routes.totals[0].work += k
    return cost


@inner
def unpack(data: Data, routes: Routes, packed: Packed) -> None:
    """Make the routes those of a packed plan, refreshing only the ones that differ."""
    totals = routes.totals[0]
    totals.level = totals.served = totals.missing = 0
    for request in range(len(data.requests)):
        routes.vehicle[request] = UNSERVED
        totals.missing += data.requests[request].required
    k, cost = 0, 0.0
    for v in range(len(routes.of)):
        route, size = routes.of[v], 0
        same = route.feasible
        while packed[k] != END:
            stop = packed[k]
            k, size = k + 1, size + 1
            same &= routes.visits[v, size].stop == stop
            routes.visits[v, size].stop = stop
            if stop & 1:
                assign(data, routes, stop >> 1, v)
        k += 1
        if not same or size != route.size:
            route.size = size
            refresh(data, routes, v)
        cost += route.cost
    totals.cost = cost
    totals.work += 2 * k + len(data.requests)
