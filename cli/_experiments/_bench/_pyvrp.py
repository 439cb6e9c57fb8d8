"""PyVRP's iterated local search, with each request as a shipment or a client that has a prize."""

import time
import warnings
from collections.abc import Iterable
from functools import partial
from typing import Any, cast

import numpy as np
import pyvrp
from pyvrp import Activity, ActivityType, Solution
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import PerturbationParams

from spdp._problem._array_types import Ints
from spdp.cli._experiments._bench._scaling import Scaled
from spdp.cli._experiments._bench._sweep import PeerArchive, Tours, sweep

# PyVRP's defaults suit long runs. In a short one, these gave more of the front.
_SHORT_RUN = 1.0  # seconds
_SHORT_HISTORY = 20
_SHORT_PERTURBATION = 10


def search(
    problem: Scaled,
    prizes: Ints,
    start: Tours | None,
    deadline: float,
    seed: int,
    archive: PeerArchive,
) -> None:
    numbers = _Numbers(problem)
    data, harvest = _problem_data(problem, numbers, prizes), _Harvest(problem, numbers, archive)
    ils = pyvrp.IteratedLocalSearchParams()
    if not archive.best_only:
        ils.callbacks = harvest
    perturbation = PerturbationParams()
    if deadline - time.perf_counter() < _SHORT_RUN:
        ils.history_length = _SHORT_HISTORY
        perturbation = PerturbationParams(max_perturbations=_SHORT_PERTURBATION)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        result = pyvrp.solve(
            data,
            lambda _: time.perf_counter() >= deadline,
            seed=seed,
            collect_stats=False,
            params=pyvrp.SolveParams(ils=ils, perturbation=perturbation),
            initial_solution=None if start is None else numbers.solution(data, start),
        )
    harvest.on_best(result.best)


trace = partial(sweep, search)


class _Numbers:
    """PyVRP numbers clients and shipments apart. A client's even stop gets no location."""

    def __init__(self, problem: Scaled) -> None:
        is_client = problem.delivers | problem.collects
        self.clients, self.shipments = (np.flatnonzero(m).tolist() for m in (is_client, ~is_client))
        self.stops = np.delete(np.arange(len(problem.distance)), 2 * np.flatnonzero(is_client))
        self.location = {stop: place for place, stop in enumerate(self.stops.tolist())}
        self._stops = {
            ActivityType.CLIENT: [2 * r + 1 for r in self.clients],
            ActivityType.PICKUP: [2 * r for r in self.shipments],
            ActivityType.DELIVERY: [2 * r + 1 for r in self.shipments],
        }
        self._activities = {
            stop: Activity(kind, i)
            for kind, stops in self._stops.items()
            for i, stop in enumerate(stops)
        }

    def stops_of(self, activities: Iterable[Activity]) -> list[int]:
        return [self._stops[each.type][each.idx] for each in activities if not each.is_depot()]

    def tours(self, solution: Solution) -> Tours:
        return [(route.vehicle_type(), self.stops_of(route)) for route in solution.routes()]

    def solution(self, data: pyvrp.ProblemData, tours: Tours) -> Solution:
        routes = [pyvrp.Route(data, [self._activities[s] for s in stops], k) for k, stops in tours]
        return Solution(data, routes)


class _Harvest(pyvrp.IteratedLocalSearchCallbacks):
    """Offers every feasible candidate, accepted or not."""

    def __init__(self, problem: Scaled, numbers: _Numbers, archive: PeerArchive) -> None:
        self._profits, self._numbers, self._archive = problem.profit.tolist(), numbers, archive

    def on_iteration(self, current: Solution, candidate: Solution, *_: object) -> None:
        self.on_best(candidate)

    def on_best(self, best: Solution) -> None:
        if not best.is_feasible():
            return
        numbers, profits = self._numbers, self._profits
        lost = sum(
            profits[(numbers.shipments if is_pair else numbers.clients)[stop.idx]]
            for stop in best.unplanned()
            if (is_pair := stop.is_pickup()) or stop.is_client()
        )
        self._archive.offer(sum(profits) - lost, best.distance(), lambda: numbers.tours(best))


def _problem_data(problem: Scaled, numbers: _Numbers, prizes: Ints) -> pyvrp.ProblemData:
    def times(stop: int) -> tuple[int, int, int]:
        return problem.earliest[stop], problem.latest[stop], problem.service[stop]

    place, quantity = numbers.location, problem.quantity.tolist()
    required = problem.required.tolist()
    shipments = [
        pyvrp.Shipment(
            place[2 * r],
            place[2 * r + 1],
            *times(2 * r),
            *times(2 * r + 1),
            [quantity[r]],
            prizes[r],
            required[r],
        )
        for r in numbers.shipments
    ]
    clients = [
        pyvrp.Client(
            place[2 * r + 1],
            delivery=[quantity[r] * problem.delivers[r]],
            pickup=[quantity[r] * problem.collects[r]],
            service_duration=problem.service[2 * r + 1],
            tw_early=problem.earliest[2 * r + 1],
            tw_late=problem.latest[2 * r + 1],
            prize=prizes[r],
            required=required[r],
        )
        for r in numbers.clients
    ]
    depots = [problem.depot(k) for k in range(len(problem.fleet))]
    vehicle_types = [
        pyvrp.VehicleType(
            num_available=problem.fleet[k],
            capacity=[problem.capacity[k]],
            start_depot=k,
            end_depot=k,
            tw_early=problem.earliest[depot],
            tw_late=problem.latest[depot],
        )
        for k, depot in enumerate(depots)
    ]
    legs = np.ix_(numbers.stops, numbers.stops)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in place],  # only drawn, never measured
        clients=clients,
        depots=[pyvrp.Depot(place[depot]) for depot in depots],
        vehicle_types=vehicle_types,
        distance_matrices=[cast(Any, problem.distance[legs])],  # its annotation fits no real array
        duration_matrices=[cast(Any, problem.duration[legs])],
        shipments=shipments,
    )
