"""What is left of a vehicle's day."""

import math
from dataclasses import replace
from typing import Any

from spdp._checking._route_check import MEASURES
from spdp._problem._instance import Instance
from spdp._problem._parts import LIMITS, Break, Vehicle, after_breaks
from spdp._problem._tolerance import most_equal
from spdp._replanning._breaks import breaks_left
from spdp._replanning._holding import Standing
from spdp._replanning._plan_file import Begun, SavedCall


class _Behind:
    """The `Stretch` of a vehicle's day up to the time from which it goes on."""

    def __init__(self, begun: Begun, ahead: list[SavedCall]) -> None:
        self.distance, self.driving = begun.distance, begun.driving
        self.stops = sum(call.request is not None for call in begun.schedule)
        self.stops -= not begun.is_back  # its mark counts as a stop, but is none
        self.reloads = sum(call.action == "reload" for call in begun.schedule)
        cut = {"start": begun.free, "departure": begun.free}
        waiting = [call.model_copy(update=cut) for call in ahead[:1] if call.arrival < begun.free]
        self.calls = [*begun.schedule, *waiting]


def going_on(vehicle: Vehicle, standing: Standing, now: float) -> Vehicle | None:
    """From where it will be, with what remains of its limits. None if its shift is over."""
    if (begun := standing.begun) is None:
        return _from(vehicle, max(now, standing.leaves))
    behind = _Behind(begun, standing.ahead)
    left: dict[str, Any] = {
        name: max(most - measure.of(behind), 0)
        for name, measure in MEASURES.items()
        if (most := getattr(vehicle, name)) is not None
    }
    moved = replace(
        vehicle,
        depot=None,
        start=begun.site,
        end=vehicle._ends[1],
        reload_site=vehicle._reload_site if vehicle.max_reloads else vehicle.reload_site,
        fixed_cost=vehicle.fixed_cost and 0.0,  # it is paid already
        **left,
    )
    free = max(now, begun.free, vehicle.earliest, standing.leaves)
    return _from(_with_rest_of_shift(moved, begun, standing.ahead, free), free)


def unbound(day: Instance, vehicle: Vehicle, site: str) -> Vehicle:
    """Without all that could keep it from driving straight to its end. With no road, it stays."""
    limits: dict[str, Any] = dict.fromkeys((*LIMITS, "max_duration"))
    if (end := vehicle._ends[1]) and day.leg(site, end, vehicle.id)[0] == math.inf:
        limits |= {"depot": None, "end": None}
    return replace(vehicle, latest=math.inf, breaks=(), max_reloads=0, **limits)


def _with_rest_of_shift(
    vehicle: Vehicle, begun: Begun, ahead: list[SavedCall], free: float
) -> Vehicle:
    """Its lengths count from `free` on, and a limit on the whole day becomes a deadline."""
    left_at = begun.schedule[0].departure
    breaks, longest = breaks_left(vehicle.breaks, begun.schedule, ahead, free)
    longest = min(longest, math.inf if vehicle.max_duration is None else vehicle.max_duration)

    def rest_of(length: float | None) -> float | None:
        return None if length is None else max(length - (free - left_at), 0.0)

    def still(rest: Break) -> Break:
        # A day that has ended stays as short as it was, unless the vehicle goes out again.
        is_due = free - left_at > most_equal(rest.needed_after or 0.0, 2)
        is_sure = is_due and begun.schedule[-1].action != "end"
        return replace(rest, needed_after=None if is_sure else rest_of(rest.needed_after))

    return replace(
        vehicle,
        latest=min(vehicle.latest, left_at + longest),
        max_duration=None,
        overtime_after=rest_of(vehicle.overtime_after),
        breaks=[still(rest) for rest in breaks],
    )


def _from(vehicle: Vehicle, free: float) -> Vehicle | None:
    """It has stood still until `free`, so it took the breaks that would not fit in after that.

    One that only a long day needs is never taken for granted.
    """
    clock, free, sure = vehicle.earliest, max(free, vehicle.earliest), vehicle._sure_breaks
    breaks = list(vehicle.breaks)
    while sure and not after_breaks(sure, free) < most_equal(vehicle.latest):
        clock = after_breaks(sure[:1], clock)
        free = max(free, clock)
        breaks.remove(sure.pop(0))
    if free > most_equal(vehicle.latest):
        return None
    return replace(vehicle, earliest=min(free, vehicle.latest), breaks=breaks)
