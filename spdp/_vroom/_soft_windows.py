"""The timetable of a route that misses its windows by the least in all.

Of those it is the shortest from start to end, and then the one with the soonest services. Each of
the three is a small MILP, with a binary for each window.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy

from spdp._problem._parts import Window

_SLACK = 1e-4  # seconds by which a later aim may undo an earlier one; VROOM counts in hundredths


class SoftStep(NamedTuple):
    windows: Sequence[Window]  # of its start, which may be missed
    bounds: Window  # of its start, which may not
    work: float
    drive: float | None  # from the last stop; None for a break, which may be taken on the way


def least_violating_starts(steps: Sequence[SoftStep]) -> list[float] | None:
    """None if the bounds cannot be kept."""
    if any(low > high for low, high in (step.bounds for step in steps)):
        return None
    dates = [t for step in steps for w in (*step.windows, step.bounds) for t in w if t < math.inf]
    origin = min(filter(None, dates), default=0.0)  # Unix times are too large for the solver
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("mip_feasibility_tolerance", 1e-9)
    starts = [model.addVariable(low - origin, high - origin) for _, (low, high), _, _ in steps]
    misses = [model.addVariable() for _ in steps]
    stop = 0
    for k, (step, start, miss) in enumerate(zip(steps, starts, misses, strict=True)):
        window: list[Any] = [time - origin for time in step.windows[0]]
        if len(step.windows) > 1:
            chosen = [(model.addBinary(), one) for one in step.windows]
            model.addConstr(model.qsum(x for x, _ in chosen) == 1)
            window = [model.qsum(x * (w[i] - origin) for x, w in chosen) for i in (0, 1)]
        model.addConstr(start + miss >= window[0])
        if step.windows[-1][1] < math.inf:
            model.addConstr(start - miss <= window[1])
        if k:
            model.addConstr(start - starts[k - 1] >= steps[k - 1].work)
        if k and step.drive is not None:
            model.addConstr(start - starts[stop] >= step.drive + sum(s.work for s in steps[stop:k]))
            stop = k
    for aim in (model.qsum(misses), starts[-1] - starts[0], model.qsum(starts)):
        model.minimize(aim)
        if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        times = [origin + time for time in model.vals(starts).tolist()]
        model.addConstr(aim <= model.val(aim) + _SLACK)
    return [round(time, 2) for time in times]
