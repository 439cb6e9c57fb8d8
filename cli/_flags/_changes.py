"""The flags that change an instance once it is read: the running day, and the dispatcher's word."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import TYPE_CHECKING, Any

import spdp
from spdp._errors import InputError
from spdp.cli._flags._groups import Flag, spelt

if TYPE_CHECKING:
    from spdp import Event, Instance

_EVENTS = {
    "delay": Flag(
        list[str], "VEHICLE=MINUTES", "It is that late for all that has not begun by --now."
    ),
    "at": Flag(list[str], "VEHICLE=PLACE", 'It is at this site, or a position like "47.1, 9.5".'),
    "last_stop": Flag(
        list[str],
        "VEHICLE=ORDER",
        'The last stop that it has finished: an order, "pickup of ORDER", or "start".',
    ),
    "vehicle_out": Flag(list[str], "VEHICLE", "It does no more today."),
    "failed": Flag(list[str], "ORDER", "Its stop did not take place, as when nobody is in."),
    "cancel": Flag(list[str], "ORDER", "It is called off. If it is aboard, it stays there."),
    "reopen": Flag(
        list[str], "ORDER", "It was declined, cancelled or failed, and is on offer again."
    ),
    "events": Flag(Path, "FILE", "A sheet with a row for each such event."),
}
_REPLANNING = {
    "stay_put": Flag(bool, None, "No promised order changes vehicle, and declined ones stay out."),
    "move_cost": Flag(float, "C", "Like --stay-put, but an order may change vehicle at this cost."),
    "loading": Flag(str, "MINUTES", "How long it takes to load at the depot from --now on."),
}
RUNNING_DAY = {
    "keep": Flag(
        Path, "PLAN", "A plan that is being driven: hold what has begun by --now, and its promises."
    ),
    "now": Flag(str, "TIME", "The time for --keep, such as 10:30."),
    **_EVENTS,
    **_REPLANNING,
}
DECISIONS = {
    "pin": Flag(list[str], "ORDER=VEHICLE", "This vehicle must serve the order."),
    "exclude": Flag(list[str], "ORDER", "No plan serves it."),
    "hold_first": Flag(list[str], "VEHICLE=A,B", "Its first stops are for these orders, in turn."),
    "hold_route": Flag(
        list[str],
        "VEHICLE=A,B",
        "Its whole route is this. With --keep, the vehicle alone holds its planned route.",
    ),
    "best_effort": Flag(
        bool, None, "If not all required orders and promises can be kept, break the fewest."
    ),
}


def must_be_kept(options: dict[str, Any]) -> None:
    """Raises `InputError` for a flag of the running day without its plan or its time."""
    if ("keep" in options) != ("now" in options):
        raise InputError("--keep and --now go together, as in --keep plan.json --now 10:30")
    for name in (
        name for name in RUNNING_DAY if "keep" not in options and _is_given(options, name)
    ):
        raise InputError(f"{spelt(name)} needs the plan, as in --keep plan.json --now 10:30")


def _is_given(options: dict[str, Any], name: str) -> bool:
    return options.get(name) is not None and options[name] is not False


def refuse_decisions(options: dict[str, Any], command: str) -> None:
    for name in (name for name in (*_REPLANNING, *DECISIONS) if _is_given(options, name)):
        raise InputError(
            f"{spelt(name)} changes what is planned, so `spdp {command}` has no use for it"
        )


def events_in(options: dict[str, Any]) -> list[Event]:
    events = spdp.read_events(options["events"]) if "events" in options else []
    for name, flag in _EVENTS.items():
        kind: Any = name.replace("_", "-")
        for text in options.get(name, ()) if flag.kind == list[str] else ():
            parts = _pair(name, flag, text) if "=" in str(flag.metavar) else (text,)
            events.append(spdp.Event(kind, *parts))
    return events


def kept(day: Instance, options: dict[str, Any]) -> Instance:
    terms = {
        name: options[name] for name in ("now", "best_effort", *_REPLANNING) if name in options
    }
    return spdp.keep_plan(day, options["keep"], events=events_in(options), **terms)


def overruled(instance: Instance, options: dict[str, Any]) -> Instance:
    if not any(options.get(name) for name in DECISIONS):
        return instance
    held: dict[str, dict[str, Any]] = {"hold_first": {}, "hold_route": {}}
    for name, routes in held.items():
        for text in options.get(name, ()):
            vehicle, is_listed, orders = text.partition("=")
            if name == "hold_first":
                _pair(name, DECISIONS[name], text)
            if vehicle in routes:
                raise InputError(f'{spelt(name)}: the stops of "{vehicle}" are held twice')
            stops = next(csv.reader([orders.replace("\n", " ")], skipinitialspace=True), [])
            routes[vehicle] = stops if is_listed else None
    return spdp.overrule(
        instance,
        pins=[_pair("pin", DECISIONS["pin"], text) for text in options.get("pin", ())],
        exclude=options.get("exclude", ()),
        first_stops=held["hold_first"],
        routes=held["hold_route"],
        best_effort=options.get("best_effort", False),
    )


def _pair(name: str, flag: Flag, text: str) -> tuple[str, str]:
    """An order's id may hold a "=", and a vehicle's not."""
    left, _, right = text.rpartition("=") if name == "pin" else text.partition("=")
    if not (left.strip() and right.strip()):
        raise InputError(f'{spelt(name)} must be like {flag.metavar}, not "{text}"')
    return left, right
