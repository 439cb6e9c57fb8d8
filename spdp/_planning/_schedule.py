"""Each vehicle's day, stop by stop."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress
from typing import Any, Literal, NamedTuple

from spdp._checking._route_check import Trip, begin, drive
from spdp._planning._leaving import last_departure
from spdp._problem._instance import Instance
from spdp._problem._parts import Break, Route, Stop, Vehicle
from spdp._problem._tasks import clock_windows
from spdp._problem._tolerance import most_equal


class Call(NamedTuple):
    """One line of a schedule. `loads` are on leaving, and the totals count from the start."""

    action: Literal["start", "pickup", "delivery", "break", "end"]
    request: str | None
    part: Stop | Break | None
    site: str | None  # None on the road, and at an open start or end
    arrival: float
    wait: float
    start: float
    setup: float
    service: float  # after the setup
    departure: float
    loads: tuple[float, ...]  # [unit]
    distance: float
    driving: float


def schedule(instance: Instance, route: Route) -> list[Call]:
    """The route from its start to its soonest end. It leaves as late as that end allows."""
    vehicle, origin = instance._vehicle_by_id[route.vehicle], instance._time_origin
    if not (trip := drive(instance, route)).tasks:
        return []
    early = _calls(instance, vehicle, trip, vehicle.earliest - origin)
    if not any(call.wait for call in early):
        return early
    end = early[-1].arrival
    departure, breaks = last_departure(instance, vehicle, trip, end - origin)
    if departure <= most_equal(vehicle.earliest - origin):
        return early
    late = _calls(instance, vehicle, trip._replace(breaks=breaks), departure)
    # At the size of Unix times, rounding may just miss a window.
    return late if late[-1].arrival <= most_equal(end) else early


def _calls(instance: Instance, vehicle: Vehicle, trip: Trip, clock: float) -> list[Call]:
    """Leaving at `clock`, with everything then done as early as it can be."""
    origin, calls = instance._time_origin, list[Call]()
    loads = list(zip(*trip.loads, strict=True))
    here, end = vehicle._ends
    distance = driving = 0.0

    def add(what: tuple[Any, ...], start: float, work: tuple[float, float], leg: int) -> None:
        nonlocal clock
        arrival, clock = clock, start + work[0] + work[1]
        times = arrival + origin, start - arrival, start + origin, *work, clock + origin
        calls.append(Call._make((*what, here, *times, loads[leg], distance, driving)))

    add(("start", None, None), clock, (0.0, 0.0), 0)
    for leg, (length, duration) in enumerate(trip.legs):
        task = trip.tasks[leg] if leg < len(trip.tasks) else None
        there = task.stop.site if task else end
        for rest in compress(vehicle.breaks, (taken == leg for taken in trip.breaks)):
            start = begin(clock, clock_windows(rest, origin))
            if (driven := min(start - clock, duration)) > 0:  # on until the break may start
                part = length * (driven / duration)
                clock, distance, driving = clock + driven, distance + part, driving + driven
                length, duration = length - part, duration - driven
                here = None if duration else there
            add(("break", None, rest), start, (0.0, rest.duration), leg)
        here, clock = there, clock + duration
        distance, driving = distance + length, driving + duration
        if task:
            start = min(begin(clock, task.windows), max(clock, task.windows[-1][0]))
            add((task.action, task.request.id, task.stop), start, trip.work[leg], leg + 1)
    add(("end", None, None), clock, (0.0, 0.0), -1)
    marks = instance._marks
    return [call for call in calls if call.request not in marks]


def has_setups(instance: Instance) -> bool:
    return any(s.setup or s.setup_by_vehicle for r in instance.requests for s in r._stops)


def vehicle_names(instance: Instance, routes: Sequence[Route]) -> list[str]:
    """A name for each route's vehicle: its id, with a number if the fleet has several of it."""
    used: Counter[str] = Counter()
    names = []
    for route in routes:
        used[route.vehicle] += 1
        names.append(instance._vehicle_by_id[route.vehicle]._name(used[route.vehicle]))
    return names


def spoken(instance: Instance, name: str) -> str:
    """A vehicle's name in a sentence. Without rules it stays as released plans have it."""
    return f"vehicle {name}" if name.isdigit() and instance._has_rules else name
