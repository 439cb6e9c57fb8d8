"""Which part of the front the user asks for."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from spdp._errors import InputError
from spdp._front import Plan
from spdp._tolerance import least_profit, most_equal


@dataclass(frozen=True, kw_only=True)
class Goal:
    """A question about the front; with no field set, the whole front.

    `min_profit` asks for the shortest plan that earns at least that much, `max_distance` for the
    most profit within that distance, and both for all the points between. `most_profit` asks for
    the last point that meets the others.
    """

    most_profit: bool = False
    min_profit: float | None = None
    max_distance: float | None = None

    def __post_init__(self) -> None:
        for name in ("min_profit", "max_distance"):
            value = getattr(self, name)
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{name} must be a finite number that is not negative: {value}")

    @property
    def _least_profit(self) -> float:
        """Every solver and `select` take the limits from here and from `_longest`."""
        return least_profit(self.min_profit or 0)

    @property
    def _longest(self) -> float:
        return math.inf if self.max_distance is None else most_equal(self.max_distance)

    def select(self, points: Iterable[Plan]) -> tuple[Plan, ...]:
        """The points of a front that answer the question; none if no point does."""
        least, longest = self._least_profit, self._longest
        within = tuple(p for p in points if p.profit >= least and p.distance <= longest)
        if self.most_profit or (self.max_distance is not None and self.min_profit is None):
            return within[-1:]
        if self.min_profit is not None and self.max_distance is None:
            return within[:1]
        return within
