"""The arc model in any of Pyomo's solvers, which share no names for gaps or tolerances.

So neither an optimum nor a bound is believed. A step is closed only when the solver finds the
model infeasible, with a row that asks for less than the cutoff.
"""

import logging
import math
import subprocess
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from spdp._errors import InputError, SpdpError
from spdp.models._arc._arc_model import ArcModel, RelaxedLp, Served
from spdp.models._arc._digits import digits
from spdp.models._arc._refusals import Row, not_all
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step

_Ending = pyo.TerminationCondition
_INFEASIBLE = (_Ending.infeasible, _Ending.infeasibleOrUnbounded)  # no cost is negative
_WHOLE = 0.01  # from 0 or 1; far beyond any solver's tolerance


class NamedSolver(NamedTuple):
    name: str
    interface: Any  # Pyomo's


def solver_of(given: Any) -> NamedSolver:
    """From a name, or what `SolverFactory` has made of one."""
    factory = pyo.SolverFactory
    with LoggingIntercept(module="pyomo"):  # it logs a traceback for an unknown name
        if isinstance(given, str):
            name, solver = given, factory(given)
        elif hasattr(given, "options") and hasattr(given, "solve"):
            listed = (name for name in factory if factory.get_class(name) is type(given))
            name, solver = getattr(given, "name", None) or next(listed, "other"), given
        else:
            raise InputError("solver must be a name, or what pyomo.environ.SolverFactory gives")
        if not solver.available(exception_flag=False):
            raise InputError(f'Pyomo finds no solver "{name}"; `pyomo help --solvers` lists them')
    return NamedSolver(name, solver)


class OtherSolver:
    """It changes the model for each step, so it works on one thread."""

    def __init__(self, proof: Proof, arcs: ArcModel, solver: NamedSolver) -> None:
        self._proof, self._arcs = proof, arcs
        self._name, self._solver = solver
        self._drive = list(arcs.model.drive.values())

    def relax(self, step: Step, until: float, served: Served) -> RelaxedLp:
        return self._arcs.unrelaxed(served)

    def solve(self, step: Step, until: float, relaxation: RelaxedLp) -> float:
        """Offer the step's cheapest plan, and return the bound that is proven in time."""
        arcs, ties = self._arcs, list[Row]()
        wanted = digits(step.level, len(arcs.level.level))
        arcs.level.level.store_values(dict(enumerate(wanted)))
        for arc, is_usable in zip(self._drive, relaxation.usable(step.cutoff), strict=True):
            arc.setub(int(is_usable))
        while (cutoff := arcs.tightened(step).cutoff) > 0:
            block = self._below(step.level, cutoff, ties)
            ending, driven = self._run(until)
            arcs.model.del_component(block)
            # A solver that is stopped while it presolves may call the model infeasible.
            is_in_time = self._proof.run.elapsed < until and not self._proof.over
            if ending in _INFEASIBLE and is_in_time:
                break
            if driven:
                arcs.offer(driven)
            elif is_in_time and ending != _Ending.maxTimeLimit:
                logging.getLogger("spdp").warning("the solver gave up a level: %s", ending)
            if not (driven and is_in_time):
                return 0.0
            if arcs.tightened(step).cutoff == cutoff and not arcs.refuse(driven):
                ties.append(not_all(driven))
        return cutoff

    def _below(self, level: int, cutoff: float, ties: list[Row]) -> Any:
        """A new block, whose rows every plan under the cutoff keeps."""
        arcs, block = self._arcs, self._arcs.new_block()
        rows = [*arcs.refusals.rows, *ties]
        if cutoff < math.inf:
            costs, scale = arcs.ties.scaled(cutoff)
            rows.append((dict(enumerate(costs.tolist())), arcs.ties.enough(cutoff, scale)))
            if ties:
                arcs.ties.rule_out_in(block, self._drive, cutoff)
        if known := arcs.known(level):
            rows.append((dict.fromkeys(arcs.ties.alike(known).tolist(), 1.0), len(known) - 1))
        block.rows = pyo.ConstraintList()
        for terms, most in rows:
            block.rows.add(pyo.quicksum(a * self._drive[c] for c, a in terms.items()) <= most)
        return block

    def _run(self, until: float) -> tuple[Any, list[int]]:
        """How the solver ended, and the columns of the arcs that its solution drives."""
        model, seconds = self._arcs.model, until - self._proof.run.elapsed
        try:
            if isinstance(self._solver, PersistentSolver):
                self._solver.set_instance(model)
            limit = max(1, math.ceil(seconds))  # GLPK takes only whole seconds
            results = self._solver.solve(model, load_solutions=False, timelimit=limit)
        except subprocess.TimeoutExpired:
            return _Ending.maxTimeLimit, []
        except ApplicationError as error:  # what is proven of the other levels still holds
            return error, []
        except Exception as error:  # each solver has errors of its own, such as for a licence
            raise SpdpError(f'the solver "{self._name}" failed: {error}') from error
        ending = results.solver.termination_condition
        if ending in _INFEASIBLE or not len(results.solution):
            return ending, []
        for arc in self._drive:
            arc.set_value(0)  # some solvers list only the others
        with LoggingIntercept(module="pyomo"):  # it warns of a solution that is not optimal
            model.solutions.load_from(results)
        if all(min(abs(arc.value), abs(1 - arc.value)) < _WHOLE for arc in self._drive):
            return ending, [column for column, arc in enumerate(self._drive) if arc.value > 0.5]
        if ending in (_Ending.optimal, _Ending.locallyOptimal):
            raise SpdpError("the solver gives fractions for binary variables: use one for MILPs")
        return ending, []
