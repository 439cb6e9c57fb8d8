"""What is left of a vehicle's day."""

from dataclasses import replace
from typing import Any

from spdp._problem._parts import Vehicle, after_breaks
from spdp._problem._tolerance import most_equal
from spdp._replanning._holding import Standing


def going_on(vehicle: Vehicle, standing: Standing, now: float) -> Vehicle | None:
    """From where it will be, with what remains of its limits. None if its shift is over."""
    if (begun := standing.begun) is None:
        return _from(vehicle, now)
    stops = sum(call.request is not None for call in begun.schedule)
    stops -= not begun.is_back  # its mark counts as a stop, but is none
    used = {"max_stops": stops, "max_distance": begun.distance, "max_driving": begun.driving}
    left: dict[str, Any] = {
        name: max(most - amount, 0)
        for name, amount in used.items()
        if (most := getattr(vehicle, name)) is not None
    }
    taken = len(vehicle.breaks) - sum(call.action == "break" for call in standing.ahead)
    moved = replace(
        vehicle,
        depot=None,
        start=begun.site,
        end=vehicle._ends[1],
        breaks=vehicle.breaks[max(taken, 0) :],
        fixed_cost=vehicle.fixed_cost and 0.0,  # it is paid already
        **left,
    )
    return _from(moved, max(now, begun.free))


def _from(vehicle: Vehicle, free: float) -> Vehicle | None:
    """It has stood still until `free`, so it took the breaks that would not fit in after that."""
    clock, free, breaks = vehicle.earliest, max(free, vehicle.earliest), vehicle.breaks
    while breaks and not after_breaks(breaks, free) < most_equal(vehicle.latest):
        clock = after_breaks(breaks[:1], clock)
        free, breaks = max(free, clock), breaks[1:]
    if free > most_equal(vehicle.latest):
        return None
    return replace(vehicle, earliest=min(free, vehicle.latest), breaks=breaks)
