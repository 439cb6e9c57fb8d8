"""Proving a front with the arc model, at one level of profit after another."""

from __future__ import annotations

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from spdp._fronts._front import Plan
from spdp._problem._tolerance import most_equal
from spdp.models._arc._arc_model import ArcModel, RelaxedLp
from spdp.models._arc._changed import ChangedModel
from spdp.models._arc._formulation import formulate
from spdp.models._arc._graph import graph_within_limits
from spdp.models._arc._groups import networks_by_group, single_vehicles, vehicle_groups
from spdp.models._arc._milp import Milp
from spdp.models._arc._precision import Rounded
from spdp.models._arc._served_sets import MOST_REQUESTS, ServedSets
from spdp.models._proof._network import Network, servable_requests
from spdp.models._proof._proof import Proof, spread
from spdp.models._proof._staircase import Step

if TYPE_CHECKING:
    from spdp.models._arc._other_solver import NamedSolver, OtherSolver

_FIRST_SECONDS = 5.0  # per step; each round gives four times as much
_OVERRUN = 0.4  # of the time that is left

Work = Callable[[Step, float], None]  # on a step, until a time on the run's clock


def prove_by_arcs(
    proof: Proof,
    networks: Sequence[Network],
    changed: ChangedModel | None,
    solver: NamedSolver | None,
    hints: Sequence[Plan],
) -> None:
    """Without a `solver`, HiGHS does it. `hints` are plans that a changed model may allow."""
    proof.run.report("building the model", len(proof.staircase.plans))
    if changed:
        arcs = ArcModel(proof, changed.model, single_vehicles(proof.instance, networks), changed)
    elif (own := _own_model(proof, networks)) is None:
        return
    else:
        arcs = own
    if solver is None:
        _Levels(proof, arcs, Milp(proof, arcs), _served_sets(proof, networks)).prove(hints)
    else:
        from spdp.models._arc._other_solver import OtherSolver

        _Levels(proof, arcs, OtherSolver(proof, arcs, solver), None).prove(hints)


def _own_model(proof: Proof, networks: Sequence[Network]) -> ArcModel | None:
    """It may be a shade looser than the problem, never tighter. None if none is to be solved."""
    groups, requests = vehicle_groups(networks, proof.arrays.fleet), range(len(proof.arrays.profit))
    graph = graph_within_limits(proof, networks_by_group(groups))
    if graph is None:
        if not (proof.over or proof.is_trial):
            logging.getLogger("spdp").warning("the arc model does not fit the time or the memory")
    elif not graph.arcs:
        proof.staircase.raise_bounds([0], [math.inf])
    else:
        model = formulate(proof.arrays, requests, groups, graph, Rounded(networks))
        return ArcModel(proof, model, groups, None)
    return None


def _served_sets(proof: Proof, networks: Sequence[Network]) -> ServedSets | None:
    profits, required = proof.arrays.profit, proof.arrays.required
    optional = np.flatnonzero(servable_requests(networks) & ~required & (profits > 0))
    if len(optional) > MOST_REQUESTS:
        return None
    return ServedSets(optional, profits, sure=int(profits[required].sum()))


class _Levels:
    def __init__(
        self, proof: Proof, arcs: ArcModel, milp: Milp | OtherSolver, sets: ServedSets | None
    ) -> None:
        self._proof, self._staircase, self._milp, self._sets = proof, proof.staircase, milp, sets
        self._arcs = arcs
        self._left: dict[int, float] = defaultdict(lambda: proof.level_time_limit)  # by level
        self._relaxed: dict[int, RelaxedLp] = {}  # by served set
        self._bounded: dict[Step, RelaxedLp] = {}  # for the first MILP of each
        self._goes_on = False  # a step was cut short by its round, or by another thread

    def prove(self, hints: Sequence[Plan]) -> None:
        """Rounds of growing length, so that a hard level does not starve the rest."""
        proof, limit = self._proof, self._proof.level_time_limit
        proof.each("trying plans", self._try, spread(hints))
        proof.sweep("bounding levels", partial(self._timed, self._bound, math.inf))
        seconds = _FIRST_SECONDS if limit == math.inf else limit
        settle = self._settle if self._sets is None else partial(self._settle_sets, self._sets)
        while not proof.over and (steps := self._staircase.open_steps()):
            share = max(proof.run.remaining * proof.threads / len(steps), 1.0)
            self._goes_on = False
            proof.sweep("solving levels", partial(self._timed, settle, min(seconds, share)))
            if not self._goes_on:
                return
            seconds *= 4

    def _try(self, plan: Plan) -> None:
        """The plan enters the staircase if the model allows it, with any of the like vehicles."""
        run, level = self._proof.run, self._proof.instance._profits.level(plan.profit)
        until = run.elapsed + min(_FIRST_SECONDS, run.remaining)
        step = Step(level, most_equal(plan._price))
        self._milp.solve(step, until, self._arcs.only(plan.routes))

    def _timed(self, work: Work, seconds: float, step: Step) -> None:
        run, left = self._proof.run, self._left[step.level]
        if left > 0:
            began = run.elapsed
            work(step, began + min(seconds, left, run.remaining))
            self._left[step.level] -= run.elapsed - began
            if seconds < min(left, run.elapsed - began):
                self._goes_on = True

    def _bound(self, step: Step, until: float) -> None:
        self._bounded[step] = relaxed = self._milp.relax(step, until, {})
        self._staircase.raise_bounds([step.level], [relaxed.bound])

    def _settle(self, step: Step, until: float) -> None:
        relaxed = self._bounded.pop(step, None) or self._milp.relax(step, until, {})
        self._staircase.raise_bounds([step.level], [self._milp.solve(step, until, relaxed)])

    def _settle_sets(self, sets: ServedSets, step: Step, until: float) -> None:
        """A set that is begun may outlast the round, since a MILP that is stopped starts anew."""
        run, advances = self._proof.run, True
        latest = run.elapsed + min(self._left[step.level], _OVERRUN * run.remaining)
        while advances and run.elapsed < until and not self._proof.over:
            with sets.take(self._arcs.tightened(step)) as at:
                if at is None:
                    break
                advances = self._advance(sets, at, step, max(until, latest))
        self._staircase.raise_bounds(*sets.by_level())
        if advances and self._staircase.lower(step.level) < self._arcs.tightened(step).cutoff:
            self._goes_on = True  # a thread that holds its sets may not need to finish them

    def _advance(self, sets: ServedSets, at: int, step: Step, until: float) -> bool:
        """Relax a set, which bounds all the others too, or else solve it. False if that fails."""
        level, serves = int(sets.levels[at]), sets.serves[at]
        reached = [other for other in self._staircase.open_steps() if other.level <= level]
        own = Step(level, max(other.cutoff for other in [step, *reached]))
        if at in self._relaxed:
            sets.raise_bounds(at, bound := self._milp.solve(own, until, self._relaxed[at]))
            return bound >= self._arcs.tightened(own).cutoff
        served = dict(zip(sets.optional.tolist(), serves.tolist(), strict=True))
        relaxed = self._relaxed[at] = self._milp.relax(Step(0, own.cutoff), until, served)
        sets.raise_bounds(at, relaxed.bound)
        sets.raise_bounds(slice(None), relaxed.bounds_after(sets.optional, sets.serves - serves))
        return True
