"""Where a request fits a route most cheaply, under every rule: sift, then evaluate.

The filter knows windows, loads and costs, and takes constant time for a place. The evaluator
nearly always bears out its best place. If not, it is asked of every place that is the best so far.
"""

import math

import numpy as np

from spdp._evaluation._evaluator import evaluate_route
from spdp._evaluation._rules import NEVER, Rules
from spdp._evaluation._stepping import first_start, leg_of, setup_at
from spdp._problem._array_types import Floats, Record
from spdp._problem._tolerance import most_equal
from spdp._runtime._jit import inner, lowest_bit
from spdp.heuristics._routes._data import NONE, RuledData
from spdp.heuristics._routes._routes import Routes


@inner
def place_bit(visit: int) -> np.uint64:
    return np.uint64(1) << np.uint64(visit & 63)


@inner
def _next_place(places: np.uint64, visit: int) -> int:
    """The first visit from this one on whose bit is set."""
    shift = np.uint64(visit & 63)
    return visit + lowest_bit(places >> shift | places << (np.uint64(64) - shift & np.uint64(63)))


@inner
def cheapest_ruled_place(
    data: RuledData,
    routes: Routes,
    request: int,
    v: int,
    limit: float,
    places: np.uint64,
    barred: int,
) -> tuple[float, int, int]:
    rules, number = data.rules, data.vehicles[v].type
    is_single = data.requests[request].is_single
    room = rules.types[number].max_stops - routes.of[v].size
    routes.totals[0].work += 20
    if not rules.is_able[number, request] or room < 2 - is_single:
        return limit, NONE, NONE
    if barred != NONE:
        places &= ~place_bit(barred)
    is_strict = False
    while True:
        if is_single:
            best, i, j = _for_single(data, routes, request, v, limit, places, is_strict)
        else:
            best, i, j = _for_pair(data, routes, request, v, limit, barred, is_strict)
        if is_strict or i == NONE or _evaluate(data, routes, request, v, i, j) <= most_equal(best):
            return best, i, j
        is_strict = True


@inner
def _for_single(
    data: RuledData,
    routes: Routes,
    request: int,
    v: int,
    limit: float,
    places: np.uint64,
    is_strict: bool,
) -> tuple[float, int, int]:
    rules, visits, number = data.rules, routes.visits[v], data.vehicles[v].type
    kind, best, choice, work = rules.types[number], limit, NONE, 20
    tasks = rules.tasks[kind.timing]
    task = tasks[2 * request + 1]
    first, last = _span_with_room(rules, number, routes.loads[v], routes.of[v].size, request)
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
        _, there, into = leg_of(data.legs_to, kind, task.site, before.site)
        _, onward, out = leg_of(rules.legs, kind, task.site, after.site)
        if into + out - before.cost >= best:  # the work can only add to that
            continue
        work += 10
        into, done = _do(rules, kind, task, before.site, before.departure + there, into)
        out, done = _do(rules, kind, tasks[after.stop], task.site, done + onward, out)
        extra = into + out - before.cost
        if done <= after.deadline and extra < best:
            extra = _evaluate(data, routes, request, v, i, i) if is_strict else extra
            if extra < best:
                best, choice = extra, i
    routes.totals[0].work += work
    return best, choice, choice


