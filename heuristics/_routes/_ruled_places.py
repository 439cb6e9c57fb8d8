"""Where a request fits a route most cheaply, under every rule.

Places are sifted with one clock, as if any break could be taken whenever it suits. A place that is
the best so far is then driven with a clock for each number of breaks, and against the limits.
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from spdp._evaluation._rules import Rules
from spdp._evaluation._stepping import NEVER, first_start, leg_of, setup_at
from spdp._problem._array_types import Floats, Record, Records, widened
from spdp._runtime._jit import inlined, inner
from spdp.heuristics._routes._data import NONE
from spdp.heuristics._routes._gauges import first_load, step_forwards


@inlined
def place_bit(visit: int) -> np.uint64:
    return np.uint64(1) << np.uint64(visit & 63)


@inlined
def _next_place(places: np.uint64, visit: int) -> int:
    """The first visit from this one on whose bit is set."""
    shift = np.uint64(visit & 63)
    turned = places >> shift | places << (np.uint64(64) - shift & np.uint64(63))
    return visit + widened(trailing_zeros(turned))  # type: ignore[call-arg]


@inner
def cheapest_ruled_place(
    rules: Rules,
    legs_to: Floats,
    number: int,
    visits: Records,
    gauges: Floats,
    size: int,
    request: int,
    limit: float,
    places: np.uint64,
    barred: int,
    metric: bool,
) -> tuple[float, int, int, int]:
    """What `cheapest_place` gives for a route of this type, and the work that it took."""
    is_single = rules.is_single[request]
    if not rules.is_able[number, request] or size + 2 - is_single > rules.types[number].max_stops:
        return limit, NONE, NONE, 20
    if not is_single:
        return _for_pair(
            rules, legs_to, number, visits, gauges, size, request, limit, barred, metric
        )
    if barred != NONE:
        places &= ~place_bit(barred)
    best, i, work = _for_single(
        rules, legs_to, number, visits, gauges, size, request, limit, places
    )
    return best, i, i, work


@inlined
def _for_single(
    rules: Rules,
    legs_to: Floats,
    number: int,
    visits: Records,
    gauges: Floats,
    size: int,
    request: int,
    limit: float,
    places: np.uint64,
) -> tuple[float, int, int]:
    """The extra cost, the visit to follow of those in `places`, and the work that it took."""
    kind, best, choice, work = rules.types[number], limit, NONE, 40
    tasks = rules.tasks[kind.timing]
    task = tasks[2 * request + 1]
    first, last = _span_with_room(rules, number, gauges, size, request)
    i = first - 1
    while places:
        i = _next_place(places, i + 1)
        if i > last:
            break
        before, after = visits[i], visits[i + 1]
        work += 4
        if before.departure > task.latest:
            break
        if after.deadline < task.earliest + task.service:
            continue
        work += 8
        _, there, into = leg_of(legs_to, kind, task.site, widened(before.site))
        _, onward, out = leg_of(rules.legs, kind, task.site, widened(after.site))
        if into + out - before.cost >= best:  # the work can only add to that
            continue
        work += 10
        into, done = _do(rules, kind, task, widened(before.site), before.departure + there, into)
        out, done = _do(rules, kind, tasks[after.stop], task.site, done + onward, out)
        if done <= after.deadline and into + out - before.cost < best:
            work += 30
            if _holds(rules, kind, visits, gauges, size, request, i, i):
                best, choice = into + out - before.cost, i
    return best, choice, work


@inlined
def _for_pair(
    rules: Rules,
    legs_to: Floats,
    number: int,
    visits: Records,
    gauges: Floats,
    size: int,
    request: int,
    limit: float,
    barred: int,
    metric: bool,
) -> tuple[float, int, int, int]:
    kind, best, best_i, best_j, work = rules.types[number], limit, NONE, NONE, 60
    tasks, p, d = rules.tasks[kind.timing], 2 * request, 2 * request + 1
    pickup, delivery, legs = tasks[p], tasks[d], rules.legs
    ready = pickup.earliest + pickup.service
    for i in range(size + 1):
        before, after = visits[i], visits[i + 1]
        work += 4
        if before.departure > pickup.latest:
            break
        has_room = _has_room(rules, number, gauges[i], p, 0.0)
        if (metric and after.deadline < ready) or not has_room or i == barred:
            continue
        work += 15
        _, duration, cost = leg_of(legs_to, kind, pickup.site, widened(before.site))
        cost, clock = _do(
            rules, kind, pickup, widened(before.site), before.departure + duration, cost
        )
        site = pickup.site
        _, duration, onward = leg_of(legs, kind, site, widened(after.site))
        onward, ahead = _do(rules, kind, tasks[after.stop], site, clock + duration, onward)
        detour = cost + onward - before.cost
        if clock == math.inf or (metric and detour >= best):
            continue
        for j in range(i, size + 1):
            after = visits[j + 1]
            work += 15
            _, duration, into = leg_of(legs_to, kind, delivery.site, site)
            into, done = _do(rules, kind, delivery, site, clock + duration, into)
            _, duration, out = leg_of(legs, kind, delivery.site, widened(after.site))
            out, done = _do(rules, kind, tasks[after.stop], delivery.site, done + duration, out)
            extra = cost + into + out - visits[j].cost
            if done <= after.deadline and extra < best and j != barred:
                work += 40 + 20 * (j - i)
                if _holds(rules, kind, visits, gauges, size, request, i, j):
                    best, best_i, best_j = extra, i, j
            if j > i:
                start = first_start(rules.windows, tasks[after.stop], clock + visits[j].duration)
                ahead = start + after.work
            # Without the triangle inequality the delivery may yet win the lost time back.
            if ahead > min(after.deadline if metric else NEVER, delivery.latest) or j == size:
                break
            if not _has_room(rules, number, gauges[j + 1], p, 0.0):
                break
            site, clock, cost = widened(after.site), ahead, detour
    return best, best_i, best_j, work


@inlined
def _do(
    rules: Rules, kind: Record, task: Record, origin: int, arrival: float, cost: float
) -> tuple[float, float]:
    """The cost and the clock after a task."""
    work = setup_at(task, origin) + task.service
    return cost + kind.per_work * work, first_start(rules.windows, task, arrival) + work


@inlined
def _has_room(rules: Rules, number: int, row: Floats, p: int, after: float) -> bool:
    """For a request's load after its even stop or, with `after` 1, after both its stops."""
    at, fits = first_load(rules, row), True
    for u in range(rules.change.shape[1]):
        load = row[at + u] + rules.change[p, u] + after * rules.change[p + 1, u]
        fits &= load <= rules.capacity[number, u]
    return fits


