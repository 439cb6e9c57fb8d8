from pathlib import Path

import openpyxl
import pytest
from geo.nominatim import serving

import spdp

ORDERS = """\
Order,Pickup address,Delivery address,Due,Weight,Price,Phone
1,"Mühlweg 1, Aldorf","Kai 2, Aldorf",10:00,5,10,007
2,"Mühlweg 1, Aldorf","Mühlweg 99, Aldorf",11:00,5,10,+423 1
"""


@pytest.fixture
def server():
    with serving() as server:
        yield server


@pytest.fixture
def convert(cli, server):
    Path("orders.csv").write_text(ORDERS, encoding="utf-8")
    Path("fleet.csv").write_text('Van,Capacity,Depot address\nvan,9,"Hof 3, Aldorf"\n')
    reading = "--fleet", "fleet.csv", "--geocoder", server.url
    return lambda *arguments: cli("convert", "orders.csv", *arguments, *reading)


def test_the_sheet_to_correct(convert, cli):
    status, _, stderr = convert("placed.xlsx")
    assert status == 2
    assert 'row 3, column "Delivery address": "Mühlweg 99, Aldorf" matches only a street' in stderr
    assert "wrote placed.xlsx, but" in stderr
    book = openpyxl.load_workbook("placed.xlsx")
    columns = {column[0].value: column[1:] for column in book["orders"].columns}
    assert [cell.value for cell in columns["delivery_lat"]] == [47.12, None]
    status, _, stderr = cli("convert", "placed.xlsx", "day.json")
    assert (status, "row 3, column delivery_address" in stderr) == (2, True)
    columns["delivery_lat"][1].value, columns["delivery_lon"][1].value = 47.15, 9.55
    book.save("placed.xlsx")
    assert cli("convert", "placed.xlsx", "day.json").status == 0
    day = spdp.read_instance("day.json")
    assert [site.lat for site in day.sites] == [47.13, 47.11, 47.12, 47.15]
    assert [request.notes["Phone"] for request in day.requests] == ["007", "+423 1"]


def test_a_day_without_doubts_needs_no_geocoder_afterwards(convert, server):
    Path("orders.csv").write_text(ORDERS.replace("Mühlweg 99", "Hof 3"), encoding="utf-8")
    assert convert("placed.csv").status == 0
    looked_up = spdp.read_instance("orders.csv", fleet="fleet.csv", geocoder=server.url)
    placed = spdp.read_instance("placed.csv", fleet="placed-fleet.csv")
    assert placed.fingerprint == looked_up.fingerprint


def test_many_doubts_are_all_listed(convert):
    rows = (f"{i},Nowhere {i},Nowhere {i},10:00,5,10,\n" for i in range(3, 33))
    Path("orders.csv").write_text(ORDERS + "".join(rows), encoding="utf-8")
    assert convert("placed.csv").stderr.count("has no match") == 30


def test_the_roads_wait_until_every_site_is_placed(convert, server):
    assert "wrote placed.csv" in convert("placed.csv", "--roads", server.url).stderr
    assert {path for path, *_ in server.requests} == {"/search"}
    assert Path("placed-fleet.csv").read_text().endswith(",40\n")


@pytest.mark.parametrize("trouble", ["json", "another mistake", "the server", "an input"])
def test_no_sheet_is_written(convert, server, trouble):
    orders = ORDERS.replace("11:00,5", "11:00,-5") if trouble == "another mistake" else ORDERS
    Path("orders.csv").write_text(orders, encoding="utf-8")
    if trouble == "the server":
        server.faults["Kai 2, Aldorf"] = lambda handler: handler.answer(503, "")
    target = {"json": "day.json", "an input": "orders.csv"}.get(trouble, "placed.xlsx")
    assert convert(target).status == 2
    assert sorted(path.name for path in Path().iterdir()) == ["fleet.csv", "orders.csv"]
    assert Path("orders.csv").read_text(encoding="utf-8") == orders
