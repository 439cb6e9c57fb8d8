"""A road matrix as a list, with a row for each leg: from, to, km."""

import itertools
from collections import defaultdict
from functools import cache, cached_property

from spdp._errors import InputError
from spdp._input._problems import caveat, listed, quoted
from spdp._sheets._cells._numbers import DecimalMarks
from spdp._sheets._grid import Cell, Grid, Row
from spdp._sheets._headings._meanings import meanings_of
from spdp._sheets._headings._words import ideas_in
from spdp._sheets._matrices._entries import UNITS, Entries, Measured, unit_in
from spdp._sheets._matrices._labels import Labels


class LegList:
    """`ends`: the columns of a leg's two sites."""

    def __init__(self, grid: Grid, labels: Labels, header: Row, ends: tuple[int, int]) -> None:
        self._grid, self._labels, self._header, self._ends = grid, labels, header, ends
        self._strangers: dict[Cell, None] = {}
        cells = enumerate(map(str, header.cells))
        self._others = {j: cell for j, cell in cells if j not in ends and cell.strip()}

    @classmethod
    def find(cls, grid: Grid, labels: Labels) -> "LegList | None":
        """A square matrix may have "From" and "To" above it too, but not above two sites."""
        for at, header in enumerate(grid.top()):
            if labels.count(header):
                return None
            named = zip(_columns(header, "pickup"), _columns(header, "delivery"), strict=False)
            is_wordy = any(map(_kind_of, map(str, header.cells[2:3])))  # as "A, B, km" is
            for ends in [*named] or [(0, 1)] * is_wordy:
                legs = cls(grid, labels, header, ends)
                rows = itertools.islice(grid.rows(), at + 1, None)
                sites = ([labels.index(_cell(row, j)) for j in ends] for row in rows)
                if legs._others and any(None not in pair for pair in sites):
                    return legs
        return None

    def has(self, kind: str) -> bool:
        return any(_kind_of(heading) == kind for heading in self._others.values())

    def read(self, kind: str, marks: DecimalMarks) -> Measured:
        """A leg that is listed one way holds both ways. One that is not listed is no road."""
        sites, column = self._labels.sites, self._column(kind)
        entries, legs = Entries(self._grid, sites, marks, kind), self._legs
        entries.heading = self._others[column]
        reversed_, closed = 0, None
        for i, site in enumerate(sites):
            rows = [legs[i].get(j) or legs[j].get(i) for j in range(len(sites))]
            if len(sites) > 1 and not any(rows):
                entries.complain(f"there is no leg from or to the site {quoted(site)}", None)
            reversed_ += sum(bool(row) for row in rows) - len(legs[i])
            closed = closed or next(((site, sites[j]) for j in range(i) if not rows[j]), None)
            cells = [self._entry(row, column, kind) if row else "-" for row in rows]
            entries.fill(i, cells, [row.number if row else 0 for row in rows])
        measured = entries.finish([self._others[column]])
        if reversed_:
            caveat(
                self._grid.name, "a leg that is listed one way is taken to be the same both ways"
            )
        if self._strangers and (reversed_ or closed):
            names = listed(map(quoted, self._strangers), 5)
            caveat(self._grid.name, f"the legs of {names} are left out, since they are no sites")
        if closed:
            cause = "sites without a leg between them have no road, such as {} and {}"
            caveat(self._grid.name, cause.format(*map(quoted, closed)))
        return measured

    def _entry(self, row: Row, column: int, kind: str) -> Cell:
        """With its unit, if the next column gives that."""
        cell, unit = _cell(row, column), str(_cell(row, column + 1)).strip().lower()
        return f"{cell} {unit}" if unit in UNITS[kind] and str(cell)[-1:].isdigit() else cell

    def _column(self, kind: str) -> int:
        kinds = {j: _kind_of(heading) for j, heading in self._others.items()}
        found = [j for j in kinds if kinds[j] == kind] or [j for j in kinds if not kinds[j]]
        if len(found) != 1:
            headings = listed(quoted(self._others[j]) for j in found or kinds)
            cause = f"one column must hold the {kind}, but there are {headings}"
            raise InputError(self._grid.problem(cause, self._header.number))
        return found[0]

    @cached_property
    def _legs(self) -> dict[int, dict[int, Row]]:
        legs: dict[int, dict[int, Row]] = defaultdict(dict)
        index = cache(self._labels.index)
        for row in self._grid.rows():
            i, j = (index(_cell(row, end)) for end in self._ends)
            if row.number <= self._header.number:
                continue
            if i is None or j is None:
                self._strangers[_cell(row, self._ends[i is not None])] = None
                continue
            if self._grid.delimiter and any(row.cells[len(self._header.cells) :]):
                cause = f"this row has more cells than the header's {len(self._header.cells)}"
                raise InputError(self._grid.problem(cause, row.number))
            if (first := legs[i].setdefault(j, row)).cells != row.cells:
                cause = f"row {first.number} has this leg too, with other cells"
                raise InputError(self._grid.problem(cause, row.number))
        return legs


def _cell(row: Row, column: int) -> Cell:
    return row.cells[column] if column < len(row.cells) else ""


def _columns(header: Row, end: str) -> list[int]:
    senses = ((end, ""), (end, "site"), (end, "id"))
    cells = enumerate(map(str, header.cells))
    return [j for j, cell in cells if any(m[1:] in senses for m in meanings_of(cell))]


def _kind_of(heading: str) -> str | None:
    ideas = ideas_in(heading)
    if "distance" in ideas or (unit_in(heading, "distances") and "service" not in ideas):
        return "distances"
    return "durations" if ideas & {"time", "service"} else None