@inlined
def _span_with_room(
    rules: Rules, number: int, gauges: Floats, size: int, request: int
) -> tuple[int, int]:
    """The first and the last visit that a single may follow.

    What it delivers must fit up to its place, and what it collects from there to the end.
    """
    first, last, p, peak = widened(0), size, 2 * request, gauges[size + 1]
    if not _has_room(rules, number, peak, p, 0.0):
        last = NONE
        while _has_room(rules, number, gauges[last + 1], p, 0.0):
            last += 1
    if not _has_room(rules, number, peak, p, 1.0):
        first = size + 1
        while _has_room(rules, number, gauges[first - 1], p, 1.0):
            first -= 1
    return first, last


@inlined
def _holds(
    rules: Rules,
    kind: Record,
    visits: Records,
    gauges: Floats,
    size: int,
    request: int,
    i: int,
    j: int,
) -> bool:
    """Whether the breaks and the limits still hold with the request's stops after visits i and j.

    It drives from visit i to visit j + 1, or the whole route if a load elsewhere may bar a break.
    """
    if kind.breaks == 0 and min(kind.max_distance, kind.max_driving) == math.inf:
        return True
    m, last = (widened(0), size) if kind.is_load_bound else (i, j)
    row, p = gauges[size + 2], 2 * request
    at = first_load(rules, row)
    for k in range(kind.breaks + 1):
        row[k] = gauges[m, k]
    site, driven, driving = widened(visits[m].site), visits[m].driven, visits[m].driving
    passed = widened(rules.is_single[request])  # of the request's two stops
    while m <= last:
        for u in range(rules.change.shape[1] * kind.is_load_bound):
            extra = rules.change[p, u] * (passed > 0) + rules.change[p + 1, u] * (passed > 1)
            row[at + u] = gauges[m, at + u] + extra
        if passed < 2 and m == (j if passed else i):
            stop, passed = p + passed, passed + 1
        else:
            m += 1
            stop = widened(visits[m].stop)
        task = rules.tasks[kind.timing, stop]
        length, duration, _ = leg_of(rules.legs, kind, site, task.site)
        work = setup_at(task, site) + task.service
        step_forwards(rules, kind, row, row, duration, task, work)
        site, driven, driving = task.site, driven + length, driving + duration
    end, on_time = visits[size + 1], False
    for k in range(kind.breaks + 1):
        on_time |= row[k] <= gauges[m, (at >> 1) + k]
    return (
        on_time
        and driven + (end.driven - visits[m].driven) <= kind.max_distance
        and driving + (end.driving - visits[m].driving) <= kind.max_driving
    )
