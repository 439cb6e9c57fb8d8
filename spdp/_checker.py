"""The one feasibility checker. It works from the instance, not from any solver's arrays."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakValueDictionary

from spdp._errors import CheckError, InputError
from spdp._front import Front, Plan, Route
from spdp._instance import Instance
from spdp._tolerance import TOLERANCE, most_equal
from spdp._version import FIRST_VERSION

_STATED_DISTANCE_SLACK = 1e-4  # other programs round the distances that they write


class Visit(NamedTuple):
    """One line of a schedule. The return to the depot has no `request`."""

    request: str | None
    is_pickup: bool
    site: str
    arrival: float
    start: float
    departure: float
    load: float  # on leaving
    distance: float  # from the depot


def drive(instance: Instance, route: Route, visits: list[Visit] | None = None) -> float:
    """The route's distance, or `CheckError` with its first broken rule. Fills `visits` if given."""
    vehicle = instance._vehicle_by_id.get(route.vehicle)
    if vehicle is None:
        raise CheckError(f'unknown vehicle "{route.vehicle}"')
    if not route.stops:
        return 0.0
    origin, room = instance._time_origin, most_equal(vehicle.capacity)
    here = depot = instance._site_index[vehicle.depot]
    clock, load, total = vehicle.earliest - origin, 0.0, 0.0
    known, leg = instance._stops_by_request, instance._leg_by_index
    aboard: dict[str, bool] = {}
    for name in route.stops:
        if name not in known:
            raise CheckError(f'unknown request "{name}"')
        if aboard.get(name) is False:
            raise CheckError(f'request "{name}" is visited more than twice')
        is_pickup = aboard[name] = name not in aboard
        stop, site, change = known[name][not is_pickup]
        load += change
        distance, duration = leg(here, site)
        arrival, opens = clock + duration, stop.earliest - origin
        start = arrival if arrival > opens else opens
        if start > stop.latest - origin and start > most_equal(stop.latest - origin):
            raise CheckError(
                f'time window: the {"pickup" if is_pickup else "delivery"} of request "{name}" is '
                f"late: it starts at {start + origin:.12g}, after its latest {stop.latest:.12g}"
            )
        if load > room:
            raise CheckError(
                f'capacity: request "{name}" overloads vehicle "{vehicle.id}": '
                f"{load:.12g} aboard, room for {vehicle.capacity:.12g}"
            )
        here, clock, total = site, start + stop.service, total + distance
        if visits is not None:
            times = (arrival + origin, start + origin, clock + origin)
            visits.append(Visit(name, is_pickup, stop.site, *times, load, total))
    for name, is_aboard in aboard.items():
        if is_aboard:
            raise CheckError(f'pairing: request "{name}" is picked up but not delivered')
    distance, duration = leg(here, depot)
    back = clock + duration + origin
    if clock + duration > most_equal(vehicle.latest - origin):
        raise CheckError(
            f'working hours: vehicle "{vehicle.id}" returns late: '
            f"at {back:.12g}, after its latest {vehicle.latest:.12g}"
        )
    if visits is not None:
        visits.append(Visit(None, False, vehicle.depot, back, back, back, 0.0, total + distance))
    return total + distance


class Checker:
    """Checks many plans of one instance, driving each distinct route and plan once."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._required = {request.id for request in instance.requests if request.required}
        self._driven: dict[Route, tuple[float, int, frozenset[str]]] = {}
        self._made: WeakValueDictionary[int, Plan] = WeakValueDictionary()  # by `plan`, by id

    def plan(self, routes: Iterable[Route]) -> Plan:
        """The plan of these routes, or `CheckError` with its first broken rule."""
        routes = tuple(routes)
        served: set[str] = set()
        distances, level = [], 0
        for number, route in enumerate(routes, 1):
            try:
                distance, units, requests = self._drive(route)
            except CheckError as error:
                raise CheckError(f"route {number}: {error}") from None
            if not served.isdisjoint(requests):
                raise CheckError(f'request "{min(served & requests)}" is on two routes')
            served |= requests
            distances.append(distance)
            level += units
        routes = tuple(route for route in routes if route.stops)
        for name, used in Counter(route.vehicle for route in routes).items():
            if used > (count := self._instance._vehicle_by_id[name].count):
                raise CheckError(f'fleet size: {used} routes for {count} of vehicle "{name}"')
        if missing := self._required - served:
            raise CheckError(f"required but not served: {', '.join(sorted(missing))}")
        plan = Plan(self._instance._profits.profit(level), math.fsum(distances), routes)
        self._made[id(plan)] = plan
        return plan

    def same_instance(self, front: Front) -> None:
        """Raise `InputError` if the front's fingerprint is another instance's."""
        if front.fingerprint not in (None, self._instance.fingerprint):
            raise InputError(
                f'the front is of a different instance ("{front.instance}"), not of '
                f'"{self._instance.name}" as read now: the fingerprints differ, so the data or the '
                "options for reading it do"
            )

    def front(self, front: Front) -> None:
        """Raise `CheckError` unless every plan is feasible, as stated, and in rising order."""
        before = None if self._required else Plan(0, -math.inf, ())
        for number, point in enumerate(front.points, 1):
            try:
                plan = self._point(point, front.complete)
                if front.version == FIRST_VERSION:  # in order by its own rounding of the profits
                    plan = replace(plan, profit=point.profit)
                if before and not (plan.profit > before.profit and plan.distance > before.distance):
                    raise CheckError("it is out of order, dominated, or dominates the point before")
            except CheckError as error:
                raise CheckError(f"point {number} (profit {point.profit}): {error}") from None
            before = plan

    def _point(self, point: Plan, complete: bool) -> Plan:
        plan = self._made.get(id(point)) or self.plan(point.routes)
        rounding = max(TOLERANCE, self._instance._profits.rounding)
        if not math.isclose(plan.profit, point.profit, rel_tol=1e-15, abs_tol=rounding):
            raise CheckError(f"its routes earn {plan.profit}")
        slack = _STATED_DISTANCE_SLACK + 1e-14 * plan.distance
        if not abs(plan.distance - point.distance) <= slack:
            raise CheckError(f"it states distance {point.distance}; its routes are {plan.distance}")
        if point.lower_bound is not None and not point.lower_bound <= plan.distance + slack:
            raise CheckError(f"its lower bound {point.lower_bound} is above its distance")
        if complete and not point.proven:
            raise CheckError("it is not proven, but the front is marked complete")
        return plan

    def _drive(self, route: Route) -> tuple[float, int, frozenset[str]]:
        if (known := self._driven.get(route)) is None:
            distance, requests = drive(self._instance, route), frozenset(route.stops)
            units, index = self._instance._profits.units, self._instance._request_index
            known = distance, sum(units[index[name]] for name in requests), requests
            self._driven[route] = known
        return known


def check_plan(instance: Instance, routes: Iterable[Route]) -> Plan:
    """The plan of these routes with its profit and distance. Raises `CheckError` if infeasible."""
    return Checker(instance).plan(routes)


def check_front(instance: Instance, front: Front) -> None:
    """Raise `CheckError` for the first broken rule, or `InputError` for another instance's front.

    This checks the plans, not the proofs.
    """
    checker = Checker(instance)
    checker.same_instance(front)
    checker.front(front)
