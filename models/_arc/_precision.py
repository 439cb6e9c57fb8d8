"""How finely the arc model states amounts and times.

A coefficient near the solver's tolerance can make its presolve cut off a feasible plan, and the
checker's slack is just that size. So the slack is either taken off, or rounded up by far.
"""

import math
from collections.abc import Sequence

import numpy as np

from spdp._evaluation._rules import NEVER
from spdp._problem._tolerance import TOLERANCE
from spdp.models._proof._network import Network

_PARTS = 10_000  # of a limit
_TICKS = 100_000  # parts of the horizon
_INSTANT = 10  # ticks; a shorter leg is within reach of the tolerance times a big M
_LARGEST = 1e6  # that a limit may be in its row


class Unrounded:
    """In the instance's own units. The solver's tolerance stands in for the checker's.

    Shortening a leg that outlasts every window loosens nothing, and keeps the big M small. But a
    user's constraint may need the true times after it.
    """

    def __init__(self, networks: Sequence[Network], *, shortens_legs: bool = True) -> None:
        ends = np.ravel([network.stops["latest"] for network in networks])
        if (rules := networks[0].rules) is not None:
            ends = np.append(ends, rules.windows[:, 1] + rules.tasks["setup"].max())
        longest = float(ends[ends < NEVER].max(initial=0.0)) + 1 if shortens_legs else math.inf
        horizon = max(1.0, *(float(network.narrowed["latest"].max()) for network in networks))
        self._longest = longest
        self._horizon = min(horizon, longest * (2 * networks[0].requests + 2))
        self._tick = self._horizon / _TICKS

    def whole(self, limit: float) -> float:
        """What stands for a limit in its row."""
        return min(max(_stated(limit), 1.0), _LARGEST)

    def part(self, amount: float, limit: float) -> float:
        """What stands for an amount in the row of that limit."""
        limit, whole = _stated(limit) or TOLERANCE, self.whole(limit)
        return min(float(amount) * (whole / limit), 2 * whole)

    def down(self, time: float) -> float:
        """A duration, or the soonest that something can be."""
        return denoised(min(float(time), self._longest))

    def up(self, time: float) -> float:
        """The latest that something can be."""
        return denoised(min(_stated(time), self._horizon))

    def is_instant(self, time: float) -> bool:
        return time < _INSTANT * self._tick


class Rounded(Unrounded):
    """In the plan's favour, for a proof that has its plans checked."""

    def whole(self, limit: float) -> float:
        return 1.0

    def part(self, amount: float, limit: float) -> float:
        return int(min(amount / limit, 2) * _PARTS) / _PARTS

    def down(self, time: float) -> float:
        return int(min(time, self._longest) / self._tick)

    def up(self, time: float) -> float:
        return min(int(time / self._tick), _TICKS) + 1

    def is_instant(self, time: float) -> bool:
        return time < _INSTANT


def denoised(time: float) -> float:
    """0 for what only a network's margins for rounding have left."""
    return time if abs(time) > TOLERANCE / 10 else 0


def _stated(limit: float) -> float:
    """Without the slack, and without the last digits that adding it has spoilt."""
    return round(float(limit) - TOLERANCE, 10)
