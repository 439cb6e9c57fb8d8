"""A proof with a warm start: the heuristic finds the plans, and the exact solver proves them."""

import math
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from typing import Any

from spdp._errors import InfeasibleError, UndecidedError
from spdp._fronts._front import Front, Plan, non_dominated
from spdp._fronts._goal import Goal
from spdp._problem._instance import Instance
from spdp._runtime._loading import variant_of
from spdp.heuristics import solve_heuristic
from spdp.models._model_run import Settings, load_model, run_model
from spdp.models._proof._finders import Finders
from spdp.models._proof._proof import Search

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
        self._most_rounds = len(instance.requests) ** 2 // 10  # of a later search
        self._finders = Finders()
        self._finders.credit("start", start.points if start else ())

    def search_and_prove(self) -> Front:
        """The first search is short: a proof mends a rough start sooner than the heuristic would.

        If the proof does not finish, a last search improves the points that it has not reached.
        """
        settings, limit, requests = self._settings, self._limit, len(self._instance.requests)
        goal, variant = settings.goal, variant_of(self._instance)
        load_model(settings.model, variant, settings.progress, settings.stop)  # beside the search's
        rounds = max(1, requests // 6, requests**2 // 400)
        if goal.most_profit:  # one plan decides the whole proof's gap
            rounds = max(rounds, requests // 2)
        if goal._rate is not None:  # its proof goes along the front on either side
            self._search(limit * _FIRST_SEARCH / 4, rounds, Goal())
        self._search(limit * _FIRST_SEARCH, rounds, goal)
        if settings.changed:  # the search knows nothing of its constraints
            return self.prove(limit)
        until = limit - min(limit * _LAST_SEARCH, _MOST_LAST_SECONDS)
        began = time.perf_counter()
        try:
            front = self.prove(until, self._search_from)
        except UndecidedError:
            self._spent += time.perf_counter() - began
            self._search(min(limit, self._spent + _MOST_LAST_SECONDS), self._most_rounds, goal)
            if self._front is None:
                raise
            return self.prove(0.0)
        if front._is_settled or front.interrupted:
            return front
        # A proof that stopped for lack of memory would stop there again, and one that limits its
        # levels would give them their time twice.
        goes_on = self._spent >= until and settings.level_time_limit == math.inf
        proven = [point.profit for point in takewhile(lambda point: point.proven, front.points)]
        rest = self._goal_from(max(proven, default=0))
        until = min(limit, self._spent + _MOST_LAST_SECONDS)
        self._search(until, self._most_rounds, rest)
        return self.prove(limit if goes_on else 0.0)

    def prove(self, until: float, search: Search | None = None) -> Front:
        front = run_model(self._instance, self._settings, self._front, self._seconds(until), search)
        self._spent += front.seconds or 0.0
        options = {name: value for name, value in front.options.items() if name != "time_limit"}
        if self._limit < math.inf:
            options["time_limit"] = self._limit
        self._finders.credit("model", front.points)
        if not (front._is_settled or self._settings.changed):
            options["found_by"] = self._finders.count(front.points)
        self._front = replace(front, seconds=self._spent, options=options)
        return self._front

    def _search(self, until: float, rounds: int, goal: Goal) -> None:
        began = time.perf_counter()
        try:
            found = self._solve(self._front, goal, self._seconds(until), rounds)
        except InfeasibleError:
            # The exact solver finds a plan for the required requests, or says why there is none.
            self._spent = min(until, self._spent + time.perf_counter() - began)
            return
        self._spent += found.seconds or 0.0
        known = self._front or found
        plans = [replace(plan, proven=False) for plan in (*known.points, *found.points)]
        self._front = replace(known, points=non_dominated(plans))

    def _search_from(self, plans: Sequence[Plan], profit: float, seconds: float) -> Sequence[Plan]:
        """In the middle of a proof, and on its clock."""
        if not plans:
            return self._first_plans(time.perf_counter() + seconds)
        self._finders.credit("model", plans)
        name, objective = self._instance.name, self._instance._objective
        start = Front(name, "routes", tuple(plans), objective=objective)
        goal, seconds = self._goal_from(profit), max(seconds, 1e-9)
        return self._solve(start, goal, seconds, self._most_rounds).points

    def _first_plans(self, deadline: float) -> Sequence[Plan]:
        """Ever longer searches, up to as many rounds as the heuristic's own patience."""
        requests = len(self._instance.requests)
        rounds, most = max(4, requests // 2), min(requests**2 // 2, 20 * requests)
        while rounds <= most and (seconds := deadline - time.perf_counter()) > 0:
            with suppress(InfeasibleError):
                limit = None if seconds == math.inf else seconds
                return self._solve(None, self._settings.goal, limit, rounds).points
            rounds *= 4
        return ()

    def _solve(self, start: Front | None, goal: Goal, seconds: float | None, rounds: int) -> Front:
        found = solve_heuristic(
            self._instance,
            time_limit=seconds,
            iterations=rounds,
            threads=self._settings.threads,
            start=start,
            goal=goal,
            swarm_share=0,
            progress=self._settings.progress,
            stop=self._settings.stop,
        )
        self._finders.credit("search", found.points)
        return found

    def _goal_from(self, profit: float) -> Goal:
        """The question that was asked, or else the front from a profit up."""
        if self._settings.goal != Goal():
            return self._settings.goal
        no_limit: dict[str, Any] = {f"max_{self._instance._objective}": sys.float_info.max}
        return Goal(min_profit=profit, **no_limit)

    def _seconds(self, until: float) -> float | None:
        # A solver whose time is up is still called, since it returns the checked front.
        return None if until == math.inf else max(until - self._spent, 1e-9)
