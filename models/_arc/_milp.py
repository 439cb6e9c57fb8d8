"""The arc model in HiGHS: it is built once, and then relaxed or solved for one step at a time."""

import math
import threading
from functools import partial
from typing import Any

import highspy
import numpy as np
import pyomo.core as pyo
from pyomo.common.collections import ComponentSet

from spdp.models._arc._arc_model import ArcModel, RelaxedLp, Served
from spdp.models._arc._digits import digits
from spdp.models._arc._refusals import Row, not_all
from spdp.models._proof._highs import as_lp, new_highs, solve_lp
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step

_NO_GAP = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# The graph is already pruned and the cutoff is usually right, so plain branching is quickest.
_TUNING = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_root_presolve_only": True,
    # Rules 0 to 7 drop the arcs that a step fixes. Probing, and the rest, cost more than they save.
    "presolve_rule_off": 2**31 - 2**8,
}
_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)  # no cost is negative


class Milp:
    """The model as a matrix. Each thread keeps a solver for its relaxation."""

    def __init__(self, proof: Proof, arcs: ArcModel) -> None:
        self._proof, self._arcs, self._ties = proof, arcs, arcs.ties
        model, level = arcs.model, arcs.level
        first = [*model.drive.values(), *model.served.values()]
        columns = list(ComponentSet([*first, *model.component_data_objects(pyo.Var)]))
        rows = list(model.component_data_objects(pyo.Constraint, active=True))
        self._lp = as_lp(arcs.objective, columns, rows)
        self._drive = np.arange(len(model.drive), dtype=np.int32)
        self._serve = len(model.drive) + np.arange(len(model.served), dtype=np.int32)
        self._level_rows = {
            place: row.index()
            for place, row in enumerate(rows)
            if row.parent_component() is level.reach_level
        }
        # Like vehicles of a changed model are not pinned.
        self._tuning = _TUNING | {"mip_detect_symmetry": arcs.is_changed}
        self._own = threading.local()

    def relax(self, step: Step, until: float, served: Served) -> RelaxedLp:
        """Solve the LP by a time on the run's clock."""
        if (highs := getattr(self._own, "relaxation", None)) is None:
            highs = self._own.relaxation = self._new_solver(solve_relaxation=True)
            highs.cbSimplexInterrupt += partial(_interrupt, self._proof.halt)
        self._ask(highs, step.level, served)
        scale = self._ties.set_costs(highs, step.cutoff)
        solve_lp(highs, self._seconds(until))
        if (status := highs.getModelStatus()) != _Status.kOptimal:
            return self._arcs.unrelaxed(served, math.inf if status in _INFEASIBLE else 0.0)
        cost, reduced = highs.getObjectiveValue(), np.array(highs.getSolution().col_dual)
        bound = self._ties.trusted(cost, scale)
        return RelaxedLp(served, bound, cost, scale, reduced[self._drive], reduced[self._serve])

    def solve(self, step: Step, until: float, relaxation: RelaxedLp) -> float:
        """Offer the step's cheapest plan, and return the bound that is proven in time.

        The MILP may lack or surcharge the plans that do not beat the cutoff, so no bound passes it.
        """
        bound, usable = relaxation.bound, relaxation.usable(step.cutoff).astype(float)
        highs, added = self._new_solver(**_NO_GAP, **self._tuning), 0
        self._ask(highs, step.level, relaxation.served)
        highs.changeColsBounds(len(usable), self._drive, np.zeros(len(usable)), usable)
        while bound < (cutoff := self._arcs.tightened(step).cutoff):
            for row in self._arcs.refusals.rows[added:]:
                _add_row(highs, row)
                added += 1
            scale = self._run(highs, step.level, cutoff, until)
            if (status := highs.getModelStatus()) in _INFEASIBLE:
                bound = cutoff
            if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
                break
            driven = self._driven(highs)
            self._arcs.offer(driven)
            bound = max(bound, self._ties.trusted(highs.getInfo().mip_dual_bound, scale))
            if status != _Status.kOptimal:
                break
            if bound < self._arcs.tightened(step).cutoff == cutoff:
                self._cut_off(highs, driven, cutoff)
        return min(bound, self._arcs.tightened(step).cutoff)

    def _run(self, highs: highspy.Highs, level: int, cutoff: float, until: float) -> float:
        """Search under the cutoff. Returns what 1 in HiGHS stands for."""
        highs.clearSolver()
        scale = self._ties.set_costs(highs, cutoff)
        if known := self._arcs.known(level):
            self._ties.surcharge(highs, known, scale)
        highs.setOptionValue("objective_bound", self._ties.enough(cutoff, scale))
        highs.setOptionValue("time_limit", self._seconds(until))
        highs.run()
        return scale

    def _cut_off(self, highs: highspy.Highs, driven: list[int], cutoff: float) -> None:
        """An optimum is of no use: the checker refuses a route of it, or it only ties."""
        if self._arcs.refuse(driven):
            return
        _add_row(highs, not_all(driven))
        if cutoff < math.inf:
            self._ties.rule_out(highs, cutoff)  # stops that share a site tie in very many orders

    def _new_solver(self, **options: Any) -> highspy.Highs:
        highs = new_highs(**options)
        highs.passModel(self._lp)
        highs.cbMipInterrupt += partial(_interrupt, self._proof.halt)
        return highs

    def _seconds(self, until: float) -> float:
        return max(0.0, until - self._proof.run.elapsed)

    def _ask(self, highs: highspy.Highs, level: int, served: Served) -> None:
        wanted = digits(level, len(self._level_rows))
        for row, digit in self._level_rows.items():
            highs.changeRowBounds(row, wanted[digit], math.inf)
        for request, column in enumerate(self._serve.tolist()):
            fixed = served.get(request)
            highs.changeColBounds(column, *((0, 1) if fixed is None else (fixed, fixed)))

    def _driven(self, highs: highspy.Highs) -> list[int]:
        solution = highs.getSolution()
        values = solution.col_value[: len(self._drive)] if solution.value_valid else []
        return [column for column, value in enumerate(values) if value > 0.5]


def _add_row(highs: highspy.Highs, row: Row) -> None:
    terms, most = row
    highs.addRow(-math.inf, most, len(terms), list(terms), np.array([*terms.values()]))


def _interrupt(halt: np.ndarray, event: Any) -> None:
    event.interrupt(bool(halt[0]))
