import re
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from spdp import InputError, read_instance


def typed(day, as_time=time):
    """Numbers and times as cells of their own type."""

    def cell(text):
        if ":" in text:
            return as_time(*map(int, text.split(":")))
        return float(text) if re.fullmatch(r"[\d.]+", text) else text

    for table in (day.orders, day.fleet):
        table[:] = [[cell(text) for text in row] for row in table]


def edited(day, book, pattern, replacement, part="sheet1.xml"):
    """Read the workbook with a change to its XML that openpyxl would not write."""
    book.save(saved := day.folder / "saved.xlsx")
    path = day.folder / "orders.xlsx"
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            xml = old.read(name).decode()
            if name.endswith(part):
                xml, changes = re.subn(pattern, replacement, xml)
                assert changes
            new.writestr(name, xml)
    return read_instance(path)


def test_text_cells(day):
    assert day.read_workbook(day.workbook()) == day.clean


@pytest.mark.parametrize("as_time", [time, lambda h, m: timedelta(hours=h, minutes=m)])
def test_time_cells(day, as_time):
    typed(day, as_time)
    day.put("pickup_service", time(0, 10))
    assert day.read_workbook(day.workbook()) == day.clean


@pytest.mark.parametrize("mac", [False, True])
def test_date_cells(day, mac):
    typed(day, lambda h, m: datetime(2026, 3, 4, h, m))
    book = day.workbook()
    if mac:
        book.epoch = CALENDAR_MAC_1904
    instance = day.read_workbook(book)
    assert (instance.fingerprint, instance.start_date) == (day.clean.fingerprint, date(2026, 3, 4))


def test_a_time_past_midnight(day):
    book = day.workbook()
    book["fleet"]["H2"] = 26 / 24
    book["fleet"]["H2"].number_format = "h:mm"
    assert day.read_workbook(book).vehicles[0].latest == 26 * 60
    book["fleet"]["H2"] = 16
    with pytest.raises(InputError, match="shows a time, but holds 16 days"):
        day.read_workbook(book)


def test_times_that_a_program_put_on_the_first_day_of_1900(day):
    fleet = [row[:] for row in day.fleet]
    typed(day, lambda h, m: datetime(1900, 1, 1, h, m))
    instance = day.read_workbook(day.workbook(orders=day.orders, fleet=fleet))
    assert instance.fingerprint == day.clean.fingerprint


def test_a_list_of_sites_gives_the_positions(day):
    sites = [["Name", "Lat", "Lon"], *([s.id, s.lat, s.lon] for s in day.clean.sites)]
    day.drop("lat", "lon")
    book = day.workbook(orders=day.orders, fleet=day.fleet, Sites=sites)
    assert day.read_workbook(book) == day.clean


def test_a_number_as_an_id(day):
    day.put("id", 1001.0, 7)
    assert [request.id for request in day.read_workbook(day.workbook()).requests] == ["1001", "7"]


def test_sheets_are_found_by_their_headings(day, caplog):
    book = day.workbook(Notes=[["hello"]], Vans=day.fleet, Monday=[["Title"], [], *day.orders])
    assert day.read_workbook(book) == day.clean
    assert 'ignored sheet "Notes"' in caplog.text
    with pytest.raises(InputError, match='"Monday", "Tuesday" could each be the orders'):
        day.read_workbook(day.workbook(Monday=day.orders, Tuesday=day.orders, Fleet=day.fleet))


def test_a_misspelt_matrix_sheet(day):
    with pytest.raises(InputError, match='did you mean "durations"'):
        day.read_workbook(day.workbook(orders=day.orders, fleet=day.fleet, duratoins=[["x"]]))


def test_the_fleet_in_another_workbook(day):
    day.workbook(Sheet1=day.fleet).save(fleet := day.folder / "vans.xlsx")
    assert day.read_workbook(day.workbook(Sheet1=day.orders), fleet=fleet) == day.clean


def test_a_merged_cell_holds_for_all_its_rows(day):
    book = day.workbook()
    book["orders"].merge_cells("N2:N3")
    assert [request.delivery.latest for request in day.read_workbook(book).requests] == [795, 795]


