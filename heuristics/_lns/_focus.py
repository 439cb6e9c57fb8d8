"""Which part of the front a goal asks for."""

import math
from typing import NamedTuple

import numpy as np

from spdp._fronts._goal import Goal
from spdp._problem._array_types import Records
from spdp._problem._profits import ProfitScale


class Focus(NamedTuple):
    """A goal in profit levels."""

    whole: bool
    min_level: int
    max_cost: float
    wants_first: bool  # the shortest plan at or above `min_level`
    wants_last: bool  # the richest plan within `max_cost`
    rate: float | None  # for the best margin: the levels that a unit of cost takes

    @classmethod
    def of(cls, goal: Goal, profits: ProfitScale) -> "Focus":
        limited, rate = goal._is_limited, goal._rate
        has_floor = goal.min_profit is not None
        return cls(
            whole=goal == Goal(),
            min_level=profits.level(goal._least_profit),
            max_cost=goal._longest,
            wants_first=rate is not None or (not goal.most_profit and (has_floor or not limited)),
            wants_last=rate is not None or goal.most_profit or limited or not has_floor,
            rate=None if rate is None else rate / float(profits.unit),
        )

    @property
    def is_one_point(self) -> bool:
        return self.rate is not None or self.wants_first != self.wants_last

    def span(self, front: Records) -> tuple[int, int]:
        """The first and last index of the points asked for, or of those nearest to an answer."""
        first = int(np.searchsorted(front["level"], max(self.min_level, 1)))
        first = min(first, len(front) - 1)
        last = max(int(np.searchsorted(front["cost"], self.max_cost, "right")) - 1, 0)
        ends = [first] * self.wants_first + [last] * self.wants_last
        low, high = min(ends), max(ends)
        if self.rate is not None:
            low = high = low + self._best(front[low : high + 1])
        return low, high

    def price(self, front: Records) -> float | None:
        """The cost that a level is worth, if the goal says so and its limits do not bind."""
        if self.rate is None:
            return None
        best = front[self._best(front)]
        if best["level"] < self.min_level or best["cost"] > self.max_cost:
            return None
        return 1 / self.rate if self.rate else math.inf

    def _best(self, front: Records) -> int:
        return int((front["level"] - self.rate * front["cost"]).argmax())
