"""The tables that `spdp compare` prints."""

import shutil
import sys
from collections.abc import Sequence
from dataclasses import replace

from spdp import Comparison, Front
from spdp._fronts._comparison import comparison_table
from spdp._fronts._front_tables import profit_column
from spdp._output._tables import Cell, Column, Table, TableFormat, fits
from spdp.cli._terminal._front_table import sample
from spdp.cli._terminal._printing import print_table

# What the paper's Table II does not have, in the order in which a narrow terminal gives it up.
_EXTRAS = ("igd_plus", "top_profit", "excess", "hypervolume", "found", "shared_profits")


def print_gaps(comparisons: Sequence[Comparison], table_format: TableFormat) -> None:
    table = comparison_table(comparisons)
    if table_format == TableFormat.TABLE and sys.stdout.isatty():
        table = _narrowed(table, comparisons, shutil.get_terminal_size().columns)
    print_table(table, table_format)


def _narrowed(table: Table, comparisons: Sequence[Comparison], width: int) -> Table:
    """One table that fits the terminal, rather than several blocks."""
    table = _without(table, "reference_proven")  # "proven by" says it too
    if len(methods := {comparison.method for comparison in comparisons}) == 1:
        title = f"{methods.pop()} against the reference"
        table = replace(_without(table, "method"), title=title, key_columns=1)
    titles, hidden = {column.key: column.title.removesuffix(" %") for column in table.columns}, []
    for key in _EXTRAS:
        if not fits(table, width):
            table = _without(table, key)
            hidden.append(titles[key])
    note = f"A wider terminal, or --format csv, also shows: {', '.join(reversed(hidden))}."
    return replace(table, notes=[*table.notes, note]) if hidden else table


def _without(table: Table, key: str) -> Table:
    kept = [i for i, column in enumerate(table.columns) if column.key != key]
    rows = [[row[i] for i in kept] for row in table.rows]
    return replace(table, columns=[table.columns[i] for i in kept], rows=rows)


def side_by_side(fronts: Sequence[Front], reference: Front) -> Table:
    """Each front's distance, or cost, at each profit that any of them has."""
    prices = [{p.profit: p._price for p in front.points} for front in (reference, *fronts)]
    profits = sorted(set().union(*prices))
    shown = sample(profits) if sys.stdout.isatty() else profits
    columns = [
        profit_column(reference),
        Column(f"proven by {reference.method}" if reference.complete else "best known", decimals=2),
    ]
    for front in fronts:
        columns += [Column(front.method, decimals=2), Column("gap %", decimals=2)]

    def row(profit: float) -> list[Cell]:
        best, *others = (front.get(profit) for front in prices)
        cells: list[Cell] = [profit, best]
        for own in others:
            cells += [own, 100 * (own - best) / best if own is not None and best else None]
        return cells

    part = "each profit" if shown == profits else f"{len(shown)} of {len(profits)} profits"
    title = f"{reference.instance}: the {reference.objective} at {part}"
    return Table(columns, list(map(row, shown)), title=title)
