"""A table as its file has it: a header, and the rows and the columns below that."""

import itertools
from collections import Counter
from collections.abc import Callable, Mapping

from spdp._errors import InputError
from spdp._sheets._cells._names import key_of
from spdp._sheets._choices import Choices, name_key
from spdp._sheets._columns import TableLayout
from spdp._sheets._contents import Contents
from spdp._sheets._grid import MOST_COLUMNS, Cell, Grid, Row, Unreadable
from spdp._sheets._options import RowEdits
from spdp._sheets._tables._header import find_header

MOST_ROWS = 25_000  # an order may take several, and a table may hold several days


class RawTable:
    """Raises `InputError` if the grid is empty or too large. `given` has no edits, `rows` has."""

    def __init__(self, grid: Grid, layout: TableLayout, choices: Choices) -> None:
        _, header = find_header(grid, layout, choices)
        if not header.number:
            raise InputError(grid.problem(f"the {layout.name} table is empty"))
        if any(header.cells[MOST_COLUMNS:]):
            cause = f"there are too many columns; the limit is {MOST_COLUMNS:,}"
            raise InputError(grid.problem(cause, header.number))
        below = (row for row in grid.rows() if row.number > header.number)
        self.grid, self.layout, self.header = grid, layout, header
        self.given = list(itertools.islice(below, MOST_ROWS + 1))
        self.rows = _edited(self.given, choices.edits.get(layout.name, {}))
        if len(self.rows) > MOST_ROWS:
            cause = f"the {layout.name} table has too many rows; the limit is {MOST_ROWS:,}"
            raise InputError(grid.problem(cause))
        cells = itertools.zip_longest(header.cells, *(r.cells for r in self.rows), fillvalue="")
        columns = list(itertools.islice(cells, MOST_COLUMNS))
        names = _names([" ".join(str(column[0]).split()) for column in columns])
        self.columns = [
            Contents(str(heading), cells, name)
            for (heading, *cells), name in zip(columns, names, strict=True)
        ]

    def translated(self, values: Mapping[str, Mapping[str, str]]) -> list[Contents]:
        """Its columns, with the cells that a mapping's `values` give."""
        return [
            Contents(c.heading, [*map(translator(values[c.name]), c.cells)], c.name)
            if c.name in values
            else c
            for c in self.columns
        ]


def _edited(rows: list[Row], edits: RowEdits) -> list[Row]:
    cells = dict(rows)
    for number, changes in edits.items():
        own = dict(enumerate(cells.pop(number, ()))) | dict(changes or {})
        if changes is not None and any(str(cell).strip() for cell in own.values()):
            cells[number] = [own.get(i, "") for i in range(max(own) + 1)]
    return [Row(number, cells[number]) for number in sorted(cells)] if edits else rows


def translator(values: Mapping[str, str]) -> Callable[[Cell], Cell]:
    words = {key_of(cell): meaning for cell, meaning in values.items()}
    return lambda cell: cell if isinstance(cell, Unreadable) else words.get(key_of(cell), cell)


def _names(headings: list[str]) -> list[str]:
    """The heading if it is unique, or else like "Lat after Pickup", or else like "#7"."""
    names, counts, before = [], Counter(map(name_key, headings)), ""
    for heading in headings:
        before = heading if heading and counts[name_key(heading)] == 1 else before
        names.append(f"{heading} after {before}" if "" != heading != before != "" else heading)
    counts = Counter(map(name_key, names))
    return [n if n and counts[name_key(n)] == 1 else f"#{i + 1}" for i, n in enumerate(names)]
