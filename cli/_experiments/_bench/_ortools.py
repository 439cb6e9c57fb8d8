"""OR-Tools' routing solver with guided local search; a dropped request costs its prize."""

import time
from functools import partial
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp
from ortools.constraint_solver import routing_enums_pb2 as enums

from spdp._problem._array_types import Ints
from spdp.cli._experiments._bench._scaling import Scaled
from spdp.cli._experiments._bench._sweep import PeerArchive, Tours, sweep


def search(
    problem: Scaled,
    prizes: Ints,
    start: Tours | None,
    deadline: float,
    seed: int,
    archive: PeerArchive,
) -> None:
    model = _Routing(problem, prizes)
    routing = model.routing
    routing.solver().ReSeed(seed)
    routing.AddAtSolutionCallback(lambda: model.offer(archive))
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = enums.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    parameters.local_search_metaheuristic = enums.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    _limit(parameters, deadline)
    routing.CloseModelWithParameters(parameters)
    first = routing.ReadAssignmentFromRoutes(model.routes(start), True) if start else None
    _limit(parameters, deadline)
    if first is None:
        routing.SolveWithParameters(parameters)
    else:
        routing.SolveFromAssignmentWithParameters(first, parameters)


trace = partial(sweep, search)


def _limit(parameters: Any, deadline: float) -> None:
    parameters.time_limit.FromMicroseconds(max(1000, int(1e6 * (deadline - time.perf_counter()))))


class _Routing:
    def __init__(self, problem: Scaled, prizes: Ints) -> None:
        self._problem = problem
        self._types = np.repeat(np.arange(len(problem.fleet)), problem.fleet).tolist()
        depots = [problem.depot(k) for k in self._types]
        self._nodes = pywrapcp.RoutingIndexManager(
            len(problem.distance), len(depots), depots, depots
        )
        self.routing = routing = pywrapcp.RoutingModel(self._nodes)
        routing.SetArcCostEvaluatorOfAllVehicles(
            routing.RegisterTransitMatrix(problem.distance.tolist())
        )
        self._add_loads()
        self._add_requests(prizes, self._add_times())

    def _add_loads(self) -> None:
        problem = self._problem
        demand = [sign * quantity for quantity in problem.quantity.tolist() for sign in (1, -1)]
        change = self.routing.RegisterUnaryTransitVector(demand + [0] * len(problem.fleet))
        capacities = problem.capacity[self._types].tolist()
        self.routing.AddDimensionWithVehicleCapacity(change, 0, capacities, True, "load")

    def _add_times(self) -> pywrapcp.RoutingDimension:
        problem, routing = self._problem, self.routing
        legs = routing.RegisterTransitMatrix((problem.duration + problem.service[:, None]).tolist())
        horizon = int(problem.latest.max())
        routing.AddDimension(legs, horizon, horizon, False, "time")
        times = routing.GetDimensionOrDie("time")
        for index in range(self._nodes.GetNumberOfIndices()):
            stop = self._nodes.IndexToNode(index)
            times.CumulVar(index).SetRange(int(problem.earliest[stop]), int(problem.latest[stop]))
        return times

    def _add_requests(self, prizes: Ints, times: pywrapcp.RoutingDimension) -> None:
        routing, solver = self.routing, self.routing.solver()
        for r, prize in enumerate(prizes.tolist()):
            pickup, delivery = (self._nodes.NodeToIndex(2 * r + end) for end in (0, 1))
            routing.AddPickupAndDelivery(pickup, delivery)
            solver.Add(routing.VehicleVar(pickup) == routing.VehicleVar(delivery))
            solver.Add(times.CumulVar(pickup) <= times.CumulVar(delivery))
            if not self._problem.required[r]:
                routing.AddDisjunction([pickup], prize // 2)
                routing.AddDisjunction([delivery], prize - prize // 2)

    def routes(self, tours: Tours) -> list[list[int]]:
        """One list of indices for each vehicle."""
        waiting = [[stops for k, stops in tours if k == kind] for kind in sorted(set(self._types))]
        stops = (waiting[k].pop() if waiting[k] else [] for k in self._types)
        return [list(map(self._nodes.NodeToIndex, route)) for route in stops]

    def offer(self, archive: PeerArchive) -> None:
        """Offer the plan that the solver has just found."""
        problem, routing = self._problem, self.routing
        tours, distance, profit = [], 0, 0
        for vehicle, k in enumerate(self._types):
            index, stops = routing.Start(vehicle), []
            while not routing.IsEnd(index := routing.NextVar(index).Value()):
                stops.append(self._nodes.IndexToNode(index))
            if stops:
                tours.append((k, stops))
                tour = [problem.depot(k), *stops, problem.depot(k)]
                distance += int(problem.distance[tour[:-1], tour[1:]].sum())
                profit += int(problem.profit[[stop // 2 for stop in stops]].sum()) // 2
        archive.offer(profit, distance, lambda: tours)
