"""The linear relaxation of packing routes for one step, solved by HiGHS.

It only suggests duals and what to branch on; see `_duals` for why they need no trust.
"""

import math

import numpy as np

from spdp._evaluation._arrays import Arrays
from spdp._problem._array_types import Flags, Floats, Ints
from spdp.models._proof._highs import new_highs, solve_lp
from spdp.models._proof._staircase import Step
from spdp.models._routes._cuts import Cuts
from spdp.models._routes._demands import Demands
from spdp.models._routes._duals import Duals
from spdp.models._routes._pool import Columns
from spdp.models._routes._sets import unpack

_SCALE = 100.0  # a step's scale, in the LP's units
_PENALTY = 100 * _SCALE
_IDLE = 1e-4  # a cut's dual
_VERTEX = {
    "simplex_scale_strategy": 0,
    "simplex_strategy": 0,
}  # primal after new columns, else dual
_CENTRAL = {"solver": "ipm", "run_crossover": "off", "ipm_optimality_tolerance": 1e-4}


def scale_of(arrays: Arrays, demands: Demands, step: Step) -> float:
    """The part of a cutoff that is in question: what the fewest routes' fixed costs leave of it."""
    return max(step.cutoff - demands.fewest[-1] * arrays.fixed.min(), step.cutoff / 1000)


