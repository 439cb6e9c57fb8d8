"""Whether a route holds under every rule, and what it costs: the solvers' last word on a route.

Their filters may ignore any rule, as long as they never overrate a cost or refuse a route that
holds. So a rule that only forbids routes needs no more of them than a test in `evaluate_route`.
"""

import math
from typing import NamedTuple

import numpy as np

from spdp._evaluation._rules import RELOAD, Rules
from spdp._evaluation._scheduling import MOMENT, timetable_cost
from spdp._evaluation._stepping import (
    cost_of_task,
    end_of_leg,
    first_start,
    is_barred,
    leg_of,
    setup_at,
)
from spdp._problem._array_types import Floats, Record, Records, record
from spdp._problem._validation import MOST_BREAKS

RULED_VISIT = record(
    stop="i2",
    aboard="i2",  # for the search's filters: requests with two stops aboard on leaving
    site="i4",
    departure="f8",  # the soonest, with any number of breaks behind
    deadline="f8",  # for the search's filters: the last departure, if there were no breaks
    work="f8",  # setup and service
    cost="f8",  # of the next leg and the work at its end; at the route's end, the surcharge
    duration="f8",  # of the next leg
)


class Workspace(NamedTuple):
    """The evaluator's room to work."""

    clocks: Floats
    moments: Records  # MOMENT

    @classmethod
    def of(cls, rules: Rules) -> "Workspace":
        """The margins keep other threads' writing off its cache lines."""
        moments = np.zeros(most_visits(rules) + 2 + MOST_BREAKS + 4, MOMENT)
        return cls(np.zeros(1 + MOST_BREAKS + 32)[16:-16], moments[2:-2])


def most_visits(rules: Rules) -> int:
    """Stops and reloads, of one route or of a whole plan."""
    numbers = len(rules.change)
    return 2 * (numbers - int(rules.is_single.sum())) if rules.has_reloads else numbers


def evaluate_route(
    rules: Rules,
    number: int,
    visits: Records,
    size: int,
    loads: Floats,
    space: Workspace,
    below: float,
) -> tuple[float, bool]:
    """The cost of a route of this type, and whether it keeps every rule.

    It is given the stops of visits 1 to `size`, and the type's depot at either end. It fills in
    the rest of the visits, and `loads[visit, unit]` on leaving. A route that does not cost `below`
    may be refused. Its *surcharge* is what its timetable adds to the cost of its legs.
    """
    kind, clocks = rules.types[number], space.clocks
    holds = _weigh(rules, number, visits, size, loads)
    ready = (
        _release(rules, kind, visits, 0, size, space.moments) if rules.is_timed else kind.departure
    )
    for k in range(kind.breaks + 1):
        clocks[k] = math.inf if k else ready
    site, tasks, is_able = kind.start, rules.tasks[kind.timing], rules.is_able[number]
    visits[0].site, visits[0].departure = site, ready
    cost, distance, driving, working, reloads, turn = kind.fixed, 0.0, 0.0, 0.0, 0, 0.0
    for i in range(1, size + 2):
        before, visit = visits[i - 1], visits[i]
        if rules.has_reloads and visit.stop == RELOAD:
            task, reloads = rules.reloads[number], reloads + 1
            ready = _release(rules, kind, visits, i, size, space.moments)
        else:
            task, ready = tasks[visit.stop], -math.inf
            holds &= (i > size or is_able[visit.stop >> 1]) & (turn <= task.turn)
            turn = task.turn
        length, duration, price = leg_of(rules.legs, kind, site, task.site)
        setup, site = setup_at(task, site), task.site
        visit.site, visit.work = site, setup + task.service
        before.cost, before.duration = price + cost_of_task(kind, task, visit.work), duration
        cost, distance, driving = cost + before.cost, distance + length, driving + duration
        working += visit.work
        visit.departure = _advance(rules, kind, clocks, loads[i - 1], duration, task, setup, ready)
    holds &= clocks[kind.breaks] < math.inf and reloads <= kind.max_reloads
    holds &= size - reloads <= kind.max_stops
    holds &= distance <= kind.max_distance and driving <= kind.max_driving
    surcharge = 0.0
    if holds and rules.is_timed:
        paid = kind.per_shift * (driving + working)
        left = below - cost + paid
        timed = timetable_cost(rules, number, visits, size + 1, loads, space.moments, left)
        holds = timed < math.inf
        surcharge = timed - paid if holds else 0.0
    visits[size + 1].cost = surcharge
    return cost + surcharge, holds


def end_of_trip(rules: Rules, visits: Records, first: int, size: int) -> int:
    """The visit that ends the trip which begins at this one: a reload, or the route's end."""
    end = first + 1 if rules.has_reloads else size + 1
    while end <= size and visits[end].stop != RELOAD:
        end += 1
    return end


def _release(
    rules: Rules, kind: Record, visits: Records, first: int, size: int, moments: Records
) -> float:
    """When the trip that begins at this visit can start."""
    ready = kind.departure
    for i in range(first + 1, end_of_trip(rules, visits, first, size) if rules.has_releases else 0):
        ready = max(ready, rules.promises[visits[i].stop].release)
    moments[first].ready = ready
    return ready


def _weigh(rules: Rules, number: int, visits: Records, size: int, loads: Floats) -> bool:
    """Fill in the loads, and in the end's row their peak. Returns whether they fit."""
    fits = True
    for u in range(loads.shape[1]):
        first, peak, kept = 0, 0.0, 0.0  # the shipments aboard stay there at a reload
        while first <= size:
            load, end = kept, end_of_trip(rules, visits, first, size)
            for i in range(first + 1, end):
                stop = visits[i].stop
                if rules.is_single[stop >> 1]:
                    load += rules.change[stop - 1, u]
                elif rules.has_reloads:
                    kept += rules.change[stop, u]
            loads[first, u], peak = load, max(peak, load)
            for i in range(first + 1, end):
                load = loads[i, u] = load + rules.change[visits[i].stop, u]
                peak = max(peak, load)
            first = end
        loads[size + 1, u] = peak
        fits &= peak <= rules.capacity[number, u]
    return fits


def _advance(
    rules: Rules,
    kind: Record,
    clocks: Floats,
    load: Floats,
    duration: float,
    task: Record,
    setup: float,
    ready: float,
) -> float:
    """Drive a leg and do the task at its end, once `ready`. Returns the soonest of the clocks.

    `clocks[k]` is the soonest departure with k breaks behind.
    """
    soonest = math.inf
    for k in range(kind.breaks, -1, -1):
        arrival = clocks[k] + duration
        for behind in range(k - 1, -1, -1):
            if is_barred(rules, kind, kind.first_break + behind, load):
                break
            if clocks[behind] < math.inf:
                arrival = min(arrival, end_of_leg(rules, kind, behind, k, clocks[behind], duration))
        if rules.has_releases:
            arrival = max(arrival, ready)
        clock = first_start(rules.windows, task, arrival) + setup + task.service
        is_overdue = k < kind.breaks and clock > rules.breaks[kind.first_break + k].latest
        clocks[k] = math.inf if is_overdue else clock
        soonest = min(soonest, clocks[k])
    return soonest
