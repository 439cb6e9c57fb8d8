"""The steps of `spdp._evaluation._stepping` for many routes at once, without compiling.

Clocks are [breaks taken, way]. A time that cannot be kept is infinite: forwards positive, and
backwards negative.
"""

import math

import numpy as np

from spdp._evaluation._rules import Rules
from spdp._problem._array_types import Flags, Floats, Records


class Clocks:
    """Of one vehicle type. Loads are [unit, way]."""

    def __init__(self, rules: Rules, kind: int) -> None:
        first, count = rules.types[["first_break", "breaks"]][kind].tolist()
        self._opens, self._closes = np.ascontiguousarray(rules.windows.T)
        self._breaks = rules.breaks[first : first + count, None]
        self._max_load = rules.max_load[first : first + count, :, None]
        self._room = rules.capacity[kind, :, None]

    def arrive(self, leave: Floats, duration: Floats, load: Floats) -> Floats:
        """Forwards: the soonest end of a leg, with any breaks on it."""
        soonest = leave + np.where(_fits(load, self._room), duration, math.inf)
        if not len(self._breaks):
            return soonest
        free, arrival = leave.copy(), soonest.copy()
        for b, rest in enumerate(self._breaks):
            may = slice(b + 1)  # however many breaks it left with, break b is now the next
            start = np.where(_fits(load, self._max_load[b]), self.start(rest, free[may]), math.inf)
            free[may] = start + rest["service"]
            arrival[may] = np.maximum(arrival[may], start) + rest["service"]
            np.minimum(soonest[b + 1], arrival[may].min(axis=0), out=soonest[b + 1])
        return soonest

    def leave(self, due: Floats, duration: Floats, load: Floats) -> Floats:
        """Backwards: the last times from which `arrive` keeps to `due`."""
        duration = np.where(_fits(load, self._room), duration, math.inf)
        last, free, arrival = due - duration, due.copy(), due.copy()
        for b in reversed(range(len(self._breaks))):
            rest, may = self._breaks[b], slice(b + 1, None)
            start = self.last_start(rest, free[may] - rest["service"])
            free[may] = np.where(_fits(load, self._max_load[b]), start, -math.inf)
            arrival[may] -= rest["service"]
            best = np.minimum(free[may], arrival[may] - duration).max(axis=0)
            np.maximum(last[b], best, out=last[b])
        return last

    def start(self, tasks: Records, ready: Floats) -> Floats:
        """Forwards: the soonest start in any window of each TASK."""
        start, window = np.maximum(ready, tasks["earliest"]), tasks["first"]
        while (window < tasks["last"]).any():
            is_shut, window = start > self._closes[window], np.minimum(window + 1, tasks["last"])
            start = np.where(is_shut, np.maximum(start, self._opens[window]), start)
        return np.where(start <= tasks["latest"], start, math.inf)

    def last_start(self, tasks: Records, by: Floats) -> Floats:
        """Backwards: the last start in any window of each TASK."""
        start, window = np.minimum(by, tasks["latest"]), tasks["last"]
        while (window > tasks["first"]).any():
            is_shut, window = start < self._opens[window], np.maximum(window - 1, tasks["first"])
            start = np.where(is_shut, np.minimum(start, self._closes[window]), start)
        return np.where(start >= tasks["earliest"], start, -math.inf)


def _fits(load: Floats, room: Floats) -> Flags:
    return np.logical_and.reduce(load <= room)
