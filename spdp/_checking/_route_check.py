"""Every rule of one route, and its cost. It works from the instance, not from any solver's arrays.

A new rule is an entry of `MEASURES` if it limits a route's total, and else a function in `RULES`.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple, Protocol

from spdp._checking._cheapest import Timing
from spdp._checking._timetable import Trip
from spdp._errors import CheckError
from spdp._problem._clock import format_span, format_time
from spdp._problem._instance import Instance
from spdp._problem._parts import Route, Vehicle, by_unit, windows_of
from spdp._problem._stranding import as_driven
from spdp._problem._tasks import Task, ready_for, reload_of
from spdp._problem._tolerance import most_equal


class Breach(NamedTuple):
    """A broken rule. A limit's `rule` is the name of its field."""

    rule: str
    message: str
    stop: int | None = None  # counted from 1, with reloads; the start is 0, and None is all
    excess: float | None = None  # in the rule's own unit
    # More stops, longer legs and longer work cannot mend it, so a request that breaks it alone is
    # impossible. They could mend too much waiting.
    is_lasting: bool = False

    def with_size(self, instance: Instance) -> str:
        if self.excess is None:
            return self.message
        is_time = self.rule in (*TIME_RULES, "max_ride", "max_duration", "max_driving")
        size = format_span(instance, self.excess) if is_time else f"{round(self.excess, 6):.12g}"
        return f"{self.message}, by {size}"


class Stretch(Protocol):
    """What a limit measures: a route, or as much of one as a kept day has behind it."""

    stops: int
    reloads: int
    distance: float
    driving: float

    @property
    def calls(self) -> Sequence[Any]:
        """Each has at least an action, a request, a site, an arrival, a start and a departure."""


class Measure(NamedTuple):
    of: Callable[[Stretch], float]
    is_lasting: bool = False  # as in a `Breach`


MEASURES = {  # by the field of a vehicle that limits it
    "max_stops": Measure(lambda stretch: stretch.stops, is_lasting=True),
    "max_distance": Measure(lambda stretch: stretch.distance, is_lasting=True),
    "max_driving": Measure(lambda stretch: stretch.driving, is_lasting=True),
    "max_reloads": Measure(lambda stretch: stretch.reloads),
}
TIME_RULES = ("time window", "breaks", "working hours")


def drive(instance: Instance, route: Route) -> Trip:
    """Raises `CheckError` with a line for each rule that the route breaks."""
    found = examine(instance, route)
    if isinstance(found, Trip):
        return found
    raise CheckError("\n".join(breach.message for breach in found))


def examine(instance: Instance, route: Route) -> Trip | list[Breach]:
    """The trip, whose `calls` are its timetable, or else every rule that the route breaks."""
    instance = as_driven(instance, route)
    vehicle = instance._vehicle_by_id.get(route.vehicle)
    if vehicle is None:
        return [Breach("vehicle", f'unknown vehicle "{route.vehicle}"')]
    tasks, breaches = _tasks(instance, vehicle, route.stops)
    if route.reloads:
        if fault := _fault_in_reloads(vehicle, route):
            return [*breaches, Breach("reloads", f"reloads: {fault}")]
        tasks = _with_reloads(instance, vehicle, tasks, route.reloads)
    if not tasks:
        return breaches or Trip(
            instance, vehicle, [], [(0, 0)], [], 0.0 if instance._has_costs else None
        )
    sites = sites_along(instance, vehicle, tasks)
    trip = trip_along(instance, vehicle, tasks, sites)
    if breaches := breaches + breaches_of(trip):
        return breaches
    trip.cost = _cost(trip, sites) if instance._has_costs else None
    return trip


def trip_along(
    instance: Instance, vehicle: Vehicle, tasks: Sequence[Task], sites: Sequence[int | None]
) -> Trip:
    """Whatever rules it breaks. The `sites` are those of `sites_along`."""
    leg = instance._leg_by_index
    legs = [
        (0.0, 0.0) if i is None or j is None else leg(i, j, vehicle) for i, j in pairwise(sites)
    ]
    work = [task.work(vehicle, before) for before, task in zip(sites, tasks, strict=False)]
    return Trip(instance, vehicle, tasks, legs, work)


def breaches_of(trip: Trip) -> list[Breach]:
    if trip.distance == math.inf:  # then it has no times and no totals
        return [*_roads(trip), *_capacity(trip)]
    return [breach for rule in RULES for breach in rule(trip)]


