"""Plans that were made or edited by hand, as `check`, `plan`, `--keep` and `--start` take them."""

import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import spdp
from spdp import Instance, Request, Route, Site, Stop, Vehicle

SITES = [Site(name, 10 * i, 0) for i, name in enumerate(["depot", "a", "b", "c"])]
REQUESTS = [
    Request("=A", 5, 6, None, Stop("a", latest=500, service=4.25)),
    Request("007", 7, 4, Stop("b"), Stop("c"), max_ride=15),
    Request("C\x1b", 9, 5, None, Stop("c")),
    Request("far", 1, 1, None, Stop("c", latest=481)),
]
DAY = Instance(
    "day", SITES, [Vehicle("van", 10, "depot", 2, 480, 720)], REQUESTS, time_notation="24h"
)
ROUTES = Route("van", ["=A", "007", "007"]), Route("van", ["C\x1b"])
FILES = "plan.json", "plan.csv", "plan.xlsx"


@pytest.fixture(autouse=True)
def files(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    spdp.write_instance(DAY, "day.json")
    for name in FILES:
        spdp.write_plan(DAY, spdp.check_plan(DAY, ROUTES), name)


@pytest.mark.parametrize("name", FILES)
def test_a_plans_own_files_read_back_and_are_kept_alike(cli, name):
    assert spdp.read_plan(DAY, name).routes == ROUTES
    assert cli("check", "day.json", name).stdout.splitlines() == [
        "valid: distance 120.00, profit 21, 2 routes, 3 of 4 requests",
        "Its distance is 40.00 (50.0%) above the front, which earns 21 for 80.00.",
    ]
    one, other = (spdp.keep_plan(DAY, file, now="8:16", stay_put=True) for file in (name, FILES[0]))
    assert one == other


def test_a_table_keeps_its_own_times_if_the_day_has_changed():
    rebooked = replace(REQUESTS[0], delivery=Stop("a", 600))
    day = replace(DAY, requests=[rebooked, REQUESTS[1]])
    rest = spdp.keep_plan(day, "plan.csv", now="8:16")
    assert [(v.start, v.earliest) for v in rest.vehicles] == [("b", 504), ("c", 510)]
    assert rest._kept.aboard == {"=A": "van #1", "007": "van #1"}


def moved_in_json():
    plan = json.loads(Path("plan.json").read_text())
    first, second = (route["schedule"] for route in plan["routes"])
    second[1:1] = [first.pop(2), {"request": first.pop(2)["request"], "action": "delivery"}]
    Path("plan.json").write_text(json.dumps(plan))


def moved_in_csv():
    text = Path("plan.csv").read_text()
    Path("plan.csv").write_text(
        text.replace("van #1,2,", "van #2,2,").replace("van #1,3,", "van2,3,")
    )


def moved_in_workbook():
    book = openpyxl.load_workbook("plan.xlsx")
    book["schedule"]["A4"] = book["schedule"]["A5"] = "van #2"
    book.save("plan.xlsx")


@pytest.mark.parametrize(
    ("name", "edit"), [*zip(FILES, [moved_in_json, moved_in_csv, moved_in_workbook], strict=True)]
)
def test_an_edited_plan_gets_new_times(cli, name, edit):
    edit()
    assert spdp.read_plan(DAY, name).routes == (
        Route("van", ["=A"]),
        Route("van", ["007", "007", "C\x1b"]),
    )
    rest = spdp.keep_plan(DAY, name, now="8:16")
    assert [(v.start, v.earliest) for v in rest.vehicles] == [("depot", 504.25), ("b", 500)]
    assert ('differs from "schedule"' in cli("check", "day.json", name).stderr) == (
        name == "plan.xlsx"
    )


def test_every_broken_rule_is_listed_with_its_size(cli):
    rows = ["Vehicle,Order", "van #2,007", "van #2,C\\x1b", "van #2,=A", "van #2,007", "van #1,=A"]
    Path("hand.csv").write_text("\n".join(rows))
    status, _, stderr = cli("check", "day.json", "hand.csv")
    assert status == 1
    assert "hand.csv: van #2: capacity: what it starts with overloads" in stderr
    assert "11 aboard, room for 10, by 1" in stderr
    assert "it starts at 08:50, after its latest 08:20, by 30 min" in stderr
    assert 'request "=A" is on two routes' in stderr
    Path("hand.csv").write_text(
        "Vehicle,Order\nvan 1,007\nvan 1,far\nvan 1,007".replace("far", "=A")
    )
    spdp.write_instance(
        replace(DAY, requests=[replace(REQUESTS[0], delivery=Stop("a")), REQUESTS[1]]), "day.json"
    )
    assert "max_ride 15, by 15 min" in cli("check", "day.json", "hand.csv").stderr
    assert cli("exact", "day.json", "--keep", "hand.csv", "--now", "8:00").status == 1


@pytest.mark.parametrize(
    ("text", "status", "cause"),
    [
        ("Vehicle,Order\nbus,=A\nvan #1,B", 2, 'row 2: unknown vehicle "bus"'),
        ("Vehicle,Order\nbus,=A\nvan #1,B", 2, 'row 3: unknown order "B"'),
        ("Vehicle,Order\nvan #1,=A\n,007", 2, 'row 3: order "007" has no vehicle'),
        ("Lorry,Thing\nvan #1,=A", 2, 'needs the columns "Vehicle" and "Order"'),
        ("vehicle,order,action\nvan #1,007,delivery\nvan #1,007,pickup", 1, "precedence"),
    ],
)
def test_a_mistake_names_its_row(cli, text, status, cause):
    Path("hand.csv").write_text(text)
    outcome = cli("check", "day.json", "hand.csv")
    assert (outcome.status, cause in outcome.stderr) == (status, True)


def test_a_bare_table_is_handed_out_measured_and_started_from(cli):
    Path("hand.csv").write_text("Order;Vehicle\n=A;van #2\n007;van #2\n")
    assert "van #2: distance 60.00" in cli("plan", "day.json", "hand.csv").stdout
    flags = "--start", "hand.csv", "--algorithm", "pso", "--iterations", 0, "-o", "front.json"
    assert cli("heuristic", "day.json", *flags).status == 0
    assert spdp.Goal(min_profit=12, max_distance=60).select(spdp.read_front("front.json").points)
    Path("best.csv").write_text("Order;Vehicle\n=A;van #2\n")
    assert (
        "It is on the best front found"
        in cli("check", "day.json", "best.csv", "--front", "front.json").stdout
    )


def test_a_replan_is_checked_as_the_rest_of_its_day(cli):
    flags = "--keep", "plan.json", "--now", "8:05", "--delay", "van #1=5"
    cli("plan", "day.json", "plan.json", *flags, "-o", "next.json", "-o", "next.csv")
    assert "valid: distance 80.00" in cli("check", "day.json", "next.json").stdout
    assert "valid: distance 80.00" in cli("check", "day.json", "next.csv", *flags).stdout
    status, _, stderr = cli("exact", "day.json", "--keep", "next.csv", "--now", "9:00")
    assert (status, "only the rest of a day" in stderr) == (2, True)


def test_no_file_has_a_raw_control_character(cli):
    spdp.write_instance(
        replace(DAY, name="a\x1b\x9bb", requests=[replace(REQUESTS[2], id="C\x1b\x9b")]), "day.json"
    )
    cli("exact", "day.json", "-o", "front.json")
    stdout = cli("plan", "day.json", "front.json", "--format", "vroom", "-o", "plan.csv").stdout
    cli("report", "day.json", "front.json")
    page = Path("report.html").read_text().partition("<script")[0]
    assert not {"\x1b", "\x9b"} & {*stdout, *Path("plan.csv").read_text(), *page}
    assert json.loads(stdout)["routes"][0]["steps"][1]["description"] == "C\x1b\x9b"


def test_a_solution_with_a_stray_quote_is_not_taken_for_a_table(cli):
    spdp.write_instance(replace(DAY, requests=REQUESTS[:2]), "day.json")
    Path("day.sol").write_text('"Best known\nRoute 1 : a b c\n')
    assert cli("check", "day.json", "day.sol").status == 0
