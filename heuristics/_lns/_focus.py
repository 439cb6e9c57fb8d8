"""Which part of the front a goal asks for, and whether that part still improves."""

from typing import NamedTuple

import numpy as np

from spdp._array_types import Records
from spdp._goal import Goal
from spdp._profits import ProfitScale


class Focus(NamedTuple):
    """A goal in profit levels."""

    whole: bool
    min_level: int
    max_distance: float
    wants_first: bool  # the shortest plan at or above `min_level`
    wants_last: bool  # the richest plan within `max_distance`

    @classmethod
    def of(cls, goal: Goal, profits: ProfitScale) -> "Focus":
        limited = goal._is_limited
        return cls(
            whole=goal == Goal(),
            min_level=profits.level(goal._least_profit),
            max_distance=goal._longest,
            wants_first=not goal.most_profit and (goal.min_profit is not None or not limited),
            wants_last=goal.most_profit or limited or goal.min_profit is None,
        )

    def span(self, front: Records) -> tuple[int, int]:
        """The first and last index of the points asked for, or of those nearest to an answer."""
        first = int(np.searchsorted(front["level"], max(self.min_level, 1)))
        first = min(first, len(front) - 1)
        last = max(int(np.searchsorted(front["distance"], self.max_distance, "right")) - 1, 0)
        ends = [first] * self.wants_first + [last] * self.wants_last
        return min(ends), max(ends)


class Stagnation:
    """A stopping rule: the second half of the run so far has brought too little for its length.

    A fixed threshold would not do: some fronts gain a little with every doubling of the time.
    """

    def __init__(self, requests: int) -> None:
        self._least_rounds = max(4, min(requests**2 // 10, 3 * requests, 600))
        self._least_gain = 4e-6 * requests  # a large front is never quite finished
        self._best: Records | None = None
        self._rounds = self._improved = 0

    def __call__(self, asked: Records) -> bool:
        """Whether to stop, given the points asked for after one more round."""
        self._rounds += 1
        enough = self._least_gain * max(1.0, self._rounds / self._least_rounds) ** 1.5
        if len(asked) and (self._best is None or self._gain(self._best, asked) > enough):
            self._best, self._improved = asked, self._rounds
        patience = self._least_rounds * (1 if len(asked) else 4)
        return self._rounds >= max(patience, 2 * self._improved)

    @staticmethod
    def _gain(old: Records, new: Records) -> float:
        """The share by which the top profit has risen, or else the distances have fallen."""
        rise = (new["level"][-1] - old["level"][-1]) / max(old["level"][-1], 1)
        matches = np.minimum(np.searchsorted(old["level"], new["level"]), len(old) - 1)
        before = old["distance"][matches].sum()
        return max(rise, (before - new["distance"].sum()) / (before or 1.0))