def sites_along(instance: Instance, vehicle: Vehicle, tasks: Sequence[Task]) -> list[int | None]:
    """From the start to the end, either of which is None if it is open."""
    start, end = (None if site is None else instance._site_index[site] for site in vehicle._ends)
    return [start, *[task.site for task in tasks], end]


def _tasks(
    instance: Instance, vehicle: Vehicle, names: Sequence[str]
) -> tuple[list[Task], list[Breach]]:
    """A name that stands for no task is left out."""
    known, tasks, breaches = instance._tasks, [], []
    visits: dict[str, int] = {}
    for stop, name in enumerate(names, 1):
        if (own := known.get(name)) is None:
            breaches.append(Breach("request", f'unknown request "{name}"', stop))
        elif (done := visits.get(name, 0)) == len(own):
            text = f'request "{name}" is visited more than {("once", "twice")[done - 1]}'
            breaches.append(Breach("pairing", text, stop))
        else:
            visits[name] = done + 1
            tasks.append(own[done])
    for name, done in visits.items():
        if done < len(known[name]):
            text = f'pairing: request "{name}" is picked up but not delivered'
            breaches.append(Breach("pairing", text, names.index(name) + 1))
        for skill in known[name][0].request.skills:
            if skill not in vehicle.skills:
                needs = f'request "{name}" needs "{skill}"'
                text = f'skills: {needs}, which vehicle "{vehicle.id}" lacks'
                breaches.append(Breach("skills", text, names.index(name) + 1))
    return tasks, breaches


def _fault_in_reloads(vehicle: Vehicle, route: Route) -> str | None:
    places = [0, *route.reloads, len(route.stops)]
    if not all(isinstance(k, Integral) for k in places) or any(a >= b for a, b in pairwise(places)):
        return f"{list(route.reloads)} must rise, and each must lie between two of the stops"
    return None if vehicle.max_reloads else f'vehicle "{vehicle.id}" may not reload'


def _with_reloads(
    instance: Instance, vehicle: Vehicle, stops: list[Task], reloads: Sequence[int]
) -> list[Task]:
    tasks = stops[: reloads[0]]
    context = instance._site_index, len(instance._units), instance._time_origin
    for first, end in pairwise([*reloads, len(stops)]):
        trip = stops[first:end]
        tasks += [reload_of(vehicle, ready_for(vehicle, trip), *context), *trip]
    return tasks


def _roads(trip: Trip) -> Iterator[Breach]:
    start, end = trip.vehicle._ends
    for leg, (a, b) in enumerate(pairwise([start, *(task.stop.site for task in trip.tasks), end])):
        if trip.legs[leg][0] == math.inf:
            text = f'no road: vehicle "{trip.vehicle.id}" cannot drive from "{a}" to "{b}"'
            yield Breach("no road", text, leg + 1)


def _capacity(trip: Trip) -> Iterator[Breach]:
    units, vehicle = trip.instance._units, trip.vehicle
    for unit, loads, room in zip(units, trip.loads, by_unit(vehicle.capacity, units), strict=True):
        if max(loads) <= (most := most_equal(room)):
            continue
        for stop, (before, load) in enumerate(pairwise([0.0, *loads])):
            name = trip.tasks[stop - 1].request.id if stop else None
            if load > max(most, before if name else 0):
                who = f"what it {'reloads' if stop else 'starts with'}"
                who = f'request "{name}"' if name else who
                text = f'capacity: {who} overloads vehicle "{vehicle.id}"'
                aboard = f"{load:.12g} {unit}".strip()
                text += f": {aboard} aboard, room for {room:.12g}"
                yield Breach("capacity", text, stop, load - room)


