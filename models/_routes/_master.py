"""The linear relaxation of packing routes for one step, solved by HiGHS.

It only suggests duals and what to branch on; see `_duals` for why they need no trust.
"""

import math

import numpy as np

from spdp._evaluation._arrays import Arrays
from spdp._problem._array_types import Flags, Floats
from spdp.models._proof._highs import new_highs, solve_lp
from spdp.models._proof._staircase import Step
from spdp.models._routes._duals import Demands, Duals
from spdp.models._routes._pool import Columns
from spdp.models._routes._sets import unpack

_CUTOFF = 100.0  # costs are scaled so that the cutoff is this
_PENALTY = 100 * _CUTOFF
_VERTEX = {"simplex_scale_strategy": 0}
_CENTRAL = {"solver": "ipm", "run_crossover": "off", "ipm_optimality_tolerance": 1e-3}


class Master:
    """Rows: one per request, one per vehicle type, the number of routes, and the profit.

    Each row that demands something has a costly shortfall column, so the LP is always feasible.
    Under an infinite cutoff it maximises the profit instead of minimising the cost.
    `central` duals lie inside the optimal ones, where column generation converges sooner, and
    can be confined.
    """

    def __init__(self, arrays: Arrays, step: Step, *, central: bool = False) -> None:
        self._arrays, self._n = arrays, len(arrays.profit)
        self.weight = float(step.cutoff < math.inf)
        self._cost_unit = step.cutoff / _CUTOFF if self.weight else 1.0
        self._profit_unit = float(arrays.profit.max(initial=1))
        self._routes_row = self._n + len(arrays.fleet)
        self._highs = highs = new_highs(presolve="off", **(_CENTRAL if central else _VERTEX))
        level = float(step.level if self.weight else arrays.profit.sum() + 1)
        if central and self.weight:  # at the very top, the optimal duals would be unbounded
            level -= self._profit_unit / 50
        self.level = level
        lower = np.append(np.full(self._routes_row + 1, -math.inf), level / self._profit_unit)
        upper = np.concatenate([np.ones(self._n), arrays.fleet, [math.inf, math.inf]])
        highs.addRows(len(lower), lower, upper, 0, [], [], [])
        rows = np.append(np.arange(self._n), [self._routes_row, self._routes_row + 1])
        costs = np.append(np.full(self._n + 1, _PENALTY), _PENALTY if self.weight else 1.0)
        self._add(costs, np.arange(len(rows)), rows, np.ones(len(rows)))
        if central:  # columns that buy and that discard each request, which `confine` prices
            rows = np.column_stack([np.arange(self._n), np.full(self._n, self._routes_row + 1)])
            values = np.column_stack([np.ones(self._n), arrays.profit / self._profit_unit]).ravel()
            costs, starts = np.full(self._n, _PENALTY), 2 * np.arange(self._n)
            for sign in (1, -1):
                self._add(costs, starts, rows.ravel(), sign * values, most=1.0)
        self._first_route = highs.getNumCol()
        self._allowed = np.zeros(0, dtype=bool)
        self._demands = Demands(np.zeros(self._n, dtype=bool), -1, -1)
        self.members = np.zeros((0, self._n), dtype=bool)  # [column, request]
        self.values = np.zeros(0)  # [column] in the last solution
        self.fleet_dual = np.zeros(len(arrays.fleet))  # [type] in the last solution
        self.noise = 1e-6 * self._cost_unit  # a reduced cost this small means nothing

    def add(self, columns: Columns) -> None:
        members = unpack(columns.sets, self._n)
        block = np.zeros((len(members), self._routes_row + 2))
        block[:, : self._n] = members
        block[np.arange(len(members)), self._n + columns.kind] = 1
        block[:, -2] = 1
        block[:, -1] = members @ (self._arrays.profit / self._profit_unit)
        column, row = block.nonzero()
        starts = np.searchsorted(column, np.arange(len(members)))
        costs = np.minimum(self.weight * columns.cost / self._cost_unit, _PENALTY**2)
        self._add(costs, starts, row, block[column, row])
        self.members = np.concatenate([self.members, members])
        self._allowed = np.append(self._allowed, np.ones(len(members), dtype=bool))

    def confine(self, prizes: Floats, radius: float) -> None:
        """Keep the prizes this near to the given ones, unless to leave gains very much."""
        costs = np.append(prizes + radius, radius - prizes) / self._cost_unit
        self._highs.changeColsCost(len(costs), np.arange(self._first_route)[-len(costs) :], costs)

    def allow(self, allowed: Flags) -> None:
        """Let the LP use these of its columns, and no others."""
        changed = np.flatnonzero(allowed != self._allowed)
        upper = np.where(allowed[changed], math.inf, 0.0)
        self._highs.changeColsBounds(
            len(changed), changed + self._first_route, np.zeros(len(changed)), upper
        )
        self._allowed = allowed

    def solve(self, demands: Demands, seconds: float) -> Duals:
        highs, unit = self._highs, self._cost_unit
        for i in np.flatnonzero(demands.served != self._demands.served).tolist():
            highs.changeRowBounds(i, 1.0 if demands.served[i] else -math.inf, 1.0)
        highs.changeRowBounds(self._routes_row, demands.fewest, demands.most)
        self._demands = demands
        solve_lp(highs, seconds)
        solution = highs.getSolution()
        self.values, dual = np.zeros(len(self.members)), np.zeros(self._routes_row + 2)
        if solution.value_valid and solution.dual_valid:
            self.values = np.array(solution.col_value)[self._first_route :]
            dual = np.nan_to_num(solution.row_dual, posinf=0.0, neginf=0.0) * unit
        self.fleet_dual = dual[self._n : self._routes_row]
        request_dual = np.where(demands.served, dual[: self._n], np.minimum(dual[: self._n], 0.0))
        return Duals(
            self.weight, max(0.0, float(dual[-1])) / self._profit_unit, request_dual, dual[-2]
        )

    def _add(
        self,
        costs: Floats,
        starts: np.ndarray,
        rows: np.ndarray,
        values: Floats,
        most: float = math.inf,
    ) -> None:
        count = len(costs)
        upper = np.full(count, most)
        self._highs.addCols(count, costs, np.zeros(count), upper, len(rows), starts, rows, values)
