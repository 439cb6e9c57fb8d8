"""A plan as it stands in a file: our own JSON, CSV or workbook, edited or not, or a bare table."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import ValidationError

from spdp._errors import InputError, Problem
from spdp._formats._solution import lists_tours
from spdp._input import _json
from spdp._input._problems import caveat, listed, quoted, refusal
from spdp._input._source import MEGABYTE, Readable, Source, open_source
from spdp._planning._records import checksum
from spdp._replanning._names import name_key
from spdp._replanning._plan_file import SavedCall, SavedPlan, saved_plan
from spdp._sheets._cells._names import plain, vocabulary
from spdp._sheets._grid import Grid
from spdp._sheets._small_table import NAMES, SmallRow, rows_of, small_table

_MOST_BYTES = 100 * MEGABYTE
_HEADINGS = NAMES | vocabulary("action: action\nstop: stop(-no)? seq(uence)?")
_STOPS = ("pickup", "delivery", "")
_ACTIONS = (*_STOPS, "reload", "start", "break", "end", "unserved")
_OURS = re.compile(r'"format"\s*:\s*"spdp-plan/')


class Entry(NamedTuple):
    """A stop or a reload. Its action is empty where the file does not say which stop it is."""

    request: str | None
    action: str
    place: Problem


class WrittenRoute(NamedTuple):
    """`is_exact`: the JSON has its schedule as we wrote it. `rows` are its own in a table."""

    name: str
    entries: list[Entry]
    place: Problem
    is_exact: bool = False
    rows: Sequence[SmallRow] = ()


class WrittenPlan(NamedTuple):
    """`is_rest`: it is for the rest of a day. A table has no `document`."""

    file: str
    routes: list[WrittenRoute]
    unserved: list[str]
    is_rest: bool
    document: Mapping[str, Any] | None = None

    @property
    def requests(self) -> set[str]:
        served = (e.request for route in self.routes for e in route.entries if e.request)
        begun = (call.request for call in self.saved(is_strict=False).calls if call.request)
        return {*served, *self.unserved, *begun}

    def saved(self, is_strict: bool = True) -> SavedPlan:
        """With the exact schedules alone, or else with whatever calls can be read."""
        given = (
            self.document["routes"] if self.document else [{"schedule": []} for _ in self.routes]
        )
        routes = [
            {"name": own.name, "schedule": raw["schedule"] if own.is_exact and is_strict else []}
            for own, raw in zip(self.routes, given, strict=True)
        ]
        unserved = [{"request": name} for name in self.unserved]
        plan = saved_plan(
            {**(self.document or {}), "routes": routes, "unserved": unserved}, self.file
        )
        for route, raw in zip(plan.routes, given, strict=True):
            for call in () if is_strict else raw["schedule"]:
                with suppress(ValidationError):
                    route.schedule.append(SavedCall.model_validate(call))
        return plan


class _CallOutline(_json.OpenModel):
    action: Literal["", "start", "pickup", "delivery", "reload", "break", "end"] = ""
    request: _json.Id | None = None


class _RouteOutline(_json.OpenModel):
    name: _json.Id = ""
    vehicle: _json.Id = ""
    checksum: str | None = None
    schedule: list[_CallOutline]


class _PlanOutline(_json.OpenModel):
    routes: list[_RouteOutline]
    unserved: list[_CallOutline] = []  # noqa: RUF012
    kept_at: float | None = None


def read_written(path: Readable) -> WrittenPlan:
    with open_source(path, role="plan") as source:
        if written := _from_json(source) if source.kind == "json" else written_in(source):
            return written
    raise refusal(source.name, 'not a plan: a table needs the columns "Vehicle" and "Order"')


def plan_in(path: Path) -> WrittenPlan | None:
    """None if it is no plan, or a pipe, which could not be read again as something else."""
    if not path.is_file():
        return None
    with open_source(path) as source:
        return written_in(source)


def written_in(source: Source) -> WrittenPlan | None:
    """None if the file is no plan."""
    if source.kind == "json":
        is_ours = source.size <= _MOST_BYTES and any(map(_OURS.search, source.pieces()))
        return _from_json(source) if is_ours else None
    if source.kind != "workbook" and lists_tours(source):
        return None
    table = small_table(source, _HEADINGS, ["vehicle", "order"], "schedule")
    return table and _from_rows(source.name, table.rows, table.others)


def _from_json(source: Source) -> WrittenPlan:
    source.limit(_MOST_BYTES, "a plan")
    file, routes = source.name, []
    document = _json.parse(source.text(), file, _json.PLAN_FORMAT)
    try:
        outline = _PlanOutline.model_validate(document)
    except ValidationError as error:
        raise InputError(_json.shape_problems(error, _PlanOutline, file)) from None
    has_checksums = "states" in document  # earlier versions wrote neither
    for number, duty in enumerate(outline.routes):
        place, name = Problem("", ("routes", number), file), duty.name or duty.vehicle
        if not name.startswith(duty.vehicle):
            cause = f"its name {quoted(name)} is not that of its vehicle {quoted(duty.vehicle)}"
            raise InputError(replace(place, cause=f"{cause}; change both"))
        entries = [
            Entry(
                call.request, call.action, replace(place, place=("routes", number, "schedule", k))
            )
            for k, call in enumerate(duty.schedule)
            if call.action == "reload" or (call.action in _STOPS and call.request is not None)
        ]
        is_exact = duty.checksum == checksum(name, (entry[:2] for entry in entries))
        routes.append(WrittenRoute(name, entries, place, is_exact or not has_checksums))
    served = {entry.request for route in routes for entry in route.entries}
    unserved = [c.request for c in outline.unserved if c.request and c.request not in served]
    return WrittenPlan(file, routes, unserved, outline.kept_at is not None, document)


def _from_rows(file: str, rows: list[SmallRow], others: list[Grid]) -> WrittenPlan:
    """Rows count in the order in which they stand."""
    routes: dict[str, WrittenRoute] = {}
    own_rows: dict[str, list[SmallRow]] = {}
    started = {row.get("vehicle") for row in rows if row.get("action") == "start"}
    spellings, unserved, problems = {name_key(name): name for name in started}, [], []
    for row in rows:
        name, order, action = row.get("vehicle"), row.get("order"), plain(row.get("action"))
        if action not in _ACTIONS:
            problems.append(row.problem(f"unknown action {quoted(row.get('action'))}"))
        elif order and not name and action == "unserved":
            unserved.append(order)
        elif order and not name:
            advice = "fill it in, or delete the row to leave the order out"
            problems.append(row.problem(f"order {quoted(order)} has no vehicle; {advice}"))
        elif name:
            key = name if name in started else spellings.setdefault(name_key(name), name)
            own_rows.setdefault(key, []).append(row)
            route = WrittenRoute(key, [], row.problem(""), rows=own_rows[key])
            entries = routes.setdefault(key, route).entries
            if order or action == "reload":
                said = action if action in (*_STOPS, "reload") else ""
                entries.append(Entry(order or None, said, row.problem("")))
    if problems:
        raise InputError(problems)
    _warn_of_other_orders(file, list(routes.values()), others)
    for grid in (grid for grid in others if grid.sheet == "unserved"):
        unserved += (row.get("order") for row in rows_of(grid, _HEADINGS, ["order"]) or ())
    served = {entry.request for route in routes.values() for entry in route.entries}
    unserved = [name for name in unserved if name and name not in served]
    is_rest = any(row.get("kept_at") for row in rows)
    return WrittenPlan(file, list(routes.values()), unserved, is_rest)


def _warn_of_other_orders(file: str, routes: list[WrittenRoute], others: list[Grid]) -> None:
    """Where the numbers of the stops, or a driver's own sheet, tell another story."""
    sheets, renumbered = {grid.sheet: grid for grid in others}, []
    for route in routes:
        numbers = [int(text) for row in route.rows if (text := row.get("stop")).isdecimal()]
        renumbered += [quoted(route.name)] * any(a > b for a, b in pairwise(numbers))
        if rows := route.name in sheets and rows_of(sheets[route.name], _HEADINGS, ["order"]):
            listed_there = [row.get("order") for row in rows if row.get("action") in _STOPS[:2]]
            if listed_there != [entry.request for entry in route.entries if entry.request]:
                caveat(
                    file, f'the sheet {quoted(route.name)} differs from "schedule", which counts'
                )
    if renumbered:
        cause = "rows count in the order in which they stand, and not by their numbers"
        caveat(file, f"{listed(renumbered)}: {cause}")
