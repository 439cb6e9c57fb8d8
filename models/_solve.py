"""The exact solver's entry point."""

from __future__ import annotations

import math
import threading
from typing import TYPE_CHECKING, Any, cast, get_args

from spdp._checking._checker import is_of_another_day
from spdp._errors import InputError
from spdp._fronts._front import Front
from spdp._fronts._goal import Goal
from spdp._problem._fingerprint import rules_used
from spdp._problem._instance import Instance
from spdp._runtime._best_effort import with_best_effort
from spdp._runtime._defaults import MEMORY
from spdp._runtime._run import ProgressCallback, Run, thread_count
from spdp.models._model_run import Model, Settings
from spdp.models._proof._argued import TIMED
from spdp.models._proof._memory import must_hold_the_day
from spdp.models._proof._resuming import what_carries_over
from spdp.models._warm_start import Turns

if TYPE_CHECKING:
    from pyomo.core import ConcreteModel


@with_best_effort
def solve_exact(
    instance: Instance,
    *,
    model: Model | ConcreteModel = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    memory: float = MEMORY,
    start: Front | None = None,
    goal: Goal | None = None,
    progress: ProgressCallback | None = None,
    stop: threading.Event | None = None,
    warm_start: bool = True,
    level_time_limit: float | None = None,
    solver: Any = None,
) -> Front:
    """Prove the front, or the part of it that `goal` asks for.

    The model "auto" is "routes", which was the faster on every kind of instance measured.
    At `time_limit` seconds, at `memory` gigabytes or when `stop` is set, the result is the best
    front known, each point `proven` or with a `lower_bound`. `level_time_limit` is the seconds that
    each level of profit may take. Only the arc model solves levels apart, so "auto" is then "arc".

    `model` may also be what `build_model` gave for this instance, with constraints added. It is
    left as it is, and the front says that it is for a changed model. `solver` takes the place of
    HiGHS, on one thread: a name such as "gurobi", or what Pyomo's `SolverFactory` gives.

    Good plans make a proof much quicker, so a short search comes first, within the same time limit,
    unless `start` is a front of this instance or `warm_start` is False. The plans of `start` are
    checked. Its `bounds` are reused if the same model proved them for this instance. If the
    instance has changed since, only the routes that are still feasible are taken.

    Raises `InfeasibleError` if the required requests conflict, or if the time ends before a plan
    that serves them is found. Raises `InputError` if the instance alone takes more than `memory`.
    """
    changed, name = None, cast(Model, model)
    if not isinstance(model, str):
        from spdp.models._arc._changed import ChangedModel

        changed, name = ChangedModel(instance, model, must_be_linear=solver is None), "arc"
    if name not in get_args(Model):
        raise InputError(f'unknown model "{model}"; use {", ".join(get_args(Model))}')
    if not 0 < memory < math.inf:
        raise InputError(f"memory must be a finite number of gigabytes above 0, not {memory}")
    must_hold_the_day(instance, memory)
    if level_time_limit is not None:
        _check_level_time_limit(level_time_limit, name)
        name = "arc"
    if solver is not None:
        from spdp.models._arc._other_solver import solver_of

        if name == "routes":
            raise InputError("another solver needs the arc model: the route model is no MILP")
        solver, name, threads = solver_of(solver), "arc", 1
    if name == "arc" and (rules := " or ".join(sorted(rules_used(instance) & TIMED))):
        raise InputError(
            f'the arc model cannot state {rules}, which "{instance.name}" has; use the route model'
        )
    limits = thread_count(threads), memory, level_time_limit or math.inf
    settings = Settings(name, *limits, goal or Goal(), progress, stop, changed, solver)
    run = Run(instance, time_limit=time_limit, goal=goal)
    is_new = start is None or is_of_another_day(start, instance)
    if start is not None:
        start = what_carries_over(run, start, settings.method)
    turns = Turns(instance, settings, run.time_limit, start, spent=run.elapsed)
    if warm_start and is_new:
        return turns.search_and_prove()
    return turns.prove(until=run.time_limit)


def _check_level_time_limit(seconds: float, model: Model) -> None:
    if not seconds > 0:
        raise InputError(f"level_time_limit must be a number of seconds above 0, not {seconds}")
    if model == "routes":
        raise InputError(
            "a time limit for each level needs the arc model, "
            "since the route model works on many levels at once"
        )
