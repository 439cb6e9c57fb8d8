"""Stops that the plan has behind it, but that did not take place."""

import numpy as np

from spdp._problem._clock import has_clock
from spdp._problem._instance import Instance
from spdp._problem._parts import Amount, Request, by_unit, windows_of
from spdp._replanning._plan_file import Begun, Miscarriage, SavedCall


def is_rebooked(day: Instance, call: SavedCall, now: float) -> bool:
    """Its time lies in none of the stop's windows any more, and a later one is still open."""
    request = day._orders.get(call.request or "")
    stop = request and getattr(request, call.action)
    if not stop or call.outcome == "rebooked" or (call.confirmed and not call.outcome):
        return False
    rounding, windows = day.hour / 120 if has_clock(day) else 0.01, windows_of(stop)
    if any(a - rounding <= call.start <= b + rounding for a, b in windows):
        return False
    return any(opens > call.start and closes >= now for opens, closes in windows)


def undone(
    day: Instance,
    begun: Begun,
    request: Request,
    action: str,
    outcome: Miscarriage,
    capacity: Amount | None,
) -> Begun:
    """Without this stop, nor a delivery after it, and with the loads as they then are.

    What is not delivered stays aboard to the end of the trip.
    """
    units, tasks = day._units, {task.action: task for task in day._tasks[request.id]}
    room, missed, calls = by_unit(capacity, units, np.inf), np.zeros(len(units)), []
    is_never_loaded = action == "pickup" and len(tasks) == 2
    for call in begun.schedule:
        if call.action in ("reload", "end") and not is_never_loaded:
            missed = 0 * missed
        if call.request == request.id and action in ("pickup", call.action):
            if not call.outcome and call.action in tasks:
                missed = missed + tasks[call.action].change
            call = call.model_copy(update={"outcome": outcome})
        if missed.any():
            loads = np.clip(by_unit(call.aboard, units) - missed, 0, room).round(9).tolist()
            named = {} if units == ("",) else {"loads": dict(zip(units, loads, strict=True))}
            call = call.model_copy(update={"load": loads[0], **named})
        calls.append(call)
    return begun.model_copy(update={"schedule": calls})
