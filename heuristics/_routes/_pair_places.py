"""The filter for a request with two stops. It takes constant time for a pair of places."""

import math
from typing import NamedTuple

from spdp._evaluation._rules import NEVER
from spdp._evaluation._stepping import cost_of_task, first_start, leg_of, setup_at, task_of
from spdp._problem._tolerance import most_equal
from spdp._runtime._jit import inner
from spdp.heuristics._routes._data import NONE, RuledData
from spdp.heuristics._routes._filtering import (
    Doubt,
    Place,
    better_place,
    do_task,
    has_room,
    saving_at_most,
)
from spdp.heuristics._routes._routes import Routes
from spdp.heuristics._routes._times import ELAPSED, LEAVE_BY, SPARE, lateness_at, shift_bound


class _Loaded(NamedTuple):
    """A route as it leaves a new pickup."""

    i: int  # the visit before it
    cost: float  # the extra so far
    detour: float  # the extra if it goes on to the next visit
    clock: float  # the soonest
    latest: float
    elapsed: float  # these two as in `_times`
    leave_by: float
    drive: float  # to the next visit
    next_stay: float  # the work there


@inner
def for_pair(
    data: RuledData, routes: Routes, request: int, v: int, limit: float, barred: int, doubted: Doubt
) -> Place:
    rules, visits, number = data.rules, routes.visits[v], data.vehicles[v].type
    kind, best, work = rules.types[number], (limit, NONE, NONE), 40
    p, size, times = 2 * request, routes.of[v].size, routes.times[v]
    pickup, credit = rules.tasks[kind.timing, p], saving_at_most(data, routes, v)
    for i in range(size + 1):
        before, after = visits[i], visits[i + 1]
        work += 4
        if before.departure > pickup.latest:
            break
        if (data.metric and after.deadline < pickup.earliest + pickup.service) or i == barred:
            continue
        if not has_room(rules, number, routes.loads[v, i], p, 0.0):
            continue
        work += 15
        _, there, into = leg_of(data.legs_to, kind, pickup.site, before.site)
        _, onward, out = leg_of(rules.legs, kind, pickup.site, after.site)
        if data.metric and into + out - before.cost - credit >= best[0]:
            continue  # the work can only add to that
        into, clock, stay = do_task(
            rules, kind, pickup, before.site, before.departure + there, into
        )
        if rules.is_timed:
            into += lateness_at(rules.promises[p], clock - stay) - credit
        following = task_of(rules, number, after.stop)
        next_stay = setup_at(following, pickup.site) + following.service
        detour = into + (out + cost_of_task(kind, following, next_stay)) - before.cost
        if clock == math.inf or (data.metric and detour >= best[0]):
            continue
        elapsed, leave_by = 0.0, math.inf
        if rules.is_timed:
            if data.metric and there + stay + onward - before.duration > times[i, SPARE]:
                continue
            elapsed = times[i, ELAPSED] + there + stay
            leave_by = min(times[i, LEAVE_BY], pickup.latest + stay - elapsed)
        loaded = _Loaded(
            i, into, detour, clock, pickup.latest + stay, elapsed, leave_by, onward, next_stay
        )
        best = _for_delivery(data, routes, request, v, loaded, barred, doubted, best)
    routes.totals[0].work += work
    return best


@inner
def _for_delivery(
    data: RuledData,
    routes: Routes,
    request: int,
    v: int,
    loaded: _Loaded,
    barred: int,
    doubted: Doubt,
    best: Place,
) -> Place:
    """Drive on from the pickup, and try the delivery on each leg."""
    rules, visits, number = data.rules, routes.visits[v], data.vehicles[v].type
    kind, d, size, times = rules.types[number], 2 * request + 1, routes.of[v].size, routes.times[v]
    delivery, promise = rules.tasks[kind.timing, d], rules.promises[d]
    i, cost, detour, clock, latest, elapsed, leave_by, drive, next_stay = loaded
    site, longest = rules.tasks[kind.timing, d - 1].site, most_equal(promise.ride, 2)
    ride = 0.0  # without waiting
    for j in range(i, size + 1):
        after = visits[j + 1]
        following = task_of(rules, number, after.stop)
        routes.totals[0].work += 15
        _, there, into = leg_of(data.legs_to, kind, delivery.site, site)
        _, onward, out = leg_of(rules.legs, kind, delivery.site, after.site)
        if cost + into + out - visits[j].cost < best[0] and j != barred:
            into, served, stay = do_task(rules, kind, delivery, site, clock + there, into)
            out, done, last = do_task(rules, kind, following, delivery.site, served + onward, out)
            extra = cost + into + out - visits[j].cost if done <= after.deadline else math.inf
            if extra < best[0] and rules.is_timed:
                reached = elapsed + ride + there
                added = reached + stay + onward + last - times[j + 1, ELAPSED]
                grown = added if j == i else there + stay + onward - visits[j].duration
                by = min(leave_by, delivery.latest - reached)
                extra += shift_bound(rules, kind, visits, times, size, j + 1, done, added, by)
                extra += lateness_at(promise, served - stay)
                is_too_long = max(ride + there, served - stay - latest) > longest
                if is_too_long or (data.metric and grown > times[j, SPARE]):
                    extra = math.inf
            best = better_place(data, routes, request, v, (extra, i, j), doubted, best)
        clock = first_start(rules.windows, following, clock + drive) + next_stay
        ride += drive + next_stay
        if rules.is_timed and data.metric:
            clock, latest = max(clock, after.departure), min(latest, after.deadline - ride)
        # Without the triangle inequality the delivery may yet win the lost time back.
        if clock > min(after.deadline if data.metric else NEVER, delivery.latest) or j == size:
            break
        if max(ride, clock - latest) > longest:
            break
        if not has_room(rules, number, routes.loads[v, j + 1], d - 1, 0.0):
            break
        leave_by = min(leave_by, following.latest - (elapsed + ride - next_stay))
        site, cost, drive, next_stay = after.site, detour, after.duration, visits[j + 2].work
    return best
