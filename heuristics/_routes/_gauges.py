"""What a visit measures beside its record: a row of clocks, deadlines and loads.

With k breaks behind, `row[k]` is the soonest departure, and `row[width + k]` the last one that
keeps the rest of the route on time. The loads on leaving follow, from `row[2 * width]`.
"""

import math

from spdp._evaluation._rules import Rules
from spdp._evaluation._stepping import after_break, before_break, first_start, last_start
from spdp._problem._array_types import Floats, Record, widened
from spdp._runtime._jit import inlined


def row_size(rules: Rules) -> int:
    return 2 * (1 + int(rules.types["breaks"].max())) + rules.change.shape[1]


@inlined
def first_load(rules: Rules, row: Floats) -> int:
    return len(row) - rules.change.shape[1]


@inlined
def barred_breaks(rules: Rules, kind: Record, row: Floats) -> int:
    """A bit for each break that the row's loads are too heavy for."""
    bits, at = widened(0), first_load(rules, row)
    for b in range(kind.breaks if kind.is_load_bound else 0):
        for u in range(rules.change.shape[1]):
            bits |= (row[at + u] > rules.max_load[kind.first_break + b, u]) << b
    return bits


@inlined
def step_forwards(
    rules: Rules, kind: Record, row: Floats, out: Floats, duration: float, task: Record, work: float
) -> float:
    """Drive a leg from `row` and do a task. Fills the clocks of `out`, which may be `row` itself.

    Returns the soonest of them.
    """
    if kind.breaks == 0:
        out[0] = first_start(rules.windows, task, row[0] + duration) + work
        return out[0]
    barred, soonest = barred_breaks(rules, kind, row), math.inf
    for k in range(kind.breaks, -1, -1):
        free = row[k]
        arrival = out[k] = free + duration
        for b in range(k, kind.breaks):
            if free == math.inf or barred >> b & 1:
                break
            rest = rules.breaks[kind.first_break + b]
            free, arrival = after_break(rules.windows, rest, free, arrival)
            out[b + 1] = min(out[b + 1], arrival)
    for k in range(kind.breaks + 1):
        clock = first_start(rules.windows, task, out[k]) + work
        if k < kind.breaks and clock > rules.breaks[kind.first_break + k].latest:
            clock = math.inf
        out[k], soonest = clock, min(soonest, clock)
    return soonest


@inlined
def step_backwards(
    rules: Rules, kind: Record, row: Floats, out: Floats, duration: float, task: Record, work: float
) -> float:
    """From the deadlines of `row`, after a task, fill those of `out`, before the leg to it.

    Returns the last of them that a route can have.
    """
    width = first_load(rules, row) >> 1
    if kind.breaks == 0:
        out[width] = last_start(rules.windows, task, row[width] - work) - duration
        return out[width]
    barred, last = barred_breaks(rules, kind, out), -math.inf
    for k in range(kind.breaks + 1):
        free, arrival = math.inf, last_start(rules.windows, task, row[width + k] - work)
        out[width + k] = arrival - duration
        for b in range(k - 1, -1, -1):
            if min(free, arrival) == -math.inf or barred >> b & 1:
                break
            rest = rules.breaks[kind.first_break + b]
            free, arrival = before_break(rules.windows, rest, free, arrival)
            out[width + b] = max(out[width + b], min(free, arrival - duration))
    for k in range(kind.breaks + 1):
        if k:
            rest = rules.breaks[kind.first_break + k - 1]
            if out[width + k] < rest.earliest + rest.service:
                out[width + k] = -math.inf
        last = max(last, out[width + k])
    return last
