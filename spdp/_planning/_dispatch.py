"""One plan with all that a planner needs to know about it, and its tables."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property, partial

from spdp._checking._checker import check_plan
from spdp._checking._timetable import Call
from spdp._fronts._front import Plan
from spdp._fronts._goal import margin
from spdp._output._tables import Cell, Column, Table
from spdp._planning._changes import Change, changes_in, sheets_text
from spdp._planning._directions import (
    deadline_text,
    kept_column,
    last_columns,
    names_add_nothing,
    note_columns,
    place_text,
    release_text,
    unfinished_text,
)
from spdp._planning._records import call_record
from spdp._planning._schedule import Duty, duty_of, has_setups, spoken, vehicle_names
from spdp._planning._timed_facts import Facts, TimedFacts, handling_text, shift_text, summed
from spdp._planning._unserved import Explainer, Unserved
from spdp._planning._whole_day import Tally, WholeDay
from spdp._problem._clock import format_time, has_clock, in_seconds, minutes_of
from spdp._problem._instance import Instance
from spdp._problem._parts import Request, by_unit
from spdp._runtime._best_effort import broken_by

_Row = Mapping[str, Cell]
_NEEDS = "order needs"  # its skills
_TIMED_SPANS = ("late", "duration", "overtime")


class Dispatch:
    """Checks the plan, and raises `CheckError` if it is not feasible."""

    def __init__(self, instance: Instance, plan: Plan, caveats: Sequence[str] = ()) -> None:
        self.instance = instance
        self.caveats = list(dict.fromkeys([*instance.caveats, *caveats]))
        self.plan = check_plan(instance, plan.routes)
        self.proven = plan.proven
        routes = self.plan.routes
        self.duties = [
            duty_of(instance, route, name)
            for name, route in zip(vehicle_names(instance, routes), routes, strict=True)
        ]
        self._spans = {key: _span_column(instance, key) for key in ("wait", "setup", "service")}
        self.timed = TimedFacts(instance)
        self._timed_columns = {
            key: _span_column(instance, key) if key in _TIMED_SPANS else Column(key)
            for key in self.timed.keys
        }
        keys = ["action", "request", "site", "arrival", "wait", "start"]
        keys += [*["setup"] * has_setups(instance), "service", "departure"]
        self._columns = [self._spans.get(key, Column(key)) for key in keys] + self._timed("late")
        self.loads = self._unit_columns("load")
        self._notes, self._has_names = note_columns(instance), not names_add_nothing(instance)
        # A page has the same stops and times in thousands of routes.
        self._time, self._span = cache(partial(_time, instance)), cache(partial(_span, instance))
        self._known: dict[tuple[str, str | None, str | None, int], dict[str, Cell]] = {}

    @cached_property
    def unserved(self) -> list[Unserved]:
        return Explainer(self.instance, [self.plan]).unserved(self.plan)

    @cached_property
    def broken(self) -> list[str]:
        return broken_by(self.instance, self.plan)

    @cached_property
    def changes(self) -> list[Change]:
        return changes_in(self.instance, {duty.name: duty.calls for duty in self.duties})

    @cached_property
    def day_totals(self) -> dict[str, float]:
        """Of a kept day, with what was done before."""
        if not self.instance._kept:
            return {}
        whole = WholeDay(self.instance)
        return whole.totals({d.name: tally_of(self.instance, whole, d) for d in self.duties})

    def changes_table(self) -> Table:
        columns = [Column(key) for key in ("vehicle", "change", "request", "detail")]
        rows = [change[:4] for change in self.changes]
        return Table(columns, rows, title="Changes", notes=[sheets_text(self.changes)])

    def summary(self) -> dict[str, Cell]:
        plan = self.plan
        return {
            "instance": self.instance.name,
            "profit": plan.profit,
            **({} if plan.cost is None else {"cost": plan.cost, "margin": margin(plan)}),
            "distance": plan.distance,
            "proven": self.proven,
            "requests_served": sum(len(duty.requests) for duty in self.duties),
            "requests_unserved": len(self.unserved),
            "vehicles_used": len(self.duties),
            **self.timed_totals,
            **self.day_totals,
        }

    @cached_property
    def timed_totals(self) -> Facts:
        return summed(map(self.timed.of_duty, self.duties))

    def duty_table(self, duty: Duty) -> Table:
        """One vehicle's stops, without their numbers and distances, to fit a terminal."""
        totals = ", ".join(f"{name} {value:.2f}" for name, value in duty.totals.items())
        totals += f" {self.instance.distance_unit or ''}".rstrip()
        columns = [*self._columns, *self.loads]
        rows, shift = self.rows(duty), shift_text(self.instance, self.timed.of_duty(duty))
        who = spoken(self.instance, duty.name), unfinished_text(self.instance, duty.name)
        title = f"{', '.join(filter(None, who))}: {totals}" + f", {shift}" * bool(shift)
        notes = [
            f"At the end: {text}"
            if call.action == "end"
            else f"Before trip {facts['trip']}: {text}"
            for call, facts in zip(duty.calls, self.timed.of_calls(duty), strict=True)
            if _has_reloads(rows) and (text := handling_text(facts))
        ]
        return Table(columns, _cells(columns, rows), title=title, notes=notes, key_columns=2)

    def driver_table(self, duty: Duty) -> Table:
        """What one driver needs, without the columns that are empty for that vehicle."""
        keys = ("action", "request", "site", "address", "window", "arrival", "start")
        columns = [Column("stop"), *self._timed("trip")]
        columns += [Column(key) for key in keys if key != "site" or self._has_names]
        columns += [Column("departure"), *self._timed("late"), *self._unit_columns("quantity")]
        columns += [*self.loads, *map(Column, (_NEEDS, "description", *self._notes.values()))]
        rows = self.rows(duty)
        columns = [c for c in columns if any(row.get(c.key) is not None for row in rows)]
        return Table(columns, _cells(columns, rows))

    def schedule_table(self) -> Table:
        """Every vehicle's stops. A route's totals are in the row of its end."""
        columns = [*self._schedule_columns(), *map(Column, kept_column(self.instance))]
        return Table(columns, _cells(columns, (r for d in self.duties for r in self.rows(d))))

    def unserved_table(self) -> Table:
        units = self.instance._units
        columns = [Column("request"), Column("profit"), *self._unit_columns("quantity")]
        rows: list[list[Cell]] = [
            [u.request.id, u.request.profit, *by_unit(u.request.quantity, units), u.reason]
            for u in self.unserved
        ]
        return Table([*columns, Column("reason")], rows, title="Unserved requests")

    def flat_table(self) -> Table:
        """For files with one table: the stops, then the requests with the action "unserved"."""
        columns = self.flat_columns()
        rows = [row for duty in self.duties for row in self.rows(duty)]
        rows += (self.unserved_row(u.request) | {"reason": u.reason} for u in self.unserved)
        return Table(columns, _cells(columns, rows))

    def flat_columns(self) -> list[Column]:
        return [*self._schedule_columns(), *map(Column, last_columns(self.instance))]

    def _schedule_columns(self) -> list[Column]:
        columns = [Column("vehicle"), Column("stop"), *self._columns, *self.loads]
        columns += [Column("distance"), *[Column("cost")] * self.instance._has_costs]
        return columns + self._timed("duration", "overtime", "trip", "to_unload", "to_load")

    def _timed(self, *keys: str) -> list[Column]:
        return [self._timed_columns[key] for key in keys if key in self._timed_columns]

    def _unit_columns(self, name: str) -> list[Column]:
        units = self.instance._units
        return [Column(f"{name}_{u}", f"{name} {u}") if u else Column(name) for u in units]

    def rows(self, duty: Duty) -> list[_Row]:
        rows: list[dict[str, Cell]] = [
            {"vehicle": duty.name, "stop": number, **self._row(call)}
            for number, call in enumerate(duty.calls)
        ]
        rows[0]["description"] = unfinished_text(self.instance, duty.name) or None
        if kept := self.instance._kept:
            rows[0]["kept_at"] = self._time(kept.now)
        if self.timed.keys:
            self._add_timed_cells(duty, rows)
        return [*rows[:-1], rows[-1] | {"cost": duty.cost and _rounded(duty.cost, 6)}]

    def _add_timed_cells(self, duty: Duty, rows: list[dict[str, Cell]]) -> None:
        calls, totals = self.timed.of_calls(duty), self.timed.of_duty(duty)
        calls[-1] |= {key: totals[key] for key in ("duration", "overtime") if key in totals}
        for row, facts in zip(rows, calls, strict=True):
            for key, column in self._timed_columns.items():
                if (value := facts.get(key)) and key in _TIMED_SPANS:
                    row[column.key] = self._span(value)
                elif value:
                    row[key] = ", ".join(value) if isinstance(value, list) else value
        has_reloads, shift = _has_reloads(rows), f"the route {shift_text(self.instance, totals)}"
        for number, (row, facts) in enumerate(zip(rows, calls, strict=True)):
            if row["action"] in ("start", "reload"):
                row["window"] = release_text(self.instance, duty, number) or None
            if row["action"] in ("start", "reload", "end"):
                said = [str(row.get("description") or ""), handling_text(facts) * has_reloads]
                said.append(shift * (row is rows[-1]))
                row["description"] = "; ".join(filter(None, said)) or None

    def unserved_row(self, request: Request) -> dict[str, Cell]:
        return {"action": "unserved", **self._of_request(request)}

    def _row(self, call: Call) -> dict[str, Cell]:
        part = None if call.action == "reload" else call.part  # each route makes its reloads anew
        if (key := (call.action, call.request, call.site, id(part))) not in self._known:
            self._known[key] = self._directions(call)
        row = dict(self._known[key])
        if call.action != "start":
            row["arrival"] = self._time(call.arrival)
        if call.part is not None:
            row["start"] = self._time(call.start)
            row |= {c.key: self._span(getattr(call, key)) for key, c in self._spans.items()}
        if call.action != "end":
            row["departure"] = self._time(call.departure)
        row |= {c.key: _rounded(load, 6) for c, load in zip(self.loads, call.loads, strict=True)}
        return row | {"distance": _rounded(call.distance, 6)}

    def _directions(self, call: Call) -> dict[str, Cell]:
        instance = self.instance
        row: dict[str, Cell] = {"action": call.action, "site": call.site}
        if call.site is not None:
            row["address"] = place_text(instance.sites[instance._site_index[call.site]]) or None
        if call.request is not None:
            row |= self._of_request(instance.requests[instance._request_index[call.request]])
        if call.part is not None:
            row["window"] = deadline_text(instance, call) or None
            row["description"] = call.part.description or None
        return row

    def _of_request(self, request: Request) -> dict[str, Cell]:
        amounts = by_unit(request.quantity, self.instance._units, 0)
        row: dict[str, Cell] = {"request": request.id}
        if needs := self.instance._needs(request):
            row[_NEEDS] = ", ".join(needs)
        row |= zip((column.key for column in self._unit_columns("quantity")), amounts, strict=True)
        return row | {self._notes[heading]: text for heading, text in request.notes.items()}


def tally_of(instance: Instance, whole: WholeDay, duty: Duty) -> Tally:
    calls, end = [call_record(instance, call) for call in duty.calls], duty.calls[-1]
    return whole.of(duty.name, calls, end.distance, end.driving)


def _has_reloads(rows: Sequence[_Row]) -> bool:
    return rows[-1].get("trip", 1) != 1


def _span_column(instance: Instance, key: str) -> Column:
    return Column(f"{key}_min", f"{key} (min)") if in_seconds(instance) else Column(key)


def _time(instance: Instance, time: float) -> Cell:
    return format_time(instance, time) if has_clock(instance) else _rounded(time, 2)


def _span(instance: Instance, span: float) -> float:
    return _rounded(minutes_of(instance, span), 1 if has_clock(instance) else 2)


def _cells(columns: Sequence[Column], rows: Iterable[_Row]) -> list[list[Cell]]:
    return [[row.get(column.key) for column in columns] for row in rows]


def _rounded(number: float, decimals: int) -> float:
    number = round(number, decimals)
    return int(number) if number % 1 == 0 else number
