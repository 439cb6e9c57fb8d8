"""What a replan changes for each driver, and the state that it leaves each order in."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from spdp._checking._timetable import Call
from spdp._planning._timed_facts import format_length
from spdp._problem._clock import format_time, has_clock
from spdp._problem._instance import Instance
from spdp._problem._running import State

DECLINED_BEFORE = "declined before"


class Change(NamedTuple):
    """`other` is the vehicle that the order moves from or to, and `shift` how much later it is."""

    vehicle: str
    change: Literal["added", "removed", "moved in", "moved out", "shifted"]
    request: str
    detail: str
    other: str | None = None
    shift: float | None = None


def states_after(instance: Instance, served: Container[str]) -> dict[str, State]:
    """Once the plan has gone out. A promise that it breaks has failed."""
    states = dict(instance._kept.states) if instance._kept else {}
    for name, request in instance._orders.items():
        states[name] = (
            "promised" if name in served else "failed" if request.required else "declined"
        )
    return states


def changes_in(instance: Instance, calls: Mapping[str, Sequence[Call]]) -> list[Change]:
    """Of a kept day on which the vehicles with these names make these calls."""
    if not (kept := instance._kept):
        return []
    before = {stop.request: name for name, stops in kept.ahead.items() for stop in stops}
    after = {call.request: name for name, own in calls.items() for call in own if call.request}
    found = []
    for order, old in before.items():
        if (new := after.get(order)) is None:
            state = kept.states.get(order, "cancelled")
            why = {"promised": "the promise is broken", "declined": "excluded"}.get(state, state)
            found.append(Change(old, "removed", order, why))
        elif new != old:
            found.append(Change(old, "moved out", order, f"to {new}", new))
            found.append(Change(new, "moved in", order, f"from {old}", old))
    for order in (order for order in after if order not in before):
        was = DECLINED_BEFORE if kept.states[order] == "declined" else "new"
        found.append(Change(after[order], "added", order, was))
    found += (change for name, own in calls.items() for change in _shifts(instance, name, own))
    places = {name: k for k, name in enumerate(n for v in kept.day.vehicles for n in v._names)}
    return sorted(found, key=lambda change: places.get(change.vehicle, len(places)))


def _shifts(instance: Instance, name: str, calls: Sequence[Call]) -> Iterator[Change]:
    """By a minute or more, where times are those of a clock."""
    assert instance._kept
    planned = {stop[:2]: stop.start for stop in instance._kept.ahead.get(name, ())}
    least = instance.hour / 60 if has_clock(instance) else 0.01
    for call in calls:
        old = planned.get((call.request or "", call.action), call.start)
        if call.request and abs(shift := call.start - old) >= least:
            by = f"{format_length(instance, abs(shift))} {'later' if shift > 0 else 'earlier'}"
            detail = f"{call.action} at {format_time(instance, call.start)}, {by}"
            yield Change(name, "shifted", call.request, detail, shift=shift)


def who_is_affected(changes: Sequence[Change]) -> list[str]:
    return list(dict.fromkeys(change.vehicle for change in changes))


def sheets_text(changes: Sequence[Change]) -> str:
    if not changes:
        return "Nothing changes for any driver."
    return f"New sheets are needed only for: {', '.join(who_is_affected(changes))}."
