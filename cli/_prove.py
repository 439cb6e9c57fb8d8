"""A proof with a warm start: the heuristic finds the plans, and the exact solver proves them."""

import math
import threading
from contextlib import suppress
from dataclasses import replace

from spdp._errors import InfeasibleError
from spdp._front import Front
from spdp._goal import Goal
from spdp._instance import Instance
from spdp._run import ProgressCallback
from spdp.heuristics import solve_heuristic
from spdp.models._solve import Model, check_options, solve_exact

_HEURISTIC_SHARE = 0.35  # of the time limit, at most
_LEAST_SECONDS = 1e-3


def prove(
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
    """`solve_exact`, from a heuristic front unless `start` is given. One clock covers both."""
    check_options(model, memory)
    spent = 0.0
    if start is None:
        # Without a plan for the required requests, the exact solver finds one or says why not.
        with suppress(InfeasibleError):
            start = solve_heuristic(
                instance,
                time_limit=time_limit and time_limit * _HEURISTIC_SHARE,
                iterations=math.ceil(len(instance.requests) ** 2 / 60),
                threads=threads,
                goal=goal,
                progress=progress,
                stop=stop,
            )
            spent = start.seconds or 0.0
    front = solve_exact(
        instance,
        model=model,
        time_limit=time_limit and max(time_limit - spent, _LEAST_SECONDS),
        threads=threads,
        memory=memory,
        start=start,
        goal=goal,
        progress=progress,
        stop=stop,
    )
    options = {**front.options, "time_limit": time_limit} if time_limit else front.options
    return replace(front, seconds=spent + (front.seconds or 0.0), options=options)
