"""The rules that each step of a route breaks, in VROOM's words."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from spdp._checking._timetable import Call, Trip
from spdp._problem._parts import Amount, Break, Window, by_unit, windows_of

Violations = dict[str, int]  # by cause, the seconds of those that have some

_TIMED = ("lead_time", "delay")


def violations_along(trip: Trip, calls: Sequence[Call]) -> Iterator[Violations]:
    """The calls must be in whole seconds and metres."""
    vehicle, instance = trip.vehicle, trip.instance
    places = {(call.request, call.action): k for k, call in enumerate(calls)}
    hours = {"start": (vehicle.earliest, calls[0].start), "end": (calls[-1].start, vehicle.latest)}
    tasks = 0

    def is_above(call: Call, most: Amount | None) -> bool:
        rooms = by_unit(most, instance._units, float("inf"))
        return any(load > room for load, room in zip(call.loads, rooms, strict=True))

    for call in calls:
        found = _missed(call.start, windows_of(call.part) if call.part else [hours[call.action]])
        broken = {"load": is_above(call, vehicle.capacity)}
        if call.request is not None:
            request, tasks = instance._orders[call.request], tasks + 1
            pickup, delivery = (places.get((request.id, end)) for end in ("pickup", "delivery"))
            is_in_order = pickup is not None and delivery is not None and pickup < delivery
            broken |= {
                "skills": not set(request.skills) <= set(vehicle.skills),
                "precedence": len(request._stops) == 2 and not is_in_order,
                "max_tasks": vehicle.max_stops is not None and tasks > vehicle.max_stops,
            }
        if isinstance(call.part, Break):
            broken["max_load"] = is_above(call, call.part.max_load)
        for cause, total, most in (
            ("max_travel_time", call.driving, vehicle.max_driving),
            ("max_distance", call.distance, vehicle.max_distance),
        ):
            broken[cause] = most is not None and total > most
        yield found | {cause: 0 for cause, is_broken in broken.items() if is_broken}


def _missed(start: float, windows: Sequence[Window]) -> Violations:
    """By how much it misses the nearest."""
    misses = (
        (opens - start, "lead_time") if start < opens else (start - closes, "delay")
        for opens, closes in windows
    )
    seconds, cause = min(misses)
    return {cause: int(seconds)} if seconds > 0 else {}


def summed(parts: Iterable[Violations]) -> Violations:
    total: Violations = {}
    for part in parts:
        for cause, seconds in part.items():
            total[cause] = total.get(cause, 0) + seconds
    return total


def written(violations: Violations) -> list[dict[str, Any]]:
    return [
        {"duration": seconds, "cause": cause} if cause in _TIMED else {"cause": cause}
        for cause, seconds in violations.items()
    ]
