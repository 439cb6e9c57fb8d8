"""The exact solver's entry point."""

import math
import threading
from collections.abc import Collection
from dataclasses import replace
from importlib import import_module
from typing import Any, Literal, get_args

from spdp._errors import InfeasibleError, InputError
from spdp._front import Front
from spdp._goal import Goal
from spdp._instance import Instance
from spdp._jit import load_kernels
from spdp._run import ProgressCallback, Run, thread_count
from spdp.models._conflict import requiring, smallest_conflict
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
    memory: float = 4.0,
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
    _prove(proof, model)
    if proof.arrays.required.any() and not proof.ledger.plans:
        _explain_lack_of_plans(proof, model, memory)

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
        import_module("spdp.models._arc")
    else:
        from spdp.models._routes import call_kernels

        load_kernels(call_kernels, progress, stop)


def _prove(proof: Proof, model: Model) -> None:
    """Work on the proof until it is finished, or out of time or memory."""
    if proof.finished or not (networks := networks_of(proof)):
        return
    servable = servable_requests(networks)
    for request, can_be_served in zip(proof.instance.requests, servable, strict=True):
        if request.required and not can_be_served:
            raise InfeasibleError([request.id])
    proof.ledger.raise_bounds([proof.arrays.profit[servable].sum() + 1], [math.inf])
    record_floor(proof, networks)
    if proof.finished:
        return
    if model == "arc":
        from spdp.models._arc import prove_by_arcs

        prove_by_arcs(proof, networks)
    else:
        from spdp.models._routes import prove_by_routes

        prove_by_routes(proof, networks)


def _explain_lack_of_plans(proof: Proof, model: Model, memory: float) -> None:
    """Raise `InfeasibleError`, unless it is the goal or an interruption that leaves no plan."""
    required = [request.id for request in proof.instance.requests if request.required]

    def conflict(names: Collection[str]) -> bool:
        trial = Proof(requiring(proof.instance, names), None, proof.run, proof.threads, memory)
        _prove(trial, model)
        return trial.ledger.lower(0) == math.inf

    has_goal = proof.run.goal != Goal()
    if proof.ledger.lower(0) == math.inf or (has_goal and conflict(required)):
        raise InfeasibleError(smallest_conflict(required, conflict))
    if proof.ledger.open_steps() and not proof.run.stop.is_set():
        raise InfeasibleError(required, proven=False)
