"""Splitting the steps on which requests are served, where the requests are few.

The arc model's relaxation gains most from serving requests in part. With the served set fixed it
rules out nearly all sets, and each of the rest is a small MILP, which is solved once for all steps.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from spdp._problem._array_types import Floats, Ints
from spdp.models._proof._staircase import Step

MOST_REQUESTS = 14


class ServedSets:
    """A lower bound for each set of the `optional` requests. Threads may share it.

    `sure` is the level that the other requests earn.
    """

    def __init__(self, optional: Ints, profits: Ints, sure: int) -> None:
        self.optional = optional
        serves = np.arange(2 ** len(optional))[:, None] >> np.arange(len(optional)) & 1
        levels = sure + serves @ profits[optional]
        order = np.argsort(levels, kind="stable")
        self.serves, self.levels = serves[order].astype(float), levels[order]
        self._bounds, self._is_taken = np.zeros(len(order)), np.zeros(len(order), dtype=bool)
        self._lock = threading.Lock()

    @contextmanager
    def take(self, step: Step) -> Iterator[int | None]:
        """The most promising set that leaves the step open and that no other thread works on."""
        with self._lock:
            is_open = (self.levels >= step.level) & (self._bounds < step.cutoff) & ~self._is_taken
            at = int(np.where(is_open, self._bounds, np.inf).argmin()) if is_open.any() else None
            if at is not None:
                self._is_taken[at] = True
        try:
            yield at
        finally:
            if at is not None:
                self._is_taken[at] = False

    def raise_bounds(self, which: int | slice, bounds: Floats | float) -> None:
        with self._lock:
            self._bounds[which] = np.maximum(self._bounds[which], bounds)

    def by_level(self) -> tuple[Ints, Floats]:
        """Levels, and for each the least bound of the sets that reach it."""
        with self._lock:
            least = np.minimum.accumulate(self._bounds[::-1])[::-1]
        return np.append(0, self.levels + 1), np.append(least, np.inf)
