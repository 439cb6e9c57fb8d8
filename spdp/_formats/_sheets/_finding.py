"""Which file or sheet holds which table."""

from collections.abc import Callable
from functools import partial

from spdp._files import FilePath
from spdp._formats._problems import log, quoted, refusal, suggestion
from spdp._formats._sheets._columns import Layout
from spdp._formats._sheets._grid import Grid, Row, csv_grid
from spdp._formats._sheets._header import find_header, known_headings
from spdp._formats._sheets._headings import meaning, words_of
from spdp._formats._sheets._matrix import Labels
from spdp._formats._source import MEGABYTE, MOST_BYTES, Source, open_source

MOST_TABLE_BYTES = 20 * MEGABYTE
MATRIX_SHEETS = {
    "distances": ("distances", "distance", "distancematrix"),
    "durations": ("durations", "duration", "durationmatrix", "traveltimes"),
}


class Sheets:
    """The grids of one file. Each is taken at most once, so that the rest can be named."""

    def __init__(self, source: Source, known: Callable[[Row], int], most_bytes: int) -> None:
        self.file = source.name
        if source.kind == "workbook":
            from spdp._formats._sheets._workbook import workbook_grids

            self._grids = workbook_grids(source)
        else:
            source.limit(most_bytes, "this table")
            self._grids = [csv_grid(source, known)]
        self._titles = {(grid.sheet or "").casefold(): grid for grid in self._grids}

    @classmethod
    def with_table(cls, source: Source, layout: Layout) -> "Sheets":
        return cls(source, partial(known_headings, layout), MOST_TABLE_BYTES)

    def named(self, names: tuple[str, ...]) -> Grid | None:
        for name in names:
            for grid in self._grids:
                if "".join(words_of(grid.sheet or "")) == name:
                    return self._take(grid)
        return None

    def titled(self, title: str) -> Grid | None:
        """The sheet that a cell names. Others may name it too."""
        grid = self._titles.get(title.casefold())
        return self._take(grid) if grid is not None and grid in self._grids else grid

    def table(self, layout: Layout) -> Grid | None:
        """The sheet with the table's name, or else the only one with its headings."""
        if grid := self.named(layout.sheet_names):
            return grid
        fitting = [grid for grid in self._grids if _has_table(grid, layout)]
        if len(fitting) > 1:
            names = ", ".join(quoted(grid.sheet) for grid in fitting)
            cause = f'the sheets {names} could each be the {layout.name}; name one "{layout.name}"'
            raise refusal(self.file, cause)
        return self._take(fitting[0]) if fitting else None

    def only(self, name: str) -> Grid:
        """For a table that must be here."""
        if len(self._grids) > 1:
            self._grids = [grid for grid in self._grids if next(grid.rows(), None)]
        if len(self._grids) == 1:
            return self._take(self._grids[0])
        names = ", ".join(quoted(grid.sheet) for grid in self._grids) or "empty"
        raise refusal(self.file, f'there is no sheet "{name}"; the sheets are {names}')

    def _take(self, grid: Grid) -> Grid:
        self._grids.remove(grid)
        return grid

    def name_the_rest(self) -> None:
        rest = [grid.sheet or "" for grid in self._grids if next(grid.rows(), None)]
        for sheet in rest:
            if advice := suggestion(sheet, MATRIX_SHEETS, 0.85):
                raise refusal(self.file, f"unknown sheet {quoted(sheet)}{advice}")
        if rest:
            plural = "s" * (len(rest) > 1)
            log.warning("%s: ignored sheet%s %s", self.file, plural, ", ".join(map(quoted, rest)))


def _has_table(grid: Grid, layout: Layout) -> bool:
    known, header = find_header(grid, layout)
    columns = {meaning(layout, str(cell)) for cell in header.cells}
    return known >= 3 and not columns.isdisjoint(layout.anchors)


def sheets_in(path: FilePath, layout: Layout, encoding: str | None) -> Sheets:
    with open_source(path, encoding) as source:
        return Sheets.with_table(source, layout)


def matrix_file(path: FilePath, kind: str, labels: Labels, encoding: str | None) -> Grid:
    with open_source(path, encoding) as source:
        sheets = Sheets(source, labels.count, MOST_BYTES)
    return sheets.named(MATRIX_SHEETS.get(kind, (kind,))) or sheets.only(kind)
