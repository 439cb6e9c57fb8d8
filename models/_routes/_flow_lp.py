"""The linear relaxation of a flow for one step, solved by HiGHS.

Every column lies between 0 and 1, and every row between two finite limits. So any duals give a
bound, and no proof rests on the solver's tolerances.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from spdp._evaluation._arrays import Arrays
from spdp._problem._array_types import Flags, Floats
from spdp.models._proof._highs import new_highs, solve_lp
from spdp.models._routes._demands import Demands
from spdp.models._routes._flow import Flow

_CUTOFF = 1000.0  # costs are scaled so that the cutoff is this
_PENALTY = 10 * _CUTOFF
_ROUNDING = 1e-14  # of the size of a bound's terms


class FlowBound(NamedTuple):
    value: float
    reduced: Floats  # [column] what using it adds to the value, at least
    used: Floats  # [move] in the LP's solution


class FlowLp:
    """Rows: one per request, the number of routes, the profit, one per type and node, and cuts.

    The first of these have costly shortfall columns, so the LP is always feasible.
    """

    def __init__(self, arrays: Arrays, flow: Flow, cutoff: float) -> None:
        self._flow, self._n, self._unit = flow, len(arrays.profit), cutoff / _CUTOFF
        self._profit_unit = float(arrays.profit.max(initial=1))
        self.starts = flow.moves["tail"] >= 2 * self._n  # [move]
        earns = (arrays.profit / self._profit_unit) @ flow.serves
        by_type = self.starts & (flow.moves["kind"] == np.arange(len(arrays.fleet))[:, None])
        totals = sparse.csr_array(np.vstack([self.starts, earns, by_type]))
        self._matrix = sparse.vstack(
            [flow.serves @ flow.copies, totals @ flow.copies, flow.balance], format="csr"
        )
        self._costs = flow.moves["cost"] @ flow.copies
        self._lower, self._upper = np.zeros((2, self._matrix.shape[0]))
        most = [*np.ones(self._n), 0, arrays.profit.sum() / self._profit_unit + 1, *arrays.fleet]
        self._upper[: len(most)] = most
        self._live = np.ones(len(self._costs), dtype=bool)
        self._highs = highs = new_highs(presolve="off")
        costs = np.minimum(self._costs / self._unit, _PENALTY)
        highs.addCols(len(costs), costs, 0 * costs, self._live.astype(float), 0, [], [], [])
        self._add_rows(self._matrix, self._lower, self._upper)
        rows = np.arange(self._n + 2)
        ones = np.ones(len(rows))
        highs.addCols(
            len(rows), _PENALTY * ones, 0 * ones, np.inf * ones, len(rows), rows, rows, ones
        )

    def cut(self, weights: Floats, most: float) -> None:
        """Limit a sum over the moves."""
        row, least = sparse.csr_array((weights @ self._flow.copies)[None]), -2.0 * self._n
        self._matrix = sparse.vstack([self._matrix, row], format="csr")
        self._lower, self._upper = np.append(self._lower, least), np.append(self._upper, most)
        self._add_rows(row, self._lower[-1:], self._upper[-1:])

    def solve(self, live: Flags, demands: Demands, level: int, seconds: float) -> FlowBound:
        """With only the `live` columns."""
        highs, n, lower, upper = self._highs, self._n, self._lower, self._upper
        changed = np.flatnonzero(live != self._live)
        highs.changeColsBounds(
            len(changed), changed, np.zeros(len(changed)), live[changed].astype(float)
        )
        self._live, upper[n] = live, demands.most[-1]
        lower[: n + 2] = *demands.served, demands.fewest[-1], level / self._profit_unit
        for row in range(n + 2):
            highs.changeRowBounds(row, lower[row], upper[row])
        solve_lp(highs, seconds)
        solution, values, duals = highs.getSolution(), np.zeros(len(live)), np.zeros(len(lower))
        if solution.value_valid and solution.dual_valid:
            values = np.array(solution.col_value)[: len(live)]
            duals = np.nan_to_num(solution.row_dual, posinf=0.0, neginf=0.0) * self._unit
        reduced = self._costs - duals @ self._matrix
        terms = np.append(np.minimum(duals * lower, duals * upper), np.minimum(reduced[live], 0.0))
        margin = _ROUNDING * (np.abs(terms).sum() + n * np.abs(duals).max() + self._unit * _CUTOFF)
        return FlowBound(terms.sum() - margin, reduced, self._flow.copies @ values)

    def _add_rows(self, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        starts = rows.indptr[:-1]
        self._highs.addRows(len(lower), lower, upper, rows.nnz, starts, rows.indices, rows.data)
