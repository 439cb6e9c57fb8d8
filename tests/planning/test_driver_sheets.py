import csv
import json
from dataclasses import replace

import openpyxl
import pytest
from days import day, front_of

import spdp
from spdp import Plan, Route, write_plan
from spdp._planning._dispatch import Dispatch

NOTES = {"Phone": "0041 79", "Note": "=ring\ntwice", "site": "rear door"}


def noted_day():
    plain = day()
    sites = [replace(plain.sites[0], address="+1 Mill Lane"), *plain.sites[1:]]
    first, *others = plain.requests
    return replace(plain, sites=sites, requests=[replace(first, notes=NOTES), *others])


def written(path):
    write_plan(noted_day(), front_of(day()).points[1], path)
    return path


def test_notes_and_addresses_change_no_front():
    assert (noted_day().fingerprint, noted_day()._has_rules) == (day().fingerprint, False)


def test_a_drivers_sheet_has_windows_places_and_the_users_columns_as_text(tmp_path):
    sheet = openpyxl.load_workbook(written(tmp_path / "plan.xlsx"))["van"]
    stops = sheet.iter_cols(max_row=7, values_only=True)
    columns = {heading: list(cells) for heading, *cells in stops}
    assert " ".join(columns) == (
        "stop action request site address window arrival start departure quantity load "
        "Phone Note (site) time signature"
    )
    assert columns["site"] == list("aabbca")
    assert columns["address"][1:3] == ["+1 Mill Lane", "47, 6.1"]
    assert [text or "" for text in columns["window"][1:5]] == ["from 08:10", "", "", "by 08:35"]
    assert [columns[key][1] for key in ("Phone", "Note", "(site)")] == list(NOTES.values())
    assert {cell.data_type for row in sheet.iter_rows() for cell in row} <= {"s", "n"}


def test_csv_and_json_hand_them_on_too(tmp_path):
    with written(tmp_path / "plan.csv").open(newline="") as file:
        pickup = list(csv.DictReader(file))[1]
    assert list(pickup.values())[-5:] == [
        *("from 08:10", "'+1 Mill Lane", "0041 79", "'=ring\ntwice", "rear door")
    ]
    plan = json.loads(written(tmp_path / "plan.json").read_text())
    pickup = plan["routes"][0]["schedule"][1]
    assert (pickup["address"], pickup["notes"]) == ("+1 Mill Lane", NOTES)


def test_any_vehicle_gets_a_sheet_that_excel_accepts(tmp_path):
    plain, long = day(), "🚚 the long-wheelbase van from the north yard"
    names = ["Summary", "a/b", "a:b", "'x'", f"{long} 1", f"{long} 2"]
    fleet = [replace(plain.vehicles[0], id=name) for name in names]
    instance = replace(
        plain, vehicles=fleet, requests=[replace(plain.requests[0], id=name) for name in names]
    )
    routes = tuple(Route(name, (name, name)) for name in names)
    write_plan(instance, Plan(60, 120, routes), tmp_path / "plan.xlsx")
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames[3:] == [
        *("Summary (2)", "a_b", "a_b (2)", "_x_"),
        *("🚚 the long-wheelbas…rth yard 1", "🚚 the long-wheelbas…rth yard 2"),
    ]


@pytest.mark.parametrize(
    ("name", "shown"), [("47.1 9.5", False), ("9.5,47.1", False), ("Mill", True)]
)
def test_a_site_named_by_its_position_is_not_shown_twice(name, shown):
    stop, van = spdp.Stop(name), spdp.Vehicle("van", 1, name)
    request = spdp.Request("r", 1, 1, stop, stop)
    day = spdp.Instance("day", [spdp.Site(name, lat=47.1, lon=9.5)], [van], [request])
    dispatch = Dispatch(day, spdp.check_plan(day, [spdp.Route("van", ["r", "r"])]))
    keys = [column.key for column in dispatch.driver_table(dispatch.duties[0]).columns]
    assert ("site" in keys, "address" in keys) == (shown, True)
