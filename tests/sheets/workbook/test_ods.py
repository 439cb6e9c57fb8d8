import zipfile
from datetime import date, timedelta

import pytest

from spdp import InputError
from spdp._input._source import open_source
from spdp._sheets._grid import Row
from spdp._sheets._workbook import workbook_grids
from spdp._sheets._workbook._sheet import NOT_CALCULATED, error_cell

NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)
FORMULA = 'table:formula="of:=[.A9]"'


def cell(attributes="", shown=None, times=1):
    line = "" if shown is None else f"<text:p>{shown}</text:p>"
    repeats = f'table:number-columns-repeated="{times}"'
    return f"<table:table-cell {repeats} {attributes}>{line}</table:table-cell>"


def row(*cells, times=1):
    repeats = f'table:number-rows-repeated="{times}"'
    return f"<table:table-row {repeats}>{''.join(cells)}</table:table-row>"


def typed(kind, value):
    key = "value" if kind == "float" else f"{kind}-value"
    return f'office:value-type="{kind}" office:{key}="{value}"'


@pytest.fixture
def read(tmp_path):
    def read(*rows, manifest=""):
        table = f'<table:table table:name="a">{"".join(rows)}</table:table>'
        with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", manifest)
            archive.writestr("content.xml", f"<office:body {NAMESPACES}>{table}</office:body>")
        with open_source(tmp_path / "a.ods") as source:
            return list(workbook_grids(source)[0].rows())

    return read


@pytest.mark.parametrize(
    ("attributes", "shown", "value"),
    [
        (FORMULA, None, NOT_CALCULATED),
        (f'{FORMULA} office:value-type="string"', None, NOT_CALCULATED),
        (f'{FORMULA} office:value-type="float"', "", NOT_CALCULATED),
        (f"{FORMULA} {typed('float', 0)}", None, NOT_CALCULATED),
        (f"{FORMULA} {typed('float', 0)}", "0", 0),
        (f"{FORMULA} {typed('float', 0)}", "#DIV/0!", error_cell("#DIV/0!")),
        (f"{FORMULA} {typed('string', '')}", None, ""),
        (FORMULA, "", ""),
        ('office:value-type="error"', "#NV", error_cell("#NV")),
        (typed("boolean", "false"), "FALSE", False),
        (typed("time", "P1DT2H"), None, timedelta(hours=26)),
        (typed("time", "-PT06H00M00S"), "18:00", timedelta(hours=-6)),
        (typed("date", "2026-03-04T00:00:00"), "04/03/2026", date(2026, 3, 4)),
        ("", 'a<text:s text:c="2"/><text:span>b</text:span>c', "a  bc"),
    ],
)
def test_cells_as_other_programs_save_them(read, attributes, shown, value):
    assert read(row(cell(attributes, shown), cell(shown="x"))) == [Row(1, [value, "x"])]


def test_repeated_rows_and_cells(read):
    rows = read(row(cell(), times=3), row(cell(times=2), cell(shown="x", times=2), times=2))
    assert rows == [Row(number, ["", "", "x", "x"]) for number in (4, 5)]


def test_a_stray_cell_in_the_far_corner(read):
    gap = row(cell(times=16_384), times=1_048_574)
    rows = read(row(cell(shown="x")), gap, row(cell(times=16_383), cell(shown="y")))
    assert rows == [Row(1, ["x"])]


@pytest.mark.parametrize(("down", "across"), [(10**6, 1), (1, 10**6), (10**12, 10**12)])
def test_a_value_repeated_too_often(read, down, across):
    with pytest.raises(InputError, match=r"too large.*400,000 cells"):
        read(row(cell(shown="x", times=across), times=down))


def test_values_far_to_the_right(read):
    with pytest.raises(InputError, match="too far apart"):
        read(row(cell(times=999), cell(shown="x"), times=10_000))


def test_an_endless_text(read):
    with pytest.raises(InputError, match="damaged"):
        read(row(cell(shown="x" * 2 * 10**6)))


def test_a_password(read):
    with pytest.raises(InputError, match="protected by a password"):
        read(manifest="<manifest:encryption-data/>")
