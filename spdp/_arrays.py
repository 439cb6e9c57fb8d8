"""An instance as the arrays that solvers work on, and the way back to routes.

With n requests, stop 2r is the pickup of request r, stop 2r + 1 its delivery, and stop 2n + k the
depot of vehicle type k. Vehicles that differ only in their id are one type.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._driving import STOP
from spdp._fleet import vehicle_types
from spdp._front import Route
from spdp._instance import Instance
from spdp._parts import Stop
from spdp._tolerance import most_equal

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]


class Arrays(NamedTuple):
    """Times count from the first vehicle's start, as in the checker."""

    distance: Floats  # [stop, stop]; 0 from a depot to itself, since a vehicle may stay at home
    duration: Floats  # [stop, stop] travel time alone; the same array as `distance` if equal
    stops: Records  # [stop] STOP, with the slack added to `latest`, which may be infinite
    profit: Ints  # [request] in the units of the instance's profit scale
    required: Flags  # [request]
    capacity: Floats  # [type] with the slack added
    fleet: Ints  # [type] how many vehicles, at most one per request


def stops_of(instance: Instance, slack: float = 1.0) -> tuple[Records, Ints]:
    """[stop] its STOP record, and the index of its site."""
    origin = instance._time_origin
    stops = [
        pair
        for r in instance.requests
        for pair in ((r.pickup, r.quantity), (r.delivery, -r.quantity))
    ]
    stops += [(Stop(v.depot, v.earliest, v.latest), 0) for v, *_ in vehicle_types(instance)]
    records = [
        (s.earliest - origin, most_equal(s.latest - origin, slack), s.service, q) for s, q in stops
    ]
    return np.array(records, STOP), np.array([instance._site_index[s.site] for s, _ in stops])


def capacities_of(instance: Instance, slack: float = 1.0) -> Floats:
    """[type]"""
    return np.array(
        [most_equal(v.capacity, slack) for v, *_ in vehicle_types(instance)], dtype=float
    )


def to_arrays(instance: Instance, slack: float = 1.0) -> Arrays:
    """`slack` is a share of the tolerance. With all of it, routes fit just as in the checker."""
    types, requests = vehicle_types(instance), instance.requests
    stops, sites = stops_of(instance, slack)
    distance = _between(sites, instance._distance_matrix)
    if instance.durations is not None:
        duration = _between(sites, instance.durations)
    else:
        duration = distance if instance.speed == 1 else distance / instance.speed
    depots = np.arange(2 * len(requests), len(stops))
    distance[depots, depots] = duration[depots, depots] = 0.0
    fleet = [min(sum(v.count for v in group), max(1, len(requests))) for group in types]
    return Arrays(
        distance=distance,
        duration=duration,
        stops=stops,
        profit=np.array(instance._profits.units, dtype=np.int64),
        required=np.array([request.required for request in requests], dtype=bool),
        capacity=capacities_of(instance, slack),
        fleet=np.array(fleet, dtype=np.int64),
    )


def _between(sites: Ints, matrix: Floats) -> Floats:
    """Row by row, which is several times as fast as indexing both axes at once."""
    chosen = np.empty((len(sites), len(sites)))
    for row, site in zip(chosen, sites, strict=True):
        matrix[site].take(sites, out=row, mode="clip")
    return chosen


class RouteCodec:
    """Translates between routes and tours: (vehicle type, its stops' numbers without depots)."""

    def __init__(self, instance: Instance) -> None:
        types = vehicle_types(instance)
        # [type] the id of each of its vehicles
        self.vehicles = [[v.id for v in group for _ in range(v.count)] for group in types]
        self._type = {v.id: k for k, group in enumerate(types) for v in group}
        self._singles = {request.id for request in instance.requests if len(request._stops) == 1}
        self._names = [
            name
            for r in instance.requests
            for name in ("" if r.id in self._singles else r.id, r.id)
        ]
        self._index = instance._request_index

    def routes(self, tours: Iterable[tuple[int, Sequence[int]]]) -> tuple[Route, ...]:
        """The routes of one plan; each tour takes the next free vehicle of its type."""
        used = [0] * len(self.vehicles)
        routes = []
        for k, stops in tours:
            if len(stops):
                routes.append(self.route(self.vehicles[k][used[k]], stops))
                used[k] += 1
        return tuple(routes)

    def route(self, vehicle: str, stops: Sequence[int]) -> Route:
        """A single's even stop may be among the stops or not."""
        return Route(vehicle, tuple(filter(None, map(self._names.__getitem__, stops))))

    def tour(self, route: Route, *, in_pairs: bool = True) -> tuple[int, list[int]]:
        """The tour of a checked route. Unless `in_pairs`, a single has its odd stop alone."""
        seen, stops = set(self._singles), []
        for name in route.stops:
            if in_pairs and name in self._singles:
                stops.append(2 * self._index[name])
            stops.append(2 * self._index[name] + (name in seen))
            seen.add(name)
        return self._type[route.vehicle], stops
