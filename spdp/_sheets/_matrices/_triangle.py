"""Telling half a matrix, which holds both ways, from a whole one."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._input._problems import caveat
from spdp._sheets._cells._names import DASHES
from spdp._sheets._grid import Cell, Grid, Row
from spdp._sheets._matrices._labels import Labels

Flags = NDArray[np.bool_]

CORNER = "from \\ to"  # of the matrices that we write, which are always whole

_EMPTY, _DASH, _ZERO, _ENTRY = range(4)
_FILLERS = {**dict.fromkeys((*DASHES, "x", "X"), _DASH), "": _EMPTY}
_NOTHING = re.compile(r"0[0.,:]* ?[a-z]*")  # as in 0,0 km


class Triangle(NamedTuple):
    unfilled: Flags  # by the instance's sites: the legs that the other way gives
    is_flush_left: bool  # an upper one, whose rows leave off their first cells


def find_triangle(grid: Grid, labels: Labels, header: Row, left: int) -> Triangle | None:
    """In the order of the table's columns, and with the sites that the instance does not have."""
    top = [row.cells for row in grid.top() if row.number > header.number]
    entries = sum(_kind(cell) == _ENTRY for cells in top for cell in cells[left + 1 :])
    if len(top) * (len(header.cells) - left - 1) - entries < len(top) ** 2 // 4:
        return None  # which spares a large whole matrix a second pass
    is_ours = str(header.cells[left]).startswith(CORNER)
    for is_flush_left in (False, True):
        rows = (row for row in grid.rows() if row.number > header.number and row.cells[left:])
        moved = (flush_right(row, header, left) if is_flush_left else row for row in rows)
        table, ranks = _kinds(moved, labels, header, left)
        above = ~np.tri(len(table), dtype=bool)
        for unfilled in (above.T,) if is_flush_left else (above, above.T):
            if _is_left_out(unfilled, table, grid.name, is_ours):
                caveat(grid.name, "only half of the matrix is filled in, so it holds both ways")
                return Triangle(unfilled[np.ix_(ranks, ranks)], is_flush_left)
        if len(table) < 3 or (table[above] != _EMPTY).all():
            break
    return None


def flush_right(row: Row, header: Row, left: int) -> Row:
    cells = [cell for cell in row.cells[left + 1 :] if str(cell).strip()]
    gap = sum(bool(str(cell).strip()) for cell in header.cells[left + 1 :]) - len(cells)
    return Row(row.number, [*row.cells[: left + 1], *[""] * gap, *cells])


def _is_left_out(half: Flags, table: NDArray[np.uint8], name: str, is_ours: bool) -> bool:
    fillers, diagonal = table[half], table.diagonal()
    filled = half.T & (table == _ENTRY)
    if not filled.any() or not fillers.min() == fillers.max() != _ENTRY:
        return False
    if fillers[0] == _EMPTY:  # a lost or a stray cell would shift a row, and shows on the diagonal
        return bool(diagonal.min() == diagonal.max() != _ENTRY)
    # Zeros may be a free way to or from one site, with all the others at one place. A dash
    # among the entries shows that dashes mean no road.
    is_of_one_site = min(filled.any(axis=0).sum(), filled.any(axis=1).sum()) == 1
    if is_of_one_site or (is_ours and fillers[0] == _ZERO) or fillers[0] == _DASH in table[half.T]:
        cause = 'half of the matrix is 0 or "-", and is read as it stands'
        caveat(name, f"{cause}; empty that half if it is the same as the other")
        return False
    return True


def _kinds(
    rows: Iterable[Row], labels: Labels, header: Row, left: int
) -> tuple[NDArray[np.uint8], list[int]]:
    """The kind of each cell between two sites, and where each site of the instance stands."""

    def site(cell: Cell) -> int | str:
        return str(cell).strip().casefold() if (i := labels.index(cell)) is None else i

    width, ours = len(header.cells), range(len(labels.sites))
    columns = {site(cell): j for j, cell in enumerate(header.cells) if j != left and cell != ""}
    lines = {site(row.cells[left]): bytes(map(_kind, row.cells[:width])) for row in rows}
    sites = [name for name in columns if name in lines or name in ours]
    for i in (i for i in ours if i not in columns):  # without a diagonal, one column is empty
        sites.insert(0 if i == next(iter(lines), None) else len(sites), i)
    padded = b"".join(lines.get(name, b"").ljust(width + 1, b"\0") for name in sites)
    table = np.frombuffer(padded, np.uint8).reshape(len(sites), -1)
    return table[:, [columns.get(name, width) for name in sites]], list(map(sites.index, ours))


def _kind(cell: Cell) -> int:
    if "1" <= (text := str(cell).strip()) < ":":  # it starts with a digit, as nearly all do
        return _ENTRY
    return _FILLERS[text] if text in _FILLERS else _ZERO if _NOTHING.fullmatch(text) else _ENTRY
