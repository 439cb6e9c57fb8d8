"""The filter for a request with one stop. It takes constant time for a place."""

import math

import numpy as np

from spdp._evaluation._evaluator import end_of_trip
from spdp._evaluation._rules import RELOAD, Rules
from spdp._evaluation._stepping import leg_of, task_of
from spdp._problem._array_types import Floats
from spdp._runtime._jit import if_timed, inner, lowest_bit
from spdp.heuristics._routes._data import NONE, RuledData
from spdp.heuristics._routes._filtering import (
    Doubt,
    Place,
    better_place,
    do_task,
    has_room,
    saving_at_most,
    true_extra,
)
from spdp.heuristics._routes._routes import AFTER_A_RELOAD, BEFORE_A_RELOAD, Routes
from spdp.heuristics._routes._times import ELAPSED, LEAVE_BY, SPARE, lateness_at, shift_bound


@inner
def place_bit(visit: int) -> np.uint64:
    return np.uint64(1) << np.uint64(visit & 63)


@inner
def _next_place(places: np.uint64, visit: int) -> int:
    """The first visit from this one on whose bit is set."""
    shift = np.uint64(visit & 63)
    return visit + lowest_bit(places >> shift | places << (np.uint64(64) - shift & np.uint64(63)))


@inner
def for_single(
    data: RuledData,
    routes: Routes,
    request: int,
    v: int,
    limit: float,
    places: np.uint64,
    doubted: Doubt,
) -> Place:
    rules, visits, number = data.rules, routes.visits[v], data.vehicles[v].type
    kind, best, work = rules.types[number], (limit, NONE, NONE), 20
    size, times = routes.of[v].size, routes.times[v]
    task, promise = rules.tasks[kind.timing, 2 * request + 1], rules.promises[2 * request + 1]
    credit, start, end = saving_at_most(data, routes, v), 0, 0
    while end <= size and places:  # a trip at a time
        start, end = end, end_of_trip(rules, visits, end, size)
        first, last = _span_with_room(rules, number, routes.loads[v], start, end, size, request)
        # Without waiting, the release puts the departure from each visit at this plus its time.
        released = promise.release
        if rules.has_releases and released > -math.inf:
            released += (visits[start].work if start else 0.0) - times[start, ELAPSED]
        i = first - 1
        while True:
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
            if into + out - before.cost - credit >= best[0]:  # the work can only add to that
                continue
            work += 10
            clock, following = before.departure, task_of(rules, number, after.stop)
            if rules.is_timed:
                clock = max(clock, released + times[i, ELAPSED])
                if released > times[i, LEAVE_BY] and (start == 0 or clock > before.deadline):
                    continue
            into, served, stay = do_task(rules, kind, task, before.site, clock + there, into)
            out, done, next_stay = do_task(rules, kind, following, task.site, served + onward, out)
            extra = into + out - before.cost - credit
            if done > after.deadline or extra >= best[0]:
                continue
            if rules.is_timed:
                work += 10
                reached = times[i, ELAPSED] + there
                added = reached + stay + onward + next_stay - times[i + 1, ELAPSED]
                if added > times[i, SPARE] + max(0.0, next_stay - after.work):
                    continue
                leave_by = min(times[i, LEAVE_BY], task.latest - reached)
                extra += shift_bound(rules, kind, visits, times, size, i + 1, done, added, leave_by)
                extra += lateness_at(promise, served - stay)
            best = better_place(data, routes, request, v, (extra, i, i), doubted, best)
    routes.totals[0].work += work
    return best


@inner
def _span_with_room(
    rules: Rules, number: int, loads: Floats, start: int, end: int, size: int, request: int
) -> tuple[int, int]:
    """The first and the last visit that a single may follow, on the trip between these visits.

    What it delivers must fit up to its place, and what it collects from there to the trip's end.
    """
    first, last, p, peak = start, end - 1, 2 * request, loads[size + 1]
    if not has_room(rules, number, peak, p, 0.0):
        last = start - 1
        while last + 1 < end and has_room(rules, number, loads[last + 1], p, 0.0):
            last += 1
    if not has_room(rules, number, peak, p, 1.0):
        first = end
        while first > start and has_room(rules, number, loads[first - 1], p, 1.0):
            first -= 1
    return first, last


@if_timed((math.inf, NONE, NONE))
def with_new_trip(
    data: RuledData,
    routes: Routes,
    request: int,
    v: int,
    barred: int,
    is_unchecked: bool,
    best: Place,
) -> Place:
    """The best place so far, or a better one for a single with a reload just before or after it."""
    rules, visits, number = data.rules, routes.visits[v], data.vehicles[v].type
    kind, size, reload = rules.types[number], routes.of[v].size, rules.reloads[number]
    task = rules.tasks[kind.timing, 2 * request + 1]
    release = rules.promises[2 * request + 1].release
    credit = visits[size + 1].cost
    for i in range(size + 1 if size else 0):
        before, after = visits[i], visits[i + 1]
        routes.totals[0].work += 4
        if after.deadline < task.earliest + task.service or i == barred:
            continue
        for side in (AFTER_A_RELOAD, BEFORE_A_RELOAD):
            is_after = side == AFTER_A_RELOAD
            if before.stop == RELOAD or (i == 0 if is_after else i == size or after.stop == RELOAD):
                continue  # a trip would be empty, or it is the same as another place
            first, second = (reload, task) if is_after else (task, reload)
            routes.totals[0].work += 20
            site, clock, extra = before.site, before.departure, -before.cost - credit
            if i == 0:  # its first trip no longer waits for the releases of the others
                clock = max(kind.departure, release)
            for k, there in enumerate((first, second, task_of(rules, number, after.stop))):
                _, duration, cost = leg_of(rules.legs, kind, site, there.site)
                arrival = max(clock + duration, release if is_after and k == 0 else -math.inf)
                extra, clock, _ = do_task(rules, kind, there, site, arrival, extra + cost)
                site = there.site
            if clock <= after.deadline and extra < best[0]:
                if not is_unchecked:
                    extra = true_extra(data, routes, request, v, i, i + side, best[0])
                best = (extra, i, i + side) if extra < best[0] else best
    return best
