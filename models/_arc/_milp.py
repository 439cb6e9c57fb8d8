"""Solving the arc model: it is built once, and HiGHS solves it at one level after another."""

import logging
import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import highspy
import numpy as np
import pyomo.core as pyo

from spdp._errors import CheckError
from spdp.models._arc._digits import digits
from spdp.models._arc._formulation import build_model
from spdp.models._arc._graph import arcs_within_limits
from spdp.models._arc._near_ties import NearTies, less_margin
from spdp.models._arc._refusals import Refusals, Row, not_all
from spdp.models._highs import as_lp, new_highs, solve_lp
from spdp.models._ledger import Step, Tour
from spdp.models._network import Network
from spdp.models._proof import Proof

_FIRST_SECONDS = 5.0  # per step; each round gives four times as much
_NO_GAP = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# The graph is already pruned and the start is usually optimal, so plain branching is quickest.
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


def prove_by_arcs(proof: Proof, networks: Sequence[Network]) -> None:
    proof.run.report("building the model", len(proof.ledger.plans))
    arcs = arcs_within_limits(proof, networks)
    if arcs is None:
        if not (proof.over or proof.is_trial):
            logging.getLogger("spdp").warning("the arc model does not fit the time or the memory")
        return
    if not arcs:
        proof.ledger.raise_bounds([0], [math.inf])
        return
    milp = _Milp(proof, networks, build_model(proof.arrays, networks, arcs, 0))
    proof.sweep("bounding levels", milp.relax)
    seconds = _FIRST_SECONDS
    while not proof.over and (steps := proof.ledger.open_steps()):
        share = proof.run.remaining * proof.threads / len(steps)
        milp.needs_time = False
        proof.sweep("solving levels", partial(milp.settle, seconds=min(seconds, max(share, 1.0))))
        if not milp.needs_time:
            return
        seconds *= 4


