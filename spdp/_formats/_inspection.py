"""How a day's sheets are read: each column, what it is taken for, and some of its values."""

import calendar
import itertools
import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from spdp._errors import InputError, Problem
from spdp._formats._instances import read_options
from spdp._formats._mapping_json import mapping_text
from spdp._input._json import tidy
from spdp._input._problems import keeping_quiet, refusal
from spdp._input._source import Tabular, open_source
from spdp._input._speed import Speed
from spdp._problem._instance import Instance
from spdp._sheets._cells._notes import note_in
from spdp._sheets._cells._numbers import Amount
from spdp._sheets._cells._terms import weekdays_in
from spdp._sheets._cells._windows import moments_in
from spdp._sheets._columns import FLEET, TableLayout
from spdp._sheets._day import DaySheets
from spdp._sheets._grid import Cell
from spdp._sheets._mapping import TableMapping, Use
from spdp._sheets._options import ReadOptions
from spdp._sheets._reader import instance_from_sheets
from spdp._sheets._reading._records import read
from spdp._sheets._reading._table import Record, SheetTable
from spdp._sheets._reading._values import ValueReader
from spdp._sheets._shapes._days import keep_one_day

_EXAMPLES = 3
_LONGEST_EXAMPLE = 40


class ColumnReading(NamedTuple):
    """Without `uses` it is undecided."""

    layout: TableLayout
    name: str
    uses: list[Use]
    reason: str
    examples: list[str]


@dataclass(frozen=True)
class Inspection:
    """`instance` is None if there are `problems`, or if there is no fleet yet."""

    columns: list[ColumnReading]
    mappings: dict[str, TableMapping]
    mapping_text: str
    instance: Instance | None
    problems: list[Problem]
    sheets: DaySheets


def inspect_sheets(path: Tabular, **flags: Any) -> Inspection:
    """Takes the keywords of `read_instance`. Raises `InputError` only if there is no table."""
    return inspection_of(path, read_options(**flags))


def inspection_of(path: Tabular, options: ReadOptions) -> Inspection:
    with open_source(path, options.encoding, "instance") as source:
        if source.kind not in ("table", "workbook", "frame"):
            raise refusal(source.name, "this is no sheet, so it has no columns to inspect")
        day = DaySheets(source, options)
    instance, problems = None, []
    try:
        instance = instance_from_sheets(day)
    except InputError as error:
        problems = [p for p in error.problems if FLEET in day.tables or p != day.no_fleet()]
    mappings = {layout.name: day.proposals[layout].mapping for layout in day.tables}
    with keeping_quiet():
        columns = _columns(day)
    return Inspection(columns, mappings, mapping_text(mappings, options), instance, problems, day)


def _columns(day: DaySheets) -> list[ColumnReading]:
    """The rows are read again, as they stand before those of one order are joined."""
    tables, today = [read(raw, day.proposals[layout]) for layout, raw in day.tables.items()], None
    if day.options.day and FLEET in day.tables:
        with suppress(InputError):
            today = keep_one_day(tables[0], tables[1], day.options)
    reader = ValueReader(tables, day.options, None, today, "durations" in day.matrices)
    columns = []
    for table in tables:
        proposal = day.proposals[table.layout]
        for contents in day.tables[table.layout].columns:
            if (uses := proposal.mapping.columns.get(contents.name)) is None:
                continue
            fields = [column for column, name in table.headings.items() if name == contents.name]
            if any(table.layout[column].kind in ("day", "date") for column in fields):
                shown = _examples(_day(cell, day.options.date_order) for cell in contents.sample)
            else:
                shown = _examples(_as_read(reader, table, r, fields) for r in table.records)
            shown = shown or _examples(map(note_in, contents.sample))
            reason = proposal.reasons[contents.name]
            columns.append(ColumnReading(table.layout, contents.name, uses, reason, shown))
    return columns


def _examples(texts: Iterable[str]) -> list[str]:
    some = itertools.islice(dict.fromkeys(filter(None, texts)), _EXAMPLES)
    return [t[:_LONGEST_EXAMPLE] + "..." * (len(t) > _LONGEST_EXAMPLE) for t in some]


def _as_read(reader: ValueReader, table: SheetTable, record: Record, fields: list[str]) -> str:
    """A column may fill several fields, as a position in one cell does."""
    texts = []
    for column in (column for column in fields if column in record.values):
        value, kind = record.values[column], table.layout[column].kind
        if value is None:
            texts.append(f"{note_in(record.cells.get(column, ''))} (cannot be read)")
        elif kind == "windows":
            texts.append("; ".join(" to ".join(_time(reader, t) for t in span) for span in value))
        elif kind in ("time", "duration", "by_vehicle", "load"):
            unit = reader.unit_of(table, column) if kind == "load" else reader.times.unit
            unit = "min" if unit == "minutes" else unit
            texts.append(_time(reader, value) if kind == "time" else f"{_text(value)} {unit or ''}")
        else:
            texts.append(_text(value))
    return " ".join(dict.fromkeys(text.strip() for text in texts))


def _day(cell: Cell, order: str | None) -> str:
    dates = {d for m in moments_in(cell) for key, d in m.days.items() if key in ("", order or key)}
    weekdays = sorted(weekdays_in(note_in(cell)))
    return " or ".join(map(str, sorted(dates))) or " ".join(calendar.day_abbr[d] for d in weekdays)


def _text(value: Any) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case Amount() | Speed():
            return f"{_text(value.value)} {value.unit}".strip()
        case float() | int():
            return str(tidy(round(value, 7)))
        case list():
            return "; ".join(value)
    return value if isinstance(value, str) else ""


def _time(reader: ValueReader, minutes: float) -> str:
    timeline = reader.times.timeline
    if timeline.notation == "number" or not abs(minutes) < 1e7:
        return "the end" if minutes == math.inf else _text(minutes)
    if timeline.start_date:
        with suppress(OverflowError):
            start = datetime.combine(timeline.start_date, time())
            return f"{start + timedelta(minutes=minutes):%Y-%m-%d %H:%M}"
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))
