"""Lagrangian prices, and the lower bound that follows from them.

For any prices and any plan, weight * distance is the sum of

    slope * level,
    toll[i] for each request served,
    wage for each route,
    rent[k] for each route of type k, and
    each route's reduced cost: weight * distance - its prizes - wage - rent[k].

The rents are set so that no reduced cost is negative. The bound is then valid whatever the
prices are, so no proof rests on the tolerances of the LP solver that suggested them.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from spdp._evaluation._arrays import Arrays
from spdp._problem._array_types import Flags, Floats, Ints
from spdp.models._proof._staircase import Step
from spdp.models._routes._pool import Columns, net_costs

_ROUNDING = 4e-16  # per term of a sum, relative to the terms' size


class Demands(NamedTuple):
    """What a plan must do besides reaching its level."""

    served: Flags  # [request] it must serve these
    fewest: int  # routes
    most: int

    @classmethod
    def of(cls, arrays: Arrays) -> "Demands":
        return cls(arrays.required, 1, int(arrays.fleet.sum()))


class Prices(NamedTuple):
    weight: float  # of distance: 1, or 0 where only profit is in question
    slope: float  # per unit of profit; not negative
    toll: Floats  # [request] not positive, unless the request must be served
    wage: float

    def prizes(self, arrays: Arrays) -> Floats:
        return self.slope * arrays.profit + self.toll

    def costs(
        self, arrays: Arrays, columns: Columns, live: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """Weighted distance less prizes: of each live column, and the least of each type."""
        live = np.arange(len(columns.kind)) if live is None else live
        costs, least = np.empty(len(live)), np.full(len(arrays.fleet), math.inf)
        net_costs(columns, live, self.weight, self.prizes(arrays), costs, least)
        return costs, least


def first_prices(
    arrays: Arrays, step: Step, known: Mapping[int, Prices], slope: float = 0.0
) -> Prices:
    """Prices to start a step from: those of the nearest level that suit it, or else a slope."""
    weight, slope = 1.0, slope or step.cutoff / max(1, step.level)
    if step.cutoff == math.inf:
        weight, slope = 0.0, 1 / arrays.profit.max(initial=1)
    levels = [level for level, each in known.items() if each.weight >= weight and each.slope]
    if not levels:
        return Prices(weight, slope, np.zeros(len(arrays.profit)), 0.0)
    near = known[min(levels, key=lambda level: abs(level - step.level))]
    scale = 1.0 if weight else slope / near.slope
    return Prices(weight, near.slope * scale, near.toll * scale, near.wage * scale)


class Bound(NamedTuple):
    """Every plan has weight * distance >= intercept + slope * level + its reduced costs."""

    prices: Prices
    rent: Floats  # [type] not positive
    intercept: float

    @classmethod
    def of(cls, arrays: Arrays, demands: Demands, prices: Prices, least: Floats) -> "Bound":
        """`least[k]` is at most the weighted distance less the prizes of every route of type k."""
        rent = np.minimum(least - prices.wage, 0.0)
        tolls = np.where(demands.served, prices.toll, np.minimum(prices.toll, 0.0))
        wages = min(prices.wage * demands.fewest, prices.wage * demands.most)
        rents = float(rent @ arrays.fleet)
        size = np.abs(prices.toll).sum() + prices.slope * arrays.profit.sum()
        size += abs(prices.wage) * demands.most - rents
        margin = _ROUNDING * (len(tolls) + 8) * size
        return cls(prices, rent, float(tolls.sum() + wages + rents - margin))

    def at(self, level: int) -> float:
        """No plan that reaches this level is shorter."""
        floor = self.intercept + self.prices.slope * level
        return floor if self.prices.weight else math.inf if floor > 0 else 0.0

    def gap(self, step: Step) -> float:
        """The reduced costs of a plan under this step add up to less than this."""
        ceiling = step.cutoff if self.prices.weight else math.ulp(1.0)
        return ceiling - self.intercept - self.prices.slope * step.level
