"""The arc model in HiGHS: it is built once, and then relaxed or solved for one step at a time."""

import math
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.core as pyo

from spdp._errors import CheckError
from spdp._problem._array_types import Flags, Floats, Ints
from spdp._runtime._agreement import must_agree
from spdp.models._arc._digits import digits
from spdp.models._arc._formulation import build_model
from spdp.models._arc._graph import Arc
from spdp.models._arc._groups import Group
from spdp.models._arc._near_ties import NearTies, less_margin
from spdp.models._arc._refusals import Refusals, Row, not_all
from spdp.models._proof._highs import as_lp, new_highs, solve_lp
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step, Tour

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

Served = Mapping[int, float]  # the value at which `serve` is fixed, for some requests


class RelaxedLp(NamedTuple):
    served: Served
    bound: float  # on the cost
    cost: float  # the LP's own
    scale: float  # what 1 in HiGHS stands for
    arcs: Floats  # [arc] reduced cost
    serving: Floats  # [request] reduced cost

    def usable(self, cutoff: float) -> Flags:
        """[arc] False where no plan that drives it is under the cutoff."""
        return less_margin(self.cost + self.arcs) * self.scale <= cutoff

    def bounds_after(self, requests: Ints, changes: Floats) -> Floats:
        """The bounds that these duals prove for each row of changes to the fixed `serve`."""
        return less_margin(self.cost + changes @ self.serving[requests]) * self.scale


