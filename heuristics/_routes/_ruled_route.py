"""One route under every rule: its loads, its clocks and its cost."""

import math

from spdp._evaluation._rules import Rules
from spdp._evaluation._stepping import NEVER, leg_of, setup_at
from spdp._problem._array_types import Floats, Ints, Record, Records, record, widened
from spdp._runtime._jit import inlined, inner
from spdp.heuristics._routes._gauges import first_load, step_backwards, step_forwards

RULED_VISIT = record(
    stop="i2",
    aboard="i2",  # requests with two stops aboard on leaving
    site="i4",
    departure="f8",  # the soonest, with any number of breaks behind
    deadline="f8",  # the last departure, likewise
    work="f8",  # setup and service
    cost="f8",  # the cost of the next leg and of the work at its end
    duration="f8",  # of the next leg
    driven="f8",  # the distance so far
    driving="f8",  # so far
)


@inner
def measure(
    rules: Rules, number: int, visits: Records, gauges: Floats, size: int, position: Ints
) -> tuple[float, bool]:
    """Derive all else from the stops of a route of this type. Returns its cost, and if feasible.

    An idle vehicle costs nothing: its one leg takes the fixed cost back.
    """
    kind = rules.types[number]
    tasks, width = rules.tasks[kind.timing], first_load(rules, gauges[0]) >> 1
    feasible = _weigh(rules, number, visits, gauges, size)
    for k in range(kind.breaks + 1):
        gauges[0, k] = math.inf if k else kind.departure
        gauges[size + 1, width + k] = NEVER if k == kind.breaks else -math.inf
    first = visits[0]
    first.site, first.departure = kind.start, kind.departure
    first.aboard = first.driven = first.driving = 0
    cost, visits[size + 1].deadline = kind.fixed, NEVER
    for i in range(1, size + 2):
        before, visit = visits[i - 1], visits[i]
        stop = widened(visit.stop)
        task = tasks[stop]
        length, duration, price = leg_of(rules.legs, kind, widened(before.site), task.site)
        work = setup_at(task, widened(before.site)) + task.service
        before.cost, before.duration = price + kind.per_work * work, duration
        cost += before.cost
        visit.site, visit.work = task.site, work
        visit.driven, visit.driving = before.driven + length, before.driving + duration
        visit.departure = step_forwards(rules, kind, gauges[i - 1], gauges[i], duration, task, work)
        if i <= size:
            is_single = rules.is_single[stop >> 1]
            position[stop] = position[stop - is_single] = i
            visit.aboard = before.aboard + (0 if is_single else 1 - 2 * (stop & 1))
            feasible &= rules.is_able[number, stop >> 1]
    for i in range(size, 0, -1):
        visit, after = visits[i], visits[i + 1]
        visit.deadline = step_backwards(
            rules, kind, gauges[i + 1], gauges[i], visit.duration, tasks[after.stop], after.work
        )
    last = visits[size + 1]
    if size == 0:
        first.cost, first.duration, last.driven, last.driving = -kind.fixed, 0.0, 0.0, 0.0
        return 0.0, feasible
    feasible &= gauges[size + 1, kind.breaks] < math.inf and size <= kind.max_stops
    feasible &= last.driven <= kind.max_distance and last.driving <= kind.max_driving
    return cost if cost < math.inf else 0.0, feasible


@inlined
def _weigh(rules: Rules, number: int, visits: Records, gauges: Floats, size: int) -> bool:
    """Fill in the loads, and at the end their peak. Returns whether they fit."""
    at, fits = first_load(rules, gauges[0]), True
    for u in range(rules.change.shape[1]):
        load = 0.0
        for i in range(1, size + 1):
            stop = visits[i].stop
            load += rules.change[stop & ~1, u] * rules.is_single[stop >> 1]
        peak = gauges[0, at + u] = load
        for i in range(1, size + 1):
            load = gauges[i, at + u] = load + rules.change[visits[i].stop, u]
            peak = max(peak, load)
        gauges[size + 1, at + u] = peak
        fits &= peak <= rules.capacity[number, u]
    return fits


@inlined
def short_cut(rules: Rules, kind: Record, before: Record, after: Record) -> tuple[float, float]:
    """The cost and the time of going from one visit straight to another, and of the work there."""
    task, site = rules.tasks[kind.timing, after.stop], widened(before.site)
    _, duration, cost = leg_of(rules.legs, kind, site, task.site)
    work = setup_at(task, site) + task.service
    return (
        -kind.fixed if before.stop == after.stop else cost + kind.per_work * work,
        duration + work,
    )
