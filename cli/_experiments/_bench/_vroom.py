"""How VROOM traces a front. It serves all that it can, so each lower plan needs a smaller offer.

First it gets growing fleets: the best routes of the top plan, and the first vehicles of the fleet.
Then, wherever the front has a gap, it gets the requests of the plan above, less those that earn
least for what they cost. Every plan that it returns counts towards its front.
"""

import json
import random
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import vroom
from vroom._vroom import VroomInputException

from spdp._fronts._indicators import undominated
from spdp.cli._experiments._bench._sweep import PeerArchive, Tours
from spdp.cli._experiments._bench._vroom_problem import Entry, VroomProblem

_QUICK, _THOROUGH = 0, 5  # VROOM's levels of exploration
_FLEET_SHARE = 0.5  # of the time for the lower plans, at most
_MOST_FLEETS = 16
_FRESH_SHARE = 0.1  # of the smaller offers start from nothing; the others from what is left
_NOISE = 0.3  # in the ranking of requests, so that a gap is tried in several ways


def top_plans(problem: VroomProblem, seconds: float, threads: int) -> list[Tours]:
    """For the whole problem. The first is the best."""
    search = _Offers(problem, seconds)
    for level in (_QUICK, _THOROUGH):
        if level == _QUICK or search.time_left():
            search.solve(problem.requests, range(len(problem.vehicles)), level, threads=threads)
    return search.archive.tours()


