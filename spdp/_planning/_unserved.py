"""Why a plan leaves each of the other requests out."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from spdp._checking._route_check import TIME_RULES
from spdp._fronts._front import Plan
from spdp._planning._insertion import Insertions
from spdp._planning._reasons import obstacles
from spdp._planning._schedule import spoken, vehicle_names
from spdp._problem._array_types import Flags
from spdp._problem._instance import Instance
from spdp._problem._parts import Request, Route

_UNTRIED = "other plans may serve it; `spdp plan` finds its cheapest place in this one"
NO_ROOM = "does not fit into these routes"
# The rules for which that says enough. Any other rule that stands in the way is named.
_PLAIN_RULES = {"capacity", *TIME_RULES, "max_distance", "max_driving"}
_HARMS = {
    "max_ride": "make a ride too long",
    "max_duration": "make a shift too long",
    "needed_after": "leave no room for a break that a long route needs",
    "release": "hold up a trip until its release",
    "turn": "change the order of stops that are held",
}


class Unserved(NamedTuple):
    """`kind` is that of an `Obstacle`, "no_room" or "fits"; the last says how it fits."""

    request: Request
    kind: str
    reason: str
    extra_distance: float | None = None
    vehicle: str | None = None
    extra_cost: float | None = None  # where vehicles have costs


class Explainer:
    """Explains these checked plans of one instance.

    It tries requests on their routes, from the first plan on, until it has had `most_tries`.
    """

    def __init__(
        self, instance: Instance, plans: Iterable[Plan], most_tries: float = math.inf
    ) -> None:
        self._instance, self._obstacles = instance, obstacles(instance)
        self._is_order = np.array([r.id in instance._orders for r in instance.requests], dtype=bool)
        is_possible = np.array([r.id not in self._obstacles for r in instance.requests], dtype=bool)
        asked: dict[Route, Flags] = {}
        self._tried: set[int] = set()  # by the plans' identity
        for plan in plans:
            if most_tries <= 0:
                break
            wanted = self._is_unserved(plan) & is_possible
            self._tried.add(id(plan))
            for route in _with_idle_vehicles(instance, plan):
                most_tries -= 0 if route in asked else int(wanted.sum())
                asked[route] = asked.get(route, wanted) | wanted
        self._insertions = Insertions(instance, asked)
        self._profits = np.array([request.profit for request in instance.requests], dtype=float)
        self._cached_entry = cache(self._entry)  # neighbouring plans give most of the same reasons
        self._untried = cache(self._without_a_try)

    def unserved(self, plan: Plan, *, easiest_first: bool = False) -> list[Unserved]:
        """The requests that the plan leaves out, by default in the instance's order."""
        if id(plan) not in self._tried:
            return list(map(self._untried, np.flatnonzero(self._is_unserved(plan)).tolist()))
        routes = _with_idle_vehicles(self._instance, plan)
        names = vehicle_names(self._instance, routes)
        places = [(name, not route.stops) for name, route in zip(names, routes, strict=True)]
        left = np.flatnonzero(self._is_unserved(plan))
        best, prices, distances, new_trips, rules = self._insertions.cheapest(routes, left)
        chosen = map(places.__getitem__, best.tolist())
        facts = (
            left.tolist(),
            prices.tolist(),
            distances.tolist(),
            chosen,
            new_trips.tolist(),
            rules,
        )
        found = list(map(self._cached_entry, *facts))
        if easiest_first:
            return [found[i] for i in np.lexsort((-self._profits[left], prices.round(2))).tolist()]
        return found

    def _without_a_try(self, r: int) -> Unserved:
        request = self._instance.requests[r]
        return Unserved(request, *self._obstacles.get(request.id, ("untried", _UNTRIED)))

    def _entry(
        self,
        r: int,
        price: float,
        distance: float,
        place: tuple[str, bool],
        is_new_trip: bool,
        rules: frozenset[str],
    ) -> Unserved:
        instance, (name, is_idle) = self._instance, place
        request = instance.requests[r]
        if obstacle := self._obstacles.get(request.id):
            return Unserved(request, *obstacle)
        if price == math.inf:
            harms = [harm for rule, harm in _HARMS.items() if rule in rules]
            if others := rules - _PLAIN_RULES - _HARMS.keys():
                harms.append(f"break {' and '.join(sorted(others))}")
            why = f": it would {', or '.join(harms)}" * bool(harms)
            return Unserved(request, "no_room", NO_ROOM + why)
        more = f"{abs(price):.2f} {'less' if round(price, 2) < 0 else 'more'}"
        where = spoken(instance, name) + ", which is idle" * is_idle
        where += ", as a new trip with a reload" * is_new_trip
        reason = f"fits at {more} {instance._objective}, on {where}"
        cost = price if instance._has_costs else None
        return Unserved(request, "fits", reason, distance, name, cost)

    def _is_unserved(self, plan: Plan) -> Flags:
        index = self._instance._request_index
        flags = self._is_order.copy()
        flags[[index[name] for route in plan.routes for name in route.stops]] = False
        return flags


def with_cheapest(instance: Instance, plan: Plan, name: str) -> list[Route] | None:
    """The plan's routes with this request in its cheapest place, if it has one."""
    routes, request = _with_idle_vehicles(instance, plan), instance._request_index[name]
    insertions = Insertions(
        instance, dict.fromkeys(routes, np.arange(len(instance.requests)) == request)
    )
    found = insertions.cheapest(routes, np.array([request]))
    if found.price[0] == math.inf:
        return None
    routes[found.route[0]] = insertions.inserted(routes[found.route[0]], request)
    return [route for route in routes if route.stops]


def _with_idle_vehicles(instance: Instance, plan: Plan) -> list[Route]:
    """The first of each type stands for the others."""
    routes, idle = [route for route in plan.routes if route.stops], dict[int, Route]()
    used = Counter(route.vehicle for route in routes)
    for vehicle in instance.vehicles:
        if used[vehicle.id] < vehicle.count:
            idle.setdefault(instance._type_of[vehicle.id], Route(vehicle.id, ()))
    return [*routes, *idle.values()]
