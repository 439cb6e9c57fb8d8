"""Which file or sheet holds which table."""

import itertools
from collections.abc import Callable
from functools import partial

from spdp._input._problems import caveat, log, quoted, refusal, suggestion
from spdp._input._source import MEGABYTE, MOST_BYTES, Source, Tabular, open_source
from spdp._sheets._choices import Choices, flag
from spdp._sheets._columns import FLEET, ORDERS, SITES, TableLayout
from spdp._sheets._grid import Grid, Row, csv_grid, frame_grid
from spdp._sheets._headings._own import words_of
from spdp._sheets._matrices._labels import Labels
from spdp._sheets._tables._fit import fit_of, lists_customers
from spdp._sheets._tables._header import known_headings

MOST_TABLE_BYTES = 20 * MEGABYTE
MATRIX_SHEETS = {
    "distances": ("distances", "distance", "distancematrix", "entfernungen", "distancias"),
    "durations": ("durations", "duration", "durationmatrix", "traveltimes", "fahrzeiten", "durées"),
}


class Sheets:
    """The grids of one file. Each is taken at most once, so that the rest can be named."""

    def __init__(self, source: Source, known: Callable[[Row], int], most_bytes: int) -> None:
        self.file, self.is_workbook = source.name, source.kind == "workbook"
        if self.is_workbook:
            from spdp._sheets._workbook import workbook_grids

            self._grids = workbook_grids(source)
        elif source.rows is not None:
            self._grids = [frame_grid(source.name, source.rows)]
        else:
            source.limit(most_bytes, "this table")
            self._grids = [csv_grid(source, known)]
        self._by_title = {(grid.sheet or "").casefold(): grid for grid in self._grids}
        self._hidden = [grid for grid in self._grids if grid.is_hidden]
        self._grids = [grid for grid in self._grids if not grid.is_hidden]

    @classmethod
    def with_table(cls, source: Source, layout: TableLayout, choices: Choices) -> "Sheets":
        """Adds what a sheet "columns" says to the `choices`."""
        sheets = cls(source, partial(known_headings, layout, choices), MOST_TABLE_BYTES)
        if grid := sheets.named(("columns",)):
            choices.add_sheet(grid)
        return sheets

    @property
    def visible(self) -> list[Grid]:
        """Those that are not taken yet."""
        return self._grids

    def named(self, names: tuple[str, ...], *, or_hidden: bool = True) -> Grid | None:
        """By one of our titles. A hidden sheet is the last resort."""
        for grids in (self._grids, self._hidden * or_hidden):
            for name, grid in itertools.product(names, grids):
                if "".join(words_of(grid.sheet or "")) == name:
                    if grid.is_hidden:
                        caveat(grid.name, "this sheet is hidden, but is read because of its title")
                    return self._take(grid)
        return None

    def titled(self, title: str) -> Grid | None:
        """The sheet that a cell names. Others may name it too."""
        grid = self._by_title.get(title.casefold())
        return grid and self._take(grid)

    def table(self, layout: TableLayout, choices: Choices) -> Grid | None:
        """The sheet that the user names, or has the table's name, or else fits it best."""
        if grid := self._chosen(layout, choices) or self.named(layout.sheet_names, or_hidden=False):
            return grid
        fits = {
            g: (fit_of(g, layout, choices), not lists_customers(g, choices)) for g in self._grids
        }
        fitting = [grid for grid, fit in fits.items() if fit == max(fits.values()) and fit[0]]
        if len(fitting) > 1:
            cause = f"the sheets {_titles(fitting)} could each be the {layout.name}"
            advice = f'name one "{layout.name}", or add {flag(layout.name, "TITLE", "--sheet")}'
            raise refusal(self.file, f"{cause}; {advice}")
        if fitting:
            return self._take(fitting[0])
        other = FLEET if layout is ORDERS else ORDERS
        unknown = (g for g in fits if g.top() and fits[g][1] and not fit_of(g, other, choices))
        return self.named(layout.sheet_names, or_hidden=not any(unknown))

    def customers(self, choices: Choices) -> Grid | None:
        fits = {grid: fit for grid in self._grids if (fit := lists_customers(grid, choices))}
        chosen = self._chosen(SITES, choices)
        return chosen or (self._take(max(fits, key=fits.__getitem__)) if fits else None)

    def _chosen(self, layout: TableLayout, choices: Choices) -> Grid | None:
        if not (title := self.is_workbook and choices.titles.get(layout.name)):
            return None
        if not (grid := self.titled(title)):
            advice = suggestion(title, (grid.sheet or "" for grid in self._by_title.values()))
            raise refusal(self.file, f"there is no sheet {quoted(title)}{advice}")
        return grid

    def only(self, name: str) -> Grid:
        """For a table that must be here."""
        if len(self._grids) > 1:
            self._grids = [grid for grid in self._grids if next(grid.rows(), None)]
        if len(self._grids) == 1:
            return self._take(self._grids[0])
        cause = f'there is no sheet "{name}"; the sheets are {_titles(self._grids) or "empty"}'
        if self._hidden:
            advice = f"to read one, add {flag(name, 'TITLE', '--sheet')}"
            cause += f", and hidden are {_titles(self._hidden)}; {advice}"
        raise refusal(self.file, cause)

    def _take(self, grid: Grid) -> Grid:
        self._grids = [other for other in self._grids if other is not grid]
        return grid

    def name_the_rest(self, choices: Choices) -> None:
        rest = [grid for grid in self._grids if next(grid.rows(), None)]
        for sheet in (grid.sheet or "" for grid in rest):
            if advice := suggestion(sheet, MATRIX_SHEETS, 0.85):
                raise refusal(self.file, f"unknown sheet {quoted(sheet)}{advice}")
        ignored = f"ignored sheet{'s' * (len(rest) > 1)} {_titles(rest)}"
        if any(fit_of(grid, layout, choices) for grid in rest for layout in (ORDERS, FLEET)):
            caveat(self.file, f"{ignored}; one sheet must hold all orders, and one all vehicles")
        elif rest:
            log.warning("%s: %s", self.file, ignored)


def _titles(grids: list[Grid]) -> str:
    return ", ".join(quoted(grid.sheet) for grid in grids)


def sheets_in(
    given: Tabular, layout: TableLayout, choices: Choices, encoding: str | None
) -> Sheets:
    with open_source(given, encoding, layout.name) as source:
        return Sheets.with_table(source, layout, choices)


def matrix_file(given: Tabular, kind: str, labels: Labels, encoding: str | None) -> Grid:
    with open_source(given, encoding, kind) as source:
        sheets = Sheets(source, labels.count, MOST_BYTES)
    return sheets.named(MATRIX_SHEETS.get(kind, (kind,))) or sheets.only(kind)
