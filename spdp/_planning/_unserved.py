"""Why a plan leaves each of the other requests out."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from spdp._arrays import Floats, Ints
from spdp._front import Plan, Route
from spdp._instance import Instance
from spdp._parts import Request
from spdp._planning._insertion import Insertions
from spdp._planning._reasons import obstacles
from spdp._planning._schedule import vehicle_names

NO_ROOM = "does not fit into these routes"


class Unserved(NamedTuple):
    """`kind` is "too_heavy", "out_of_reach", "no_room" or "fits"; the last says how it fits."""

    request: Request
    kind: str
    reason: str
    extra_distance: float | None = None
    vehicle: str | None = None


class Explainer:
    """Explains many plans of one instance, trying each distinct route once."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._insertions = Insertions(instance)
        self.obstacles = obstacles(instance)

    def unserved(self, plan: Plan) -> list[Unserved]:
        """The requests that a checked plan leaves out, in the instance's order."""
        routes = self._with_idle_vehicles(plan)
        names = vehicle_names(self._instance, routes)
        served = {name for route in routes for name in route.stops}
        found = []
        for request, extra, k in zip(self._instance.requests, *self._best(routes), strict=True):
            if request.id in served:
                continue
            if obstacle := self.obstacles.get(request.id):
                found.append(Unserved(request, *obstacle))
            elif extra == math.inf:
                found.append(Unserved(request, "no_room", NO_ROOM))
            else:
                cost = f"{abs(extra):.2f} {'less' if round(extra, 2) < 0 else 'more'} distance"
                where = names[k] if routes[k].stops else f"{names[k]}, which is idle"
                reason = f"fits at {cost}, on {where}"
                found.append(Unserved(request, "fits", reason, float(extra), names[k]))
        return found

    def extra_distances(self, plan: Plan) -> Floats:
        """[request] the least distance that it adds to the plan; infinite if it fits nowhere."""
        return self._best(self._with_idle_vehicles(plan))[0]

    def _best(self, routes: list[Route]) -> tuple[Floats, Ints]:
        extra = np.array([self._insertions.extra_distances(route) for route in routes])
        return extra.min(axis=0), extra.argmin(axis=0)

    def _with_idle_vehicles(self, plan: Plan) -> list[Route]:
        routes = [route for route in plan.routes if route.stops]
        used = Counter(route.vehicle for route in routes)
        return routes + [Route(v.id, ()) for v in self._instance.vehicles if used[v.id] < v.count]
