"""The search for the plan that VROOM's ranking calls best.

A search weighs cost against the mean profit, so it neglects requests that earn far less, and it
leaves the richest plan longer than need be. So it goes in stages. Each settles which requests of
its rank are served, and those are required in the next. The last one only lowers the cost.
"""

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from spdp._checking._checker import check_plan
from spdp._checking._route_check import drive
from spdp._checking._timetable import Call, Trip
from spdp._errors import CheckError
from spdp._fronts._goal import Goal
from spdp._input._problems import refusal
from spdp._problem._instance import Instance
from spdp._problem._parts import Route
from spdp._runtime._loading import load_kernels, variant_of
from spdp._runtime._run import Progress, ProgressCallback
from spdp._vroom._reading import VroomInput
from spdp.heuristics import solve_heuristic
from spdp.heuristics._preload import call_walks

MOST_EFFORT = 5

_RANK = 15  # the most that one stage's profits differ by, as a factor
_FOR_THE_COST = 0.25  # of the search
_FIRST_LOOK = 0.08  # of a long search, to see whether all can be served
_LONG_ROUNDS, _LONG_SECONDS = 50, 0.5
# In seconds for each request:
_SET_UP = 3e-4  # a stage takes to its first plan. It gets that, whatever the limit
_WIND_UP = 1e-4  # after a stage's search


def rounds_for(requests: int, effort: int) -> float:
    """Each level of effort halves or doubles them."""
    return min(requests**2 / 25, 1.5 * requests) / 2 ** (MOST_EFFORT - effort)


@dataclass
class StagedSearch:
    problem: VroomInput
    effort: int
    deadline: float  # on `time.perf_counter`
    threads: int
    progress: ProgressCallback | None
    stop: threading.Event | None

    def tours(self) -> list[tuple[Trip, list[Call]]]:
        """In the order of the vehicles."""
        instance, began = self.problem.instance, time.perf_counter()
        self._check_steps()
        load_kernels([(call_walks, variant_of(instance))], self.progress, self.stop)
        self.deadline += time.perf_counter() - began  # as for any solver, compiling is not timed
        routes = {route.vehicle: route for route in self._routes(instance)}
        trips = [drive(instance, routes[v.id]) for v in instance.vehicles if v.id in routes]
        return [(trip, trip.calls) for trip in trips]

    def _check_steps(self) -> None:
        instance, file = self.problem.instance, self.problem.file
        routes = {route.vehicle: route for route in instance.starting_plan}
        own = [
            ([routes[v.id]], ("vehicles", i, "steps"))
            for i, v in enumerate(instance.vehicles)
            if v.id in routes
        ]
        for plan, place in (*own, (instance.starting_plan, ("vehicles",))):
            try:
                check_plan(instance, plan)
            except CheckError as error:
                cause = str(error).split("\n")[0].removeprefix("route 1: ")
                raise refusal(file, f"the steps are no plan: {cause}", place) from None

    def _routes(self, instance: Instance) -> Sequence[Route]:
        routes, tops, done = instance.starting_plan, _tops_of_ranks(instance), 0.0
        rounds = rounds_for(len(instance.requests), self.effort)
        seconds = self.deadline - time.perf_counter()
        last = _FOR_THE_COST * (_FOR_THE_COST * seconds > _SET_UP * len(instance.requests))
        stages = [(top, (1 - last) * k / len(tops)) for k, top in enumerate(tops, 1)]
        if rounds >= _LONG_ROUNDS and seconds >= _LONG_SECONDS:
            stages.insert(0, (tops[0], min(_FIRST_LOOK, stages[0][1] / 2)))
        for top, until in (*stages, (0, 1.0)):
            served = {name for route in routes for name in route.stops}
            is_late = time.perf_counter() >= self.deadline
            is_needless = len(served) == len(instance.requests) if top else is_late or not served
            if not (is_needless or done == 1 or (self.stop and self.stop.is_set())):
                day = _up_to(instance, top, served)._with(starting_plan=routes)
                routes, done = self._stage(day, rounds, done, until), until
        return routes

    def _stage(self, day: Instance, rounds: float, done: float, until: float) -> Sequence[Route]:
        """`done` and `until` are shares of the whole search."""

        def report(own: Progress) -> None:
            if self.progress:
                self.progress(Progress("searching", 1, done + (until - done) * (own.fraction or 0)))

        size, left = len(day.requests), self.deadline - time.perf_counter()
        seconds = left * (until - done) / (1 - done) - _WIND_UP * size
        front = solve_heuristic(
            day,
            goal=Goal(most_profit=True),
            iterations=math.ceil(rounds * (until - done)),
            time_limit=max(seconds, _SET_UP * size),
            threads=self.threads,
            swarm_share=0,
            progress=report,
            stop=self.stop,
        )
        return front.points[-1].routes if front.points else day.starting_plan


def _tops_of_ranks(instance: Instance) -> list[float]:
    """The greatest profit of each, in falling order."""
    tops = [math.inf]
    for profit in sorted({request.profit for request in instance.requests}, reverse=True):
        tops += [profit] * (profit * _RANK < tops[-1])
    return tops[1:]


def _up_to(instance: Instance, top: float, served: set[str]) -> Instance:
    """Requests that earn more than `top` are settled: they are required, or else left out."""
    requests = [
        request if request.profit <= top else replace(request, required=True, profit=top or 1)
        for request in instance.requests
        if request.profit <= top or request.id in served
    ]
    return instance._with(requests=requests, fingerprint="")  # nobody keeps its front
