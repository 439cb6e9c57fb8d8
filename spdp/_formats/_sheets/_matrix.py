"""A road matrix as a labelled table: site names along the top and down the left."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from spdp._errors import InputError, Problem
from spdp._formats._problems import MOST_PROBLEMS, quoted, suggestion
from spdp._formats._sheets import _units
from spdp._formats._sheets._cell_kinds import parse_duration
from spdp._formats._sheets._grid import Cell, CellError, Grid, Row
from spdp._formats._sheets._names import DASHES, name_in, text_of
from spdp._formats._sheets._numbers import Amount, DecimalMarks, parse_amount
from spdp._instance import Matrix
from spdp._value_checks import LARGEST_NUMBER

_PLAIN_ROW = {mark: re.compile(rf"[0-9{mark};]*") for mark in ".,"}
_SURE_MARK = re.compile(r";((?:0|\d{4,})[.,]\d+|\d+[.,](?:\d\d?|\d{4,}));")
_NUMBER = re.compile(r"[\d\s.,]*|-|x", re.IGNORECASE)
_NO_ROAD = {*DASHES[1:], "inf", "+inf", "infinity", "∞"}
_SHAPE = "wrong shape: a matrix has site names along the top and down the left"


class Labels:
    """Finds sites by name: as written, or else in another letter case if only one fits."""

    def __init__(self, sites: Sequence[str]) -> None:
        self.sites = sites
        self._exact = {site: i for i, site in enumerate(sites)}
        counts = Counter(site.casefold() for site in sites)
        self._loose = {s.casefold(): i for i, s in enumerate(sites) if counts[s.casefold()] == 1}

    def index(self, cell: Cell) -> int | None:
        try:
            name = name_in(cell)
        except CellError:
            return None
        return self._exact.get(name, self._loose.get(name.casefold()))

    def count(self, row: Row) -> int:
        return len({self.index(cell) for cell in row.cells} - {None})


def read_matrix(grid: Grid, labels: Labels, marks: DecimalMarks, kind: str) -> Matrix:
    """The matrix in the order of `labels`. The table may have more sites. Raises `InputError`."""
    return _MatrixReader(grid, labels, marks, kind).read()


class _MatrixReader:
    def __init__(self, grid: Grid, labels: Labels, marks: DecimalMarks, kind: str) -> None:
        self._grid, self._labels, self._marks, self._kind = grid, labels, marks, kind
        self._matrix = np.zeros((len(labels.sites),) * 2)
        self._problems: list[Problem] = []
        self._doubts: list[tuple[int, int, list[int] | np.ndarray, Amount]] = []
        self._length_unit: str | None = None

    def read(self) -> Matrix:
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
                self._fill(i, row.number, [cells[column] for column in columns])
        self._missing("row", set(seen), others, None)
        self._settle_doubts()
        if self._problems:
            raise InputError(self._problems)
        return self._matrix

    def _complain(self, cause: str, row: int | None, site: int | None = None) -> None:
        column = None if site is None else quoted(self._labels.sites[site])
        self._problems.append(self._grid.problem(cause, row, column))
        if len(self._problems) >= MOST_PROBLEMS:
            raise InputError(self._problems)

    def _header(self) -> tuple[Row, int, list[int]]:
        """The header, the column of the rows' names, and the column of each site."""
        top = self._grid.top()
        # Sites may be named by numbers, which rows hold too, so the first good row wins.
        counts = [self._labels.count(row) for row in top]
        if not any(counts) or max(counts) <= 2 < len(self._labels.sites) / 2:
            raise InputError(self._grid.problem(f"{_SHAPE}, but no row here names the sites"))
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
        if self._problems:
            raise InputError(self._problems)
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

    def _fill(self, i: int, number: int, cells: list[Cell]) -> None:
        if str(cells[i]).strip().lower() in (*DASHES, "x"):
            cells[i] = "0"
        if self._fill_plain(i, number, cells):
            return
        closed = [j for j, cell in enumerate(cells) if str(cell).strip().lower() in _NO_ROAD]
        for j in closed:
            cells[j] = "0"
        if not (closed and self._fill_plain(i, number, cells)):
            self._fill_each(i, number, cells)
        self._matrix[i, closed] = np.inf

    def _fill_each(self, i: int, number: int, cells: list[Cell]) -> None:
        for j, cell in enumerate(cells):
            try:
                amount = self._amount(cell)
            except CellError as error:
                self._complain(str(error), number, j)
                continue
            self._marks.observe(self._grid, "", amount)
            self._matrix[i, j] = amount.value
            if amount.doubt:
                self._doubts.append((i, number, [j], amount))

    def _fill_plain(self, i: int, number: int, row: list[Cell]) -> bool:
        """The quick way, for a row of digits with one kind of mark: a matrix has millions."""
        if not self._grid.delimiter:
            return False
        cells = list(map(str, row))
        line = f";{';'.join(cells)};"
        mark = "," if "," in line else "."
        if not _PLAIN_ROW[mark].fullmatch(line) or line.count(";") != len(cells) + 1:
            return False
        try:
            self._matrix[i] = list(map(float, line[1:-1].replace(",", ".").split(";")))
        except ValueError:
            return False
        if self._matrix[i].max() > LARGEST_NUMBER:
            return False
        if sure := _SURE_MARK.search(line):
            self._marks.observe(self._grid, "", parse_amount(sure[1]))
        elif mark in line:
            marked = np.flatnonzero([mark in cell for cell in cells])
            if not (example := parse_amount(cells[marked[0]])).doubt:
                return False
            self._doubts.append((i, number, marked, example))
        return True

    def _amount(self, cell: Cell) -> Amount:
        if text_of(cell) in DASHES:
            advice = "a matrix needs every entry, in both directions; for no road write inf"
            raise CellError(f"the entry is empty; {advice}")
        amount = parse_duration(cell) if self._kind == "durations" else parse_amount(cell)
        if not 0 <= amount.value <= LARGEST_NUMBER:
            fault = "negative" if amount.value < 0 else "too large"
            raise CellError(f"the entry is {fault} ({amount.value:g})")
        if not amount.unit or (self._kind == "durations" and _units.MINUTES.get(amount.unit) == 1):
            return amount
        unit = _units.LENGTHS.get(amount.unit) if self._kind == "distances" else None
        self._length_unit = self._length_unit or unit
        if not unit or unit != self._length_unit:
            raise CellError(f"{quoted(amount.text)}: write every entry as a number, in one unit")
        return amount

    def _settle_doubts(self) -> None:
        for i, number, columns, example in self._doubts:
            try:
                if self._marks.value(self._grid, "", example) != example.value:
                    self._matrix[i, columns] = np.round(self._matrix[i, columns] * 1000)
            except CellError as error:
                self._complain(str(error), number, int(columns[0]))
                return
