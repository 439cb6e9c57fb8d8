"""The sheets of an .xlsx workbook as grids."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import cache, partial
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.styles.numbers import STRIP_RE, is_date_format, is_datetime, is_timedelta_format
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import from_excel
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, VALUE_TAG, WorkSheetParser

from spdp._errors import InputError
from spdp._formats._problems import log, refusal
from spdp._formats._sheets._grid import MOST_COLUMNS, Cell, Grid, Row, Unreadable
from spdp._formats._source import MEGABYTE, Source, too_large
from spdp._quiet import warnings_ignored

MOST_UNPACKED_BYTES = 50 * MEGABYTE
MOST_CELLS = 400_000
_MOST_ELEMENTS = 3 * MOST_CELLS  # a cell with its value is two or three XML elements
_MOST_SHARED_ELEMENTS = 200_000  # texts and styles, which are all loaded before any sheet
_FIRST_DATE = 1000  # shown as a time, fewer days than this are not a date in 1902 or before
_SHEET = re.compile(rb"<(\w+:)?worksheet\b")
_NOT_CALCULATED = "this formula has no saved result; open the workbook, and save it again"


def workbook_grids(source: Source) -> list[Grid]:
    """A sheet is parsed only as far as its rows are asked for."""
    source.limit(MOST_UNPACKED_BYTES, "a workbook")
    with _reading(source.name):
        parts = _unpack(source)
        # openpyxl gets the workbook with empty sheets, or it would parse each for its size.
        stored = io.BytesIO()
        with zipfile.ZipFile(stored, "w") as archive:
            for name, data in parts.items():
                archive.writestr(name, b"<worksheet/>" if _SHEET.search(data, 0, 500) else data)
        workbook = load_workbook(stored, read_only=True, data_only=True, keep_links=False)
        sheets = [(sheet, parts[sheet._worksheet_path]) for sheet in workbook.worksheets]
    never_calculated = bool(re.search(rb"fullCalcOnLoad=.[1t]", _index(parts)))
    return [
        Grid(source.name, partial(_rows, sheet, xml, source.name, never_calculated), sheet.title)
        for sheet, xml in sheets
    ]


def _index(parts: dict[str, bytes]) -> bytes:
    return b"".join(data for name, data in parts.items() if name.endswith("workbook.xml"))


@contextmanager
def _reading(file: str) -> Iterator[None]:
    """openpyxl raises errors of any type for a damaged file, and warns of features it drops."""
    try:
        with warnings_ignored():
            yield
    except InputError:
        raise
    except Exception as error:
        raise refusal(file, "the workbook is cut off or damaged") from error


def _unpack(source: Source) -> dict[str, bytes]:
    """The XML parts, measured before any is parsed. None is read beyond its stated size."""
    with zipfile.ZipFile(source.stream) as archive:
        entries = archive.infolist()
        if (size := sum(entry.file_size for entry in entries)) > MOST_UNPACKED_BYTES:
            raise refusal(source.name, too_large(size, MOST_UNPACKED_BYTES, "an unpacked workbook"))
        parts = {
            entry.filename: archive.open(entry).read(entry.file_size + 1)
            for entry in entries
            if entry.filename.endswith((".xml", ".rels"))
        }
    if b"schemas.openxmlformats.org/spreadsheetml" not in _index(parts):
        cause = "this is not an ordinary .xlsx workbook; save it as an Excel workbook or as CSV"
        raise refusal(source.name, cause)
    elements = {name: data.count(b"</") + data.count(b"/>") for name, data in parts.items()}
    shared = sum(n for name, n in elements.items() if re.search("strings|styles", name, re.I))
    if sum(elements.values()) > _MOST_ELEMENTS or shared > _MOST_SHARED_ELEMENTS:
        raise refusal(
            source.name,
            f"too large: the limit for a workbook is about {MOST_CELLS:,} cells and "
            f"{_MOST_SHARED_ELEMENTS // 2:,} different texts; save the tables alone, or as CSV",
        )
    return parts


class _Parser(WorkSheetParser):
    """openpyxl's row iterators cannot tell an uncalculated formula from an empty cell."""

    never_calculated = False  # a program that cannot calculate may save 0 for every formula

    def parse_cell(self, element: Any) -> dict[str, Any]:
        inline = element.find(INLINE_STRING)
        if inline is not None and len(inline) == 1 and not len(inline[0]):
            # Plain text as a value: parsing it as rich text takes twice as long as all the rest.
            inline.tag, inline.text = VALUE_TAG, inline[0].text
            element.set("t", "str")
        cell = super().parse_cell(element)
        if cell["data_type"] == "e":
            cell["value"] = Unreadable(f"the cell holds the error {cell['value']}")
        elif cell["data_type"] == "n" and element.find(FORMULA_TAG) is not None:
            is_missing = cell["value"] is None or (cell["value"] == 0 and self.never_calculated)
            cell["value"] = Unreadable(_NOT_CALCULATED) if is_missing else cell["value"]
        return cell


