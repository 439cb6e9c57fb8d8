"""A stored day as the library's instances, plans and fronts. The last few of each are kept."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from spdp._checking._checker import Checker
from spdp._desk._reading import Surroundings, inspected, named, opened
from spdp._desk._state import DaySource, Itineraries
from spdp._desk._store import StoredDay
from spdp._errors import InputError
from spdp._formats._front_json import front_from
from spdp._formats._inspection import Inspection
from spdp._fronts._front import Front, Plan
from spdp._fronts._goal import Goal, margin
from spdp._input._problems import keeping_quiet
from spdp._input._source import open_source
from spdp._planning._choice import choose_plan
from spdp._planning._dispatch import Dispatch
from spdp._planning._schedule import duty_of, vehicle_names
from spdp._problem._instance import Instance
from spdp._problem._parts import Route
from spdp._problem._tolerance import TOLERANCE
from spdp._replanning._events import Event
from spdp._replanning._keeping import as_saved, keep_plan
from spdp._replanning._overruling import overrule
from spdp._replanning._tying import apart
from spdp._replanning._written import read_written

_Made = TypeVar("_Made")

_MOST_KEPT = 10
_kept: dict[Hashable, Any] = {}


class DeskDay:
    """An action changes its `state`, and all else follows."""

    def __init__(self, around: Surroundings, stored: StoredDay) -> None:
        handed = stored.state.handed
        if handed and handed.on_roads and not around.roads:
            raise InputError("this plan was made on roads, so start the desk with --roads again")
        if not (handed.on_roads if handed else stored.state.source.has_roads):
            around = around._replace(roads=None)
        self.around, self.stored, self.state = around, stored, stored.state.model_copy(deep=True)
        self.memory: dict[str, Any] = {}  # what is to be kept for other days

    @property
    def source(self) -> DaySource:
        return self.state.revision.source if self.state.revision else self.state.source

    def inspection(self) -> Inspection:
        key = "inspection", self.source.model_dump_json()
        return self._once(key, lambda: inspected(self.around, self.source))

    def whole(self) -> Instance:
        if (found := self.inspection()).instance is None:
            raise InputError(found.problems or "the day has no fleet yet")
        return found.instance

    def rest(self, stays_put: bool = False) -> Instance:
        """What there is to plan, without the dispatcher's word."""
        handed, revision = self.state.handed, self.state.revision

        def make() -> Instance:
            day = self.whole()._with(name=self.state.name)
            if handed is None:
                return day
            plan = opened(self.around.store, handed.plan)
            if revision is None:
                return as_saved(day, read_written(plan))
            happened: list[Any] = [e for e in revision.events if e.kind != "order"]
            events = [Event(e.kind, e.name, e.value, e.time) for e in happened]
            terms: dict[str, Any] = {"now": revision.now, "stay_put": stays_put}
            with keeping_quiet():
                rest = keep_plan(day, plan, events=events, best_effort=True, **terms)
            return rest._with(caveats=day.caveats)

        return self._once((stays_put, self.state.key("name", "source", "handed", "revision")), make)

    def to_plan(self) -> Instance:
        """For the solvers."""
        stays_put = bool(self.state.revision and self.state.revision.stays_put)
        make = lambda: self._overruled(self.rest(stays_put), self.pins())  # noqa: E731
        return self._once(("to plan", self.state.basis), make)

    def shown(self) -> Instance:
        """For plans made by hand: each vehicle is a kind of its own, and takes any order."""

        def make() -> Instance:
            day = self._overruled(self.rest(), {})
            return apart(day, list(day._vehicle_by_name))

        key = self.state.key("name", "source", "handed", "revision", "excluded")
        return self._once(("shown", key), make)

    def pins(self) -> dict[str, str]:
        """Those that can still hold."""
        rest = self.rest()
        names = rest._vehicle_by_name
        aboard = rest._kept.aboard if rest._kept else {}
        return {
            order: name
            for order, name in self.state.pins.items()
            if order in rest._orders and name in names and aboard.get(order, name) == name
        }

    def _overruled(self, rest: Instance, pins: dict[str, str]) -> Instance:
        excluded = [order for order in self.state.excluded if order in rest._orders]
        return overrule(rest, pins=pins, exclude=excluded, best_effort=True)

    def front(self) -> Front | None:
        number, day = self.stored.front, self.stored.id
        if not number or self.state.basis != self.stored.state.basis:
            return None

        def make() -> Front | None:
            if (text := self.around.store.front(day, number)) is None:
                return self.again().front()
            with open_source(named("front", text.encode())) as source:
                front = front_from(source)
            return front if front.fingerprint == self.to_plan().fingerprint else None  # other roads

        return self._once(("front", day, number), make)

    def again(self) -> "DeskDay":
        return DeskDay(self.around, self.around.store.day(self.stored.id))

    def routes(self) -> Itineraries | None:
        """Of the plan on the screen."""
        if self.state.handed and not self.state.revision:
            return self.state.handed.routes
        if not self.state.follows or (front := self.front()) is None:
            return self.state.draft
        return self.routes_of(self.best_of(front)) if front.points else {}

    def best_of(self, front: Front) -> Plan:
        """The best margin. If that is not known, or if profits are mere priorities, the richest."""
        rate = None if front.objective == "cost" else self.state.rate
        if front.objective == "cost" or rate is not None:
            best = choose_plan(front, cost_per_distance=rate)
            if rate is not None or margin(best) >= 0:
                return best
        return choose_plan(front, goal=Goal(most_profit=True))

    def routes_of(self, plan: Plan, instance: Instance | None = None) -> Itineraries:
        """The plan is of `to_plan`, unless said."""
        instance = instance or self.to_plan()
        routes = [route for route in plan.routes if route.stops]
        pairs = zip(routes, vehicle_names(instance, routes), strict=True)
        duties = (duty_of(instance, route, name) for route, name in pairs)
        return {duty.name: [order for order, _ in duty.visits] for duty in duties}

    def checked(self, routes: Itineraries) -> Plan:
        """Of `shown`. Raises `CheckError` with every broken rule."""
        day = self.shown()
        names = list(dict.fromkeys([*day._vehicle_by_id, *routes]))
        own = [route_of(day, name, routes.get(name, [])) for name in names]
        return Checker(day).plan(own, names)

    def dispatch(self) -> Dispatch:
        if (routes := self.routes()) is None:
            raise InputError("the day has no plan yet")
        return Dispatch(self.shown(), self.checked(routes))

    def _once(self, key: Hashable, make: Callable[[], _Made]) -> _Made:
        key = self.around.store.path, self.around.roads is None, key
        _kept[key] = made = _kept.pop(key) if key in _kept else make()
        while len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
        return made


def is_same_point(one: Plan, other: Plan) -> bool:
    return one.profit == other.profit and abs(one._price - other._price) < TOLERANCE


def route_of(day: Instance, vehicle: str, visits: list[str | None]) -> Route:
    return Route._along(vehicle, day._kept.marked(vehicle, visits) if day._kept else visits)
