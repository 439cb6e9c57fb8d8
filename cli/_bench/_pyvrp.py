"""PyVRP's iterated local search, with each request as a shipment that has a prize."""

import time
import warnings
from functools import partial
from typing import Any, cast

import pyvrp
from pyvrp import Activity, ActivityType, Solution
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import PerturbationParams

from spdp._array_types import Ints
from spdp.cli._bench._scaling import Scaled
from spdp.cli._bench._sweep import Archive, Tours, sweep

# PyVRP's defaults suit long runs. In a short one, these gave more of the front.
_SHORT_RUN = 1.0  # seconds
_SHORT_HISTORY = 20
_SHORT_PERTURBATION = 10


def search(
    problem: Scaled, prizes: Ints, start: Tours | None, deadline: float, seed: int, archive: Archive
) -> None:
    data = _problem_data(problem, prizes)
    harvest = _Harvest(problem, archive)
    ils = pyvrp.IteratedLocalSearchParams(callbacks=harvest)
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
            initial_solution=None if start is None else _solution(data, start),
        )
    harvest.on_best(result.best)


trace = partial(sweep, search)


class _Harvest(pyvrp.IteratedLocalSearchCallbacks):
    """Offers every feasible candidate, accepted or not."""

    def __init__(self, problem: Scaled, archive: Archive) -> None:
        self._profits, self._archive = problem.profit.tolist(), archive

    def on_iteration(self, current: Solution, candidate: Solution, *_: object) -> None:
        self.on_best(candidate)

    def on_best(self, best: Solution) -> None:
        if not best.is_feasible():
            return
        lost = sum(self._profits[stop.idx] for stop in best.unplanned() if stop.is_pickup())
        self._archive.offer(sum(self._profits) - lost, best.distance(), lambda: _tours(best))


def _problem_data(problem: Scaled, prizes: Ints) -> pyvrp.ProblemData:
    def times(stop: int) -> tuple[int, int, int]:
        return problem.earliest[stop], problem.latest[stop], problem.service[stop]

    shipments = [
        pyvrp.Shipment(
            2 * r, 2 * r + 1, *times(2 * r), *times(2 * r + 1), [quantity], prizes[r], required
        )
        for r, (quantity, required) in enumerate(
            zip(problem.quantity.tolist(), problem.required.tolist(), strict=True)
        )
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
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in problem.distance],  # only drawn, never measured
        clients=[],
        depots=[pyvrp.Depot(depot) for depot in depots],
        vehicle_types=vehicle_types,
        distance_matrices=[cast(Any, problem.distance)],  # PyVRP's annotation fits no real array
        duration_matrices=[cast(Any, problem.duration)],
        shipments=shipments,
    )


def _solution(data: pyvrp.ProblemData, tours: Tours) -> Solution:
    ends = ActivityType.PICKUP, ActivityType.DELIVERY
    routes = [
        pyvrp.Route(data, [Activity(ends[stop % 2], stop // 2) for stop in stops], k)
        for k, stops in tours
    ]
    return Solution(data, routes)


def _tours(solution: Solution) -> Tours:
    return [
        (route.vehicle_type(), [2 * s.idx + s.is_delivery() for s in route if s.is_shipment()])
        for route in solution.routes()
    ]
