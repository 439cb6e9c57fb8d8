"""A proof with a warm start: the heuristic finds the plans, and the exact solver proves them."""

import math
import sys
import time
from contextlib import nullcontext
from dataclasses import replace
from itertools import takewhile
from typing import Any

from spdp._errors import InfeasibleError
from spdp._front import Front, non_dominated
from spdp._goal import Goal
from spdp._instance import Instance
from spdp._loading import compiling_aside
from spdp._run import ProgressCallback
from spdp.heuristics import solve_heuristic
from spdp.models._model_run import Settings, run_model
from spdp.models._routes._rounds import call_kernels

_FIRST_SEARCH = 0.25  # of the time limit, at most
_LAST_SEARCH = 0.15  # of the time limit, if the proof does not finish
_MOST_LAST_SECONDS = 60.0


class Turns:
    """The two solvers take turns on one front. A turn ends at a time on their common clock."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        limit: float,
        start: Front | None,
        spent: float,
    ) -> None:
        self._instance, self._settings, self._limit = instance, settings, limit
        self._front, self._spent = start, spent

    def search_and_prove(self) -> Front:
        """The first search is short: a proof mends a rough start sooner than the heuristic would.

        If the proof does not finish, a last search improves the points that it has not reached.
        """
        settings, limit, requests = self._settings, self._limit, len(self._instance.requests)
        goal, progress, stop = settings.goal, settings.progress, settings.stop
        has_kernels = settings.method == "routes"
        aside = compiling_aside(call_kernels, self._instance._has_rules, progress, stop)
        with aside if has_kernels else nullcontext(progress) as report:
            rounds = max(1, requests // 6, requests**2 // 400)
            if goal._rate is not None:  # its proof goes along the front on either side
                self._search(limit * _FIRST_SEARCH / 4, rounds, Goal(), report)
            self._search(limit * _FIRST_SEARCH, rounds, goal, report)
        until = limit - min(limit * _LAST_SEARCH, _MOST_LAST_SECONDS)
        front = self.prove(until)
        if front.complete or front.interrupted or front.options.get("answer_proven"):
            return front
        # A proof that stopped for lack of memory would stop there again.
        ran_out_of_time = self._spent >= until
        rest = goal if goal != Goal() else _unproven(front)
        until = min(limit, self._spent + _MOST_LAST_SECONDS)
        self._search(until, requests**2 // 10, rest, progress)
        return self.prove(limit if ran_out_of_time else 0.0)

    def prove(self, until: float) -> Front:
        front = run_model(self._instance, self._settings, self._front, self._seconds(until))
        self._spent += front.seconds or 0.0
        options = {name: value for name, value in front.options.items() if name != "time_limit"}
        if self._limit < math.inf:
            options["time_limit"] = self._limit
        self._front = replace(front, seconds=self._spent, options=options)
        return self._front

    def _search(
        self, until: float, rounds: int, goal: Goal, progress: ProgressCallback | None
    ) -> None:
        began = time.perf_counter()
        try:
            found = solve_heuristic(
                self._instance,
                time_limit=self._seconds(until),
                iterations=rounds,
                threads=self._settings.threads,
                start=self._front,
                goal=goal,
                swarm_share=0,
                progress=progress,
                stop=self._settings.stop,
            )
        except InfeasibleError:
            # The exact solver finds a plan for the required requests, or says why there is none.
            self._spent = min(until, self._spent + time.perf_counter() - began)
            return
        self._spent += found.seconds or 0.0
        known = self._front or found
        plans = [replace(plan, proven=False) for plan in (*known.points, *found.points)]
        self._front = replace(known, points=non_dominated(plans))

    def _seconds(self, until: float) -> float | None:
        # A solver whose time is up is still called, since it returns the checked front.
        return None if until == math.inf else max(until - self._spent, 1e-9)


def _unproven(front: Front) -> Goal:
    """The part of a front from its last point that is proven with all before it."""
    proven = [point.profit for point in takewhile(lambda point: point.proven, front.points)]
    no_limit: dict[str, Any] = {f"max_{front.objective}": sys.float_info.max}
    return Goal(min_profit=max(proven, default=0), **no_limit)
