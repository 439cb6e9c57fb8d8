"""The one place that writes CSV and workbook cells, so that text never becomes a formula."""

import csv
import io
import itertools
import math
import re
from collections.abc import Container, Iterable, Mapping
from datetime import datetime, time, timedelta
from numbers import Integral, Real
from typing import Any

Rows = Iterable[Iterable[Any]]

FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[-+]\d+(\.\d+)?([eE][-+]?\d+)?%?")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TIME_FORMATS = {time: "hh:mm", timedelta: "[hh]:mm", datetime: "yyyy-mm-dd hh:mm"}
_WIDEST_COLUMN = 50
_TO_WRITE_IN = {"time": 10, "signature": 28}  # by heading, the width of an empty column


def for_excel(text: str) -> str:
    """Without the byte-order mark, Excel reads UTF-8 as the local code page."""
    return text if text.isascii() else f"\ufeff{text}"


def csv_text(rows: Rows, delimiter: str = ",") -> str:
    """Text that a spreadsheet would run gets an apostrophe in front. None is an empty cell."""
    text = io.StringIO()
    plain = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    # A spreadsheet set to semicolons or tabs would split an unquoted cell there.
    careful = csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = [_csv_cell(cell) for cell in row]
        (careful if re.search("[;\t\r]", "".join(cells)) else plain).writerow(cells)
    return text.getvalue()


def _csv_cell(cell: Any) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, str) and FORMULA_START.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return "" if cell is None else str(cell)


def workbook_bytes(sheets: Mapping[str, Rows], to_print: Container[str] = ()) -> bytes:
    """An .xlsx file with a sheet for each table, whose first row is its header.

    The sheets `to_print` are one page wide, and wrap long text.
    """
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    workbook.properties.creator = "spdp"
    for title, table in sheets.items():
        sheet, rows = workbook.create_sheet(title), [list(row) for row in table]
        sheet.freeze_panes = "A2"
        if title in to_print:
            _set_page(sheet)
        for number, column in enumerate(itertools.zip_longest(*rows[:100], fillvalue=""), 1):
            width = min(max(len(str(value)) for value in column) + 3, _WIDEST_COLUMN)
            width = max(width, _TO_WRITE_IN.get(column[0], 0) * (title in to_print))
            sheet.column_dimensions[get_column_letter(number)].width = width
        for number, row in enumerate(rows):
            cells = [_workbook_cell(sheet, value) for value in row]
            for cell in cells if number == 0 else ():
                cell.font = Font(name="Calibri", size=11, bold=True)
            for cell in cells if title in to_print else ():
                cell.alignment = Alignment(vertical="top", horizontal="left", wrap_text=True)
            sheet.append(cells)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _set_page(sheet: Any) -> None:
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.paperSize = 9  # A4
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.print_options.gridLines, sheet.print_title_rows = True, "1:1"
    sheet.oddHeader.left.text = "&A"  # the sheet's title


def _workbook_cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if value is None or isinstance(value, bool):
        return WriteOnlyCell(sheet, value)
    if type(value) in _TIME_FORMATS:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = _TIME_FORMATS[type(value)]
    elif isinstance(value, Real) and math.isfinite(value):
        # openpyxl would round a float to 16 digits, and some need 17.
        cell = WriteOnlyCell(
            sheet, str(value) if isinstance(value, Integral) else repr(float(value))
        )
        cell.data_type = "n"
    else:
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", str(value)))
        cell.data_type = "s"
        if FORMULA_START.match(str(value)):
            cell.quotePrefix = True  # stays text when the cell is edited
    return cell
