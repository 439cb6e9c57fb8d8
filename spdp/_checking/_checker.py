"""The one checker of plans and fronts."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakValueDictionary

from spdp._checking._route_check import Breach, examine
from spdp._checking._timetable import Trip
from spdp._errors import CheckError, InputError
from spdp._fronts._front import Front, Plan
from spdp._output._progress_bar import Draw, progress_bar
from spdp._problem._instance import Instance
from spdp._problem._parts import Route
from spdp._problem._tolerance import TOLERANCE, stated_slack
from spdp._version import FIRST_VERSION


class _Driven(NamedTuple):
    distance: float
    cost: float
    level: int
    requests: frozenset[str]
    faults: Sequence[Breach] = ()


class Checker:
    """Checks many plans of one instance, driving each distinct route and plan once."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._required = {request.id for request in instance.requests if request.required}
        self._driven: dict[Route, _Driven] = {}
        self._made: WeakValueDictionary[int, Plan] = WeakValueDictionary()  # by `plan`, by id

    def plan(self, routes: Iterable[Route], names: Sequence[str] = ()) -> Plan:
        """The plan of these routes, or `CheckError` with a line for each broken rule.

        With the routes' `names`, each line also says by how much.
        """
        routes = tuple(routes)
        served: set[str] = set()
        distances, costs, level, faults = [], [], 0, list[str]()
        for number, route in enumerate(routes, 1):
            distance, cost, units, requests, own = self._drive(route)
            if own or not served.isdisjoint(requests):
                faults += [
                    f"{names[number - 1]}: {breach.with_size(self._instance)}"
                    if names
                    else f"route {number}: {breach.message}"
                    for breach in own
                ]
                faults += [
                    f'request "{name}" is on two routes' for name in sorted(served & requests)
                ]
            served |= requests
            distances.append(distance)
            costs.append(cost)
            level += units
        routes = tuple(route for route in routes if route.stops)
        for name, used in Counter(route.vehicle for route in routes).items():
            if (vehicle := self._instance._vehicle_by_id.get(name)) and used > vehicle.count:
                faults.append(f'fleet size: {used} routes for {vehicle.count} of vehicle "{name}"')
        if missing := self._required - served - self._excused(served):
            faults.append(f"required but not served: {', '.join(sorted(missing))}")
        if faults:
            lines = (fault.replace("\n", "\\n") for fault in faults)  # an id may hold a line break
            raise CheckError("\n".join(dict.fromkeys(lines)))
        total = math.fsum(costs) if self._instance._has_costs else None
        plan = Plan(self._instance._profits.profit(level), math.fsum(distances), routes, cost=total)
        self._made[id(plan)] = plan
        return plan

    def _excused(self, served: set[str]) -> set[str]:
        """Under a best effort: what may be left out, and the marks that go with what is."""
        breakable, kept = self._instance._breakable, self._instance._kept
        collects = kept.collects.items() if kept else ()
        return {*breakable, *(m for r, m in collects if r in breakable and r not in served)}

    def front(self, front: Front, draw: Draw | None = None) -> None:
        """Raise `CheckError` unless every plan is feasible, as stated, and in rising order."""
        before = None if self._required else Plan(0, -math.inf, ())
        if front.points and front.objective != self._instance._objective:
            raise CheckError(
                f"it trades profit against {front.objective}, "
                f"but the instance asks for {self._instance._objective}"
            )
        for number, point in enumerate(front.points, 1):
            if draw:
                draw("checking the front", number / len(front.points))
            try:
                plan = self._point(point, front.complete)
                if front.version == FIRST_VERSION:  # in order by its own rounding of the profits
                    plan = replace(plan, profit=point.profit)
                if before and not (plan.profit > before.profit and plan._price > before._price):
                    raise CheckError("it is out of order, dominated, or dominates the point before")
            except CheckError as error:
                raise CheckError(f"point {number} (profit {point.profit}): {error}") from None
            before = plan

    def _point(self, point: Plan, complete: bool) -> Plan:
        plan = self._made.get(id(point)) or self.plan(point.routes)
        rounding = max(TOLERANCE, self._instance._profits.rounding)
        if not math.isclose(plan.profit, point.profit, rel_tol=1e-15, abs_tol=rounding):
            raise CheckError(f"its routes earn {plan.profit}")
        for name in ("distance", "cost"):
            stated, true = getattr(point, name), getattr(plan, name)
            if stated != true and (
                None in (stated, true) or not abs(stated - true) <= stated_slack(true)
            ):
                raise CheckError(f"it states {name} {stated}; its routes are {true}")
        bound = point.lower_bound
        if bound is not None and not bound <= plan._price + stated_slack(plan._price):
            raise CheckError(f"its lower bound {bound} is above its {self._instance._objective}")
        if complete and not point.proven:
            raise CheckError("it is not proven, but the front is marked complete")
        return plan

    def _drive(self, route: Route) -> _Driven:
        if (known := self._driven.get(route)) is None:
            trip, requests = examine(self._instance, route), frozenset(route.stops)
            if not isinstance(trip, Trip):
                return _Driven(0.0, 0.0, 0, requests, trip)
            units, index = self._instance._profits.units, self._instance._request_index
            level = sum(units[index[name]] for name in requests)
            known = self._driven[route] = _Driven(trip.distance, trip.cost or 0.0, level, requests)
        return known


def is_of_another_day(front: Front, instance: Instance) -> bool:
    return front.fingerprint not in (None, instance.fingerprint)


def check_plan(instance: Instance, routes: Iterable[Route]) -> Plan:
    """The plan of these routes with its figures. `CheckError` names every broken rule."""
    return Checker(instance).plan(routes)


def check_front(instance: Instance, front: Front) -> None:
    """Raise `CheckError` for the first wrong point, or `InputError` for another instance's front.

    This checks the plans, not the proofs.
    """
    if is_of_another_day(front, instance):
        raise InputError(
            f'the front is of a different instance ("{front.instance}"), not of '
            f'"{instance.name}" as read now: the fingerprints differ, so the data or the '
            "options for reading it do"
        )
    with progress_bar.get()() as draw:
        Checker(instance).front(front, draw)
