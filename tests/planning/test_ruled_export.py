import csv
import json

import openpyxl
import pytest
from days import day, front_of
from ruled_day import UNIT, ruled_day, ruled_front

from spdp import write_plan


def written(path, **options):
    instance = ruled_day(**options)
    write_plan(instance, ruled_front(instance).points[1], path)
    return path


def test_csv_has_setups_breaks_units_and_costs(tmp_path):
    assert written(tmp_path / "plan.csv").read_text().splitlines() == [
        "vehicle,stop,action,request,site,arrival,wait,start,setup,service,departure,"
        f"load_kg,load_{UNIT},distance,cost,reason",
        "van,0,start,,a,,,,,,08:00,4,1,0,,",
        "van,1,delivery,drop,b,08:10,0,08:10,5,5,08:20,0,0,10,,",
        "van,2,break,,,08:25,0,08:25,0,15,08:40,0,0,15,,",
        "van,3,pickup,fetch,d,08:55,0,08:55,0,5,09:00,2,2,30,,",
        "van,4,end,,,09:00,,,,,,2,2,30,50,",
        ',,unserved,visit,,,,,,,,,,,,"fits at 10.00 more cost, on van"',
        ',,unserved,frozen,,,,,,,,,,,,"no vehicle has the skill ""ice"""',
    ]


@pytest.mark.parametrize(("midnight", "date"), [(0, ""), (1_772_409_600, "2026-03-02 ")])
def test_seconds_read_as_clock_times_and_spans_say_their_unit(tmp_path, midnight, date):
    lines = written(tmp_path / "plan.csv", minute=60, midnight=midnight).read_text().splitlines()
    rest = list(csv.DictReader(lines))[2]
    assert (rest["start"], rest["service_min"]) == (f"{date}08:25:00", "15")


def test_json_names_costs_and_units(tmp_path):
    plan = json.loads(written(tmp_path / "plan.json").read_text())
    (route,) = plan["routes"]
    assert (plan["cost"], plan["margin"], plan["distance"], route["cost"]) == (50, 20, 30, 50)
    start, drop, rest, _, end = route["schedule"]
    assert start["loads"] == {"kg": 4, UNIT: 1}
    assert (drop["setup"], drop["service"]) == (5, 5)
    assert (rest["action"], rest["site"], rest["start"], end["site"]) == ("break", None, 505, None)
    assert [(u["kind"], u["extra_cost"], u["extra_distance"]) for u in plan["unserved"]] == [
        ("fits", 10, 0),
        ("no_skill", None, None),
    ]


def test_json_without_rules_has_no_key_of_any_rule(tmp_path):
    instance = day(time_notation="number")
    write_plan(instance, front_of(instance).points[0], tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    (route,) = plan["routes"]
    assert [
        " ".join(part) for part in (plan, route, route["schedule"][1], plan["unserved"][0])
    ] == [
        "format instance profit distance proven requests_served requests_unserved vehicles_used "
        "routes unserved states",
        "vehicle name checksum distance schedule",
        "action request site arrival wait start service departure load distance",
        "request kind reason extra_distance vehicle profit",
    ]


def test_geojson_puts_a_break_on_its_leg_and_an_open_end_nowhere(tmp_path):
    line, *points = json.loads(written(tmp_path / "plan.geojson").read_text())["features"]
    assert [lon for lon, _ in line["geometry"]["coordinates"]] == [6, 7, 7.5, 9]
    assert line["properties"]["cost"] == 50
    assert [(p["properties"]["action"], p["geometry"]["coordinates"][0]) for p in points] == [
        *[("start", 6), ("delivery", 7), ("break", 7.5), ("pickup", 9)],
        *[("unserved delivery", 8), ("unserved pickup", 7), ("unserved delivery", 8)],
    ]


def test_a_workbook_has_the_cost_and_a_quantity_for_each_unit(tmp_path):
    book = openpyxl.load_workbook(written(tmp_path / "plan.xlsx"))
    summary, unserved = (
        {column[0].value: column[-1].value for column in book[name].columns}
        for name in ("summary", "unserved")
    )
    assert (summary["cost"], summary["margin"]) == (50, 20)
    assert (unserved["quantity_kg"], unserved[f"quantity_{UNIT}"]) == (1, 0)
