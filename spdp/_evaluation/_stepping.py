"""The arithmetic of a route under every rule, on `Rules`, in Python and in kernels alike.

A time that cannot be kept is infinite: forwards positive, and backwards negative.
"""

import math
from typing import Any

from spdp._evaluation._driving import Values
from spdp._evaluation._rules import RELOAD, Rules
from spdp._problem._array_types import Floats, Record


def leg_of(legs: Floats, kind: Record, row: Values, column: Values) -> tuple[Any, Any, Any]:
    """The distance, the duration and the cost of a leg between sites, for a TYPE."""
    distance = legs[kind.profile, row, column, 0]
    duration = legs[kind.profile, row, column, 1] / kind.speed_factor
    cost = kind.per_distance * distance + kind.per_time * duration
    if legs.shape[3] > 2:
        cost = cost + legs[kind.profile, row, column, 2]
    return distance, duration, cost


def task_of(rules: Rules, number: int, stop: int) -> Record:
    """For a vehicle of the type with this number."""
    if rules.has_reloads and stop == RELOAD:
        return rules.reloads[number]
    return rules.tasks[rules.types[number].timing, stop]


def setup_at(task: Record, site: Values) -> Values:
    """Of a vehicle that comes from this site."""
    return task["setup"] * (task["site"] != site)


def cost_of_task(kind: Record, task: Record, work: Values) -> Values:
    """Of a TASK that takes a vehicle of this TYPE so long."""
    return kind["per_work"] * work + task["fee"]


def first_start(windows: Floats, task: Record, ready: float) -> float:
    """Forwards: the soonest start of a TASK in any of its windows."""
    if not ready <= task.latest:
        return math.inf
    if task.first == task.last:
        return max(ready, task.earliest)
    w = task.first + 0
    while windows[w, 1] < ready:
        w += 1
    return max(ready, windows[w, 0])


def last_start(windows: Floats, task: Record, by: float) -> float:
    """Backwards: the last start of a TASK in any of its windows."""
    if not by >= task.earliest:
        return -math.inf
    if task.first == task.last:
        return min(by, task.latest)
    w = task.last + 0
    while windows[w, 0] > by:
        w -= 1
    return min(by, windows[w, 1])


def is_barred(rules: Rules, kind: Record, rest: int, load: Floats) -> bool:
    """Whether the load is too heavy for the break in this row."""
    is_heavy = False
    for u in range(len(load) if kind.is_load_bound else 0):
        is_heavy |= load[u] > rules.max_load[rest, u]
    return is_heavy


def end_of_leg(
    rules: Rules, kind: Record, first: int, end: int, free: float, duration: float
) -> float:
    """When a vehicle ends a leg on which it takes its breaks from `first` to before `end`.

    It drives on until a break may start. Starting any later would help no time after it.
    """
    arrival = free + duration
    for b in range(kind.first_break + first, kind.first_break + end):
        rest = rules.breaks[b]
        start = first_start(rules.windows, rest, free)
        free, arrival = start + rest.service, max(arrival, start) + rest.service
    return arrival
