"""An instance as the arrays that solvers work on, and the way back to routes.

With n requests, stop 2r is the pickup of request r, stop 2r + 1 its delivery, and stop 2n + k the
depot of vehicle type k. A single, a request with one stop, has both numbers for it. A reload is
`RELOAD`, whatever the type.

To the solvers, a plan's cost is what the front minimises: its distance, if vehicles have no costs.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from spdp._evaluation._rules import RELOAD
from spdp._problem._array_types import Flags, Floats, Ints
from spdp._problem._instance import Instance
from spdp._problem._parts import Route


class Arrays(NamedTuple):
    """What holds for every vehicle type. `_relaxation` and `_rules` have the rest."""

    profit: Ints  # [request] in the units of the instance's profit scale
    required: Flags  # [request]
    is_single: Flags  # [request]
    fleet: Ints  # [type] how many vehicles, at most one per request
    fixed: Floats  # [type] the cost of using one


def to_arrays(instance: Instance) -> Arrays:
    requests = instance.requests
    types = instance._types
    counts = [sum(v.count for v in group) for group in types]
    return Arrays(
        profit=np.array(instance._profits.units, dtype=np.int64),
        required=np.array([request.required for request in requests], dtype=bool),
        is_single=np.array([len(request._stops) == 1 for request in requests], dtype=bool),
        fleet=np.minimum(counts, max(1, len(requests)), dtype=np.int64),
        fixed=np.array([group[0].fixed_cost or 0.0 for group in types], dtype=float),
    )


class RouteCodec:
    """Translates between routes and tours: (vehicle type, its stops' numbers without depots)."""

    def __init__(self, instance: Instance) -> None:
        types = instance._types
        # [type] the id of each of its vehicles
        self.vehicles = [[v.id for v in group for _ in range(v.count)] for group in types]
        self._type = instance._type_of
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
        if RELOAD not in stops:
            return Route(vehicle, tuple(filter(None, map(self._names.__getitem__, stops))))
        names = (None if stop == RELOAD else self._names[stop] for stop in stops)
        return Route._along(vehicle, (name for name in names if name != ""))

    def tour(self, route: Route, *, in_pairs: bool = True) -> tuple[int, list[int]]:
        """The tour of a checked route.

        `in_pairs`, it is as a relaxation sees it: with both stops of a single, and no reload.
        """
        seen, stops = set(self._singles), []
        for name in route.stops if in_pairs else route._visits:
            if name is None:
                stops.append(RELOAD)
                continue
            if in_pairs and name in self._singles:
                stops.append(2 * self._index[name])
            stops.append(2 * self._index[name] + (name in seen))
            seen.add(name)
        return self._type[route.vehicle], stops
