"""Tables, and the five ways to write one. In each of them a user's text stays plain text."""

import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from typing import Any

from spdp._errors import InputError
from spdp._output._cells import csv_text
from spdp._output._text import printable

Cell = str | int | float | bool | None

_MARKDOWN_MARKUP = re.compile(r"[\\`*_\[\]<>|&~$#]")
_LATEX_MARKUP = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {char: "{" + char + "}" for char in "[]*"}  # a row's end would take them as its argument
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "±": r"$\pm$",
    }
)


class TableFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    MARKDOWN = "markdown"
    LATEX = "latex"


@dataclass(frozen=True)
class Column:
    """`key` names the column in CSV and JSON, where numbers are written in full.

    For people it has a `heading` (by default the key, with spaces), numbers have `decimals`
    places, and None is shown as `missing`. A data frame holds its cells as the type `kind`.
    """

    key: str
    heading: str = ""
    _: KW_ONLY
    decimals: int | None = None
    missing: str = ""
    kind: type = float

    @property
    def title(self) -> str:
        return printable(self.heading or self.key.replace("_", " "))

    def show(self, cell: Cell) -> str:
        if cell is None:
            return self.missing
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, str):
            return printable(cell)
        return f"{cell:z.15g}" if self.decimals is None else f"{cell:z.{self.decimals}f}"


