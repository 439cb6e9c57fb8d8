"""The routes that a plan's file gives for an instance, and the checker's word on them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from spdp._checking._checker import Checker
from spdp._errors import CheckError, InputError, Problem
from spdp._fronts._front import Plan
from spdp._input._problems import quoted
from spdp._problem._instance import Instance
from spdp._problem._parts import Route
from spdp._replanning._names import Names, renumbered
from spdp._replanning._written import WrittenPlan, WrittenRoute
from spdp._sheets._grid import CellError


class NamedRoute(NamedTuple):
    """`faults` are the broken rules that a `Route` cannot show."""

    name: str
    route: Route
    faults: list[str]


class RouteMaker:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._kept = instance, instance._kept
        self.kinds = {name: v.id for name, v in instance._vehicle_by_name.items()}
        day = self._kept.day if self._kept else instance
        self._vehicles = Names(
            "vehicle", [*self.kinds, *(n for v in day.vehicles for n in v._names)]
        )
        self._orders = Names("order", day._orders)

    def name(self, written: WrittenRoute) -> str:
        return _one(self._vehicles, renumbered(written.name, self._vehicles), written.place)

    def route(self, written: WrittenRoute) -> NamedRoute:
        """An order with two stops that is named once, and for neither, has both in a row."""
        name, visits, faults = self.name(written), list[str | None](), []
        marks = self._kept.marks if self._kept else ()
        orders = [e.request and _one(self._orders, e.request, e.place) for e in written.entries]
        counts = Counter(orders)
        for order, entry in zip(orders, written.entries, strict=True):
            if not order:
                visits.append(None)
            elif not (request := self._instance._orders.get(order)):
                assert self._kept
                faults.append(f"request {quoted(order)} is {self._kept.states[order]}")
            else:
                stops = sum(stop.id not in marks for stop in request._stops)
                if stops == 2 and entry.action == "delivery" and order not in visits:
                    text = f"request {quoted(order)} is delivered before it is picked up"
                    faults.append(f"precedence: {text} by this vehicle")
                visits += [order] * (stops if counts[order] == 1 and not entry.action else 1)
        if name not in self.kinds and any(visits):
            faults.append("it is out, or its shift is over")
        visits = self._kept.marked(name, visits) if self._kept else visits
        route = Route._along(self.kinds.get(name, name), visits * (name in self.kinds))
        return NamedRoute(name, route, faults)

    def routes(self, written: WrittenPlan) -> list[NamedRoute]:
        """In the fleet's order. Raises `InputError` with every unknown name."""
        found: dict[str, NamedRoute] = {}
        problems = [problem for route in written.routes for problem in self._unknown(route)]
        if problems:
            raise InputError(dict.fromkeys(problems))
        for own in written.routes:
            if (named := self.route(own)).name in found:
                raise InputError(
                    replace(own.place, cause=f"a second route of {quoted(named.name)}")
                )
            found[named.name] = named
        for name in self._kept.leads if self._kept else ():
            found.setdefault(name, self.route(WrittenRoute(name, [], Problem(""))))
        places = {name: k for k, name in enumerate(self.kinds)}
        return sorted(found.values(), key=lambda named: places.get(named.name, -1))

    def _unknown(self, written: WrittenRoute) -> Iterator[Problem]:
        try:
            self.name(written)
        except InputError as error:
            yield from error.problems
        for entry in (entry for entry in written.entries if entry.request):
            try:
                _one(self._orders, str(entry.request), entry.place)
            except InputError as error:
                yield from error.problems


def checked_plan(instance: Instance, routes: list[NamedRoute], file: str) -> Plan:
    """Raises `CheckError` with a line for each broken rule."""
    faults = [f"{named.name}: {fault}" for named in routes for fault in named.faults]
    try:
        plan = Checker(instance).plan([n.route for n in routes], [n.name for n in routes])
    except CheckError as error:
        faults += str(error).split("\n")
    if faults:
        raise CheckError("\n".join(f"{file}: {fault}" for fault in faults))
    return plan


def starting_from(instance: Instance, written: WrittenPlan) -> Instance:
    """With that as its starting plan. Routes that we wrote lose the orders that are gone."""
    known = {None, *instance._orders}
    routes = [
        own._replace(entries=[e for e in own.entries if e.request in known])
        if own.is_exact
        else own
        for own in written.routes
    ]
    named = RouteMaker(instance).routes(written._replace(routes=routes))
    return instance._with(starting_plan=[own.route for own in named if own.route.stops])


def _one(names: Names, text: str, place: Problem) -> str:
    try:
        return names.one(text)
    except CellError as error:
        raise InputError(replace(place, cause=str(error))) from None
