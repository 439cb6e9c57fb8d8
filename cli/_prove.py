"""A proof with a warm start: the heuristic finds the plans, and the exact solver proves them."""

import math
import threading
import time
from dataclasses import replace
from typing import Any

from spdp._errors import InfeasibleError
from spdp._front import Front
from spdp._goal import Goal
from spdp._instance import Instance
from spdp._run import ProgressCallback
from spdp.heuristics import solve_heuristic
from spdp.models._solve import Model, check_options, solve_exact

_FEW_REQUESTS = 30  # up to here, a short search finds nearly the whole front
_TRIAL_SECONDS = 2.0
_SEARCH_SHARE = 0.3  # of the time limit, at most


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
    """`solve_exact`, from a heuristic front unless `start` is given. One clock covers both.

    An easy proof mends a rough start sooner than the heuristic would, but a hard one leaves some
    points as it found them. So the search is short, and goes on only if a trial proof stalls.
    """
    check_options(model, memory)
    shared = {"threads": threads, "goal": goal, "progress": progress, "stop": stop}
    turns = _Turns(instance, time_limit, start, shared, {"model": model, "memory": memory})
    requests = len(instance.requests)
    if start is None:
        turns.search(math.ceil(requests**2 / 120))
        if requests > _FEW_REQUESTS and turns.search_seconds > _TRIAL_SECONDS:
            try:
                if _is_settled(trial := turns.prove(_TRIAL_SECONDS)):
                    return trial
            except InfeasibleError as error:
                if error.proven:  # a conflict named in a hurry may not be the smallest
                    return turns.prove(math.inf)
            turns.search(requests**2 // 12)
    return turns.prove(math.inf)


def _is_settled(front: Front) -> bool:
    return front.complete or front.interrupted or bool(front.options.get("answer_proven"))


class _Turns:
    """The two solvers take turns on one front, within one time limit."""

    def __init__(
        self,
        instance: Instance,
        time_limit: float | None,
        start: Front | None,
        shared_options: dict[str, Any],
        exact_options: dict[str, Any],
    ) -> None:
        self._instance, self._front = instance, start
        self._shared_options, self._exact_options = shared_options, exact_options
        self._limit = math.inf if time_limit is None else time_limit
        self._spent = 0.0
        self.search_seconds = self._limit * _SEARCH_SHARE  # what is left of them

    def search(self, rounds: int) -> None:
        options, began = self._options(self.search_seconds), time.perf_counter()
        try:
            found = solve_heuristic(self._instance, iterations=rounds, **options)
        except InfeasibleError:
            # The exact solver finds a plan for the required requests, or says why there is none.
            seconds = min(time.perf_counter() - began, self.search_seconds)
        else:
            seconds = found.seconds or 0.0
            self._front = replace(self._front or found, points=found.points)
        self._spent += seconds
        self.search_seconds -= seconds

    def prove(self, seconds: float) -> Front:
        front = solve_exact(self._instance, **self._options(seconds), **self._exact_options)
        self._spent += front.seconds or 0.0
        options = {name: value for name, value in front.options.items() if name != "time_limit"}
        if self._limit < math.inf:
            options["time_limit"] = self._limit
        self._front = replace(front, seconds=self._spent, options=options)
        return self._front

    def _options(self, seconds: float) -> dict[str, Any]:
        # A solver whose time is up is still called, since it returns the checked front.
        seconds = min(seconds, max(self._limit - self._spent, self._limit * 1e-6))
        limit = None if seconds == math.inf else seconds
        return {**self._shared_options, "start": self._front, "time_limit": limit}