class Milp:
    """The model as a matrix. Each thread keeps a solver for its relaxation."""

    def __init__(self, proof: Proof, groups: Sequence[Group], arcs: Sequence[Arc]) -> None:
        self._proof, self._staircase = proof, proof.staircase
        self._networks = [group.network for group in groups]
        model = build_model(proof.arrays, groups, arcs, 0)
        self._first_depot = len(model.stops)
        columns = list(model.component_data_objects(pyo.Var))  # `drive` first, and then `serve`
        rows = list(model.component_data_objects(pyo.Constraint))
        self._lp = as_lp(model.distance, columns, rows)
        self._arcs = {arc: column for column, arc in enumerate(model.drive)}
        self._drive = np.arange(len(self._arcs), dtype=np.int32)
        self._serve = len(self._arcs) + np.arange(len(model.serve), dtype=np.int32)
        self._digits = len(model.digits)
        self._level_rows = {
            place: row.index()
            for place, row in enumerate(rows)
            if row.parent_component() is model.reach_level
        }
        # A plan leaves each stop once, and enters it from a depot at most once.
        stops = np.array([i if i < self._first_depot else ~j for _, i, j in self._arcs])
        self._costs = np.array(self._lp.col_cost_[: len(stops)])
        self._ties = NearTies(self._costs, stops)
        self._legs = {(self._networks[k].kind, i, j): c for (k, i, j), c in self._arcs.items()}
        self._refusals = Refusals(proof, self._networks, self._arcs)
        self._own = threading.local()

    def tightened(self, step: Step) -> Step:
        """Unlike the staircase's `narrow`, this keeps to the level under an infinite cutoff too."""
        return Step(step.level, min(step.cutoff, self._staircase.cutoff(step.level)))

    def relax(self, step: Step, until: float, served: Served) -> RelaxedLp:
        """Solve the LP by a time on the run's clock."""
        if (highs := getattr(self._own, "relaxation", None)) is None:
            highs = self._own.relaxation = self._new_solver(solve_relaxation=True)
            highs.cbSimplexInterrupt += partial(_interrupt, self._proof.halt)
        self._ask(highs, step.level, served)
        scale = self._ties.set_costs(highs, step.cutoff)
        solve_lp(highs, self._seconds(until))
        if (status := highs.getModelStatus()) != _Status.kOptimal:
            bound = math.inf if status == _Status.kInfeasible else 0.0
            no_duals = np.zeros(len(self._drive)), np.zeros(len(self._serve))
            return RelaxedLp(served, bound, 0.0, scale, *no_duals)
        cost, reduced = highs.getObjectiveValue(), np.array(highs.getSolution().col_dual)
        bound = self._ties.trusted(cost, scale)
        return RelaxedLp(served, bound, cost, scale, reduced[self._drive], reduced[self._serve])

    def solve(self, step: Step, until: float, relaxation: RelaxedLp) -> float:
        """Offer the step's cheapest plan, and return the bound that is proven in time.

        The MILP may lack or surcharge the plans that do not beat the cutoff, so no bound passes it.
        """
        bound, usable = relaxation.bound, relaxation.usable(step.cutoff).astype(float)
        highs, added = self._new_solver(**_NO_GAP, **_TUNING), 0
        self._ask(highs, step.level, relaxation.served)
        highs.changeColsBounds(len(usable), self._drive, np.zeros(len(usable)), usable)
        while bound < (cutoff := self.tightened(step).cutoff):
            for row in self._refusals.rows[added:]:
                _add_row(highs, row)
                added += 1
            scale = self._run(highs, step.level, cutoff, until)
            if (status := highs.getModelStatus()) == _Status.kInfeasible:
                bound = cutoff
            if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
                break
            driven = self._driven(highs)
            with suppress(CheckError):
                plan = self._staircase.offer(map(self._by_type, self._tours(driven)))
                must_agree(plan, self._costs[driven].sum(), is_bound=not self._proof.is_argued)
            bound = max(bound, self._ties.trusted(highs.getInfo().mip_dual_bound, scale))
            if status != _Status.kOptimal:
                break
            if bound < self.tightened(step).cutoff == cutoff:
                self._cut_off(highs, driven, cutoff)
        return min(bound, self.tightened(step).cutoff)

    def _run(self, highs: highspy.Highs, level: int, cutoff: float, until: float) -> float:
        """Search under the cutoff. Returns what 1 in HiGHS stands for."""
        highs.clearSolver()
        scale = self._ties.set_costs(highs, cutoff)
        if known := self._columns_of(self._staircase.tours(level, reach=0)):
            self._ties.surcharge(highs, known, scale)
        highs.setOptionValue("objective_bound", self._ties.enough(cutoff, scale))
        highs.setOptionValue("time_limit", self._seconds(until))
        highs.run()
        return scale

    def _cut_off(self, highs: highspy.Highs, driven: list[int], cutoff: float) -> None:
        """An optimum is of no use: the checker refuses a route of it, or it only ties."""
        cost_of = self._staircase.true_cost
        refused = [tour for tour in self._tours(driven) if cost_of(self._by_type(tour)) == math.inf]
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

    def _seconds(self, until: float) -> float:
        return max(0.0, until - self._proof.run.elapsed)

    def _ask(self, highs: highspy.Highs, level: int, served: Served) -> None:
        wanted = digits(level, self._digits)
        for row, digit in self._level_rows.items():
            highs.changeRowBounds(row, wanted[digit], math.inf)
        for request, column in enumerate(self._serve.tolist()):
            fixed = served.get(request)
            highs.changeColBounds(column, *((0, 1) if fixed is None else (fixed, fixed)))

    def _columns_of(self, tours: Sequence[Tour]) -> list[int]:
        """For each leg, its arc in some group of the tour's type."""
        first = self._first_depot
        paths = [(kind, [first + kind, *stops, first + kind]) for kind, stops in tours]
        return [self._legs[kind, i, j] for kind, path in paths for i, j in pairwise(path)]

    def _driven(self, highs: highspy.Highs) -> list[int]:
        solution = highs.getSolution()
        values = solution.col_value[: len(self._arcs)] if solution.value_valid else []
        return [column for column, value in enumerate(values) if value > 0.5]

    def _by_type(self, tour: Tour) -> Tour:
        return self._networks[tour[0]].kind, tour[1]

    def _tours(self, columns: Sequence[int]) -> list[Tour]:
        """Each names its group of vehicles."""
        arcs = list(self._arcs)
        driven = [arcs[column] for column in columns]
        following = {tail: head for _, tail, head in driven}
        tours: list[Tour] = []
        for group, tail, stop in driven:
            if tail >= self._first_depot:
                stops = []
                while stop < self._first_depot:
                    stops.append(stop)
                    stop = following[stop]
                tours.append((group, stops))
        return tours


def _add_row(highs: highspy.Highs, row: Row) -> None:
    terms, most = row
    highs.addRow(-math.inf, most, len(terms), list(terms), np.array([*terms.values()]))


def _interrupt(halt: np.ndarray, event: Any) -> None:
    event.interrupt(bool(halt[0]))