def _rows(sheet: Any, xml: bytes, file: str, never_calculated: bool) -> Iterator[Row]:
    with _reading(file):
        merged = _Merged(xml)
    parser = _Parser(io.BytesIO(xml), sheet._shared_strings, data_only=True)
    parser.never_calculated = never_calculated
    parsed, value_of = parser.parse(), _Values(sheet)
    hidden = []
    while True:
        with _reading(file):
            number, cells = next(parsed, (0, None))
            if cells is None:
                break
            values = {cell["column"]: value_of(cell) for cell in cells}
        values = merged.fill(number, values)
        filled = [c for c, value in values.items() if c <= MOST_COLUMNS and str(value).strip()]
        if filled:
            yield Row(number, [values.get(column, "") for column in range(1, max(filled) + 1)])
            if parser.row_dimensions.get(str(number), {}).get("hidden") in ("1", "true"):
                hidden.append(number)
    if hidden:
        log.warning(
            '%s, sheet "%s": hidden or filtered rows are read too (%d, from row %d); '
            "delete them to leave them out",
            *(file, sheet.title, len(hidden), hidden[0]),
        )


class _Merged:
    """A cell merged down over several rows holds its value for each of them."""

    def __init__(self, xml: bytes) -> None:
        self._bottoms: dict[tuple[int, int], int] = {}
        for reference in re.findall(rb"mergeCell\s+ref=.([A-Z]+\d+:[A-Z]+\d+)", xml):
            left, top, _, bottom = range_boundaries(reference.decode())
            self._bottoms[top, left] = bottom
        self._open: dict[int, tuple[int, Cell]] = {}

    def fill(self, row: int, values: dict[int, Cell]) -> dict[int, Cell]:
        if not self._bottoms or all(value == "" for value in values.values()):
            return values
        above = {column: value for column, (end, value) in self._open.items() if row <= end}
        for column, value in values.items():
            if (row, column) in self._bottoms:
                self._open[column] = self._bottoms[row, column], value
        return values | above


class _Values:
    """A workbook keeps times and dates as numbers of days; only their format says so."""

    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet
        self._shown_as = cache(self._kind_of_format)

    def _kind_of_format(self, style: int) -> str | None:
        """One of "duration", "time", "date" and "datetime", or None for a number."""
        code = ReadOnlyCell(self._sheet, 1, 1, None, style_id=style).number_format if style else ""
        if is_timedelta_format(code):
            return "duration"
        if not is_date_format(code):
            return None
        return is_datetime(STRIP_RE.sub("", code).lower()) or "time"

    def __call__(self, cell: dict[str, Any]) -> Cell:
        value = cell["value"]
        if cell["data_type"] == "d":
            return value.isoformat() if hasattr(value, "isoformat") else value
        if type(value) not in (int, float) or not (shown := self._shown_as(cell["style_id"])):
            return "" if value is None else value
        if shown == "time" and 2 <= value < _FIRST_DATE:
            return Unreadable(f"the cell shows a time, but holds {value:g} days; type it like 8:00")
        try:
            if value < (_FIRST_DATE if shown in ("time", "duration") else 1):
                return timedelta(milliseconds=round(value * 86_400_000))
            moment = from_excel(value, self._sheet.parent.epoch)
        except (OverflowError, ValueError):
            return Unreadable(f"{value} is formatted as a date, but cannot be one")
        return moment.date() if shown == "date" and value == int(value) else moment
