"""What has happened since a plan went out."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, get_args

from spdp._errors import InputError, Problem
from spdp._input._problems import quoted
from spdp._input._units import TIMES, convert
from spdp._problem._clock import format_time
from spdp._problem._instance import Instance
from spdp._problem._tolerance import most_equal
from spdp._problem._value_checks import LARGEST_NUMBER
from spdp._replanning._names import Names
from spdp._replanning._now import time_in
from spdp._replanning._plan_file import SavedEvent, SavedPlan
from spdp._sheets._cells._kinds import parse_duration
from spdp._sheets._grid import CellError

EventKind = Literal["last-stop", "at", "delay", "vehicle-out", "failed", "cancel", "reopen"]
OF_A_VEHICLE = get_args(EventKind)[:4]
VALUES = {"delay": "its minutes", "at": "a site or a position", "last-stop": "an order"}


@dataclass(frozen=True)
class Event:
    """Something that has happened to the vehicle or the order `name`, for `keep_plan`.

    A vehicle has a "delay" of `value` minutes, is "at" the site or the position `value`, has
    finished its "last-stop" for the order `value`, or does no more: "vehicle-out". An order has
    "failed", or you "cancel" or "reopen" it. `time` is written like `now`, which is its default.
    An event with a time counts once, however often the day is kept.
    """

    kind: EventKind
    name: str
    value: str | float | None = None
    time: str | float | None = None
    _row: Problem | None = field(default=None, init=False, repr=False, compare=False)

    def _mistake(self, cause: str) -> InputError:
        if self._row:
            return InputError(replace(self._row, cause=cause))
        value = "" if self.value is None else f"={self.value}"
        return InputError(f"--{self.kind} {self.name}{value}: {cause}")


class Report(NamedTuple):
    """An event in the day's own terms. `action` is the stop that it names, if it names one."""

    event: Event
    name: str
    time: float
    action: str = ""
    order: str = ""  # of a last stop; empty for the start
    span: float = 0.0  # of a delay

    @property
    def kind(self) -> EventKind:
        return self.event.kind


def news(
    day: Instance, plan: SavedPlan, events: Iterable[Event], now: float
) -> tuple[list[Report], list[SavedEvent]]:
    """The events that the plan does not know yet, in the order of their times, and their records.

    Raises `InputError` with every mistake in them.
    """
    logged = {is_own: set[str]() for is_own in (True, False)}
    for saved in plan.events:
        logged[saved.kind in OF_A_VEHICLE].add(saved.name)
    fleet = [name for vehicle in day.vehicles for name in vehicle._names]
    vehicles = Names("vehicle", [*fleet, *logged[True]])
    orders = Names("order", [*day._request_index, *plan.requests, *logged[False]])
    known = Counter((e.kind, e.name, e.value, e.time) for e in plan.events)
    reports, records, problems = [], [], list[Problem]()
    for event in events:
        try:
            report = _report(day, plan, event, vehicles, orders, now)
        except CellError as error:
            problems += event._mistake(str(error)).problems
            continue
        value = "" if event.value is None else str(event.value)
        time = None if event._row and event.time is None else report.time
        if known[key := (event.kind, report.name, value, time)] and (
            event._row or event.time is not None
        ):
            known[key] -= 1
            continue
        records.append(SavedEvent(kind=event.kind, name=report.name, value=value, time=time))
        reports.append(report._replace(time=max(report.time, plan.kept_at or -math.inf)))
    if problems:
        raise InputError(problems)
    return sorted(reports, key=lambda r: (r.time, r.kind == "delay", r.kind == "at")), records


def _report(
    day: Instance, plan: SavedPlan, event: Event, vehicles: Names, orders: Names, now: float
) -> Report:
    if event.kind not in get_args(EventKind):
        raise CellError(f"unknown event; use {', '.join(get_args(EventKind))}")
    if event.kind in VALUES and not str("" if event.value is None else event.value).strip():
        raise CellError(f"give {VALUES[event.kind]}")
    time = now if event.time is None else time_in(day, event.time, plan.first_time(day))
    if time > most_equal(now):
        when = f"{format_time(day, time)} is in the future, since --now is {format_time(day, now)}"
        raise CellError(when)
    if event.kind not in OF_A_VEHICLE:
        action, order = _stop_in(str(event.name), orders)
        return Report(event, order, time, action)
    report = Report(event, vehicles.one(event.name), time)
    if event.kind == "last-stop" and (event.value != "start" or "start" in orders):
        action, order = _stop_in(str(event.value), orders)
        return report._replace(action=action, order=order)
    return report._replace(span=span_in(day, event.value or 0)) if event.kind == "delay" else report


def _stop_in(text: str, orders: Names) -> tuple[str, str]:
    """An order, or a stop such as "pickup of A-7"."""
    action, _, name = text.partition(" of ")
    if text not in orders and action.lower() in ("pickup", "delivery"):
        return action.lower(), orders.one(name)
    return "", orders.one(text)


def span_in(day: Instance, minutes: str | float) -> float:
    """On the day's clock. The text may also be like "1 h" or "0:40"."""
    amount = parse_duration(minutes)
    if (amount.unit and amount.unit not in TIMES) or not 0 <= amount.value <= LARGEST_NUMBER:
        raise CellError(f"{quoted(minutes)} is not a number of minutes, 0 or more")
    return convert(amount.value, TIMES.get(amount.unit), "minutes") * day.hour / 60
