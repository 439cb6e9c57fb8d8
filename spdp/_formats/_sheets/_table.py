"""From a grid to a table: name the columns, and tell records from titles, totals and notes."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from spdp._errors import InputError, Problem
from spdp._formats._problems import log, quoted
from spdp._formats._sheets import _headings
from spdp._formats._sheets._columns import Layout
from spdp._formats._sheets._grid import MOST_COLUMNS, Cell, Grid, Row
from spdp._formats._sheets._header import find_header
from spdp._formats._sheets._headings import unit_of, words_of

TOTAL = re.compile(r"(?!'\")\W*((grand |sub-?)?totale?s?|sum|summe|gesamt|somme|totaal)\W*", re.I)
_SUMMED = ("money", "load", "number", "truth", "length")
_MOST_OTHER_ROWS = 200


class Record(NamedTuple):
    """A row's cells by column, without the empty ones."""

    row: int
    cells: dict[str, Cell]


@dataclass(eq=False)
class Table:
    """`headings`: each known column as the file spells it."""

    grid: Grid
    layout: Layout
    header_row: int
    headings: dict[str, str] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    misspelt: set[str] = field(default_factory=set)
    has_ignored_columns: bool = False

    def problem(self, cause: str, row: int, column: str | None = None) -> Problem:
        if column is None or column not in self.headings:
            return self.grid.problem(cause, row)
        shown = quoted(self.headings[column]) if ":" in column else column
        return self.grid.problem(cause, row, shown)

    def complain(self, cause: str, row: int, column: str | None = None) -> None:
        self.problems.append(self.problem(cause, row, column))

    def unit(self, column: str) -> str:
        return "" if ":" in column else unit_of(self.headings.get(column, ""))

    @property
    def present(self) -> set[str]:
        """The columns that it has or is meant to have, without their keys."""
        return {column.partition(":")[0] for column in self.headings} | self.misspelt


def read_table(grid: Grid, layout: Layout, most: int) -> Table:
    """Raises `InputError` if there is no such table, or it has more than `most` records."""
    known, header = find_header(grid, layout)
    if not header.number:
        raise InputError(grid.problem(f"the {layout.name} table is empty"))
    if known < min(2, len(layout.needed)):
        cause = (
            f"found no {layout.name} table: no row near the top has headings such as "
            f"{', '.join((*layout.needed, *layout.anchors[:1]))}"
        )
        raise InputError(grid.problem(cause))
    if len(header.cells) > MOST_COLUMNS and any(header.cells[MOST_COLUMNS:]):
        cause = f"there are too many columns; the limit is {MOST_COLUMNS:,}"
        raise InputError(grid.problem(cause, header.number))
    table = Table(grid, layout, header.number)
    places = _map_columns(table, header)
    below = (row for row in grid.rows() if row.number > header.number)
    rows = list(itertools.islice(below, most + _MOST_OTHER_ROWS))
    is_endless = len(rows) == most + _MOST_OTHER_ROWS
    table.records = [] if is_endless else list(_records(table, header, places, rows))
    if is_endless or len(table.records) > most:
        cause = f"the {layout.name} table has more than {most:,} rows; the limit is {most:,}"
        raise InputError(grid.problem(cause))
    _warn_of_ignored(table, header, places, rows)
    return table


def _map_columns(table: Table, header: Row) -> dict[str, int]:
    """Where each known column is. An exact name goes before a synonym, and that before a guess."""
    layout, cells = table.layout, list(map(str, header.cells))
    headings = [" ".join(cell.split()) for cell in cells]
    places: dict[str, int] = {}
    guessed = partial(_headings.guessed, present=places)
    for match in (_headings.keyed, _headings.exact, _headings.usual, guessed):
        free = (i for i in range(len(cells)) if headings[i] and i not in places.values())
        found = {i: c for i in free if (c := match(layout, cells[i])) and c not in places}
        for i, column in _by_unit(layout, found, headings).items():
            if column in places:
                both = f"{quoted(headings[places[column]])} and {quoted(headings[i])}"
                table.complain(f"duplicate column {column}: {both}", header.number)
            places.setdefault(column, i)
    table.headings = {column: headings[i] for column, i in places.items()}
    present = table.present
    unknown = (
        heading for heading in headings if heading and not _headings.meaning(layout, heading)
    )
    for heading in unknown:
        if meant := _headings.misspelt(layout, heading, present):
            table.misspelt |= {meant, heading}
            cause = f'unknown column {quoted(heading)}; did you mean "{meant}"?'
            table.complain(f"{cause} If not, give it a name less like that", header.number)
    return places


def _by_unit(layout: Layout, found: dict[int, str], headings: list[str]) -> dict[int, str]:
    """Brackets tell "Quantity (kg)" from "Quantity (pallets)"."""
    bare = {column for i, column in found.items() if not unit_of(headings[i])}
    repeated = {column for column, count in Counter(found.values()).items() if count > 1} - bare
    loads = {column for column in repeated if ":" not in column and layout[column].kind == "load"}
    return {i: f"{c}:{unit_of(headings[i])}" if c in loads else c for i, c in found.items()}


