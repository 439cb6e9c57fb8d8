"""Solving the arc model: it is built once, and HiGHS solves it at one level after another."""

import itertools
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
from spdp.models._arc._formulation import build_model, digits
from spdp.models._arc._graph import arcs_within_limits
from spdp.models._highs import as_lp, new_highs, solve_lp
from spdp.models._ledger import Step, Tour
from spdp.models._network import Network
from spdp.models._proof import Proof

_FIRST_SECONDS = 5.0  # per step; each round gives four times as much
_LP_ERROR = 1e-6  # relative; what is allowed for the tolerances of an LP's value
_NO_GAP = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# The relaxation is tight and the start is usually optimal, so plain branching is quickest.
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
    milp = _Milp(proof, build_model(proof.arrays, networks, arcs, 0))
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
    """The model as a matrix. Each thread keeps one solver for it and one for its relaxation."""

    def __init__(self, proof: Proof, model: Any) -> None:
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
        self._own = threading.local()
        self.needs_time = False  # a step was cut short

    def relax(self, step: Step) -> np.ndarray:
        """Record the LP's bound. Returns which arcs its reduced costs leave under the cutoff."""
        highs = self._solver("relaxation", step, solve_relaxation=True)
        solve_lp(highs, self._proof.run.remaining)
        if highs.getModelStatus() != _Status.kOptimal:
            return np.ones(len(self._arcs))
        value = highs.getObjectiveValue()
        bound = value - _LP_ERROR * (100 + value)
        self._ledger.raise_bounds([step.level], [bound])
        reduced = np.array(highs.getSolution().col_dual[: len(self._arcs)])
        return (bound + reduced * (1 - _LP_ERROR) <= step.cutoff).astype(float)

    def settle(self, step: Step, seconds: float) -> None:
        """Close the step, or raise its bound as far as this many seconds do."""
        run, usable = self._proof.run, self.relax(step)
        highs, until = self._solver("milp", step, **_NO_GAP, **_TUNING), run.elapsed + seconds
        highs.changeColsBounds(len(usable), self._columns, np.zeros(len(usable)), usable)
        while self._is_open(step):
            highs.clearSolver()
            if tours := self._ledger.tours(step.level, reach=0):
                highs.setSolution(len(self._arcs), self._columns, self._as_values(tours))
            highs.setOptionValue("time_limit", max(0.0, min(until - run.elapsed, run.remaining)))
            highs.run()
            status = highs.getModelStatus()
            if status == _Status.kInfeasible:
                self._record(step, math.inf)
            if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
                return
            bound, tours = highs.getInfo().mip_dual_bound, self._tours(highs)
            values = np.round(highs.getSolution().col_value[: len(self._arcs)])
            with suppress(CheckError):
                self._ledger.offer(tours)
            self._record(step, bound)
            if status != _Status.kOptimal:
                self.needs_time = True
                return
            if self._is_open(step):
                self._cut_off(highs, tours, values)

    def _record(self, step: Step, bound: float) -> None:
        """The MILP lacks the plans above the step's cutoff, and may lack those in the ledger."""
        bound = min(bound, step.cutoff, self._ledger.cutoff(step.level))
        self._ledger.raise_bounds([step.level], [bound])

    def _is_open(self, step: Step) -> bool:
        """Unlike the ledger's test, this keeps to the step's level under an infinite cutoff too."""
        return self._ledger.lower(step.level) < min(step.cutoff, self._ledger.cutoff(step.level))

    def _cut_off(self, highs: highspy.Highs, tours: Sequence[Tour], values: np.ndarray) -> None:
        """The tolerances let a late route through, or flattered a plan that the ledger has seen."""
        late = [tour for tour in tours if not self._ledger.is_feasible(tour)]
        for row in [self._as_values([tour]) for tour in late] or [2 * values - 1]:
            used = np.flatnonzero(row)
            highs.addRow(-math.inf, (row > 0).sum() - 1, len(used), used, row[used])

    def _solver(self, name: str, step: Step, **options: Any) -> highspy.Highs:
        """This thread's solver of that name, moved to the step's level."""
        if (highs := getattr(self._own, name, None)) is None:
            highs, halt = new_highs(**options), self._proof.halt
            highs.passModel(self._lp)
            highs.cbMipInterrupt += lambda event: event.interrupt(bool(halt[0]))
            if name == "relaxation":
                highs.cbSimplexInterrupt += lambda event: event.interrupt(bool(halt[0]))
            setattr(self._own, name, highs)
        level = digits(step.level, self._digits)
        for row, digit in self._level_rows.items():
            highs.changeRowBounds(row, level[digit], math.inf)
        return highs

    def _as_values(self, tours: Sequence[Tour]) -> np.ndarray:
        values = np.zeros(len(self._arcs))
        for kind, stops in tours:
            depot = self._first_depot + kind
            for tail, head in itertools.pairwise([depot, *stops, depot]):
                values[self._arcs[kind, tail, head]] = 1.0
        return values

    def _tours(self, highs: highspy.Highs) -> list[Tour]:
        solution = highs.getSolution()
        if not solution.value_valid:
            return []
        driven = [
            arc for arc, value in zip(self._arcs, solution.col_value, strict=False) if value > 0.5
        ]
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
