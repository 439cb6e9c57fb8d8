"""How far each vehicle has come at a given time, if it keeps to its schedule."""

from collections.abc import Container
from itertools import pairwise
from typing import NamedTuple

from spdp._problem._tolerance import most_equal
from spdp._replanning._plan_file import Begun, SavedCall, SavedRoute


class Standing(NamedTuple):
    """`awaited` is the request at whose stop the vehicle waits, or will."""

    begun: Begun | None
    ahead: list[SavedCall]
    awaited: str | None = None


def standing(
    route: SavedRoute, before: Begun | None, now: float, setups: Container[str]
) -> Standing:
    """Of a vehicle that drives `route` after what it had begun `before`.

    It finishes the leg that it is on, and a stop or a break that begins on arrival. `setups` are
    the sites where a stop has one.
    """
    calls = route.schedule
    if not calls or calls[0].departure > now:
        return Standing(before, calls)
    sited = [i for i, call in enumerate(calls) if call.site is not None]
    reached = next((i for i in sited if calls[i].departure > now), len(calls) - 1)
    site = next(calls[i].site for i in reversed(sited) if i <= reached)
    there = max(now, calls[reached].arrival)
    held = reached + (calls[reached].start <= most_equal(there))
    work = next(i for i in range(reached, len(calls)) if calls[i].action != "break")
    awaited = calls[work].request if work >= held and calls[work].site == site else None
    if awaited and site in setups:  # a route that started here would be spared the setup
        reached, held, awaited = work, work + 1, None
    driving = sum(max(0.0, b.arrival - a.departure) for a, b in pairwise(calls[: reached + 1]))
    begun = Begun(
        name=route.name,
        schedule=[*(before.schedule if before else ()), *calls[:held]],
        site=str(site),
        free=max(there, calls[held - 1].departure),
        distance=calls[reached].distance + (before.distance if before else 0),
        driving=driving + (before.driving if before else 0),
    )
    return Standing(begun, calls[held:], awaited)
