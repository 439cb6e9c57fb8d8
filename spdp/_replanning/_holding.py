"""How far each vehicle has come at a given time, if it keeps to its schedule."""

import math
from collections.abc import Container
from itertools import pairwise
from typing import NamedTuple

from spdp._problem._tolerance import most_equal
from spdp._replanning._plan_file import Begun, SavedCall, SavedRoute


class Standing(NamedTuple):
    """`awaited` is the request at whose stop the vehicle waits, or will.

    `leaves` is the soonest departure of one that is delayed before it has left.
    """

    begun: Begun | None
    ahead: list[SavedCall]
    awaited: str | None = None
    leaves: float = -math.inf


def standing(route: SavedRoute, before: Begun | None, now: float, firm: Container[str]) -> Standing:
    """Of a vehicle that drives `route` after what it had begun `before`.

    It finishes the leg that it is on, and a stop or a break that begins on arrival. A reload is
    left open until it starts, so that it can take new loads. But at the `firm` sites it does what
    it came for, since a route that started there would be spared a setup or a reload.
    """
    calls = route.schedule
    if not calls or calls[0].departure > now:
        return Standing(before, calls)
    sited = [i for i, call in enumerate(calls) if call.site is not None]
    reached = next((i for i in sited if calls[i].departure > now), len(calls) - 1)
    there = max(now, calls[reached].arrival)
    by = now if calls[reached].action == "reload" else there
    held = reached + (calls[reached].start <= most_equal(by))
    site = next(calls[i].site for i in reversed(sited) if i <= reached)
    work = next(i for i in range(reached, len(calls)) if calls[i].action != "break")
    awaited = calls[work].request if work >= held and calls[work].site == site else None
    if site in firm and calls[work].site == site and (awaited or calls[work].action == "reload"):
        reached, held, awaited = work, work + 1, None
    free = max(there, calls[held - 1].departure)
    for i, call in enumerate(calls[held:], held):
        if call.action == "reload" and call.site in firm and call.start <= most_equal(free, 3):
            reached, held, awaited, site, free = i, i + 1, None, call.site, call.departure
    driving = sum(max(0.0, b.arrival - a.departure) for a, b in pairwise(calls[: reached + 1]))
    begun = Begun(
        name=route.name,
        schedule=[*(before.schedule if before else ()), *calls[:held]],
        site=str(site),
        free=free,
        distance=calls[reached].distance + (before.distance if before else 0),
        driving=driving + (before.driving if before else 0),
    )
    if before and before.loaded:
        begun.loaded = before.loaded
    return Standing(begun, calls[held:], awaited)
