"""A table whose few columns are known by their headings alone, such as a plan or events."""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from spdp._errors import InputError, Problem
from spdp._input._source import Source
from spdp._sheets._cells._names import name_in, plain, vocabulary
from spdp._sheets._cells._notes import note_in
from spdp._sheets._grid import Cell, Grid, Row, Unreadable
from spdp._sheets._tables._finding import MOST_TABLE_BYTES, Sheets
from spdp._sheets._tables._raw_table import MOST_ROWS

Headings = Mapping[str, re.Pattern[str]]

NAMES = vocabulary("""
vehicle: (vehicle|van|truck|fahrzeug|vehicule|vehiculo)(-(id|name|no))?
order: (request|order|job|auftrag|commande|pedido)(-(id|no|nr|number))?
""")


class SmallRow(NamedTuple):
    """`cells` are by our word for their heading, and else by the heading itself."""

    grid: Grid
    number: int
    cells: Mapping[str, Cell]

    def get(self, column: str) -> str:
        cell = self.cells.get(column, "")
        if isinstance(cell, Unreadable):
            raise InputError(self.grid.problem(cell.cause, self.number, column))
        return name_in(cell if isinstance(cell, str) else note_in(cell))

    def problem(self, cause: str) -> Problem:
        return self.grid.problem(cause, self.number)


class SmallTable(NamedTuple):
    rows: list[SmallRow]
    others: list[Grid]  # the workbook's other sheets


def small_table(
    source: Source, headings: Headings, needed: Sequence[str], title: str
) -> SmallTable | None:
    """The sheet with this title, or else the first that has the `needed` columns."""
    grids = Sheets(source, lambda row: len(_known(row, headings)), MOST_TABLE_BYTES).visible
    for grid in sorted(grids, key=lambda grid: plain(grid.sheet or "") != title):
        if (rows := rows_of(grid, headings, needed)) is not None:
            return SmallTable(rows, [other for other in grids if other is not grid])
    return None


def rows_of(grid: Grid, headings: Headings, needed: Sequence[str]) -> list[SmallRow] | None:
    """Those below the first row that has the `needed` headings, but for repeats of that."""
    header = next((row for row in grid.top() if _known(row, headings).keys() >= {*needed}), None)
    if header is None:
        return None
    columns = {str(heading).strip(): i for i, heading in enumerate(header.cells)}
    columns |= _known(header, headings)
    below = (row for row in grid.rows() if row.number > header.number and row.cells != header.cells)
    if len(rows := list(itertools.islice(below, MOST_ROWS + 1))) > MOST_ROWS:
        raise InputError(grid.problem(f"there are too many rows; the limit is {MOST_ROWS:,}"))
    return [
        SmallRow(grid, number, {key: cells[i] for key, i in columns.items() if i < len(cells)})
        for number, cells in rows
    ]


def _known(row: Row, headings: Headings) -> dict[str, int]:
    """Of two columns for one thing, the first counts."""
    texts = [plain(cell) if isinstance(cell, str) else "" for cell in row.cells[:200]]
    pairs = itertools.product(reversed(range(len(texts))), headings.items())
    return {key: i for i, (key, words) in pairs if words.fullmatch(texts[i])}