def test_hidden_rows_are_told(day, caplog):
    book = day.workbook()
    book["orders"].row_dimensions[3].hidden = True
    assert day.read_workbook(book) == day.clean
    assert "hidden or filtered rows are read too (1, from row 3)" in caplog.text


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("pickup_latest", "=G2+1/24", "no saved result"),
        ("pickup_latest", "#N/A", "the error #N/A"),
        ("quantity", date(2026, 5, 1), "is a date or a time, not a number"),
        ("quantity", True, "is not a number"),
    ],
)
def test_cells_without_a_usable_value(day, column, cell, cause):
    day.put("notes", cell)
    assert day.read_workbook(day.workbook()) == day.clean
    day.put(column, cell)
    with pytest.raises(InputError, match=f'sheet "orders", row 2, column {column}: .*{cause}'):
        day.read_workbook(day.workbook())


def with_deadline(day, cell):
    return edited(day, day.workbook(), r'<c r="H2".*?</c>', f'<c r="H2" {cell}</c>')


@pytest.mark.parametrize(
    ("cell", "latest"),
    [
        ('t="str"><f>A9</f><v>09:30</v>', 570),
        ('t="str"><f>A9</f><v></v>', float("inf")),
        ('t="d"><v>09:30:00</v>', 570),
        ('t="inlineStr"><is><r><t>09</t></r><r><t>:30</t></r><rPh><t>x</t></rPh></is>', 570),
    ],
)
def test_text_in_its_other_forms(day, cell, latest):
    assert with_deadline(day, cell).requests[0].pickup.latest == latest


def test_a_formula_gives_its_saved_result(day):
    day.put("quantity", "=2*600")
    assert edited(day, day.workbook(), "<v ?/>|<v></v>", "<v>1200</v>") == day.clean


@pytest.mark.parametrize("kind", ["n", "str", "b", "e", "inlineStr"])
def test_a_formula_without_a_result(day, kind):
    with pytest.raises(InputError, match="no saved result"):
        with_deadline(day, f't="{kind}"><f>A9</f>')


@pytest.mark.parametrize("kind", ["n", "str"])
def test_the_zero_of_programs_that_cannot_calculate(day, kind):
    with pytest.raises(InputError, match="no saved result"):
        with_deadline(day, f't="{kind}"><f>A9</f><v>0</v>')


@pytest.mark.parametrize("format_id", [32, 33, 34, 35, 52, 53, 55, 56, 75])
def test_east_asian_times(day, format_id):
    typed(day)
    changed = edited(day, day.workbook(), 'numFmtId="21"', f'numFmtId="{format_id}"', "styles.xml")
    assert changed == day.clean


@pytest.mark.parametrize("format_id", [*range(27, 32), 34, 35, 36, *range(50, 59), 71])
def test_east_asian_dates(day, format_id):
    typed(day, lambda h, m: datetime(2026, 3, 4, h, m))
    style = f'<xf numFmtId="{format_id}"'
    instance = edited(day, day.workbook(), '<xf numFmtId="164"', style, "styles.xml")
    assert (instance.fingerprint, instance.start_date) == (day.clean.fingerprint, date(2026, 3, 4))


def test_formatted_empty_rows_count_against_no_limit(day):
    cells = "".join(f'<c r="{letter}#" s="0"/>' for letter in 2 * "ABCDEFGHIJKLMNOPQRSTU")
    rows = "".join(f'<row r="#">{cells}</row>'.replace("#", str(n)) for n in range(4, 30_000))
    assert edited(day, day.workbook(), "</sheetData>", f"{rows}</sheetData>") == day.clean


def test_a_cell_without_an_address_follows_an_empty_one(day):
    day.put("pickup_earliest", "")
    expected = day.read()
    day.put("pickup_earliest", "x")
    cells = '<c r="G2" s="0"/><c'
    assert edited(day, day.workbook(), r'<c r="G2".*?</c><c r="H2"', cells) == expected


def test_a_stray_cell_in_the_far_corner(day):
    book = day.workbook()
    book["orders"]["XFD1048576"] = "x"
    assert day.read_workbook(book) == day.clean


@pytest.mark.parametrize(
    ("filling", "cause"), [(b" " * 60, "unpacked workbook is 50 MB"), (b"<c/><c/>", "cells")]
)
def test_a_small_workbook_that_unpacks_to_a_huge_one(day, filling, cause):
    day.workbook().save(path := day.folder / "small.xlsx")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet9.xml", filling * 10**6)
    with pytest.raises(InputError, match=f"too large.*{cause}"):
        read_instance(path)


def test_a_cut_off_workbook(day):
    day.workbook().save(path := day.folder / "cut.xlsx")
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match=r"cut\.xlsx: the workbook is cut off"):
        read_instance(path)
