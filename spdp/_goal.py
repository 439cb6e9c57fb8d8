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
    the last point that meets the others. Where vehicles have costs, read cheapest for shortest, and
    `max_cost` for `max_distance`.
    """

    most_profit: bool = False
    min_profit: float | None = None
    max_distance: float | None = None
    max_cost: float | None = None

    def __post_init__(self) -> None:
        for name in ("min_profit", "max_distance", "max_cost"):
            value = getattr(self, name)
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{name} must be a finite number that is not negative: {value}")

    @property
    def _least_profit(self) -> float:
        """Every solver and `select` take the limits from here and from `_longest`."""
        return least_profit(self.min_profit or 0)

    @property
    def _is_limited(self) -> bool:
        return self.max_distance is not None or self.max_cost is not None

    @property
    def _longest(self) -> float:
        """The limit on what the front minimises, for a goal that `_must_suit` it."""
        return _most(self.max_distance if self.max_cost is None else self.max_cost)

    def _must_suit(self, objective: str) -> None:
        """A solver can limit only what it minimises."""
        if objective == "cost" and self.max_distance is not None:
            raise InputError("the vehicles have costs, so limit the cost instead: use --max-cost")
        if objective == "distance" and self.max_cost is not None:
            raise InputError("no vehicle has costs, so limit the distance: use --max-distance")

    def select(self, points: Iterable[Plan]) -> tuple[Plan, ...]:
        """The points of a front that answer the question; none if no point does."""
        least, longest, dearest = self._least_profit, _most(self.max_distance), _most(self.max_cost)
        within = tuple(
            p for p in points if p.profit >= least and p.distance <= longest and p._price <= dearest
        )
        if self.most_profit or (self._is_limited and self.min_profit is None):
            return within[-1:]
        if self.min_profit is not None and not self._is_limited:
            return within[:1]
        return within


def _most(limit: float | None) -> float:
    return math.inf if limit is None else most_equal(limit)