class _Milp:
    """The model as a matrix. Each thread keeps a solver for its relaxation."""

    def __init__(self, proof: Proof, networks: Sequence[Network], model: Any) -> None:
        self._proof, self._ledger = proof, proof.ledger
        self._first_depot = len(model.stops)
        columns = [*model.drive.values()]
        columns += [
            v
            for v in model.component_data_objects(pyo.Var)
            if v.parent_component() is not model.drive
        ]
        rows = list(model.component_data_objects(pyo.Constraint))
        self._lp = as_lp(model.distance, columns, rows)
        self._arcs = {arc: column for column, arc in enumerate(model.drive)}
        self._columns = np.arange(len(self._arcs), dtype=np.int32)
        self._digits = len(model.digits)
        self._level_rows = {
            place: row.index()
            for place, row in enumerate(rows)
            if row.parent_component() is model.reach_level
        }
        # A plan leaves each stop once, and enters it from a depot at most once.
        groups = np.array([i if i < self._first_depot else ~j for _, i, j in self._arcs])
        self._ties = NearTies(np.array(self._lp.col_cost_[: len(groups)]), groups)
        self._refusals = Refusals(proof, networks, self._arcs)
        self._own = threading.local()
        self.needs_time = False  # a step was cut short

    def relax(self, step: Step) -> np.ndarray:
        """Record the LP's bound. Returns which arcs its reduced costs leave under the cutoff."""
        if (highs := getattr(self._own, "relaxation", None)) is None:
            highs = self._own.relaxation = self._new_solver(solve_relaxation=True)
            highs.cbSimplexInterrupt += partial(_interrupt, self._proof.halt)
        self._set_level(highs, step.level)
        scale = self._ties.set_costs(highs, step.cutoff)
        solve_lp(highs, self._proof.run.remaining)
        if highs.getModelStatus() != _Status.kOptimal:
            return np.ones(len(self._arcs))
        value = highs.getObjectiveValue()
        self._ledger.raise_bounds([step.level], [self._ties.trusted(value, scale)])
        reduced = np.array(highs.getSolution().col_dual[: len(self._arcs)])
        return (less_margin(value + reduced) * scale <= step.cutoff).astype(float)

    def settle(self, step: Step, seconds: float) -> None:
        """Close the step, or raise its bound as far as this many seconds do."""
        run, usable = self._proof.run, self.relax(step)
        highs, until = self._new_solver(**_NO_GAP, **_TUNING), run.elapsed + seconds
        self._set_level(highs, step.level)
        highs.changeColsBounds(len(usable), self._columns, np.zeros(len(usable)), usable)
        added = 0
        while self._ledger.lower(step.level) < (cutoff := self._cutoff(step)):
            for row in self._refusals.rows[added:]:
                _add_row(highs, row)
                added += 1
            highs.clearSolver()
            scale = self._ties.set_costs(highs, cutoff)
            if known := self._columns_of(self._ledger.tours(step.level, reach=0)):
                self._ties.surcharge(highs, known, scale)
                start = np.isin(self._columns, known).astype(float)
                highs.setSolution(len(start), self._columns, start)
            highs.setOptionValue("time_limit", max(0.0, min(until - run.elapsed, run.remaining)))
            highs.run()
            status = highs.getModelStatus()
            if status == _Status.kInfeasible:
                self._record(step, math.inf)
            if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
                return
            bound, driven = highs.getInfo().mip_dual_bound, self._driven(highs)
            with suppress(CheckError):
                self._ledger.offer(self._tours(driven))
            self._record(step, self._ties.trusted(bound, scale))
            if status != _Status.kOptimal:
                self.needs_time = True
                return
            if self._ledger.lower(step.level) < self._cutoff(step) == cutoff:
                self._cut_off(highs, driven, cutoff)

    def _cutoff(self, step: Step) -> float:
        """Unlike the ledger's `narrow`, this keeps to the level under an infinite cutoff too."""
        return min(step.cutoff, self._ledger.cutoff(step.level))

    def _record(self, step: Step, bound: float) -> None:
        """The MILP may lack or surcharge the plans that do not beat the cutoff."""
        self._ledger.raise_bounds([step.level], [min(bound, self._cutoff(step))])

    def _cut_off(self, highs: highspy.Highs, driven: list[int], cutoff: float) -> None:
        """An optimum is of no use: the checker refuses a route of it, or it only ties."""
        refused = [tour for tour in self._tours(driven) if not self._ledger.is_feasible(tour)]
        for tour in refused:
            self._refusals.add(tour)
        if refused:
            return
        _add_row(highs, not_all(driven))
        if cutoff < math.inf:
            self._ties.rule_out(highs, cutoff)  # stops that share a site tie in very many orders

    def _new_solver(self, **options: Any) -> highspy.Highs:
        highs = new_highs(**options)
        highs.passModel(self._lp)
        highs.cbMipInterrupt += partial(_interrupt, self._proof.halt)
        return highs

    def _set_level(self, highs: highspy.Highs, level: int) -> None:
        wanted = digits(level, self._digits)
        for row, digit in self._level_rows.items():
            highs.changeRowBounds(row, wanted[digit], math.inf)

    def _columns_of(self, tours: Sequence[Tour]) -> list[int]:
        return [column for tour in tours for column in self._refusals.columns_of(tour)]

    def _driven(self, highs: highspy.Highs) -> list[int]:
        solution = highs.getSolution()
        values = solution.col_value[: len(self._arcs)] if solution.value_valid else []
        return [column for column, value in enumerate(values) if value > 0.5]

    def _tours(self, columns: Sequence[int]) -> list[Tour]:
        arcs = list(self._arcs)
        driven = [arcs[column] for column in columns]
        following = {tail: head for _, tail, head in driven}
        tours: list[Tour] = []
        for kind, tail, stop in driven:
            if tail >= self._first_depot:
                stops = []
                while stop < self._first_depot:
                    stops.append(stop)
                    stop = following[stop]
                tours.append((kind, stops))
        return tours


def _add_row(highs: highspy.Highs, row: Row) -> None:
    terms, most = row
    highs.addRow(-math.inf, most, len(terms), list(terms), np.array([*terms.values()]))


def _interrupt(halt: np.ndarray, event: Any) -> None:
    event.interrupt(bool(halt[0]))
