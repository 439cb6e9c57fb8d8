"""What the screen shows of a day's tables: how each column is read, the rows, and each mistake."""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from spdp._desk._day import DeskDay
from spdp._desk._fleet_form import FORM
from spdp._desk._reading import opened
from spdp._desk._wording import fields_of, fixes_in, label_of, plainly, with_labels
from spdp._errors import InputError, Problem
from spdp._formats._inspection import ColumnReading, Inspection
from spdp._input._source import open_source
from spdp._sheets._cells._notes import note_in
from spdp._sheets._columns import ORDERS, TableLayout
from spdp._sheets._mapping import use_in
from spdp._sheets._tables._raw_table import RawTable
from spdp._sheets._workbook import workbook_grids

_MOST_ROWS = 3000  # beside those that are bad or changed
_PLACE = re.compile(r'(?:sheet "(.*)", )?row (\d+)(?:, column "?(.*?)"?)?')


def sheet_view(day: DeskDay) -> dict[str, Any]:
    source, carried = day.source, day.around.store.recall("carried", {})
    view: dict[str, Any] = {
        "file": source.orders.name,
        "settings": source.corrections.settings,
        "values": list(source.corrections.values.items()),
        "titles": _titles(day),
        "fleet": {"file": source.fleet.file and source.fleet.file.name, "form": source.fleet.form},
        "carried": {key: carried[key] for key in ("name", "count")}
        if carried.get("day", day.stored.id) != day.stored.id
        else None,
    }
    try:
        found = day.inspection()
    except InputError as error:
        return view | {
            "tables": [],
            "problems": [_told(p, ORDERS) for p in error.problems],
            "summary": None,
        }
    by_row: dict[tuple[TableLayout, int], list[dict[str, Any]]] = defaultdict(list)
    problems = []
    for problem in found.problems:
        if problem.cause.startswith("the headings found are"):  # the screen shows them
            continue
        layout, row, column = _place_of(found, problem)
        told = _told(problem, layout or ORDERS, is_placed=bool(layout))
        if layout and row > found.sheets.tables[layout].header.number:
            by_row[layout, row].append(told | {"column": column})
        else:
            problems.append(told)
    tables = [_table(day, found, table, by_row) for table in found.sheets.tables.values()]
    summary = found.instance and {
        "orders": len(found.instance.requests),
        "vehicles": sum(vehicle.count for vehicle in found.instance.vehicles),
        "caveats": found.instance.caveats,
    }
    return view | {"tables": tables, "problems": problems, "summary": summary}


def _titles(day: DeskDay) -> list[str]:
    """Of a workbook's sheets."""
    with suppress(InputError), open_source(opened(day.around.store, day.source.orders)) as source:
        if source.kind == "workbook":
            return [grid.sheet or "" for grid in workbook_grids(source)]
    return []


def _place_of(found: Inspection, problem: Problem) -> tuple[TableLayout | None, int, int | None]:
    """Its table, its row and the index of its column, as far as it has them."""
    match = _PLACE.fullmatch(str(problem.place))
    for layout, table in found.sheets.tables.items() if match else ():
        if match and (table.grid.file, table.grid.sheet) == (problem.file, match[1]):
            own = (c.name for c in found.columns if c.layout is layout and _is_called(c, match[3]))
            names, name = [column.name for column in table.columns], next(own, None)
            return layout, int(match[2]), names.index(name) if name in names else None
    return None, 0, None


def _is_called(column: ColumnReading, name: str | None) -> bool:
    return name in (column.name, *(use.column for use in column.uses))


def _told(problem: Problem, layout: TableLayout, is_placed: bool = False) -> dict[str, Any]:
    text = with_labels(plainly(problem.cause if is_placed else str(problem)), layout)
    fixes = [fix._asdict() for fix in fixes_in(problem.cause, layout)]
    return {"table": layout.name, "text": text, "fixes": fixes}


def _table(
    day: DeskDay,
    found: Inspection,
    table: RawTable,
    problems: dict[tuple[TableLayout, int], list[dict[str, Any]]],
) -> dict[str, Any]:
    layout, source = table.layout, day.source.model_dump()
    edits = source["edits"].get(layout.name, {})
    corrected = source["corrections"]["columns"].get(layout.name, {})
    given, now = dict(table.given), dict(table.rows)
    rows = []
    for k, (number, cells) in enumerate(sorted((given | now).items())):
        mistakes = problems.get((layout, number), [])
        change = "left out" if number not in now else "mended" if number in given else "added"
        if k < _MOST_ROWS or mistakes or number in edits:
            own = {"change": change if number in edits else None, "problems": mistakes}
            rows.append({"number": number, "cells": list(map(note_in, cells)), **own})
    readings = (column for column in found.columns if column.layout is layout)
    return {
        "name": layout.name,
        "isForm": table.grid.file == FORM,
        "headings": [column.name for column in table.columns],
        "columns": list(_columns(readings, corrected)),
        "fields": fields_of(layout),
        "rows": rows,
    }


def _columns(readings: Iterable[ColumnReading], corrected: Any) -> Iterable[dict[str, Any]]:
    for layout, name, uses, reason, examples in readings:
        if not uses and name in corrected:  # the choice stays in view while it clashes with another
            uses = list(filter(None, [use_in(layout, corrected[name])]))
        said = [str(use) for use in uses]
        field, unit = (said[0], uses[0].unit) if uses else ("", "")
        base, _, key = uses[0].column.partition(":") if uses else ("", "", "")
        is_load = base in layout.fields and layout[base].kind == "load" and not uses[0].mode
        yield {
            "name": name,
            "field": base if is_load else field,
            "unit": (key.strip() or unit) if is_load else "" if key else unit,
            "isLoad": is_load,
            "label": " and ".join(label_of(layout, text) for text in said),
            "why": "your correction" if name in corrected else reason,
            "isCorrected": name in corrected,
            "examples": examples,
        }
