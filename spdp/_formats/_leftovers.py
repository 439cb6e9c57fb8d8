"""Some of a day's orders as a sheet of their own, with their rows of the day's sheet."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from spdp._input._problems import keeping_quiet, refusal
from spdp._input._source import Readable, open_source
from spdp._output._cells import csv_text, for_excel, workbook_bytes
from spdp._output._files import FilePath, write_atomically
from spdp._problem._instance import Instance
from spdp._sheets._cells._notes import note_in
from spdp._sheets._columns import ORDERS
from spdp._sheets._day import DaySheets
from spdp._sheets._grid import Cell, Unreadable
from spdp._sheets._options import ReadOptions
from spdp._sheets._reader import day_rows
from spdp._sheets._writer import SheetWriter


def check_name(path: FilePath) -> None:
    if Path(path).suffix.lower() not in (".csv", ".xlsx"):
        raise refusal(str(path), "cannot write: a sheet's name must end in .csv or .xlsx")


def write_orders(
    day: Instance, source: Readable, options: ReadOptions, orders: Collection[str], path: FilePath
) -> None:
    """`day` was read from `source`. If that is no sheet, the columns are our own."""
    check_name(path)
    is_csv, delimiter = Path(path).suffix.lower() == ".csv", ","
    with open_source(source, options.encoding, "instance") as opened, keeping_quiet():
        if opened.kind in ("table", "workbook", "frame"):
            sheets = DaySheets(opened, options)
            rows, delimiter = own_rows(sheets, orders), sheets.tables[ORDERS].grid.delimiter or ","
        else:
            header, *own = SheetWriter(replace(day, starting_plan=()), workbook=not is_csv).orders()
            rows = [
                header,
                *(row for row, r in zip(own, day.requests, strict=True) if r.id in orders),
            ]
    if is_csv:
        texts = ([None if cell is None else _text(cell) for cell in row] for row in rows)
        write_atomically(path, for_excel(csv_text(texts, delimiter)))
    else:
        write_atomically(path, workbook_of({"orders": rows}))


def workbook_of(tables: Mapping[str, Iterable[Iterable[Cell]]]) -> bytes:
    """Of cells as they were read."""
    return workbook_bytes(
        {
            title: [[note_in(c) if isinstance(c, Unreadable) else c for c in row] for row in rows]
            for title, rows in tables.items()
        }
    )


def own_rows(sheets: DaySheets, orders: Collection[str]) -> list[list[Cell]]:
    """With the header, and any row that is the depot."""
    raw, table = sheets.tables[ORDERS], day_rows(sheets)[-1].orders
    firsts = {record.row for record in table.records if record.values.get("id") in orders}
    wanted = firsts | table.depots | {row for row, first in table.joined.items() if first in firsts}
    return [raw.header.cells, *(row.cells for row in raw.rows if row.number in wanted)]


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else note_in(cell)
