"""From cells to values. All cells are parsed before any is settled, so each can inform the rest."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from spdp._formats._options import ReadOptions
from spdp._formats._problems import quoted
from spdp._formats._sheets import _units
from spdp._formats._sheets._grid import Cell, CellError
from spdp._formats._sheets._names import name_in, text_of
from spdp._formats._sheets._numbers import Amount, DecimalMarks, parse_amount
from spdp._formats._sheets._table import Table
from spdp._formats._sheets._timeline import Timeline
from spdp._formats._sheets._times import Moment, parse_moment

DASHES = ("", "-", "--", "\u2013", "\u2014")
_YES = "true yes y 1 1.0 x ✓ ✔ required ja j wahr waar oui vrai si sí sì sim verdadero vero tak"
_NO = "false no n 0 0.0 optional nein nee falsch onwaar non faux não falso nie"
_TRUTH = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_ERROR_VALUE = re.compile(r"#[A-Z/0]+[!?]|#N/[AV]|#{3,}")
_WINDOW = ("earliest", "latest")

Values = dict[str, Any]
"""A record's values by column. An empty cell is left out, and one with a mistake is None."""


class ValueReader:
    """`values[table]` has one entry a record. Mistakes go to the table's `problems`."""

    def __init__(self, tables: Sequence[Table], options: ReadOptions, start: date | None) -> None:
        self.marks = DecimalMarks(options.decimal)
        self._units: dict[str, str] = {}
        self._told: set[tuple[Table, str]] = set()
        self.values = {table: list(self._parse(table)) for table in tables}
        times = [
            value
            for rows in self.values.values()
            for values in rows
            for column, value in values.items()
            if column.endswith(_WINDOW) and value is not None
        ]
        self.timeline = Timeline(times, tables[0].grid.file, options.date_order, start)
        for table in tables:
            self._settle(table)

    @property
    def time_unit(self) -> str:
        """Of times that are plain numbers, by their headings."""
        return (
            self._units.get("times", "minutes") if self.timeline.notation == "number" else "minutes"
        )

    def _parse(self, table: Table) -> Iterator[Values]:
        for record in table.records:
            values: Values = {}
            for column, cell in record.cells.items():
                try:
                    if (value := _parse_cell(column.rpartition("_")[2], cell)) is not None:
                        values[column] = value
                    if isinstance(value, Amount):
                        self.marks.observe(table.grid, column, value)
                except CellError as error:
                    values[column] = None
                    table.complain(str(error), record.row, column)
            yield values

    def _settle(self, table: Table) -> None:
        for record, values in zip(table.records, self.values[table], strict=True):
            for column, value in values.items():
                try:
                    if isinstance(value, Moment):
                        values[column] = self.timeline.minutes(value, column.endswith("latest"))
                    elif isinstance(value, Amount):
                        values[column] = self._number(table, column, value)
                except CellError as error:
                    values[column] = None
                    self._complain(table, str(error), record.row, column)

    def _complain(self, table: Table, cause: str, row: int, column: str) -> None:
        """A doubt that one flag or one change settles is told once a table, not once a cell."""
        kind = cause.rpartition('" ')[2].rpartition(";")[2]
        if (table, kind) not in self._told:
            self._told.add((table, kind))
            table.complain(cause, row, column)

    def _number(self, table: Table, column: str, amount: Amount) -> Any:
        kind, heading_unit = column.rpartition("_")[2], table.unit(column)
        value, unit = self.marks.value(table.grid, column, amount), amount.unit
        if kind in _WINDOW and not unit:
            self._same_unit("times", _time_unit(heading_unit))
            return self.timeline.number(amount, value)
        if kind == "service" and (not unit or unit in _units.MINUTES):
            if self.timeline.notation != "number":
                return value * _units.MINUTES.get(unit or heading_unit, 1)
            self._same_unit("times", _time_unit(unit or heading_unit))
        elif kind == "profit" and (not unit or _units.currency(unit)):
            self._same_unit("profits", _units.currency(unit))
        elif kind in ("quantity", "capacity") and (not unit or unit in _units.LOADS):
            self._same_unit("quantities and capacities", _units.LOADS.get(unit or heading_unit))
        elif kind == "speed" and (not unit or unit in _units.KM_A_MINUTE):
            return value, _units.KM_A_MINUTE.get(unit or heading_unit)
        elif kind in _units.HEMISPHERES and (side := unit.strip("° ")) in _units.HEMISPHERES[kind]:
            return abs(value) * _units.HEMISPHERES[kind][side]
        elif unit and not (kind in _units.HEMISPHERES and unit == "°"):
            what = "a time" if kind in _WINDOW else "a number"
            raise CellError(f"{quoted(amount.text)} is not {what}: cannot read {quoted(unit)}")
        return value

    def _same_unit(self, what: str, unit: str | None) -> None:
        if unit and unit != (first := self._units.setdefault(what, unit)):
            raise CellError(f"this is in {unit}, but other {what} are in {first}; use one unit")


def _time_unit(unit: str) -> str | None:
    return {1.0: "minutes", 60.0: "hours", 1 / 60: "seconds"}.get(_units.MINUTES.get(unit, 0))


def _parse_cell(kind: str, cell: Cell) -> str | bool | float | Amount | Moment | None:
    text = text_of(cell)
    if kind in ("id", "site"):
        return name_in(cell) or None
    if text in DASHES:
        return None
    if _ERROR_VALUE.fullmatch(text):
        raise CellError(f"the cell holds the error {text}")
    if kind == "required":
        if text.casefold() not in _TRUTH:
            raise CellError(f"{quoted(text)} is neither yes nor no")
        return _TRUTH[text.casefold()]
    if kind == "service":
        return parse_duration(cell)
    if kind == "profit" and "-" in text and _units.currency(text.strip("- ")):
        return Amount(0.0)  # the accounting format shows zero as "$ -"
    if kind in _WINDOW:
        try:
            return parse_moment(cell) or parse_amount(cell)
        except CellError as error:
            advice = "a time; write it like 480, 08:00, 8:00 AM or 2026-03-31 08:00"
            raise CellError(str(error).replace("is not a number", f"is not {advice}")) from None
    return parse_amount(cell, below_thousand=kind in ("lat", "lon"))


def parse_duration(cell: Cell) -> Amount:
    """A number, perhaps with a unit, or hours and minutes such as 0:10 and 1h30."""
    text = text_of(cell)
    # "1.25 h" is an hour and a quarter, not a clock time.
    if ":" in text or (text[-1:].isdigit() and "h" in text.casefold()):
        moment = parse_moment(cell)
        if moment and moment.minutes is not None and not (moment.days or moment.twelve_hour):
            return Amount(moment.minutes, "min", text=text)
        raise CellError(f"{quoted(text)} is not a duration; write it like 10 or 0:10")
    return parse_amount(cell)