def _times(trip: Trip) -> Iterator[Breach]:
    vehicle, origin = trip.vehicle, trip.instance._time_origin

    def shown(time: float) -> str:
        is_plain = trip.instance.time_notation == "number"
        return f"{time:.12g}" if is_plain else format_time(trip.instance, time)

    back, breaks, late, *_ = trip.soonest()
    for leg, arrival in late.items():
        task, start = trip.tasks[leg], arrival + origin
        latest = max(closes for _, closes in windows_of(task.stop))
        text = f'time window: the {task.action} of request "{task.request.id}" is late: '
        text += f"it starts at {shown(start)}, after its latest {shown(latest)}"
        yield Breach("time window", text, leg + 1, start - latest)
    sure = [k for k, rest in enumerate(vehicle.breaks, 1) if rest.needed_after is None]
    if len(breaks) < len(sure):
        text = f'breaks: vehicle "{vehicle.id}" cannot take its break {sure[len(breaks)]}'
        yield Breach("breaks", f"{text} and keep its stops on time")
    if back > most_equal(vehicle.latest - origin):
        text = f'working hours: vehicle "{vehicle.id}" returns late: '
        text += f"at {shown(back + origin)}, after its latest {shown(vehicle.latest)}"
        yield Breach("working hours", text, len(trip.legs), back + origin - vehicle.latest)
    elif not late and len(breaks) == len(sure) and trip.timing and not trip.cheapest:
        yield from _timetable(trip, trip.timing)


def _timetable(trip: Trip, timing: Timing) -> Iterator[Breach]:
    """Why a route that keeps its windows has no timetable."""
    who, sure = f'vehicle "{trip.vehicle.id}"', [p for p in timing.pauses if p.needed_after is None]
    bare = Timing([visit._replace(per_late=0.0) for visit in timing.visits], sure, timing.rides)
    if not bare.cheapest():
        too_long = [ride for ride in timing.rides if not bare._replace(rides=[ride]).cheapest()]
        for ride in too_long:
            name = trip.tasks[ride.delivery - 1].request.id
            text = f'ride: request "{name}" is aboard for longer than its max_ride '
            excess = bare.least_ride(ride) - ride.longest
            yield Breach("max_ride", f"{text}{ride.longest:.12g}", ride.delivery, excess)
        if not too_long:
            yield Breach("max_ride", f"ride: {who} cannot keep each request's max_ride at once")
    elif (least := timing.least_duration()) == math.inf:
        text = f"breaks: {who} cannot take a break that so long a route needs"
        yield Breach("needed_after", f"{text}, and keep its stops on time")
    else:
        text = f"limit: the route of {who} lasts at least {least:.12g}, "
        text += f"above its max_duration {timing.longest:.12g}"
        yield Breach("max_duration", text, None, least - timing.longest)


def _limits(trip: Trip) -> Iterator[Breach]:
    for name, measure in MEASURES.items():
        most = getattr(trip.vehicle, name)
        if most is not None and (amount := measure.of(trip)) > most_equal(most):
            text = f'limit: the route of vehicle "{trip.vehicle.id}" comes to {amount:.12g}, '
            text += f"above its {name} {most:.12g}"
            yield Breach(name, text, None, amount - most, measure.is_lasting)


def _turns(trip: Trip) -> Iterator[Breach]:
    stops = [(k, task) for k, task in enumerate(trip.tasks, 1) if task.action != "reload"]
    for (_, before), (stop, task) in pairwise(stops):
        turn, other = task.stop.turn, before.stop.turn
        if turn is not None and (other is None or other > turn):
            text = f'turn: the {task.action} of request "{task.request.id}" must come before '
            yield Breach("turn", f'{text}the {before.action} of "{before.request.id}"', stop)


RULES = [_capacity, _times, _limits, _turns]


def _cost(trip: Trip, sites: Sequence[int | None]) -> float:
    instance, vehicle = trip.instance, trip.vehicle
    per_hour, per_service_hour = vehicle.cost_per_hour or 0.0, vehicle.cost_per_service_hour or 0.0
    driving = math.fsum([duration for _, duration in trip.legs])
    working = math.fsum([setup + service for setup, service in trip.work])
    by_time = (per_hour * driving + per_service_hour * working) / instance.hour
    terms = [vehicle.fixed_cost or 0.0, (vehicle.cost_per_distance or 0.0) * trip.distance, by_time]
    terms.append(trip.cheapest.cost if trip.cheapest else 0.0)
    terms += [task.stop.cost_by_vehicle.get(vehicle.id, 0.0) for task in trip.tasks]
    return math.fsum(terms + given_costs(trip, sites))


def given_costs(trip: Trip, sites: Sequence[int | None]) -> list[float]:
    """Of its legs, if its profile has a matrix of costs."""
    if (costs := trip.instance._travel[trip.vehicle.profile].costs) is None:
        return []
    return [costs.item(i, j) for i, j in pairwise(sites) if i is not None and j is not None]
