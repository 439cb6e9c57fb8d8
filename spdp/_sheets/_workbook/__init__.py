"""The sheets of an .xlsx, .ods or .xls workbook as grids.

python-calamine reads all three, but gives errors and formulas without a result as empty cells,
which would drop a deadline unseen.
"""

from spdp._input._source import COMPOUND_FILE, Source
from spdp._sheets._grid import Grid
from spdp._sheets._workbook._archive import unpack
from spdp._sheets._workbook._ods import is_ods, ods_sheets
from spdp._sheets._workbook._refusals import MOST_CELLS, MOST_UNPACKED_BYTES, reading
from spdp._sheets._workbook._sheet import grid_of
from spdp._sheets._workbook._xls import xls_sheets
from spdp._sheets._workbook._xlsx import xlsx_sheets

__all__ = ["MOST_CELLS", "workbook_grids"]


def workbook_grids(source: Source) -> list[Grid]:
    source.limit(MOST_UNPACKED_BYTES, "a workbook")
    source.stream.seek(0)
    data = source.stream.read()
    with reading(source.name):
        if data.startswith(COMPOUND_FILE):
            sheets = xls_sheets(data)
        else:
            parts = unpack(data)
            sheets = ods_sheets(parts) if is_ods(parts) else xlsx_sheets(parts)
        return [grid_of(sheet, source.name) for sheet in sheets]