@inner
def _for_pair(
    data: RuledData,
    routes: Routes,
    request: int,
    v: int,
    limit: float,
    barred: int,
    is_strict: bool,
) -> tuple[float, int, int]:
    rules, visits, number = data.rules, routes.visits[v], data.vehicles[v].type
    kind, best, best_i, best_j, work = rules.types[number], limit, NONE, NONE, 40
    tasks, p, size = rules.tasks[kind.timing], 2 * request, routes.of[v].size
    pickup, delivery, legs, legs_to = tasks[p], tasks[p + 1], rules.legs, data.legs_to
    ready = pickup.earliest + pickup.service
    for i in range(size + 1):
        before, after = visits[i], visits[i + 1]
        work += 4
        if before.departure > pickup.latest:
            break
        has_room = _has_room(rules, number, routes.loads[v, i], p, 0.0)
        if (data.metric and after.deadline < ready) or not has_room or i == barred:
            continue
        work += 15
        site = before.site
        _, duration, cost = leg_of(legs_to, kind, pickup.site, site)
        cost, clock = _do(rules, kind, pickup, site, before.departure + duration, cost)
        site = pickup.site
        _, duration, onward = leg_of(legs, kind, site, after.site)
        onward, ahead = _do(rules, kind, tasks[after.stop], site, clock + duration, onward)
        detour = cost + onward - before.cost
        if clock == math.inf or (data.metric and detour >= best):
            continue
        for j in range(i, size + 1):
            after = visits[j + 1]
            work += 15
            _, duration, into = leg_of(legs_to, kind, delivery.site, site)
            into, done = _do(rules, kind, delivery, site, clock + duration, into)
            _, duration, out = leg_of(legs, kind, delivery.site, after.site)
            out, done = _do(rules, kind, tasks[after.stop], delivery.site, done + duration, out)
            extra = cost + into + out - visits[j].cost
            if done <= after.deadline and extra < best and j != barred:
                extra = _evaluate(data, routes, request, v, i, j) if is_strict else extra
                if extra < best:
                    best, best_i, best_j = extra, i, j
            if j > i:
                start = first_start(rules.windows, tasks[after.stop], clock + visits[j].duration)
                ahead = start + after.work
            # Without the triangle inequality the delivery may yet win the lost time back.
            if ahead > min(after.deadline if data.metric else NEVER, delivery.latest) or j == size:
                break
            if not _has_room(rules, number, routes.loads[v, j + 1], p, 0.0):
                break
            site, clock, cost = after.site, ahead, detour
    routes.totals[0].work += work
    return best, best_i, best_j


@inner
def _evaluate(data: RuledData, routes: Routes, request: int, v: int, i: int, j: int) -> float:
    """What route v truly costs more with the request's stops after visits i and j."""
    route, number, trial = routes.of[v], data.vehicles[v].type, routes.visits[-1]
    added = 2 - data.requests[request].is_single
    for k in range(route.size + 2):
        trial[k + (k > j) + (added - 1) * (k > i)].stop = routes.visits[v, k].stop
    trial[i + 1].stop = 2 * request
    trial[j + added].stop = 2 * request + 1
    size = route.size + added
    routes.totals[0].work += 30 + (10 + 8 * data.rules.types[number].breaks) * size
    cost, holds = evaluate_route(data.rules, number, trial, size, routes.loads[-1], routes.clocks)
    return cost - route.cost if holds else math.inf


@inner
def _do(
    rules: Rules, kind: Record, task: Record, origin: int, arrival: float, cost: float
) -> tuple[float, float]:
    """The cost and the clock after a task."""
    work = setup_at(task, origin) + task.service
    return cost + kind.per_work * work, first_start(rules.windows, task, arrival) + work


@inner
def _has_room(rules: Rules, number: int, load: Floats, p: int, after: float) -> bool:
    """For a request's load after its even stop or, with `after` 1, after both its stops."""
    fits = True
    for u in range(len(load)):
        more = rules.change[p, u] + after * rules.change[p + 1, u]
        fits &= load[u] + more <= rules.capacity[number, u]
    return fits


@inner
def _span_with_room(
    rules: Rules, number: int, loads: Floats, size: int, request: int
) -> tuple[int, int]:
    """The first and the last visit that a single may follow.

    What it delivers must fit up to its place, and what it collects from there to the end.
    """
    first, last, p, peak = 0, size, 2 * request, loads[size + 1]
    if not _has_room(rules, number, peak, p, 0.0):
        last = NONE
        while _has_room(rules, number, loads[last + 1], p, 0.0):
            last += 1
    if not _has_room(rules, number, peak, p, 1.0):
        first = size + 1
        while _has_room(rules, number, loads[first - 1], p, 1.0):
            first -= 1
    return first, last
