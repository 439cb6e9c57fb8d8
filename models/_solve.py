"""The exact solver's entry point."""

import math
import threading
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, Literal, get_args

from spdp._defaults import MEMORY
from spdp._errors import InfeasibleError, InputError
from spdp._front import Front
from spdp._goal import Goal
from spdp._instance import Instance
from spdp._loading import load_kernels
from spdp._run import ProgressCallback, Run, thread_count
from spdp.models._conflict import Conflicts
from spdp.models._floor import record_floor
from spdp.models._network import networks_of, servable_requests
from spdp.models._proof import Proof

Model = Literal["auto", "arc", "routes"]


def solve_exact(
    instance: Instance,
    *,
    model: Model = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    memory: float = MEMORY,
    start: Front | None = None,
    goal: Goal | None = None,
    progress: ProgressCallback | None = None,
    stop: threading.Event | None = None,
) -> Front:
    """Prove the front, or the part of it that `goal` asks for.

    The model "auto" is "routes", which was the faster on every kind of instance measured.
    At `time_limit` seconds, at `memory` gigabytes or when `stop` is set, the result is the best
    front known, each point `proven` or with a `lower_bound`. A good `start` makes the proof much
    quicker. Its plans are checked, and its `bounds` are reused if its fingerprint matches.

    Raises `InfeasibleError` if the required requests conflict, or if the time ends before a plan
    that serves them is found.
    """
    check_options(model, memory)
    options: dict[str, Any] = {"model": model, "threads": thread_count(threads), "memory": memory}
    load_model(model, progress, stop)

    run = Run(instance, time_limit=time_limit, goal=goal, progress=progress, stop=stop)
    proof = Proof(instance, run.goal, run, options["threads"], memory)
    if start is not None:
        run.checker.same_instance(start)
        run.checker.front(start)
        proof.ledger.resume(start)
    if proof.arrays.required.any() and not proof.ledger.plans:
        _prove_or_refute(proof, model)
    else:
        _prove(proof, model)

    settled = not proof.ledger.open_steps()
    if run.goal != Goal():
        options["answer_proven"] = settled
    method = "arc" if model == "arc" else "routes"
    front = run.finish(method, proof.ledger.marked_plans(), options=options, complete=settled)
    return replace(front, bounds=proof.ledger.bounds())


def check_options(model: str, memory: float) -> None:
    if model not in get_args(Model):
        raise InputError(f'unknown model "{model}"; use {", ".join(get_args(Model))}')
    if not 0 < memory < math.inf:
        raise InputError(f"memory must be a finite number of gigabytes above 0, not {memory}")


def load_model(
    model: Model, progress: ProgressCallback | None, stop: threading.Event | None
) -> None:
    """Import a model's libraries and load its kernels, which no time limit counts."""
    if model == "arc":
        import_module("spdp.models._arc._milp")
    else:
        from spdp.models._routes._rounds import call_kernels

        load_kernels(call_kernels, progress, stop)


def _prove(proof: Proof, model: Model) -> None:
    """Work on the proof until it is finished, or out of time or memory."""
    if proof.finished or not (networks := networks_of(proof)):
        return
    servable = servable_requests(networks)
    richest = proof.arrays.profit[servable].sum() if servable[proof.arrays.required].all() else -1
    proof.ledger.raise_bounds([richest + 1], [math.inf])
    record_floor(proof, networks)
    if proof.finished:
        return
    if model == "arc":
        from spdp.models._arc._milp import prove_by_arcs

        prove_by_arcs(proof, networks)
    else:
        from spdp.models._routes._rounds import prove_by_routes

        prove_by_routes(proof, networks)


def _prove_or_refute(proof: Proof, model: Model) -> None:
    """With required requests and no plan yet. Raises `InfeasibleError` if it finds none."""
    conflicts = Conflicts(proof, partial(_prove, model=model))
    if (conflict := conflicts.probe()) is not None:
        raise InfeasibleError(conflicts.smallest(conflict))
    _prove(proof, model)
    if proof.ledger.plans:
        return
    # Under a goal, it may be the goal that no plan meets.
    has_goal = proof.run.goal != Goal()
    if proof.ledger.lower(0) == math.inf or (
        has_goal and conflicts.is_conflict(conflicts.required)
    ):
        raise InfeasibleError(conflicts.smallest(conflicts.required))
    if proof.ledger.open_steps() and not proof.run.stop.is_set():
        raise InfeasibleError(conflicts.required, proven=False)
