"""A pandas or Polars table as the cells that a workbook would hold."""

import math
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, Protocol

import numpy as np

from spdp._input._json import tidy
from spdp._input._problems import refusal

FrameCell = str | float | bool | date | timedelta


class Frame(Protocol):
    """Any table that narwhals reads."""

    @property
    def columns(self) -> Any: ...


def frame_rows(table: Any, name: str) -> list[list[FrameCell]]:
    """The headings, and then the rows. A missing value is an empty cell."""
    import narwhals as nw

    try:
        frame = nw.from_native(table, pass_through=True)
    except nw.exceptions.DuplicateError:
        raise refusal(name, "two columns have the same heading") from None
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        cause = f"expected a path, an open file or a data frame, not {type(table).__name__}"
        raise refusal(name, cause)
    headings = [_text(heading, " ") for heading in frame.columns]
    columns = _index_columns(nw.maybe_get_index(frame), headings)
    for heading, series in zip(headings, frame.iter_columns(), strict=True):
        cells = _cells(series.to_list(), series.is_null().to_list())
        if series.dtype == nw.Float32:  # whose 47.1 has just become 47.099998
            cells = [cell if cell == "" else float(str(np.float32(cell))) for cell in cells]
        columns.append([heading, *cells])
    return [list(row) for row in zip(*columns, strict=True)]


def _index_columns(index: Any, headings: list[str]) -> list[list[FrameCell]]:
    """The levels of a pandas index that mean something. One without a name may still hold ids."""
    columns = []
    for level in map(index.get_level_values, range(index.nlevels)) if index is not None else ():
        heading, cells = _text(level.name), _cells(level.tolist(), level.isna())
        if not heading and not {*map(_text, cells)}.isdisjoint(headings):  # a matrix's sites
            columns.append(["", *cells])
        elif (heading or level.inferred_type == "string") and (heading or "id") not in headings:
            columns.append([heading or "id", *cells])
    return columns


def _cells(values: Iterable[Any], are_missing: Iterable[bool]) -> list[Any]:
    return ["" if missing else _cell(v) for v, missing in zip(values, are_missing, strict=True)]


def _cell(value: Any) -> FrameCell:
    match value:
        case None:
            return ""
        case str():
            return value
        case bool() | np.bool_():
            return bool(value)
        case int() | np.integer() if abs(int(value)) > 2**53:  # an id, with all its digits
            return str(value)
        case float() | int() | np.number() | Decimal():
            return "" if math.isnan(value) else float(value)
        case datetime() | time() if value.tzinfo is not None:
            return value.isoformat()
        case datetime():
            return datetime.combine(value.date(), value.time())
        case date():
            return value
        case time():
            return datetime.combine(date.min, value) - datetime.min
        case timedelta():
            return timedelta(seconds=value.total_seconds())
    return _text(value, "; ") if isinstance(value, list | tuple | set | np.ndarray) else str(value)


def _text(value: Any, between: str = "-") -> str:
    """Of a heading in several levels, or of a cell that lists skills or windows."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return between.join(filter(None, map(_text, value)))
    return str(tidy(cell) if type(cell := _cell(value)) is float else cell)
