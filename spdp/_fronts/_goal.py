"""Which part of the front the user asks for."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from spdp._errors import InputError
from spdp._fronts._front import Plan
from spdp._problem._tolerance import least_profit, most_equal


@dataclass(frozen=True, kw_only=True)
class Goal:
    """A question about the front; with no field set, the whole front.

    `min_profit` asks for the shortest plan that earns at least that much, `max_distance` for the
    most profit within that distance, and both for all the points between. `most_profit` asks for
    the last point that meets the others. Where vehicles have costs, read cheapest for shortest, and
    `max_cost` for `max_distance`.

    `cost_per_distance` asks for the best margin within the limits: profit less that much for each
    unit of distance. Where vehicles have costs, `best_margin` asks for the most profit less cost.
    """

    most_profit: bool = False
    min_profit: float | None = None
    max_distance: float | None = None
    max_cost: float | None = None
    cost_per_distance: float | None = None
    best_margin: bool = False

    def __post_init__(self) -> None:
        for name in ("min_profit", "max_distance", "max_cost", "cost_per_distance"):
            value = getattr(self, name)
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{name} must be a finite number that is not negative: {value}")
        if self.most_profit and self._rate is not None:
            raise InputError("ask for the most profit or for the best margin, not for both")

    @property
    def _rate(self) -> float | None:
        """If the best margin is asked for, the profit that a unit of distance or cost takes."""
        if self.cost_per_distance is None and self.best_margin:
            return 1.0
        return self.cost_per_distance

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
        self._margin_must_suit(objective)

    def _margin_must_suit(self, objective: str) -> None:
        if objective == "cost" and self.cost_per_distance is not None:
            raise InputError(
                "the vehicles have their own costs, so leave out --cost-per-distance: "
                "--best-margin goes by those"
            )
        if objective == "distance" and self.best_margin and self.cost_per_distance is None:
            raise InputError("no vehicle has costs, so a margin needs one: use --cost-per-distance")

    def select(self, points: Iterable[Plan]) -> tuple[Plan, ...]:
        """The points of a front that answer the question; none if no point does."""
        least, longest, dearest = self._least_profit, _most(self.max_distance), _most(self.max_cost)
        within = tuple(
            p for p in points if p.profit >= least and p.distance <= longest and p._price <= dearest
        )
        if (rate := self._rate) is not None:
            return (max(within, key=lambda point: margin(point, rate)),) if within else ()
        if self.most_profit or (self._is_limited and self.min_profit is None):
            return within[-1:]
        if self.min_profit is not None and not self._is_limited:
            return within[:1]
        return within


def margin(plan: Plan, rate: float = 1.0) -> float:
    """The rate is for a plan without a cost."""
    return plan.profit - rate * plan._price


def _most(limit: float | None) -> float:
    return math.inf if limit is None else most_equal(limit)
