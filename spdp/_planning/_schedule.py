"""Each vehicle's day, stop by stop."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress
from typing import Any, Literal, NamedTuple

from spdp._clock import is_unix_time
from spdp._front import Route
from spdp._instance import Instance
from spdp._parts import Break, Stop, windows_of
from spdp._route_check import begin, drive
from spdp._tasks import clock_windows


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
    """The route from its start to its end, with everything done as early as it can be."""
    vehicle, origin = instance._vehicle_by_id[route.vehicle], instance._time_origin
    trip, calls = drive(instance, route), list[Call]()
    if not trip.tasks:
        return calls
    loads = list(zip(*trip.loads, strict=True))
    here, end = vehicle._ends
    clock, distance, driving = vehicle.earliest - origin, 0.0, 0.0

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
    return _out_of_1970(instance, calls)


def _out_of_1970(instance: Instance, calls: list[Call]) -> list[Call]:
    """A vehicle without hours sets out just in time for its first window in Unix time."""
    first = next((i for i, call in enumerate(calls) if is_unix_time(instance, call.start)), 0)
    wait = calls[first].wait
    moved = [
        c._replace(arrival=c.arrival + wait, start=c.start + wait, departure=c.departure + wait)
        for c in calls[:first]
    ]
    if any(call.part and begin(call.start, windows_of(call.part)) > call.start for call in moved):
        return calls
    return [
        *moved,
        calls[first]._replace(arrival=calls[first].start, wait=0.0),
        *calls[first + 1 :],
    ]


def position(instance: Instance, calls: Sequence[Call], number: int) -> tuple[float, float] | None:
    """Of one call, as (x, y) or (lon, lat). One on the road lies on the line between two sites."""
    before, after = (
        next((call for call in side if call.site is not None), None)
        for side in (calls[number::-1], calls[number:])
    )
    if before is None or after is None:
        return None
    a, b = (instance.sites[instance._site_index[call.site or ""]] for call in (before, after))
    ends: list[Any] = [(s.lon, s.lat) if s.x is None else (s.x, s.y) for s in (a, b)]
    if None in (*ends[0], *ends[1]):
        return None
    share = (calls[number].driving - before.driving) / (after.driving - before.driving or 1)
    x, y = (p + share * (q - p) if share else p for p, q in zip(*ends, strict=True))
    return x, y


def has_setups(instance: Instance) -> bool:
    return any(s.setup or s.setup_by_vehicle for r in instance.requests for s in r._stops)


def vehicle_names(instance: Instance, routes: Sequence[Route]) -> list[str]:
    """A name for each route's vehicle: its id, with a number if the fleet has several of it."""
    used: Counter[str] = Counter()
    names = []
    for route in routes:
        used[route.vehicle] += 1
        several = instance._vehicle_by_id[route.vehicle].count > 1
        names.append(f"{route.vehicle} #{used[route.vehicle]}" if several else route.vehicle)
    return names


def spoken(instance: Instance, name: str) -> str:
    """A vehicle's name in a sentence. Without rules it stays as released plans have it."""
    return f"vehicle {name}" if name.isdigit() and instance._has_rules else name