class Master:
    """Rows: one per request, one per vehicle type, the number of routes, the profit, and cuts.

    Each row that demands something has a costly shortfall column, so the LP is always feasible.
    Under an infinite cutoff it maximises the profit instead of minimising the cost.
    `boxed` duals can be confined. `central` ones lie inside the optimal ones, where column
    generation converges in fewer steps.
    """

    def __init__(
        self,
        arrays: Arrays,
        demands: Demands,
        step: Step,
        *,
        boxed: bool = False,
        central: bool = False,
    ) -> None:
        self._arrays, self._n = arrays, len(arrays.profit)
        self.weight = float(step.cutoff < math.inf)
        self._cost_unit = scale_of(arrays, demands, step) / _SCALE if self.weight else 1.0
        self._profit_unit = float(arrays.profit.max(initial=1))
        self._profit_row = last = self._n + len(arrays.fleet) + 1
        self._highs = highs = new_highs(presolve="off", **(_CENTRAL if central else _VERTEX))
        level = float(step.level if self.weight else arrays.profit.sum() + 1)
        if boxed and self.weight:  # at the very top, the optimal duals would be unbounded
            level -= self._profit_unit / 50
        self.level = level
        lower = np.append(np.full(last, -math.inf), level / self._profit_unit)
        highs.addRows(last + 1, lower, np.append(np.ones(last), math.inf), 0, [], [], [])
        # The least fixed cost is paid only for the routes beyond the fewest, by the first column.
        self._fixed, self._fewest = self.weight * float(arrays.fixed.min()), demands.fewest[-1]
        self._add(np.array([self._fixed / self._cost_unit]), [0], np.array([last - 1]), -np.ones(1))
        rows = np.arange(last + 1)
        costs = np.append(np.full(last, _PENALTY), _PENALTY if self.weight else 1.0)
        costs[last - 1] += self._fixed / self._cost_unit
        self._add(costs, rows, rows, np.ones(len(rows)))
        if boxed:  # columns that buy and that discard each request, which `confine` prices
            rows = np.column_stack([np.arange(self._n), np.full(self._n, last)])
            values = np.column_stack([np.ones(self._n), arrays.profit / self._profit_unit]).ravel()
            costs, starts = np.full(self._n, _PENALTY), 2 * np.arange(self._n)
            for sign in (1, -1):
                self._add(costs, starts, rows.ravel(), sign * values, most=1.0)
        else:  # the shortfall of all cuts
            highs.addCol(_PENALTY, 0.0, math.inf, 0, [], [])
        self._first_route = highs.getNumCol()
        self._allowed = np.zeros(0, dtype=bool)
        self._served = np.zeros(self._n, dtype=bool)
        self._cuts, self._is_idle = Cuts.none(self._n), np.zeros(0, dtype=bool)
        self.members = np.zeros((0, self._n), dtype=bool)  # [column, request]
        self.values = np.zeros(0)  # [column] in the last solution
        self.noise = 1e-6 * self._cost_unit  # a reduced cost this small means nothing

    @property
    def value(self) -> float:
        """Of the last solution, less a constant. It compares with a gap."""
        return self._highs.getInfo().objective_function_value * self._cost_unit

    def add(self, columns: Columns) -> None:
        members = unpack(columns.sets, self._n)
        block = np.zeros((len(members), self._profit_row + 1))
        block[:, : self._n] = members
        block[np.arange(len(members)), self._n + columns.kind] = 1
        block[:, -2] = 1
        block[:, -1] = members @ (self._arrays.profit / self._profit_unit)
        costs = (self.weight * columns.cost - self._fixed) / self._cost_unit
        block = np.hstack([block, self._cuts.counts(members)])
        self._add(np.minimum(costs, _PENALTY**2), *_sparse(block))
        self.members = np.concatenate([self.members, members])
        self._allowed = np.append(self._allowed, np.ones(len(members), dtype=bool))

    def cut(self, new: Cuts) -> None:
        """Add these cuts, in the place of those that did not bind the last solution."""
        highs, first = self._highs, self._profit_row + 1
        is_idle = self._is_idle
        highs.deleteRows(int(is_idle.sum()), first + np.flatnonzero(is_idle))
        self._cuts = self._cuts.take(~is_idle).joined(new)
        self._is_idle = np.zeros(len(self._cuts.limit), dtype=bool)
        block = np.column_stack([np.where(new.limit < 0, -1, 0), new.counts(self.members).T])
        starts, columns, values = _sparse(block)
        lower, columns = np.full(len(starts), -math.inf), columns + self._first_route - 1
        highs.addRows(
            len(starts), lower, new.limit.astype(float), len(values), starts, columns, values
        )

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
        highs, n, last = self._highs, self._n, self._profit_row
        for i in np.flatnonzero(demands.served != self._served).tolist():
            highs.changeRowBounds(i, 1.0 if demands.served[i] else -math.inf, 1.0)
        self._served = demands.served
        for row, fewest, most in zip(
            range(n, last - 1), demands.fewest, demands.most, strict=False
        ):
            highs.changeRowBounds(row, fewest or -math.inf, most)
        highs.changeRowBounds(last - 1, self._fewest, self._fewest)
        highs.changeColBounds(0, demands.fewest[-1] - self._fewest, demands.most[-1] - self._fewest)
        solve_lp(highs, seconds)
        solution = highs.getSolution()
        self.values, dual = np.zeros(len(self.members)), np.zeros(highs.getNumRow())
        if solution.value_valid and solution.dual_valid:
            self.values = np.array(solution.col_value)[self._first_route :]
            dual = np.nan_to_num(solution.row_dual, posinf=0.0, neginf=0.0) * self._cost_unit
        request = np.where(demands.served, dual[:n], np.minimum(dual[:n], 0.0))
        profit = max(0.0, float(dual[last])) / self._profit_unit
        route, cut = dual[n : last - 1] + dual[last - 1] + self._fixed, dual[last + 1 :]
        binds = cut < -_IDLE * self._cost_unit
        self._is_idle = ~binds
        return Duals(self.weight, profit, request, route, self._cuts.take(binds), cut[binds])

    def _add(
        self,
        costs: Floats,
        starts: Ints | list[int],
        rows: Ints,
        values: Floats,
        most: float = math.inf,
    ) -> None:
        count = len(costs)
        upper = np.full(count, most)
        self._highs.addCols(count, costs, np.zeros(count), upper, len(rows), starts, rows, values)


def _sparse(block: Floats) -> tuple[Ints, Ints, Floats]:
    """Where each of its rows starts, and the places and values that are not 0."""
    rows, places = block.nonzero()
    return np.searchsorted(rows, np.arange(len(block))), places, block[rows, places]
