"""Whether a route holds under every rule, and what it costs: the solvers' last word on a route.

Their filters may ignore any rule, as long as they never overrate a cost or refuse a route that
holds. So a rule that only forbids routes needs no more of them than a test in `evaluate_route`.
"""

import math

from spdp._evaluation._rules import Rules
from spdp._evaluation._stepping import end_of_leg, first_start, leg_of, setup_at
from spdp._problem._array_types import Floats, Record, Records, record

RULED_VISIT = record(
    stop="i2",
    aboard="i2",  # for the search's filters: requests with two stops aboard on leaving
    site="i4",
    departure="f8",  # the soonest, with any number of breaks behind
    deadline="f8",  # for the search's filters: the last departure, if there were no breaks
    work="f8",  # setup and service
    cost="f8",  # of the next leg and of the work at its end
    duration="f8",  # of the next leg
)


def evaluate_route(
    rules: Rules, number: int, visits: Records, size: int, loads: Floats, clocks: Floats
) -> tuple[float, bool]:
    """The cost of a route of this type, and whether it keeps every rule.

    It is given the stops of visits 1 to `size`, and the type's depot at either end. It fills in
    the rest of the visits, and `loads[visit, unit]` on leaving. `clocks` is room to work.
    """
    kind = rules.types[number]
    holds = _weigh(rules, number, visits, size, loads)
    for k in range(kind.breaks + 1):
        clocks[k] = math.inf if k else kind.departure
    site, tasks, is_able = kind.start, rules.tasks[kind.timing], rules.is_able[number]
    visits[0].site, visits[0].departure = site, kind.departure
    cost, distance, driving = kind.fixed, 0.0, 0.0
    for i in range(1, size + 2):
        before, visit = visits[i - 1], visits[i]
        task = tasks[visit.stop]
        length, duration, price = leg_of(rules.legs, kind, site, task.site)
        setup, site = setup_at(task, site), task.site
        visit.site, visit.work = site, setup + task.service
        before.cost, before.duration = price + kind.per_work * visit.work, duration
        cost, distance, driving = cost + before.cost, distance + length, driving + duration
        visit.departure = _advance(rules, kind, clocks, loads[i - 1], duration, task, setup)
        holds &= i > size or is_able[visit.stop >> 1]
    holds &= clocks[kind.breaks] < math.inf and size <= kind.max_stops
    holds &= distance <= kind.max_distance and driving <= kind.max_driving
    return cost, holds


def _weigh(rules: Rules, number: int, visits: Records, size: int, loads: Floats) -> bool:
    """Fill in the loads, and in the end's row their peak. Returns whether they fit."""
    fits = True
    for u in range(loads.shape[1]):
        load = 0.0
        for i in range(1, size + 1):
            stop = visits[i].stop
            if rules.is_single[stop >> 1]:
                load += rules.change[stop - 1, u]
        peak = loads[0, u] = load
        for i in range(1, size + 1):
            load = loads[i, u] = load + rules.change[visits[i].stop, u]
            peak = max(peak, load)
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
) -> float:
    """Drive a leg and do the task at its end. Returns the soonest of the clocks.

    `clocks[k]` is the soonest departure with k breaks behind.
    """
    soonest = math.inf
    for k in range(kind.breaks, -1, -1):
        arrival = clocks[k] + duration
        for behind in range(k - 1, -1, -1):
            if _is_barred(rules, kind, behind, load):
                break
            if clocks[behind] < math.inf:
                arrival = min(arrival, end_of_leg(rules, kind, behind, k, clocks[behind], duration))
        clock = first_start(rules.windows, task, arrival) + setup + task.service
        is_overdue = k < kind.breaks and clock > rules.breaks[kind.first_break + k].latest
        clocks[k] = math.inf if is_overdue else clock
        soonest = min(soonest, clocks[k])
    return soonest


def _is_barred(rules: Rules, kind: Record, rest: int, load: Floats) -> bool:
    """Whether the load is too heavy for this one of the type's breaks."""
    is_barred = False
    for u in range(len(load) if kind.is_load_bound else 0):
        is_barred |= load[u] > rules.max_load[kind.first_break + rest, u]
    return is_barred
