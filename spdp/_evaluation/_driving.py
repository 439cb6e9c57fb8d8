"""The arithmetic of a route: the cost of a leg, the clock and the load, one stop at a time.

It is that of the paper's problem, and of the relaxations that bounds are built on. Each function
takes one stop or an array of stops, in Python and in kernels alike.
"""

from typing import Any

import numpy as np

from spdp._problem._array_types import record

# The window bounds the start of service, and `demand` is the change in load.
STOP = record(earliest="f8", latest="f8", service="f8", demand="f8")

Stops = Any  # a STOP record, an array of them, or other records with the fields in use
Values = Any  # a number or an array


def leg(travel: Any, here: Values, there: Values) -> tuple[Values, Values]:
    """What it costs to drive from one stop to another, and how long it takes."""
    return travel.cost[here, there], travel.duration[here, there]


def service_start(stop: Stops, departure: Values, duration: Values) -> Values:
    """Forwards: drive for `duration`, then wait until the stop opens."""
    return later(departure + duration, stop["earliest"])


def is_on_time(stop: Stops, start: Values) -> Values:
    return start <= stop["latest"]


def service_end(stop: Stops, start: Values) -> Values:
    return start + stop["service"]


def latest_start(stop: Stops, due: Values, duration: Values) -> Values:
    """Backwards: the last start of service that leaves `duration` to drive before `due`."""
    return sooner(due - duration - stop["service"], stop["latest"])


def can_start_by(stop: Stops, start: Values) -> Values:
    return start >= stop["earliest"]


def load_after(stop: Stops, load: Values) -> Values:
    return load + stop["demand"]


def room_beside(pickup: Stops, capacity: Values) -> Values:
    """What is left for other loads while this one is aboard."""
    return capacity - pickup["demand"]


def fits(load: Values, room: Values) -> Values:
    return load <= room


def later(a: Values, b: Values) -> Values:
    return np.maximum(a, b)


def sooner(a: Values, b: Values) -> Values:
    return np.minimum(a, b)
