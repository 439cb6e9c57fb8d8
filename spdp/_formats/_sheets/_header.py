"""Finding a table's header below any titles."""

import itertools

from spdp._formats._sheets._columns import BASES, ENDS, Layout
from spdp._formats._sheets._grid import MOST_COLUMNS, Cell, Grid, Row
from spdp._formats._sheets._headings import meaning, usual, words_of


def known_headings(layout: Layout, row: Row) -> int:
    texts = (cell for cell in row.cells[:MOST_COLUMNS] if isinstance(cell, str))
    return len({meaning(layout, text) for text in texts} - {None})


def find_header(grid: Grid, layout: Layout) -> tuple[int, Row]:
    """The first row with the most known headings, and how many it has."""
    top = grid.top()
    candidates = [*top, *(_under_groups(*pair, layout) for pair in itertools.pairwise(top))]
    scored = ((known_headings(layout, row), row) for row in candidates)
    return max(scored, key=lambda pair: pair[0], default=(0, Row(0, [])))


def _under_groups(above: Row, row: Row, layout: Layout) -> Row:
    """The headings of a header in two rows, with "Pickup" over "Site", "Lat" and "Lon"."""
    groups = (*ENDS, *BASES)
    if not any("".join(words_of(str(cell))) in groups for cell in above.cells[:MOST_COLUMNS]):
        return Row(row.number, [])
    headings: list[Cell] = []
    group = ""
    for upper, lower in itertools.zip_longest(above.cells, row.cells, fillvalue=""):
        group = str(upper).strip() or group
        joined = f"{group} {lower}"
        grouped = "".join(words_of(group)) in groups and not usual(layout, str(lower))
        headings.append(upper if not str(lower).strip() else joined if grouped else lower)
    return Row(row.number, headings)
