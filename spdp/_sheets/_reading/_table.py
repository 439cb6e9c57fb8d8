"""A table as its mapping reads it: its columns of ours, its records, and the mistakes in them."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from spdp._errors import Problem
from spdp._input._problems import caveat, listed, quoted
from spdp._sheets._cells._kinds import UnknownWord, parse_cell
from spdp._sheets._cells._names import key_of, text_of
from spdp._sheets._choices import flag, value_flag
from spdp._sheets._columns import ORDERS, TableLayout
from spdp._sheets._grid import Cell, CellError, Grid
from spdp._sheets._headings._own import exact
from spdp._sheets._mapping import NOTE

Values = dict[str, Any]
"""A record's values by column. An empty cell is left out, and one with a mistake is None."""


class Record(NamedTuple):
    """A row's cells by column, its notes by heading, and later its values. None is empty."""

    row: int
    cells: dict[str, Cell]
    notes: dict[str, str]
    values: Values

    @property
    def order(self) -> str:
        """Equal for the rows that have one id."""
        return key_of(self.cells.get("id", "")) or f"row {self.row}"


@dataclass(eq=False)
class SheetTable:
    """`headings` has the file's name for each column of ours, and `units` and `modes` its use.

    `pending`: the columns that are in doubt. `filled`: those that the mapping fills.
    `depots`: the rows that are no orders.
    `stop_rows`: for an order's first row and one of its stops, the row that has that stop.
    `joined`: for each further row of an order, its first.
    """

    grid: Grid
    layout: TableLayout
    header_row: int
    pending: set[str]
    headings: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    modes: dict[str, str] = field(default_factory=dict)
    filled: set[str] = field(default_factory=set)
    records: list[Record] = field(default_factory=list)
    depots: set[int] = field(default_factory=set)
    stop_rows: dict[tuple[int, str], int] = field(default_factory=dict)
    joined: dict[int, int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def problem(self, cause: str, row: int, column: str | None = None) -> Problem:
        if column is None or column not in self.headings:
            return self.grid.problem(cause, row)
        heading = self.headings[column]
        row = self.stop_rows.get((row, self.layout[column].part), row)
        is_ours = ":" not in column and column in (heading, exact(self.layout, heading))
        return self.grid.problem(cause, row, column if is_ours else quoted(heading))

    def complain(self, cause: str, row: int, column: str | None = None) -> None:
        self.problems.append(self.problem(cause, row, column))

    def cannot_read(self, error: CellError, record: Record, column: str) -> None:
        """Words can be translated, and each is told once."""
        cause, name = str(error), self.headings[column]
        if isinstance(error, UnknownWord):
            flags = (
                value_flag(self.layout, name, text_of(record.cells[column]), m)
                for m in error.meanings
            )
            cause += f"; add {' or '.join(flags)}, or {flag(name, NOTE)}"
            if any(problem.cause == cause for problem in self.problems):
                return
        self.complain(cause, record.row, column)

    def take_out(self, column: str, is_shared: bool = True) -> list[tuple[Record, Any]]:
        """The values of a column that only steers the reading. An order's rows may share one."""
        pairs = []
        for record in self.records:
            try:
                pairs.append(
                    (record, parse_cell(self.layout[column], record.cells.get(column, "")))
                )
            except CellError as error:
                self.cannot_read(error, record, column)
            record.cells.pop(column, None)
        is_shared &= self.layout is ORDERS
        held = {record.order: v for record, v in pairs[::-1] if v is not None and is_shared}
        return [(record, held.get(record.order) if v is None else v) for record, v in pairs]

    def doubt(self, cause: str, rows: list[int], column: str) -> None:
        """A table with our own heading means what it says, so there it is only a caveat."""
        if self.headings.get(column, column).startswith(column.partition(":")[0]):
            caveat(self.grid.name, f"{row_list(rows)}: {cause}")
        else:
            more = f", as in {row_list(rows[1:])}" * (len(rows) > 1)
            self.complain(cause + more, rows[0], column)

    def leave_out(self, rows: list[int], why: str) -> None:
        if rows:
            caveat(self.grid.name, f"{row_list(rows)} left out: {why}")
            gone = set(rows)
            cut = {r.order for r in self.records if r.row in gone and "stop_type" in r.cells}
            self.records = [record for record in self.records if record.row not in gone]
            if halves := [record.row for record in self.records if record.order in cut]:
                cause = "the order's other stop is left out, so this one alone earns its profit"
                caveat(self.grid.name, f"{row_list(halves)}: {cause}")

    def columns(self, *kinds: str) -> list[str]:
        return [column for column in self.headings if self.layout[column].kind in kinds]

    @property
    def present(self) -> set[str]:
        """The columns that it has or is meant to have, without their keys."""
        return {column.partition(":")[0] for column in (*self.headings, *self.pending)}


def row_list(numbers: list[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"
