"""The user's own columns stay text, and change no plan."""

from dataclasses import replace
from datetime import datetime, time

import openpyxl
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from spdp import InputError, read_instance, write_instance

TYPED = [
    "007",
    "+423 235 00 00",
    "+423",
    "=1+1",
    "1,50",
    "1e5",
    "-",
    "#N/A",
    "a  b",
    "'tis",
    "a\nb",
]


def notes_of(instance):
    return [dict(request.notes) for request in instance.requests]


def written_and_read(instance, folder, suffix):
    write_instance(instance, path := folder / f"back.{suffix}")
    return read_instance(path, fleet=folder / "back-fleet.csv" if suffix == "csv" else None)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_notes_stay_as_typed(day, suffix):
    typed = {f"Remark {i}": text for i, text in enumerate(TYPED)}
    for heading, text in typed.items():
        day.put(heading, text)
    instance = day.read()
    back = written_and_read(instance, day.folder, suffix)
    assert notes_of(instance) == notes_of(back) == [typed, {}]
    assert instance.fingerprint == back.fingerprint == day.clean.fingerprint
    if suffix == "xlsx":
        cells = openpyxl.load_workbook(day.folder / "back.xlsx")["orders"][2][-len(TYPED) :]
        assert [(cell.value, cell.data_type) for cell in cells] == [(t, "s") for t in TYPED]


def test_a_workbooks_cells_become_the_text_that_they_show(day):
    cells = {"Phone": 4232350000, "Gate": 0.3, "Seen": time(8, 5), "Made": datetime(2026, 3, 1, 9)}
    for heading, cell in cells.items():
        day.put(heading, cell)
    shown = {"Phone": "4232350000", "Gate": "0.3", "Seen": "08:05", "Made": "2026-03-01 09:00"}
    assert notes_of(day.read_workbook(day.workbook()))[0] == shown


def test_an_ignored_column_is_not_kept(day):
    day.put("Margin", "12")
    day.put("Phone", "012")
    assert notes_of(day.read(columns={"Margin": "ignore"}))[0] == {"Phone": "012"}


def test_a_heading_twice_keeps_both_columns(day):
    for row, cells in zip(day.orders, (["Phone"] * 2, ["01", "02"], ["", ""]), strict=True):
        row += cells
    assert notes_of(day.read())[0] == {"Phone": "01", "Phone (column 16)": "02"}


def test_a_marked_note_is_never_a_field(day, caplog):
    day.put("note: Delivery service", "10:00")
    instance = day.read()
    assert notes_of(instance)[0] == {"Delivery service": "10:00"}
    assert instance.fingerprint == day.clean.fingerprint and "Delivery service" not in caplog.text


TEXTS = st.text("a1 ,;\n\r\t'\"=+-_#:é\u200b", min_size=1, max_size=6)


@settings(max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
@given(notes=st.dictionaries(TEXTS, TEXTS, max_size=3))
@example(notes={"profit": "id", "pickup_latest": "Total", "a": "_x000D_", "b": "1,2,3,4,5\n6"})
@example(notes={"Pickup lat": "47.5", " a": "a," * 30 + "\nb", "a": '="007"', "Price": "'=1"})
def test_any_note_comes_back(day, notes):
    first, second = day.clean.requests
    instance = replace(day.clean, requests=[replace(first, notes=notes), second])
    for suffix in ("csv", "xlsx"):
        back = written_and_read(instance, day.folder, suffix)
        assert (notes_of(back), back.fingerprint) == ([notes, {}], instance.fingerprint)


def test_notes_and_addresses_must_be_text(day):
    (request, _), (site, *others) = day.clean.requests, day.clean.sites
    with pytest.raises(InputError) as caught:
        sites = [replace(site, address=5), *others]
        replace(day.clean, sites=sites, requests=[replace(request, notes={"Phone": 12})])
    assert str(caught.value).splitlines() == [
        "sites[0].address: address must be text, not 5",
        "requests[0].notes: notes must give a text for each heading",
    ]
