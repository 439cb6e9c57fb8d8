"""The sites that a matrix names."""

from collections import Counter
from collections.abc import Sequence

from spdp._sheets._cells._names import name_in
from spdp._sheets._grid import Cell, CellError, Row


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
