from datetime import timedelta
from struct import pack

import pytest

from spdp import InputError
from spdp._input._source import open_source
from spdp._sheets._grid import Row
from spdp._sheets._workbook import workbook_grids
from spdp._sheets._workbook._sheet import NOT_CALCULATED

FREE, END, TABLE = -1, -2, -3
ZERO, FIVE, EMPTY_TEXT = pack("<d", 0), pack("<d", 5), b"\x03\0\0\0\0\0\xff\xff"


def record(kind, content=b""):
    return pack("<HH", kind, len(content)) + content


def number(row, column, value=1):
    return record(0x203, pack("<3Hd", row, column, 0, value))


def formula(column, result):
    return record(6, pack("<3H8s8x", 0, column, 0, result))


def book(*cells, settings=b"", format_id=0):
    """The records of a workbook with one sheet and one style."""
    head = record(0x809, pack("<HH12x", 0x600, 5)) + settings
    head += record(0xE0, pack("<HH16x", 0, format_id))
    head += record(0x85, pack("<I2xBB1s", len(head) + 17, 1, 0, b"a")) + record(0x0A)
    return head + record(0x809, pack("<HH12x", 0x600, 16)) + b"".join(cells) + record(0x0A)


def entry(name, kind, child, first, size):
    title = f"{name}\0".encode("utf-16-le")
    return pack("<64sHBx3i36x2i4x", title, len(title), kind, FREE, FREE, child, first, size)


def compound(stream, name="Workbook", *, looped=False):
    """A compound file with one stream: its sectors, the directory, and the tables of links."""
    stream = stream.ljust(4096 + len(stream) // 512 * 512, b"\0")
    sectors = len(stream) // 512
    tables = sectors // 120 + 1
    chain = [*range(1, sectors), END, END, END, *[TABLE] * tables]
    places = [*range(sectors + 2, sectors + 2 + tables), *[FREE] * (109 - tables)]
    header = bytes.fromhex("d0cf11e0a1b11ae1") + pack("<16x5H10x", 62, 3, 0xFFFE, 9, 6)
    header += pack("<117i", tables, sectors, 0, 4096, sectors + 1, 1, END, 0, *places)
    root = entry("Root Entry", 5, 1, 0, len(stream) if looped else 0)
    directory = root + entry(name, 2, FREE, 0, 64 if looped else len(stream))
    short_chain = bytes(512)  # each short sector leads to the first
    links = pack(f"<{len(chain)}i", *chain).ljust(512 * tables, b"\xff")
    return header + stream + directory.ljust(512, b"\0") + short_chain + links


@pytest.fixture
def read(tmp_path):
    def read(stream, **options):
        (tmp_path / "a.xls").write_bytes(compound(stream, **options))
        with open_source(tmp_path / "a.xls") as source:
            return list(workbook_grids(source)[0].rows())

    return read


@pytest.mark.parametrize(("result", "value"), [(ZERO, 0), (EMPTY_TEXT, "")])
def test_a_made_up_result_is_no_result(read, result, value):
    cells = formula(0, result), number(0, 1)
    assert read(book(*cells)) == [Row(1, [NOT_CALCULATED, 1])]
    calculated_by_excel = record(0x1C1, pack("<II", 0x1C1, 191029))
    assert read(book(*cells, settings=calculated_by_excel)) == [Row(1, [value, 1])]
    assert read(book(*cells, formula(2, FIVE))) == [Row(1, [value, 1, 5])]


@pytest.mark.parametrize("format_id", [20, 32, 55])
def test_built_in_time_formats(read, format_id):
    assert read(book(number(0, 0, 0.375), format_id=format_id)) == [Row(1, [timedelta(hours=9)])]


def test_a_truth_value(read):
    assert read(book(record(0x205, pack("<3H2B", 0, 0, 0, 1, 0))))[0].cells[0] is True


def test_formatted_empty_cells_count_against_no_limit(read):
    blanks = (record(0x201, pack("<3H", row, 255, 0)) for row in range(1, 30_000))
    assert read(book(number(0, 0), *blanks)) == [Row(1, [1])]


def test_too_many_cells(read):
    rows = (record(0xBD, pack("<HH1200xH", row, 0, 199)) for row in range(2001))
    with pytest.raises(InputError, match=r"too large.*400,000 cells"):
        read(book(*rows))


def test_values_far_to_the_right(read):
    with pytest.raises(InputError, match="too far apart"):
        read(book(*(number(row, 255) for row in range(20_000))))


def test_a_password(read):
    with pytest.raises(InputError, match="protected by a password"):
        read(book(settings=record(0x2F, bytes(6))))


@pytest.mark.parametrize(
    ("name", "cause"),
    [("EncryptionInfo", "protected by a password"), ("WordDocument", "not an ordinary")],
)
def test_other_compound_files(read, name, cause):
    with pytest.raises(InputError, match=cause):
        read(b"", name=name)


def test_sectors_that_run_in_a_circle(read):
    with pytest.raises(InputError, match="damaged"):
        read(book(), looped=True)
