"""Lower bounds on cost, as a function of the level."""

import math
import threading

import numpy as np
from numpy.typing import ArrayLike

from spdp._problem._array_types import Floats, Ints


class Bounds:
    """No plan that reaches `levels[i]` costs less than `costs[i]`. Threads may share them."""

    def __init__(self, beyond: int) -> None:
        """No plan reaches the level `beyond`."""
        self._lock = threading.Lock()
        self.corners: tuple[Ints, Floats] = np.array([0, beyond]), np.array([0.0, math.inf])

    def at(self, level: int) -> float:
        levels, costs = self.corners
        return float(costs[np.searchsorted(levels, level, "right") - 1])

    def lift(self, levels: ArrayLike, costs: ArrayLike) -> None:
        """Keep the corners that raise the bounds, so that levels and costs both rise strictly."""
        with self._lock:
            levels = np.append(self.corners[0], np.asarray(levels, dtype=np.int64))
            costs = np.append(self.corners[1], costs)
            order = np.lexsort((-costs, levels))
            levels, costs = levels[order], np.maximum.accumulate(costs[order])
            rises = np.append(True, costs[1:] > costs[:-1])
            self.corners = levels[rises], costs[rises]

    def lesser(self, other: "Bounds") -> tuple[Ints, Floats]:
        """The corners that hold for the plans of both."""
        both = self.corners, other.corners
        levels = np.append(both[0][0], both[1][0])
        costs = [own[np.searchsorted(firsts, levels, "right") - 1] for firsts, own in both]
        return levels, np.minimum(*costs)
