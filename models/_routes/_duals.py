"""The duals, and the lower bound that follows from them.

For any duals and any plan, weight * cost is the sum of

    the dual of profit * level,
    the dual of each request served,
    the dual of a route, and that of its type's fleet, for each route, and
    each route's reduced cost: weight * cost - its prizes - those two duals.

The fleet's duals are set so that no reduced cost is negative. The bound is then valid whatever the
others are, so no proof rests on the tolerances of the LP solver that suggested them.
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


class Duals(NamedTuple):
    weight: float  # of cost: 1, or 0 where only profit is in question
    profit: float  # per unit; not negative
    request: Floats  # [request] not positive, unless the request must be served
    route: float

    def prizes(self, arrays: Arrays) -> Floats:
        return self.profit * arrays.profit + self.request

    def costs(
        self, arrays: Arrays, columns: Columns, live: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """Weighted cost less prizes: of each live column, and the least of each type."""
        live = np.arange(len(columns.kind)) if live is None else live
        costs, least = np.empty(len(live)), np.full(len(arrays.fleet), math.inf)
        net_costs(columns, live, self.weight, self.prizes(arrays), costs, least)
        return costs, least


def first_duals(
    arrays: Arrays, step: Step, known: Mapping[int, Duals], slope: float = 0.0
) -> Duals:
    """Duals to start a step from: those of the nearest level that suit it, or else a slope."""
    weight, slope = 1.0, slope or step.cutoff / max(1, step.level)
    if step.cutoff == math.inf:
        weight, slope = 0.0, 1 / arrays.profit.max(initial=1)
    levels = [level for level, each in known.items() if each.weight >= weight and each.profit]
    if not levels:
        return Duals(weight, slope, np.zeros(len(arrays.profit)), 0.0)
    near = known[min(levels, key=lambda level: abs(level - step.level))]
    scale = 1.0 if weight else slope / near.profit
    return Duals(weight, near.profit * scale, near.request * scale, near.route * scale)


class Bound(NamedTuple):
    """Every plan has weight * cost >= intercept + duals.profit * level + its reduced costs."""

    duals: Duals
    fleet_dual: Floats  # [type] not positive
    intercept: float

    @classmethod
    def of(cls, arrays: Arrays, demands: Demands, duals: Duals, least: Floats) -> "Bound":
        """`least[k]` is at most the weighted cost less the prizes of every route of type k."""
        fleet_dual = np.minimum(least - duals.route, 0.0)
        for_requests = np.where(demands.served, duals.request, np.minimum(duals.request, 0.0))
        for_routes = min(duals.route * demands.fewest, duals.route * demands.most)
        for_fleet = float(fleet_dual @ arrays.fleet)
        size = np.abs(duals.request).sum() + duals.profit * arrays.profit.sum()
        size += abs(duals.route) * demands.most - for_fleet
        margin = _ROUNDING * (len(for_requests) + 8) * size
        return cls(duals, fleet_dual, float(for_requests.sum() + for_routes + for_fleet - margin))

    def at(self, level: int) -> float:
        """No plan that reaches this level is shorter."""
        floor = self.intercept + self.duals.profit * level
        return floor if self.duals.weight else math.inf if floor > 0 else 0.0

    def gap(self, step: Step) -> float:
        """The reduced costs of a plan under this step add up to less than this."""
        ceiling = step.cutoff if self.duals.weight else math.ulp(1.0)
        return ceiling - self.intercept - self.duals.profit * step.level
