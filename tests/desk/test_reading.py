import pytest
from desks import EXPORT, VANS, OpenDay

from spdp import InputError
from spdp._desk._sheet_view import sheet_view
from spdp._desk._wording import plainly


def mistakes(own):
    rows = sheet_view(own.day)["tables"][0]["rows"]
    return {(row["number"], one["column"]) for row in rows for one in row["problems"]}


def test_tomorrows_export_has_the_corrections_and_the_fleet_but_not_the_mended_rows(around, ready):
    assert sheet_view(ready.day)["summary"]["orders"] == 7
    tomorrow = OpenDay.of(around, EXPORT.replace("100", "200"), "other name.csv")
    assert tomorrow.day.source.corrections == ready.day.source.corrections
    assert tomorrow.day.source.fleet.form == [VANS]
    assert mistakes(tomorrow) == {(3, 3), (6, 6)}


def test_another_kind_of_export_has_no_corrections(around, ready):
    other = OpenDay.of(around, "id,lat,lon,Masse,price\na,47.1,9.5,1,10\n")
    assert other.day.source.corrections.columns == {}


def test_columns_that_clash_keep_their_choice_in_view_so_that_they_can_get_units(around):
    own = OpenDay.of(around, EXPORT)
    for name in ("Masse", "Stellplätze"):
        own.act("correct", kind="column", table="orders", name=name, meaning="quantity")
    view = sheet_view(own.day)
    assert [c["name"] for c in view["tables"][0]["columns"] if c["isLoad"]] == [
        "Masse",
        "Stellplätze",
    ]
    assert "give each its own unit" in view["problems"][0]["text"]


@pytest.mark.parametrize(
    "content", [b"", b"%PDF-1.7\n\x00\x01\xff", b"PK\x03\x04torn", b"Dear Sir", b"{}"]
)
def test_a_file_that_is_no_sheet_makes_no_day(around, content):
    with pytest.raises(InputError, match=r"letter\.csv"):
        OpenDay.of(around, content, "letter.csv")
    assert around.store.listed() == []


def test_a_fleet_that_is_no_sheet_leaves_the_day_as_it_was(ready):
    before, file = ready.day.stored, ready.around.store.add_file("fleet.pdf", b"%PDF-1.7\n\x00\xff")
    with pytest.raises(InputError, match=r"fleet\.pdf"):
        ready.act("set_fleet", form=[], file=file)
    assert ready.day.stored == before


def test_too_many_orders_are_told(around):
    rows = "".join(f"o{k},47.1,9.5,1,10\n" for k in range(2501))
    own = OpenDay.of(around, f"id,lat,lon,quantity,profit\n{rows}")
    own.act("set_fleet", form=[VANS | {"capacity": "10"}])
    view = sheet_view(own.day)
    assert view["summary"] is None
    assert "2,500" in view["problems"][0]["text"]


@pytest.mark.parametrize(
    ("message", "said"),
    [
        ("driving at 40 km/h; --speed changes it", "driving at 40 km/h"),
        ('"--rush; --now" is not a number', '"--rush; --now" is not a number'),
        ('a request "a request" is late', 'an order "a request" is late'),
        (
            "--failed j5: if it is early, add --last-stop",
            "j5: if it is early, tick that stop off first",
        ),
        ("add lat, lon, or give --distances", "add lat, lon"),
        ("give it, or add --geocoder URL", "give it, or start the desk with --geocoder URL"),
    ],
)
def test_messages_name_no_flags_but_the_desks(message, said):
    assert plainly(message) == said
