"""The duals, and the lower bound that follows from them.

For any duals and any plan, weight * cost is at least the sum of

    the dual of profit * level,
    the dual of each request served, and of each cut times its limit,
    the dual of its type, for each route, and
    each route's reduced cost: weight * cost, less its prizes and the duals that count it.

The types' duals are lowered until no reduced cost is negative. The bound is then valid whatever the
others are, so no proof rests on the tolerances of the LP solver that suggested them.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spdp._evaluation._arrays import Arrays
from spdp._problem._array_types import Floats, Ints
from spdp.models._proof._staircase import Step
from spdp.models._routes._cuts import Cuts
from spdp.models._routes._demands import Demands
from spdp.models._routes._pool import Columns, net_costs

_ROUNDING = 4e-16  # per term of a sum, relative to the terms' size


class Duals(NamedTuple):
    weight: float  # of cost: 1, or 0 where only profit is in question
    profit: float  # per unit; not negative
    request: Floats  # [request] not positive, unless the request must be served
    route: Floats  # [type]
    cuts: Cuts
    cut: Floats  # [cut] negative

    @classmethod
    def of_profit(cls, arrays: Arrays, weight: float, profit: float) -> "Duals":
        n, types = len(arrays.profit), len(arrays.fleet)
        return cls(weight, profit, np.zeros(n), np.zeros(types), Cuts.none(n), np.zeros(0))

    def prizes(self, arrays: Arrays) -> Floats:
        return self.profit * arrays.profit + self.request

    def scaled(self, factor: float) -> "Duals":
        profit, request, route, cut = self.profit, self.request, self.route, self.cut
        return Duals(
            self.weight, factor * profit, factor * request, factor * route, self.cuts, factor * cut
        )

    def costs(
        self, arrays: Arrays, columns: Columns, live: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """Net costs, which lack only the type's dual: each live column's, and a type's least."""
        live = np.arange(len(columns.kind)) if live is None else live
        costs, least = np.empty(len(live)), np.full(len(arrays.fleet), math.inf)
        counts = np.arange(len(arrays.profit) + 1) // self.cuts.divisor[:, None]
        cuts = self.cuts.sets, self.cut[:, None] * counts
        net_costs(columns, live, self.weight, self.prizes(arrays), *cuts, costs, least)
        return costs, least


def first_duals(arrays: Arrays, step: Step, known: Mapping[int, Duals], slope: float) -> Duals:
    """Duals to start a step from: those of the nearest level that suit it, or else a slope."""
    weight = float(step.cutoff < math.inf)
    slope = slope if weight else 1 / arrays.profit.max(initial=1)
    levels = [
        at for at, each in known.items() if each.weight == weight or (each.profit and not weight)
    ]
    if not levels:
        return Duals.of_profit(arrays, weight, slope)
    near = known[min(levels, key=lambda level: abs(level - step.level))]
    return near if near.weight == weight else near.scaled(slope / near.profit)._replace(weight=0.0)


class Bound(NamedTuple):
    """Every plan has weight * cost >= intercept + duals.profit * level + its reduced costs."""

    duals: Duals  # under which no reduced cost is negative
    intercept: float

    @classmethod
    def of(cls, arrays: Arrays, demands: Demands, duals: Duals, least: Floats) -> "Bound":
        """`least[k]` is at most the net cost of every route of type k."""
        route = np.minimum(least, duals.route)
        counts = demands.cheapest(route)
        for_routes = route[counts > 0] * counts[counts > 0]
        for_requests = np.where(demands.served, duals.request, np.minimum(duals.request, 0.0))
        terms = np.concatenate([for_requests, for_routes, duals.cut * duals.cuts.limit])
        size = np.abs(duals.request).sum() + duals.profit * arrays.profit.sum()
        size += np.abs(for_routes).sum() - duals.cut.sum() * demands.most[-1]
        margin = _ROUNDING * (len(terms) + 8) * size
        return cls(duals._replace(route=route), float(terms.sum() - margin))

    def at(self, levels: ArrayLike) -> Floats:
        """No plan that reaches such a level is shorter."""
        floor = self.intercept + self.duals.profit * np.asarray(levels)
        return floor if self.duals.weight else np.where(floor > 0, math.inf, 0.0)

    def gap(self, step: Step) -> float:
        """The reduced costs of a plan under this step add up to less than this."""
        ceiling = step.cutoff if self.duals.weight else math.ulp(1.0)
        return ceiling - self.intercept - self.duals.profit * step.level
