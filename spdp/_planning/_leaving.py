"""How late a vehicle can leave: the checker's pass over a route, backwards."""

import math
from collections.abc import Sequence

from spdp._checking._route_check import Trip, Way, rests_on
from spdp._problem._instance import Instance
from spdp._problem._parts import Vehicle, Window
from spdp._problem._tasks import clock_windows
from spdp._problem._tolerance import least_equal

_NO_WAY: Way = (-math.inf, ())


def last_departure(instance: Instance, vehicle: Vehicle, trip: Trip, end: float) -> Way:
    """The last time to leave and be at the route's `end` by then, and the leg of each break."""
    origin, rests = instance._time_origin, rests_on(instance, vehicle, trip)
    windows = [clock_windows(rest, origin, slack=0) for rest in vehicle.breaks]
    due: list[Way] = [*[_NO_WAY] * len(rests), (end, ())]  # by the number of breaks behind
    for leg in reversed(range(len(trip.legs))):
        if leg < len(trip.tasks):
            work, own = sum(trip.work[leg]), clock_windows(trip.tasks[leg].stop, origin, slack=0)
            due = [(_last_start(time - work, own), breaks) for time, breaks in due]
        leave = [(time - trip.legs[leg][1], breaks) for time, breaks in due]
        for behind, (free, breaks) in enumerate(due):
            driving = free - trip.legs[leg][1]
            for b in reversed(range(behind)):
                if leg in rests[b].barred:
                    break
                free = _last_start(free - rests[b].duration, windows[b])
                driving, breaks = driving - rests[b].duration, (leg, *breaks)
                leave[b] = max(leave[b], (min(free, driving), breaks))
        due = leave
    return due[0]


def _last_start(by: float, windows: Sequence[Window]) -> float:
    starts = (min(by, closes) for opens, closes in windows if by >= least_equal(opens))
    return max(starts, default=-math.inf)
