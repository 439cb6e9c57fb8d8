"""A proof with a warm start: the heuristic finds the plans, and the exact solver proves them."""

import math
import sys
import threading
import time
from contextlib import nullcontext
from dataclasses import replace
from itertools import takewhile
from typing import Any

from spdp._defaults import MEMORY
from spdp._errors import InfeasibleError
from spdp._front import Front, non_dominated
from spdp._goal import Goal
from spdp._instance import Instance
from spdp._loading import compiling_aside
from spdp._run import ProgressCallback, Run
from spdp.heuristics import solve_heuristic
from spdp.models._routes._rounds import call_kernels
from spdp.models._solve import Model, check_options, solve_exact

_FIRST_SEARCH = 0.25  # of the time limit, at most
_LAST_SEARCH = 0.15  # of the time limit, if the proof does not finish
_MOST_LAST_SECONDS = 60.0


def prove(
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
    """`solve_exact`, from a heuristic front unless `start` is given. One clock covers both.

    A proof mends a rough start sooner than the heuristic would, so the first search is short. If
    the proof does not finish, a last search improves the points that it has not reached.
    """
    check_options(model, memory)
    limit = Run(instance, time_limit=time_limit).time_limit
    turns = _Turns(instance, limit, start, {"threads": threads, "progress": progress, "stop": stop})
    exact = {"model": model, "memory": memory, "goal": goal}
    if start is not None:
        return turns.prove(limit, exact)
    requests = len(instance.requests)
    aside = (
        nullcontext(progress) if model == "arc" else compiling_aside(call_kernels, progress, stop)
    )
    with aside as report:
        rounds = max(1, requests // 6, requests**2 // 400)
        turns.search(limit * _FIRST_SEARCH, iterations=rounds, goal=goal, progress=report)
    last_seconds = min(limit * _LAST_SEARCH, _MOST_LAST_SECONDS)
    front = turns.prove(limit - last_seconds, exact)
    if front.complete or front.interrupted or front.options.get("answer_proven"):
        return front
    rest = goal if goal and goal != Goal() else _unproven(front)
    until = min(limit, turns.spent + _MOST_LAST_SECONDS)
    turns.search(until, iterations=requests**2 // 10, goal=rest)
    # A proof that stopped for lack of memory would stop there again.
    return turns.prove(limit if turns.ran_out_of_time else 0.0, exact)


def _unproven(front: Front) -> Goal:
    """The part of a front from its last point that is proven with all before it."""
    proven = [point.profit for point in takewhile(lambda point: point.proven, front.points)]
    return Goal(min_profit=max(proven, default=0), max_distance=sys.float_info.max)


class _Turns:
    """The two solvers take turns on one front. A turn ends at a time on their common clock."""

    def __init__(
        self, instance: Instance, limit: float, start: Front | None, options: dict[str, Any]
    ) -> None:
        self._instance, self._limit, self._front, self._options = instance, limit, start, options
        self.spent = 0.0
        self.ran_out_of_time = False  # the last proof

    def search(self, until: float, **steering: Any) -> None:
        options, began = self._options_until(until) | steering, time.perf_counter()
        try:
            found = solve_heuristic(self._instance, swarm_share=0, **options)
        except InfeasibleError:
            # The exact solver finds a plan for the required requests, or says why there is none.
            self.spent = min(until, self.spent + time.perf_counter() - began)
            return
        self.spent += found.seconds or 0.0
        known = self._front or found
        plans = [replace(plan, proven=False) for plan in (*known.points, *found.points)]
        self._front = replace(known, points=non_dominated(plans))

    def prove(self, until: float, exact: dict[str, Any]) -> Front:
        front = solve_exact(self._instance, **self._options_until(until), **exact)
        self.spent += front.seconds or 0.0
        self.ran_out_of_time = self.spent >= until
        options = {name: value for name, value in front.options.items() if name != "time_limit"}
        if self._limit < math.inf:
            options["time_limit"] = self._limit
        self._front = replace(front, seconds=self.spent, options=options)
        return self._front

    def _options_until(self, until: float) -> dict[str, Any]:
        # A solver whose time is up is still called, since it returns the checked front.
        seconds = None if until == math.inf else max(until - self.spent, 1e-9)
        return {**self._options, "start": self._front, "time_limit": seconds}