def _records(
    table: Table, header: Row, places: dict[str, int], rows: list[Row]
) -> Iterator[Record]:
    skipped, short, width = [], [], max(places.values(), default=-1) + 1
    for row in rows:
        present = ((column, row.cells[i]) for column, i in places.items() if i < len(row.cells))
        cells = {column: cell for column, cell in present if str(cell).strip()}
        if len(cells) > 1 and all(_is_heading(table, *pair) for pair in cells.items()):
            continue  # the header again, where two exports were joined
        if row is rows[0] and _is_row_of_units(table, cells):
            for column, unit in cells.items():
                table.headings[column] += f" ({str(unit).strip(' ()[]')})"
        elif _is_remark(table, row, cells):
            skipped.append(row.number)
        elif fault := _wrong_width(table, header, row, rows, width):
            table.complain(fault, row.number)
        else:
            if table.grid.delimiter and len(row.cells) < width:
                short.append(row.number)
            yield Record(row.number, cells)
    if skipped:
        log.warning("%s: skipped as a total or a note: %s", table.grid.name, row_list(skipped))
    if short:
        cause = "fewer cells than the header, so the last columns are taken as empty"
        log.warning("%s: %s: %s", table.grid.name, row_list(short), cause)


def _is_heading(table: Table, column: str, cell: Cell) -> bool:
    return cell == table.headings[column] or _headings.meaning(table.layout, str(cell)) == column


def _wrong_width(table: Table, header: Row, row: Row, rows: list[Row], width: int) -> str | None:
    """In CSV. `width` reaches to the last known column."""
    grid, size = table.grid, len(row.cells)
    sizes = f"this row has {size} cells, but the header has {len(header.cells)}"
    if grid.delimiter and any(str(cell).strip() for cell in row.cells[len(header.cells) :]):
        return f"{sizes}; put quotation marks around a value that holds {grid.delimiter!r}"
    if row is not rows[-1] or not grid.ends_mid_line or size > width:
        return None
    # Some programs drop the empty cells at the end of a row, but then not only in the last.
    if all(len(other.cells) > size for other in (header, *rows[:-1])):
        return f"the file is cut off: {sizes}"
    if not row.cells[-1] and rows[:-1] and all(other.cells[-1] for other in rows[:-1]):
        log.warning("%s ends before the last cell of row %d; is it cut off?", grid.name, row.number)
    return None


def _is_row_of_units(table: Table, cells: dict[str, Cell]) -> bool:
    if "id" not in table.headings or "id" in cells or any(key.endswith("_site") for key in cells):
        return False
    return len(cells) > 1 and not any(re.search(r"(?<!m)\d", str(c)) for c in cells.values())


def _is_remark(table: Table, row: Row, cells: dict[str, Cell]) -> bool:
    if not cells or not table.layout.anchors:
        return not cells
    first, *rest = (str(cell).strip() for cell in row.cells if str(cell).strip())
    if not rest and (" " in first or first.startswith("#")):
        return True
    if not re.search(r"\w", "".join((first, *rest))) or (first.startswith("# ") and len(cells) < 4):
        return True
    if TOTAL.fullmatch(first):  # a sum under every column of numbers has a position too
        return not any(key.endswith("_site") for key in cells)
    return all(table.layout[column].kind in _SUMMED for column in cells)


def row_list(numbers: list[int]) -> str:
    more = f" and {len(numbers) - 10} more" if len(numbers) > 10 else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:10]))}{more}"


def _way_to_use(table: Table, heading: str) -> str:
    column = _headings.guessed(table.layout, heading)
    if column is None or column in table.headings:
        return ""
    advice = ", and give the other its unit too" * (":" in column)
    return f" (to use it, name it {quoted(column.replace(':', ': '))}{advice})"


def _warn_of_ignored(table: Table, header: Row, places: dict[str, int], rows: list[Row]) -> None:
    names = []
    for i in range(min(max(len(row.cells) for row in (header, *rows)), MOST_COLUMNS)):
        heading = " ".join(str(header.cells[i]).split()) if i < len(header.cells) else ""
        if i in places.values() or heading in table.misspelt:
            continue
        if heading:
            names.append(quoted(heading) + _way_to_use(table, heading))
        elif any(i < len(row.cells) and str(row.cells[i]).strip() for row in rows):
            names.append(f"number {i + 1}, which has no heading")
    if names:
        table.has_ignored_columns = True
        dates = any({"date", "day"} & set(words_of(name)) for name in names)
        note = "; a date counts only in the same cell as its time" if dates else ""
        plural = "s" * (len(names) > 1)
        log.warning("%s: ignored column%s %s%s", table.grid.name, plural, ", ".join(names), note)
