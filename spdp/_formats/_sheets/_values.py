"""From cells to values. All cells are parsed before any is settled, so each can inform the rest."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from spdp._formats._options import ReadOptions
from spdp._formats._problems import quoted
from spdp._formats._sheets import _units
from spdp._formats._sheets._cell_kinds import Span, Time, parse_cell
from spdp._formats._sheets._grid import CellError
from spdp._formats._sheets._numbers import Amount, DecimalMarks
from spdp._formats._sheets._table import Table
from spdp._formats._sheets._timeline import Timeline
from spdp._formats._sheets._times import Moment

Values = dict[str, Any]
"""A record's values by column. An empty cell is left out, and one with a mistake is None."""


class Speed(NamedTuple):
    value: float
    divisor: float | None = None  # to km a minute, if it has a unit
    as_it_is: bool = False


class ValueReader:
    """`values[table]` has one entry a record. Mistakes go to the table's `problems`."""

    def __init__(self, tables: Sequence[Table], options: ReadOptions, start: date | None) -> None:
        self.marks = DecimalMarks(options.decimal)
        self._units: dict[str, str] = {}
        self._told: set[tuple[Table, str]] = set()
        self._times: list[Time] = []
        self.values = {table: list(self._parse(table)) for table in tables}
        self.timeline = Timeline(self._times, tables[0].grid.file, options.date_order, start)
        for table in tables:
            self._settle(table)

    @property
    def time_unit(self) -> str:
        """Of times that are plain numbers, by their headings or the column `time_unit`."""
        return (
            self._units.get("times", "minutes") if self.timeline.notation == "number" else "minutes"
        )

    def _parse(self, table: Table) -> Iterator[Values]:
        for record in table.records:
            values: Values = {}
            for column, cell in record.cells.items():
                try:
                    if (value := parse_cell(table.layout[column], cell)) is not None:
                        values[column] = value
                        self._observe(table, column, value)
                except CellError as error:
                    values[column] = None
                    table.complain(str(error), record.row, column)
            yield values

    def _observe(self, table: Table, column: str, value: Any) -> None:
        kind = table.layout[column].kind
        for item in (end for span in value for end in span[:2]) if kind == "windows" else [value]:
            if isinstance(item, Amount):
                self.marks.observe(table.grid, column, item)
            if kind in ("time", "windows") and isinstance(item, Amount | Moment):
                self._times.append(item)

    def _settle(self, table: Table) -> None:
        for record, values in zip(table.records, self.values[table], strict=True):
            for column, value in values.items():
                try:
                    values[column] = self._settled(table, column, value, column.endswith("latest"))
                except CellError as error:
                    values[column] = None
                    self._complain(table, str(error), record.row, column)

    def _settled(self, table: Table, column: str, value: Any, is_latest: bool = False) -> Any:
        if isinstance(value, Moment):
            return self.timeline.minutes(value, is_latest)
        if isinstance(value, Amount):
            return self._number(table, column, value)
        if isinstance(value, Span):
            opens = self._settled(table, column, value.opens)
            if (closes := self._settled(table, column, value.closes, True)) < opens:
                cause = f"the window {quoted(value.text)} ends before it starts"
                raise CellError(cause + self.timeline.overnight_advice)
            return opens, closes
        if isinstance(value, list) and table.layout[column].kind == "windows":
            return [self._settled(table, column, span) for span in value]
        if value and column == "time_unit":
            if self.timeline.notation != "number" and value != "minutes":
                raise CellError(f"with clock times, durations are in minutes, not {value}")
            self._same_unit("times", value)
        return value

    def _complain(self, table: Table, cause: str, row: int, column: str) -> None:
        """A doubt that one flag or one change settles is told once a table, not once a cell."""
        kind = cause.rpartition('" ')[2].rpartition(";")[2]
        if (table, kind) not in self._told:
            self._told.add((table, kind))
            table.complain(cause, row, column)

    def _number(self, table: Table, column: str, amount: Amount) -> Any:
        (_, field, kind, _), heading_unit = table.layout[column], table.unit(column)
        value, unit = self.marks.value(table.grid, column, amount), amount.unit
        is_time, key = kind in ("time", "windows"), column.partition(":")[2].casefold()
        if is_time and not unit:
            self._same_unit("times", _units.time_unit(heading_unit))
            return self.timeline.number(amount, value)
        if kind in ("duration", "by_vehicle") and (not unit or unit in _units.MINUTES):
            if self.timeline.notation != "number":
                return value * _units.MINUTES.get(unit or heading_unit, 1)
            self._same_unit("times", _units.time_unit(unit or heading_unit))
        elif kind == "money" and (not unit or _units.currency(unit)):
            self._same_unit("profits", _units.currency(unit))
        elif kind == "load" and key:
            if unit and _units.LOADS.get(unit, unit) != _units.LOADS.get(key, key):
                raise CellError(f"{quoted(amount.text)} is not in {key}, as its column is")
        elif kind == "load" and (not unit or unit in _units.LOADS):
            self._same_unit("quantities and capacities", _units.LOADS.get(unit or heading_unit))
        elif kind == "length" and (length := _units.LENGTHS.get(unit or heading_unit)):
            if length != "km":
                raise CellError(f"this is in {length}; give a plain number, in the distances' unit")
        elif kind == "speed" and (not unit or unit in (*_units.KM_A_MINUTE, _units.AS_IT_IS)):
            return Speed(
                value, _units.KM_A_MINUTE.get(unit or heading_unit), unit == _units.AS_IT_IS
            )
        elif (
            field in _units.HEMISPHERES and (side := unit.strip("° ")) in _units.HEMISPHERES[field]
        ):
            return abs(value) * _units.HEMISPHERES[field][side]
        elif unit and not (field in _units.HEMISPHERES and unit == "°"):
            what = "a time" if is_time else "a number"
            raise CellError(f"{quoted(amount.text)} is not {what}: cannot read {quoted(unit)}")
        return value

    def _same_unit(self, what: str, unit: str | None) -> None:
        if unit and unit != (first := self._units.setdefault(what, unit)):
            raise CellError(f"this is in {unit}, but other {what} are in {first}; use one unit")
