"""An instance as the arrays that solvers work on, and the way back to routes.

With n requests, stop 2r is the pickup of request r, stop 2r + 1 its delivery, and stop 2n + k the
depot of vehicle type k. Vehicles that differ only in their id are one type.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._front import Route
from spdp._instance import Instance
from spdp._parts import Stop, Vehicle
from spdp._tolerance import TOLERANCE

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Arrays(NamedTuple):
    """Times count from the first vehicle's start, as in the checker."""

    distance: Floats  # [stop, stop]; 0 from a depot to itself, since a vehicle may stay at home
    duration: Floats  # [stop, stop] travel time alone; the same array as `distance` if equal
    earliest: Floats  # [stop]
    latest: Floats  # [stop] with the slack added; may be infinite
    service: Floats  # [stop]
    demand: Floats  # [stop] the change in load
    profit: Ints  # [request] in the units of the instance's profit scale
    required: Flags  # [request]
    capacity: Floats  # [type] with the slack added
    fleet: Ints  # [type] how many vehicles, at most one per request


def vehicle_types(instance: Instance) -> list[list[Vehicle]]:
    """The fleet, grouped by type."""
    types: dict[tuple[object, ...], list[Vehicle]] = {}
    for v in instance.vehicles:
        types.setdefault((v.capacity, v.depot, v.earliest, v.latest), []).append(v)
    return list(types.values())


def to_arrays(instance: Instance, slack: float = TOLERANCE) -> Arrays:
    """With the default `slack`, a forward pass over a route decides just as the checker does."""
    types, requests, origin = vehicle_types(instance), instance.requests, instance._time_origin
    stops = [stop for request in requests for stop in (request.pickup, request.delivery)]
    stops += [Stop(v.depot, v.earliest, v.latest) for v, *_ in types]
    sites = [instance._site_index[stop.site] for stop in stops]
    distance = instance._distance_matrix[np.ix_(sites, sites)]
    if instance.durations is not None:
        duration = instance.durations[np.ix_(sites, sites)]
    else:
        duration = distance if instance.speed == 1 else distance / instance.speed
    depots = np.arange(2 * len(requests), len(stops))
    distance[depots, depots] = duration[depots, depots] = 0.0
    demand = [sign * request.quantity for request in requests for sign in (1, -1)]
    fleet = [min(sum(v.count for v in group), max(1, len(requests))) for group in types]
    return Arrays(
        distance=distance,
        duration=duration,
        earliest=np.array([stop.earliest - origin for stop in stops], dtype=float),
        latest=np.array([stop.latest - origin + slack for stop in stops], dtype=float),
        service=np.array([stop.service for stop in stops], dtype=float),
        demand=np.array(demand + [0] * len(types), dtype=float),
        profit=np.array(instance._profits.units, dtype=np.int64),
        required=np.array([request.required for request in requests], dtype=bool),
        capacity=np.array([v.capacity + slack for v, *_ in types], dtype=float),
        fleet=np.array(fleet, dtype=np.int64),
    )


class RouteCodec:
    """Translates between routes and tours: (vehicle type, its stops' numbers without depots)."""

    def __init__(self, instance: Instance) -> None:
        types = vehicle_types(instance)
        self._vehicles = [[v.id for v in group for _ in range(v.count)] for group in types]
        self._type = {v.id: k for k, group in enumerate(types) for v in group}
        self._names = [request.id for request in instance.requests for _ in range(2)]
        self._index = instance._request_index

    def routes(self, tours: Iterable[tuple[int, Sequence[int]]]) -> tuple[Route, ...]:
        """The routes of one plan; each tour takes the next free vehicle of its type."""
        used = [0] * len(self._vehicles)
        routes = []
        for k, stops in tours:
            if len(stops):
                routes.append(self.route(k, used[k], stops))
                used[k] += 1
        return tuple(routes)

    def route(self, k: int, number: int, stops: Sequence[int]) -> Route:
        """The route of a tour, for the vehicle of type k with that number from 0."""
        return Route(self._vehicles[k][number], tuple(map(self._names.__getitem__, stops)))

    def tour(self, route: Route) -> tuple[int, list[int]]:
        """The tour of a checked route."""
        seen: set[str] = set()
        stops = []
        for name in route.stops:
            stops.append(2 * self._index[name] + (name in seen))
            seen.add(name)
        return self._type[route.vehicle], stops
