"""One run of a model: from the plans and bounds that are known to a checked front."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from spdp._errors import InfeasibleError, UndecidedError
from spdp._fronts._front import Front, Plan
from spdp._fronts._goal import Goal
from spdp._problem._instance import Instance
from spdp._runtime._loading import Variant, load_kernels, variant_of
from spdp._runtime._run import ProgressCallback, Run
from spdp.models._proof._conflict import Conflicts
from spdp.models._proof._floor import record_floor
from spdp.models._proof._network import networks_of, servable_requests
from spdp.models._proof._proof import Proof, Search

if TYPE_CHECKING:
    from spdp.models._arc._changed import ChangedModel
    from spdp.models._arc._other_solver import NamedSolver

Model = Literal["auto", "arc", "routes"]

_BRIEF_PROBE = 1.0  # seconds
_CHANGED = "This front is for a changed model: the instance alone may allow better plans."


class Settings(NamedTuple):
    """The checked arguments of `solve_exact` that hold for the whole call."""

    model: Model
    threads: int
    memory: float
    level_time_limit: float
    goal: Goal
    progress: ProgressCallback | None
    stop: threading.Event | None
    changed: ChangedModel | None  # with the model "arc"
    solver: NamedSolver | None  # in place of HiGHS

    @property
    def method(self) -> str:
        if self.changed:
            return "changed model"
        return "arc" if self.model == "arc" else "routes"


def run_model(
    instance: Instance,
    settings: Settings,
    start: Front | None,
    time_limit: float | None,
    search: Search | None = None,
) -> Front:
    """The bounds of `start` are taken on trust. For a changed model, its plans are only hints."""
    model, threads, memory, level_time_limit, goal, progress, stop, changed, solver = settings
    options: dict[str, Any] = {"model": model, "threads": threads, "memory": memory}
    if level_time_limit < math.inf:
        options["level_time_limit"] = level_time_limit
    if solver is not None:
        options["solver"] = solver.name
    if changed:
        options["changed_model"] = True
    load_model(model, variant_of(instance), progress, stop)

    run = Run(instance, time_limit=time_limit, goal=goal, progress=progress, stop=stop)
    proof = Proof(instance, goal, run, threads, memory, level_time_limit, search)
    if changed:
        _prove_changed(proof, settings, start.points if start else ())
    else:
        if start is not None:
            proof.staircase.resume(start)
        is_in_doubt = proof.arrays.required.any() and not proof.staircase.plans
        (_prove_or_refute if is_in_doubt else _prove)(proof, settings)

    settled = not proof.staircase.open_steps()
    if run.goal != Goal():
        options["answer_proven"] = settled
    if run.goal._rate is not None and not settled:
        options["margin_bound"] = proof.staircase.margin_bound()
    plans = proof.staircase.marked_plans()
    # A plan that ties with one of a changed model may break the user's constraints.
    front = run.finish(
        settings.method, plans, options=options, complete=settled, as_is=bool(changed)
    )
    caveats = (*front.caveats, _CHANGED) if changed else front.caveats
    return replace(front, bounds=proof.staircase.bounds(), caveats=caveats)


def load_model(
    model: Model, variant: Variant, progress: ProgressCallback | None, stop: threading.Event | None
) -> None:
    """Import a model's libraries and load its kernels, which no time limit counts."""
    if model == "arc":
        import_module("spdp.models._arc._levels")
    else:
        from spdp.heuristics._preload import call_walks
        from spdp.models._routes._rounds import call_kernels

        load_kernels([(call_walks, variant), (call_kernels, variant)], progress, stop)


def _prove(proof: Proof, settings: Settings, hints: Sequence[Plan] = ()) -> None:
    """Work on the proof until it is finished, or out of time or memory."""
    if proof.finished or not (networks := networks_of(proof)):
        return
    proof.staircase.hold_to(lambda tour: networks[tour[0]].cost_of(tour[1]), not proof.is_argued)
    servable = servable_requests(networks)
    richest = proof.arrays.profit[servable].sum() if servable[proof.arrays.required].all() else -1
    proof.staircase.raise_bounds([richest + 1], [math.inf])
    record_floor(proof, networks)
    if proof.finished:
        return
    if settings.model == "arc":
        from spdp.models._arc._levels import prove_by_arcs

        prove_by_arcs(proof, networks, settings.changed, settings.solver, hints)
    else:
        from spdp.models._routes._rounds import prove_by_routes

        prove_by_routes(proof, networks)


def _prove_changed(proof: Proof, settings: Settings, hints: Sequence[Plan]) -> None:
    """There is no telling which of the required requests conflict, so the error names them all."""
    _prove(proof, settings, hints)
    required = [request.id for request in proof.instance.requests if request.required]
    if required and not proof.staircase.plans and not proof.run.stop.is_set():
        is_hopeless = proof.staircase.lower(0) == math.inf
        if is_hopeless or proof.staircase.open_steps():
            raise (InfeasibleError if is_hopeless else UndecidedError)(required)


def _prove_or_refute(proof: Proof, settings: Settings) -> None:
    """With required requests and no plan yet. Raises `InfeasibleError` if it finds none."""
    conflicts = Conflicts(proof, partial(_prove, settings=settings))
    # A plain conflict is quicker to prove than to search around.
    conflict = conflicts.probe(min(_BRIEF_PROBE, proof.run.remaining / 10))
    if conflict is None:
        proof.find_first_plan()
    if conflict is None and not (proof.staircase.plans or conflicts.is_probed):
        conflict = conflicts.probe(proof.run.remaining / 2)
    if conflict is not None:
        raise InfeasibleError(conflicts.smallest(conflict))
    _prove(proof, settings)
    if proof.staircase.plans:
        return
    # Under a goal, it may be the goal that no plan meets.
    has_goal = proof.run.goal != Goal()
    if proof.staircase.lower(0) == math.inf or (
        has_goal and conflicts.is_conflict(conflicts.required)
    ):
        raise InfeasibleError(conflicts.smallest(conflicts.required))
    if proof.staircase.open_steps() and not proof.run.stop.is_set():
        raise UndecidedError(conflicts.required)