@dataclass(frozen=True)
class Table:
    """Rows of cells. CSV and JSON hold the rows alone, without the `title` and the `notes`."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    title: str = ""
    notes: Sequence[str] = ()
    key_columns: int = 1  # these name a row, so a terminal repeats them if it splits the table

    def render(self, format: str = "table") -> str:
        """The table as "table", "csv", "json", "markdown" or "latex", ending in a newline."""
        if format not in _RENDERERS:
            raise InputError(f'unknown table format "{format}": use {", ".join(TableFormat)}')
        return _RENDERERS[format](self)

    def _shown_rows(self) -> list[list[str]]:
        return [[c.show(v) for c, v in zip(self.columns, row, strict=True)] for row in self.rows]

    def _is_text(self, column: int) -> bool:
        has_words = any(isinstance(row[column], str | bool) for row in self.rows)
        return has_words and self.columns[column].decimals is None


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def caveat_notes(caveats: Iterable[str]) -> list[str]:
    return [f"Caveat: {caveat}" for caveat in caveats]


def for_terminal(table: Table, *, width: int = sys.maxsize, styled: bool = False) -> str:
    """Aligned text. To fit `width`, text wraps and columns move to further blocks; none is cut."""
    from rich import box, cells, console, text
    from rich.table import Table as Grid

    texts = list(zip([c.title for c in table.columns], *table._shown_rows(), strict=True))
    least = _least_widths(table)
    most = [max(map(cells.cell_len, column)) for column in texts]
    if not styled and _span(most, range(len(most))) <= width:  # nothing wraps, and this is quick
        pads = [str.ljust if table._is_text(i) else str.rjust for i in range(len(most))]
        header, *rows = (
            "  ".join(
                pad(t, n - cells.cell_len(t) + len(t))
                for pad, t, n in zip(pads, row, most, strict=True)
            ).rstrip()
            for row in zip(*texts, strict=True)
        )
        title = [printable(table.title).rstrip(), ""] * bool(table.title)
        lines = [*title, header, "─" * _span(most, range(len(most))), *rows, ""]
        return _lines(*lines, *map(printable, table.notes)).rstrip("\n") + "\n"
    # Without a height, Rich takes a terminal whose TERM is dumb to be 80 wide.
    screen = console.Console(
        width=sys.maxsize, height=1, force_terminal=styled, force_jupyter=False
    )
    with screen.capture() as captured:
        if table.title:
            screen.print(text.Text(printable(table.title), style="bold"), end="\n\n")
        for block in _blocks(least, table.key_columns, width):
            grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
            widths, spare = {}, max(0, width - _span(least, block))
            for i in sorted(block, key=lambda i: (not table._is_text(i), most[i] - least[i])):
                widths[i] = min(most[i], least[i] + spare)
                spare -= widths[i] - least[i]
            for i in block:
                side: Any = "left" if table._is_text(i) else "right"
                grid.add_column(text.Text(texts[i][0]), justify=side, width=widths[i])
            for row in zip(*(texts[i][1:] for i in block), strict=True):
                grid.add_row(*map(text.Text, row))
            screen.print(grid, "")
    lines = [line.rstrip() for line in captured.get().splitlines()]
    return _lines(*lines, *map(printable, table.notes)).rstrip("\n") + "\n"


def fits(table: Table, width: int) -> bool:
    """Whether `for_terminal` can keep all the columns in one block."""
    return _span(_least_widths(table), range(len(table.columns))) <= width


def _least_widths(table: Table) -> list[int]:
    """Of each column: that of its longest word."""
    from rich.cells import cell_len

    texts = zip([c.title for c in table.columns], *table._shown_rows(), strict=True)
    return [max(map(cell_len, " ".join(column).split()), default=0) for column in texts]


def _blocks(widths: Sequence[int], keys: int, room: int) -> list[list[int]]:
    """The columns in groups that fit the room, each led by the first `keys` of them."""
    blocks = [list(range(min(keys, len(widths))))]
    for i in range(keys, len(widths)):
        if len(blocks[-1]) > keys and _span(widths, [*blocks[-1], i]) > room:
            blocks.append(list(range(keys)))
        blocks[-1].append(i)
    return blocks


def _span(widths: Sequence[int], block: Sequence[int]) -> int:
    return sum(widths[i] for i in block) + 2 * (len(block) - 1)


def _csv(table: Table) -> str:
    def plain(cell: Cell) -> Cell:
        return printable(cell) if isinstance(cell, str) else cell

    keys = [column.key for column in table.columns]
    return csv_text([list(map(plain, row)) for row in (keys, *table.rows)])


def _json(table: Table) -> str:
    def finite(cell: Cell) -> Cell:
        return None if isinstance(cell, float) and not math.isfinite(cell) else cell

    keys = [column.key for column in table.columns]
    records = (json.dumps(dict(zip(keys, map(finite, row), strict=True))) for row in table.rows)
    return "[" + ",\n ".join(records) + "]\n"


def _markdown(table: Table) -> str:
    def escape(text: str) -> str:
        return _MARKDOWN_MARKUP.sub(r"\\\g<0>", printable(text))

    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(map(escape, cells))} |"

    return _lines(
        *([f"**{escape(table.title)}**", ""] if table.title else []),
        line([column.title for column in table.columns]),
        line(["---" if table._is_text(i) else "---:" for i in range(len(table.columns))]),
        *map(line, table._shown_rows()),
        *(f"\n{escape(note)}" for note in table.notes),
    )


def _latex(table: Table) -> str:
    """A tabular that needs no package, with the title and the notes as comments."""

    def line(cells: Sequence[str]) -> str:
        return " & ".join(cell.translate(_LATEX_MARKUP) for cell in cells) + r" \\"

    alignment = "".join("l" if table._is_text(i) else "r" for i in range(len(table.columns)))
    remarks = (printable(remark) for remark in (table.title, *table.notes) if remark)
    return _lines(
        *(f"% {remark.translate(_LATEX_MARKUP)}" for remark in remarks),
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        line([column.title for column in table.columns]),
        r"\hline",
        *map(line, table._shown_rows()),
        r"\hline",
        r"\end{tabular}",
    )


def _lines(*lines: str) -> str:
    return "\n".join(lines) + "\n"


_RENDERERS: dict[str, Callable[[Table], str]] = {
    TableFormat.TABLE: for_terminal,
    TableFormat.CSV: _csv,
    TableFormat.JSON: _json,
    TableFormat.MARKDOWN: _markdown,
    TableFormat.LATEX: _latex,
}
