"""A road matrix as a labelled table: site names along the top and down the left."""

import re
from collections import Counter

from spdp._errors import InputError
from spdp._input._problems import quoted, suggestion
from spdp._sheets._cells._numbers import DecimalMarks
from spdp._sheets._grid import Cell, Grid, Row
from spdp._sheets._matrices._entries import Entries, Measured
from spdp._sheets._matrices._labels import Labels
from spdp._sheets._matrices._legs import LegList

_NUMBER = re.compile(r"[\d\s.,]*|-|x", re.IGNORECASE)
_SHAPE = "wrong shape: a matrix has site names along the top and down the left"
_UNIT_IN_A_TITLE = re.compile(r"[(\[].*[)\]]|\b(?:in|en) \w+|^\s*\w+\s*$", re.IGNORECASE)


def read_matrices(
    grid: Grid, labels: Labels, marks: DecimalMarks, kind: str, wanted: tuple[str, ...] = ()
) -> dict[str, Measured]:
    """The matrix of this kind, in the order of `labels`. Raises `InputError`.

    A list of legs also gives the other `wanted` kinds that it has. Any table may have more sites.
    """
    if legs := LegList.find(grid, labels):
        return {k: legs.read(k, marks) for k in (kind, *filter(legs.has, wanted))}
    return {kind: _Square(grid, labels, Entries(grid, labels.sites, marks, kind)).read()}


class _Square:
    def __init__(self, grid: Grid, labels: Labels, entries: Entries) -> None:
        self._grid, self._labels, self._entries = grid, labels, entries

    def read(self) -> Measured:
        header, left, columns = self._header()
        seen: dict[int, int] = {}
        others = []
        for row in self._grid.rows():
            if row.number <= header.number or len(row.cells) <= left:
                continue
            if (i := self._labels.index(row.cells[left])) is None:
                others.append(row.cells[left])
            elif seen.setdefault(i, row.number) != row.number:
                self._complain(
                    f"duplicate row for site {quoted(self._labels.sites[i])}", row.number
                )
            elif self._has_width(row, header, columns[i]):
                cells = row.cells + [""] * (len(header.cells) - len(row.cells))
                self._entries.fill(i, [cells[j] for j in columns], [row.number] * len(columns))
        self._missing("row", set(seen), others, None)
        return self._entries.finish(self._captions(header, left))

    def _captions(self, header: Row, left: int) -> list[str]:
        """Where a unit may stand: in the corner, in a title above, or in the sheet's."""
        above = (c for row in self._grid.top() if row.number < header.number for c in row.cells)
        titles = map(_UNIT_IN_A_TITLE.findall, map(str, (*above, self._grid.sheet or "")))
        corner = (c for c in header.cells[left : left + 1] if self._labels.index(c) is None)
        return [*map(str, corner), *(text for found in titles for text in found)]

    def _complain(self, cause: str, row: int | None, site: int | None = None) -> None:
        self._entries.complain(cause, row, site)

    def _header(self) -> tuple[Row, int, list[int]]:
        """The header, the column of the rows' names, and the column of each site."""
        top = self._grid.top()
        # Sites may be named by numbers, which rows hold too, so the first good row wins.
        counts = [self._labels.count(row) for row in top]
        if not any(counts) or max(counts) <= 2 < len(self._labels.sites) / 2:
            cause = f"{_SHAPE}, or the columns from, to and km; but no row here names the sites"
            raise InputError(self._grid.problem(cause))
        at = next(i for i, count in enumerate(counts) if 2 * count > max(counts))
        header, below = top[at], top[at + 1 :]
        if self._grid.delimiter and below and self._lacks_corner(header, below[0]):
            header = Row(header.number, ["", *header.cells])
        left = self._column_of_names(below)
        columns: dict[int, int] = {}
        others = []
        for j, cell in enumerate(header.cells):
            if (i := self._labels.index(cell)) is None:
                others.append(cell)
            elif j != left and columns.setdefault(i, j) != j:
                self._complain("duplicate column for this site", header.number, i)
        self._missing("column", set(columns), others, header.number)
        if self._entries.problems:
            raise InputError(self._entries.problems)
        return header, left, [columns[i] for i in range(len(self._labels.sites))]

    def _column_of_names(self, rows: list[Row]) -> int:
        """Where the rows name sites, or else where they start: a number could be an entry."""
        places = Counter[int]()
        for row in rows[:5]:
            filled = [(j, cell) for j, cell in enumerate(row.cells) if str(cell).strip()]
            named = (
                j
                for j, cell in filled
                if not _NUMBER.fullmatch(str(cell)) and self._labels.index(cell) is not None
            )
            places[next(named, filled[0][0])] += 1
        return max(places, key=lambda j: places[j], default=0)

    def _lacks_corner(self, header: Row, row: Row) -> bool:
        named = self._labels.index(header.cells[0]) is not None
        return named and len(row.cells) == len(header.cells) + 1

    def _missing(self, what: str, found: set[int], others: list[Cell], row: int | None) -> None:
        missing = [site for i, site in enumerate(self._labels.sites) if i not in found]
        for site in missing[:5]:
            near = suggestion(site, map(str, others)).replace("did you mean", "is it")
            self._complain(f"wrong shape: there is no {what} for site {quoted(site)}{near}", row)
        if len(missing) > 5:
            self._complain(f"{_SHAPE}; {len(missing) - 5} more sites have no {what}", row)

    def _has_width(self, row: Row, header: Row, diagonal: int) -> bool:
        """In CSV a lost cell would shift the rest. Only the diagonal may be left off."""
        beyond = row.cells[len(header.cells) :]
        if self._grid.delimiter:
            beyond += header.cells[len(row.cells) + (len(row.cells) == diagonal) :]
        if not any(str(cell).strip() for cell in beyond):
            return True
        sizes = f"this row has {len(row.cells)} cells, but the header has {len(header.cells)}"
        self._complain(f"wrong shape: {sizes}", row.number)
        return False
