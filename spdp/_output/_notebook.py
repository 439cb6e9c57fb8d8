"""A table for a notebook: as HTML to look at, and as a data frame to work with."""

import html
import importlib
from collections.abc import Iterable
from typing import Any, Literal, get_args

from spdp._errors import InputError
from spdp._output._tables import Table
from spdp._output._text import printable

Backend = Literal["pandas", "polars"]

_MOST_ROWS = 20
_ROWS_AT_EACH_END = 5
# MathJax 2 and 3 leave these classes alone. Elsewhere they would typeset "$5 or $6".
_NO_MATH = "tex2jax_ignore mathjax_ignore"


def as_html(*tables: Table) -> str:
    """Each below its title and notes. It sets no colour, so it takes the notebook's theme."""
    return f'<div class="{_NO_MATH}">\n{"".join(map(_section, tables))}</div>'


def _section(table: Table) -> str:
    caption = [f"<strong>{_text(table.title)}</strong>", *map(_text, table.notes)]
    return f"<p>{'<br>'.join(caption)}</p>\n{_grid(table) if table.rows else ''}"


def _grid(table: Table) -> str:
    """Without its empty columns, and if it is long, without its middle."""
    rows = table.rows
    shown = {
        i: (column, "left" if table._is_text(i) else "right")
        for i, column in enumerate(table.columns)
        if column.missing or any(row[i] is not None for row in rows)
    }

    def line(tag: str, texts: Iterable[str]) -> str:
        cells = (
            f'<{tag} style="text-align: {side}; white-space: nowrap">{_text(text)}</{tag}>'
            for text, (_, side) in zip(texts, shown.values(), strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>\n"

    if hidden := (len(rows) - 2 * _ROWS_AT_EACH_END) * (len(rows) > _MOST_ROWS):
        rows = [*rows[:_ROWS_AT_EACH_END], *rows[-_ROWS_AT_EACH_END:]]
    body = [line("td", (column.show(row[i]) for i, (column, _) in shown.items())) for row in rows]
    if hidden:
        gap = f'<td colspan="{len(shown)}" style="text-align: left">… {hidden:,} more rows</td>'
        body.insert(_ROWS_AT_EACH_END, f"<tr>{gap}</tr>\n")
    head = line("th", (column.title for column, _ in shown.values()))
    grid = f"<table>\n<thead>{head}</thead>\n<tbody>\n{''.join(body)}</tbody>\n</table>"
    return f'<div style="overflow-x: auto">{grid}</div>\n'


def _text(text: str) -> str:
    return html.escape(printable(text))


def as_frame(table: Table, backend: Backend) -> Any:
    """With each column under its `key`, and of its `kind` even if it has no values."""
    if backend not in get_args(Backend):
        raise InputError(f'backend must be "pandas" or "polars", not {backend!r}')
    try:
        library = importlib.import_module(backend)
    except ImportError as error:
        raise InputError(
            f"this data frame needs {backend} ({error}). Install it with: pip install {backend}. "
            'The keyword backend chooses between "pandas" and "polars"'
        ) from error
    import narwhals as nw

    dtypes: dict[type, Any] = {float: nw.Float64, int: nw.Int64, bool: nw.Boolean, str: nw.String}
    series = {}
    for i, column in enumerate(table.columns):
        cells = [row[i] for row in table.rows]
        kind = float if column.kind is int and None in cells else column.kind  # for pandas' NaN
        series[column.key] = nw.new_series(column.key, cells, dtypes[kind], backend=library)
    return nw.from_dict(series).to_native()
