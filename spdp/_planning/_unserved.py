"""Why a plan leaves each of the other requests out."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from spdp._array_types import Flags, Floats
from spdp._front import Plan, Route
from spdp._instance import Instance
from spdp._parts import Request
from spdp._planning._insertion import cheapest_insertions
from spdp._planning._reasons import obstacles
from spdp._planning._schedule import spoken, vehicle_names

NO_ROOM = "does not fit into these routes"


class Unserved(NamedTuple):
    """`kind` is that of an `Obstacle`, "no_room" or "fits"; the last says how it fits."""

    request: Request
    kind: str
    reason: str
    extra_distance: float | None = None
    vehicle: str | None = None
    extra_cost: float | None = None  # where vehicles have costs


class Explainer:
    """Explains these checked plans of one instance, trying each distinct route once."""

    def __init__(self, instance: Instance, plans: Iterable[Plan]) -> None:
        self._instance = instance
        self.obstacles = obstacles(instance)
        is_possible = np.array([r.id not in self.obstacles for r in instance.requests], dtype=bool)
        asked: dict[Route, Flags] = {}
        for plan in plans:
            wanted = self._is_unserved(plan) & is_possible
            for route in self._with_idle_vehicles(plan):
                asked[route] = asked.get(route, wanted) | wanted
        self._extra = cheapest_insertions(instance, asked)

    def unserved(self, plan: Plan) -> list[Unserved]:
        """The requests that the plan leaves out, in the instance's order."""
        instance, routes = self._instance, self._with_idle_vehicles(plan)
        names = vehicle_names(instance, routes)
        extra = np.array([self._extra[route] for route in routes])
        found = []
        for r in np.flatnonzero(self._is_unserved(plan)).tolist():
            request, k = instance.requests[r], extra[:, 0, r].argmin()
            price, distance = extra[k, :, r].tolist()
            if obstacle := self.obstacles.get(request.id):
                found.append(Unserved(request, *obstacle))
            elif price == math.inf:
                found.append(Unserved(request, "no_room", NO_ROOM))
            else:
                more = f"{abs(price):.2f} {'less' if round(price, 2) < 0 else 'more'}"
                where = spoken(instance, names[k]) + ("" if routes[k].stops else ", which is idle")
                reason = f"fits at {more} {instance._objective}, on {where}"
                cost = price if instance._has_costs else None
                found.append(Unserved(request, "fits", reason, distance, names[k], cost))
        return found

    def extra_prices(self, plan: Plan) -> Floats:
        """[unserved request] the least that it adds to the plan; infinite if it fits nowhere."""
        extra = [self._extra[route][0] for route in self._with_idle_vehicles(plan)]
        least: Floats = np.min(extra, axis=0)
        return least[self._is_unserved(plan)]

    def _is_unserved(self, plan: Plan) -> Flags:
        index = self._instance._request_index
        flags = np.ones(len(index), dtype=bool)
        flags[[index[name] for route in plan.routes for name in route.stops]] = False
        return flags

    def _with_idle_vehicles(self, plan: Plan) -> list[Route]:
        routes = [route for route in plan.routes if route.stops]
        used = Counter(route.vehicle for route in routes)
        return routes + [Route(v.id, ()) for v in self._instance.vehicles if used[v.id] < v.count]