def lower_plans(
    problem: VroomProblem, top: Tours, seconds: float, seed: int, part: int, parts: int
) -> list[Tours]:
    """One process's plans. The processes share the fleets."""
    search, rng = _Offers(problem, seconds), random.Random(seed)
    search.keep(top)
    ranked = sorted(top, key=lambda tour: search.cost(*tour) / (search.profit([tour]) or 1e-9))
    sizes = sorted({len(top) * k // _MOST_FLEETS for k in range(_MOST_FLEETS)} - {0})[part::parts]
    runs: list[tuple[Iterable[int], int | None, Tours]]
    runs = [(dict(ranked[:size]), None, ranked[:size]) for size in sizes]
    runs += [(range(size), level, []) for level in (_QUICK, _THOROUGH) for size in sizes]
    for i, (fleet, level, start) in enumerate(runs):
        if (spare := search.time_left() - (1 - _FLEET_SHARE) * seconds) > 0:
            limit = spare / (len(sizes) - i % len(sizes))
            search.solve(problem.requests, fleet, level, start, limit)
    while search.time_left() and (gaps := list(pairwise(search.front()))):
        ((low, high),) = rng.choices(gaps, [high - low for low, high in gaps])
        left = search.thinned(search.archive.plans[int(high)][1], rng.uniform(low, high), rng)
        offer = {stop // 2 for _, stops in left for stop in stops}
        if rng.random() < _FRESH_SHARE:
            search.solve(offer, range(len(problem.vehicles)), _QUICK)
        else:
            search.solve(offer, [vehicle for vehicle, _ in left], None, left)
    return search.archive.tours()


class _Offers:
    """Its tours name single vehicles, not their types."""

    def __init__(self, problem: VroomProblem, seconds: float) -> None:
        self._problem, self._end = problem, time.perf_counter() + seconds
        self._tasks = {
            task["id"]: task
            for entry in problem.requests.values()
            for task in ([entry] if "id" in entry else [entry["pickup"], entry["delivery"]])
        }
        self.archive = PeerArchive()

    def time_left(self) -> float:
        return max(0.0, self._end - time.perf_counter())

    def solve(
        self,
        requests: Iterable[int],
        fleet: Iterable[int],
        level: int | None,
        start: Tours | None = None,
        seconds: float | None = None,
        threads: int = 1,
    ) -> None:
        """Without a level, VROOM follows one search from `start`."""
        offered, steps = [self._problem.requests[r] for r in sorted(requests)], dict(start or ())
        vehicles = [
            self._problem.vehicles[v] | {"steps": list(map(self._step, steps.get(v, ())))}
            for v in fleet
        ]
        if not offered or not vehicles:
            return
        # Without the triangle inequality, a route can break when it loses a stop.
        with suppress(*[VroomInputException] if start else []):
            given = self._input(offered, vehicles)
            timeout = timedelta(seconds=self.time_left() if seconds is None else seconds)
            solution = given.solve(_THOROUGH if level is None else level, threads, timeout)
            routes = solution.to_dict()["routes"]
            self.keep([(route["vehicle"], list(_stops(route))) for route in routes])

    def keep(self, tours: Tours) -> None:
        cost = round(sum(self.cost(*tour) for tour in tours))
        self.archive.offer(self.profit(tours), cost, lambda: tours)

    def front(self) -> list[float]:
        """The profits of the plans that no other beats, after 0."""
        pairs = ((profit, cost) for profit, (cost, _) in self.archive.plans.items() if profit)
        return [0, *(profit for profit, _ in undominated(pairs))]

    def thinned(self, tours: Tours, profit: float, rng: random.Random) -> Tours:
        """Without its least rewarding requests, down to this profit."""
        noise = {s // 2: rng.lognormvariate(0, _NOISE) for _, stops in tours for s in stops}

        def worst(vehicle: int, stops: list[int]) -> tuple[float, int, list[int]]:
            cost, options = self.cost(vehicle, stops), []
            for r in {stop // 2 for stop in stops}:
                rest = [stop for stop in stops if stop // 2 != r]
                saved = (cost - self.cost(vehicle, rest)) * noise[r]
                options.append((saved / (self._problem.profit[r] or 1e-9), r, rest))
            return max(options)

        routes, earned = dict(tours), self.profit(tours)
        options = {vehicle: worst(vehicle, stops) for vehicle, stops in tours}
        while options and earned >= profit and self.time_left():
            vehicle = max(options, key=options.__getitem__)
            _, r, routes[vehicle] = options.pop(vehicle)
            earned -= self._problem.profit[r]
            if routes[vehicle]:
                options[vehicle] = worst(vehicle, routes[vehicle])
        return [(vehicle, stops) for vehicle, stops in routes.items() if stops]

    def profit(self, tours: Tours) -> int:
        return sum(self._problem.profit[s // 2] for _, stops in tours for s in stops if s % 2)

    def cost(self, vehicle: int, stops: list[int]) -> float:
        entry = self._problem.vehicles[vehicle]
        leg, rates = self._problem.matrices[entry["profile"]]["costs"].item, entry["costs"]
        cost, work, here = rates["fixed"], 0, entry["start_index"]
        for task in map(self._tasks.__getitem__, stops):
            site = task["location_index"]
            if rates["per_task_hour"]:
                keys = ("service",) if site == here else ("service", "setup")
                work += sum(task[f"{key}_per_type"].get(entry["type"], task[key]) for key in keys)
            cost, here = cost + leg(here, site), site
        cost += leg(here, entry["end_index"]) + work * rates["per_task_hour"] / 3600
        return float(cost) if stops else 0.0

    def _step(self, stop: int) -> Entry:
        is_job = "id" in self._problem.requests[stop // 2]
        return {"type": "job" if is_job else ("pickup", "delivery")[stop % 2], "id": stop}

    def _input(self, offered: list[Entry], vehicles: list[Entry]) -> vroom.Input:
        """As JSON, because pyvroom's classes lack some keys. The matrices go quicker as arrays."""
        document = {
            "vehicles": vehicles,
            "jobs": [entry for entry in offered if "id" in entry],
            "shipments": [entry for entry in offered if "id" not in entry],
        }
        with TemporaryDirectory() as folder:
            path = Path(folder, "problem.json")
            path.write_text(json.dumps(document), encoding="ascii")
            given = vroom.Input.from_json(path)
        for profile in {vehicle["profile"] for vehicle in vehicles}:
            for key, matrix in self._problem.matrices[profile].items():
                getattr(given, f"set_{key}_matrix")(profile, matrix)
        return given


def _stops(route: Entry) -> Iterator[int]:
    return (step["id"] for step in route["steps"] if step["type"] in ("job", "pickup", "delivery"))
