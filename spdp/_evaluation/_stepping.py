"""The arithmetic of a route under every rule, on `Rules`, in Python and in kernels alike.

A time that cannot be kept is infinite: forwards positive, and backwards negative.
"""

import math
from typing import Any

from spdp._evaluation._driving import Values, later, sooner
from spdp._problem._array_types import Floats, Record

NEVER = 1e300  # later than any time, and yet sooner than the end of a leg without a road


def leg_of(legs: Floats, kind: Record, row: Values, column: Values) -> tuple[Any, Any, Any]:
    """The distance, the duration and the cost of a leg between sites, for a TYPE."""
    distance = legs[kind["profile"], row, column, 0]
    duration = legs[kind["profile"], row, column, 1] / kind["speed_factor"]
    cost = kind["per_distance"] * distance + kind["per_time"] * duration
    if legs.shape[3] > 2:
        cost = cost + legs[kind["profile"], row, column, 2]
    return distance, duration, cost


def setup_at(task: Record, site: Values) -> Values:
    """Of a vehicle that comes from this site."""
    return task["setup"] * (task["site"] != site)


def first_start(windows: Floats, task: Record, ready: float) -> float:
    """Forwards: the soonest start of a TASK in any of its windows."""
    if not ready <= task["latest"]:
        return math.inf
    if task["first"] == task["last"]:
        return later(ready, task["earliest"])
    w = task["first"] + 0
    while windows[w, 1] < ready:
        w += 1
    return later(ready, windows[w, 0])


def last_start(windows: Floats, task: Record, by: float) -> float:
    """Backwards: the last start of a TASK in any of its windows."""
    if not by >= task["earliest"]:
        return -math.inf
    if task["first"] == task["last"]:
        return sooner(by, task["latest"])
    w = task["last"] + 0
    while windows[w, 0] > by:
        w -= 1
    return sooner(by, windows[w, 1])


def after_break(windows: Floats, rest: Record, free: float, arrival: float) -> tuple[float, float]:
    """When a vehicle is next free, and when it then ends its leg, if it takes one more break.

    It drives on until the break may start. Starting any later would help neither time.
    """
    start = first_start(windows, rest, free)
    return start + rest["service"], later(arrival, start) + rest["service"]


def before_break(windows: Floats, rest: Record, free: float, arrival: float) -> tuple[float, float]:
    """The reverse: the last two times from which `after_break` keeps to these."""
    start = last_start(windows, rest, sooner(free, arrival) - rest["service"])
    return start, arrival - rest["service"]
