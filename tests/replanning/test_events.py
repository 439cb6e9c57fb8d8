"""What a dispatcher reports and decides, by the flags."""

import csv
import json
from dataclasses import replace
from datetime import date
from pathlib import Path

import openpyxl
import pytest

import spdp
from spdp import Break, Event, Instance, Request, Route, Site, Stop, Vehicle
from spdp.models import solve_exact

SITES = [Site(name, 10 * i, 0) for i, name in enumerate(["depot", "a", "b", "c", "d"])]
VAN = Vehicle("van", 10, "depot", 1, 480, 720, skills=["chilled"])
TRUCK = Vehicle("truck", 20, "depot", 1, 480, 720)
MILK = Request("milk", 50, 4, None, Stop("a", service=5), skills=["chilled"])
FLOUR = Request("flour", 50, 4, None, Stop("c", latest=530, service=5))
CRATE = Request("crate", 50, 6, Stop("d", service=5), Stop("b"))
NO = Request("no", 1, 1, Stop("b"), Stop("a"))
DAY = Instance("monday", SITES, [VAN, TRUCK], [MILK, FLOUR, CRATE, NO], time_notation="24h")
# It is at a from 08:10 to 08:15, at c from 08:35, at d from 08:50, at b at 09:15 and back at 09:35.
ROUTE = Route("van", ["milk", "flour", "crate", "crate"])


@pytest.fixture(autouse=True)
def files(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    save(DAY)


def save(day, *routes):
    spdp.write_instance(day, "day.json")
    spdp.write_plan(day, spdp.check_plan(day, routes or [ROUTE]), "plan.json")


@pytest.fixture
def replan(cli):
    """Solves and picks with the same flags, and keeps the result as the next plan."""

    def run(now, *flags, pick="--most-profit"):
        flags = ("--keep", "plan.json", "--now", now, *flags) if now else flags
        solved = cli("exact", "day.json", *flags, "--threads", 1, "-o", "front.json")
        assert solved.status == 0, solved.stderr
        run.shown = cli("plan", "day.json", "front.json", *flags, *pick.split(), "-o", "next.json")
        Path("next.json").replace("plan.json")
        run.told = solved.stderr
        return json.loads(Path("plan.json").read_text())

    return run


def calls(plan, vehicle="van"):
    (route,) = (route for route in plan["routes"] if route["name"] == vehicle)
    return [(c["request"] or c["site"], c["start_clock"], c["load"]) for c in route["schedule"]]


def test_a_delay_puts_the_stop_that_is_driven_to_back_into_the_schedule(replan):
    plan = replan("8:20", "--delay", "van=10", "--stay-put")
    assert calls(plan)[:3] == [("c", "08:45", 4), ("flour", "08:45", 0), ("crate", "09:00", 6)]
    assert plan["states"] == {
        "milk": "done",
        "flour": "promised",
        "crate": "promised",
        "no": "declined",
    }
    assert [change["shift"] for change in plan["changes"]] == [10, 10, 10]
    assert (plan["new_sheets"], plan["day_profit"], plan["day_distance"]) == (["van"], 150, 80)
    assert "delivery at 08:45, 10 min later" in replan.shown.stdout
    assert calls(replan("8:25", "--delay", "van=0:05", "--stay-put"))[1] == ("flour", "08:50", 0)


def test_a_stop_that_an_earlier_replan_held_is_postponed_too(replan):
    assert replan("8:20")["states"]["flour"] == "done"
    assert calls(replan("8:25", "--delay", "van=10"))[1] == ("flour", "08:45", 0)


def test_a_vehicle_that_has_not_left_stays_delayed(replan):
    assert calls(replan("7:00", "--delay", "van=12", "--stay-put"))[0] == ("depot", "08:12", 8)
    assert calls(replan("7:30", "--stay-put"))[0] == ("depot", "08:12", 8)


def test_a_delayed_vehicle_still_has_its_setup_and_its_break(replan):
    flour = replace(FLOUR, delivery=Stop("c", setup=7))
    van = replace(VAN, breaks=[Break(20, 510, 520)])
    save(replace(DAY, vehicles=[van], requests=[flour]), Route("van", ["flour"]))
    plan = replan("8:05", "--delay", "van=30")
    _, stop, _ = plan["routes"][0]["schedule"]
    assert (stop["start_clock"], stop["setup"]) == ("09:20", 7)
    assert [call["action"] for call in plan["begun"][0]["schedule"]] == ["start", "break"]
    assert replan("9:10")["day_distance"] == 60


def test_a_missed_promise_exits_1_unless_a_best_effort_is_asked_for(cli, replan):
    flags = "--keep", "plan.json", "--now", "8:20", "--delay", "van=30"
    status, _, stderr = cli("heuristic", "day.json", *flags, "--iterations", 1)
    assert (status, "no longer be kept: flour." in stderr, "--best-effort" in stderr) == (
        1,
        True,
        True,
    )
    assert "it is aboard van" in stderr
    plan = replan("8:20", *flags[4:], "--best-effort", "--stay-put")
    assert "this breaks 1 of 2 promises and required orders: flour" in replan.told
    assert (plan["broken"], plan["states"]["flour"], plan["profit"]) == (["flour"], "failed", 50)
    assert [load for *_, load in calls(plan)] == [4, 10, 4, 4]
    assert replan("8:30")["states"]["flour"] == "failed"


def test_a_load_that_cannot_be_delivered_stays_in_the_way(replan):
    save(replace(DAY, requests=[MILK, FLOUR, replace(CRATE, quantity=7)]))
    plan = replan("8:20", "--delay", "van=30", "--best-effort")
    assert (plan["broken"], calls(plan, "truck")[1][0]) == (["flour"], "crate")


def test_a_vehicle_that_is_too_late_for_its_shift_only_drives_home(replan):
    plan = replan("8:45", "--delay", "van=300")
    assert "only drive to their ends" in replan.told
    assert calls(plan) == [("d", "13:50", 0), ("depot", "14:30", 0)]


@pytest.mark.parametrize(
    ("flags", "first", "flour"),
    [
        (["--last-stop", "van=milk"], ("a", "08:22", 4), "promised"),
        (["--last-stop", "van=flour"], ("c", "08:22", 0), "done"),
        (["--last-stop", "van=pickup of crate"], ("d", "08:22", 6), "done"),
        (["--at", "VAN=b"], ("b", "08:22", 4), "promised"),
        (["--at", "van=25, 1", "--delay", "van=3"], ("25, 1", "08:25", 4), "promised"),
    ],
)
def test_a_vehicle_goes_on_from_where_it_really_is(replan, flags, first, flour):
    plan = replan("8:22", *flags, "--stay-put")
    assert (calls(plan)[0], plan["states"]["flour"]) == (first, flour)
    assert replan("9:00", "--stay-put")["day_profit"] == 150


def test_a_failed_delivery_stays_aboard_and_can_be_tried_again(replan):
    plan = replan("8:16", "--failed", "milk", "--stay-put")
    assert (plan["states"]["milk"], calls(plan)[-1][2], plan["day_profit"]) == ("failed", 4, 100)
    plan = replan("8:40", "--reopen", "milk", "--stay-put")
    assert (calls(plan)[-2][0], calls(plan)[-1][2], plan["day_profit"]) == ("milk", 0, 150)


def test_a_failed_pickup_takes_no_room(replan):
    plan = replan("8:56", "--failed", "pickup of crate", "--stay-put")
    assert (calls(plan)[0][2], plan["day_profit"]) == (0, 100)


def test_a_cancelled_order_stays_aboard_and_stays_cancelled(replan):
    plan = replan("8:20", "--cancel", "flour", "--stay-put")
    assert [load for *_, load in calls(plan)] == [4, 10, 4, 4]
    assert plan["changes"][0]["detail"] == "cancelled"
    assert replan("8:30")["states"]["flour"] == "cancelled"


def test_a_delivery_that_is_rebooked_is_still_to_do(replan):
    milk = replace(MILK, delivery=Stop("a", 660))
    spdp.write_instance(replace(DAY, requests=[milk, FLOUR, CRATE]), "day.json")
    assert ("milk", "11:00", 0) in calls(replan("8:40"))
    assert 'still to do: "milk"' in replan.told
    assert replan("11:30")["day_profit"] == 150


def test_the_orders_of_a_vehicle_that_is_out_move_and_it_stays_out(replan):
    plan = replan("8:41", "--vehicle-out", "van", "--stay-put")
    assert [(c["vehicle"], c["change"]) for c in plan["changes"]] == [
        *[("van", "moved out"), ("truck", "moved in")]
    ]
    assert [route["name"] for route in replan("8:45")["routes"]] == ["truck"]


def test_a_declined_order_is_remarked_on_or_stays_out_until_it_is_reopened(replan):
    assert replan("8:12", "--stay-put")["unserved"][0]["kind"] == "declined"
    assert "Nothing changes for any driver." in replan.shown.stdout
    assert replan("8:12", "--stay-put", "--reopen", "no")["states"]["no"] == "promised"
    save(DAY)
    assert replan("8:12")["changes"][0]["detail"] == "declined before"
    assert "declined before, but in this plan: no" in replan.shown.stderr


@pytest.mark.parametrize(
    ("flags", "vehicles"),
    [([], 1), (["--stay-put"], 2), (["--move-cost", 79], 1), (["--move-cost", 81], 2)],
)
def test_an_order_changes_vehicle_only_if_that_saves_its_price(replan, flags, vehicles):
    far = replace(MILK, delivery=Stop("d"))
    day = replace(DAY, requests=[far, CRATE])
    save(day, Route("van", ["milk"]), Route("truck", ["crate", "crate"]))
    assert replan("7:00", *flags)["vehicles_used"] == vehicles


def test_like_vehicles_keep_their_routes(replan):
    day = replace(DAY, vehicles=[replace(VAN, capacity=4, count=2)], requests=[MILK, FLOUR])
    for first, second in (("milk", "flour"), ("flour", "milk")):
        save(day, Route("van", [first]), Route("van", [second]))
        assert replan("7:00")["changes"] == []


def test_loading_takes_its_time():
    day = replace(DAY, requests=[*DAY.requests, Request("new", 9, 15, None, Stop("a"))])
    rest = spdp.keep_plan(day, "plan.json", now="8:20", loading="25 min")
    times = spdp.timetable(rest, solve_exact(rest).points[-1])
    assert times[times.request == "new"].start.tolist() == [535]
    small = replace(day, vehicles=[replace(VAN, capacity=20)])
    assert spdp.keep_plan(small, "plan.json", now="9:30", loading=25).vehicles[0].earliest == 600


@pytest.mark.parametrize(
    ("quantity", "cause"), [(4, "no vehicle that may take it"), (30, "capacity 20")]
)
def test_a_kept_days_reasons_show_no_mechanism(replan, quantity, cause):
    day = replace(DAY, vehicles=[replace(VAN, capacity=20), replace(TRUCK, capacity=1)])
    new = Request("new", 9, quantity, None, Stop("a"))
    spdp.write_instance(replace(day, requests=[*day.requests, new]), "day.json")
    reason = replan("8:20")["unserved"][-1]["reason"]
    assert cause in reason
    assert "skill" not in reason


def test_a_sheet_of_events_may_grow_all_day(replan):
    rows = ["Time;Event;Vehicle;Order;Minutes", "8:18;Late;Van;;5"]
    Path("events.csv").write_text("\n".join(rows))
    assert calls(replan("8:20", "--events", "events.csv"))[0][1] == "08:40"
    Path("events.csv").write_text("\n".join([*rows, "8:24;delay;van;;2,5", ";Cancelled;;crate;"]))
    plan = replan("8:25", "--events", "events.csv")
    assert (plan["routes"][0]["schedule"][0]["start"], plan["states"]["crate"]) == (
        522.5,
        "cancelled",
    )
    assert replan("8:26", "--events", "events.csv")["changes"] == []


@pytest.mark.parametrize(
    ("flags", "orders"),
    [
        (
            ["--pin", "crate=truck", "--exclude", "no"],
            {"van": "milk", "truck": "flour crate crate"},
        ),
        (["--hold-first", "van=flour,milk", "--exclude", "no"], {"van": "flour milk crate crate"}),
        (
            ["--hold-route", "van=no, milk", "--exclude", "crate"],
            {"van": "no no milk", "truck": "flour"},
        ),
    ],
)
def test_the_dispatchers_word_needs_no_kept_plan(replan, flags, orders):
    plan = replan(None, *flags)
    routes = {
        r["name"]: " ".join(c["request"] for c in r["schedule"][1:-1]) for r in plan["routes"]
    }
    assert {name: sorted(own.split()) for name, own in routes.items()} == {
        name: sorted(own.split()) for name, own in orders.items()
    }
    assert "hold" not in flags[0] or routes["van"] == orders["van"]
    assert plan["unserved"][0]["reason"] == "excluded by the dispatcher"


def test_a_planned_route_is_held_whole(replan):
    plan = replan("8:12", "--hold-route", "van")
    assert (plan["new_sheets"], calls(plan, "truck")[1][0]) == (["truck"], "no")


def test_a_best_effort_needs_no_kept_plan(cli, replan):
    clash = [
        replace(r, required=True, delivery=Stop(site, 520, 520))
        for r, site in ((MILK, "a"), (FLOUR, "d"))
    ]
    spdp.write_instance(replace(DAY, vehicles=[VAN], requests=[*clash, NO]), "day.json")
    assert "--best-effort" in cli("exact", "day.json").stderr
    assert replan(None, "--best-effort")["broken"] == ["flour"]
    assert [point.profit for point in spdp.read_front("front.json").points] == [50, 51]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--delay", "vann=5"], '--delay vann=5: unknown vehicle "vann"; did you mean "van"?'),
        (["--delay", "van=-5"], "is not a number of minutes"),
        (["--delay", "van"], "must be like VEHICLE=MINUTES"),
        (["--cancel", "x"], 'unknown order "x"'),
        (["--cancel", "milk"], "it is done already"),
        (["--failed", "crate"], 'in the future: "van" is there at 08:50'),
        (["--last-stop", "van=crate"], 'write "pickup of crate" or "delivery of crate"'),
        (["--last-stop", "truck=milk"], "has no such stop"),
        (["--at", "van=moon"], 'unknown site "moon"'),
        (["--events", "events.csv"], "events.csv: row 2: 09:00 is in the future"),
        (["--events", "day.json"], 'needs the column "event"'),
        (["--pin", "no=van", "--pin", "no=truck"], 'is also pinned to "van"'),
        (["--pin", "no=van", "--exclude", "no"], "is also excluded"),
        (["--pin", "flour=truck", "--delay", "van=1"], 'is aboard "van"'),
        (["--pin", "milk=van"], '"milk" is done'),
        (["--pin", "no=truck", "--vehicle-out", "truck"], "is out"),
        (["--hold-first", "van=no,no,no"], "more often than it has stops"),
        (["--move-cost", "nan"], "must be a finite number"),
    ],
)
def test_a_mistake_exits_2_and_leaves_the_plan_as_it_was(cli, flags, cause):
    Path("events.csv").write_text("time,event,vehicle,minutes\n9:00,delay,van,5\n")
    before = Path("plan.json").read_bytes()
    status, _, stderr = cli("exact", "day.json", "--keep", "plan.json", "--now", "8:20", *flags)
    assert (status, Path("plan.json").read_bytes()) == (2, before)
    assert cause in stderr


def test_an_event_needs_a_kept_plan(cli):
    assert "--delay needs the plan" in cli("exact", "day.json", "--delay", "van=5").stderr
    with pytest.raises(spdp.InputError, match="unknown event"):
        spdp.keep_plan(DAY, "plan.json", now="8:20", events=[Event("rain", "van")])


def test_a_drivers_sheet_has_the_date_the_needs_and_the_loading_order():
    day = replace(DAY, start_date=date(2026, 3, 2))
    spdp.write_plan(day, spdp.check_plan(day, [ROUTE]), "plan.xlsx")
    rows = [
        [c for c in row if c is not None]
        for row in openpyxl.load_workbook("plan.xlsx")["van"].values
    ]
    assert (rows[0][-3:], rows[2][-1]) == (["order needs", "time", "signature"], "chilled")
    assert ["date", "2026-03-02"] in rows
    assert rows[-2:] == [[0, 2, "flour", 4], [0, 1, "milk", 4, "chilled"]]


@pytest.mark.parametrize("name", ["tomorrow.csv", "tomorrow.xlsx"])
def test_closing_gives_the_accounts_and_carries_the_rest_over_with_its_columns(cli, name):
    lines = [
        "Order;Customer;x;y;Price;Weight;Gate",
        "A;Mill;10;0;50,5;1;007",
        "B;Farm;30;0;70;1;=x",
    ]
    lines += ["B;Farm;30;0;5;2;=x", "C;Mill;10;0;9;1;2", "D;Inn;5;0;1;1;3"]
    Path("orders.csv").write_text("\n".join(lines))
    Path("vans.csv").write_text("id,capacity,depot_x,depot_y,cost_per_distance\nvan,9,0,0,2\n")
    Path("hand.csv").write_text("Vehicle,Order\nvan,A\nvan,B\n")
    flags = "--fleet", "vans.csv", "--failed", "B", "--cancel", "D", "--format", "csv", "-o", name
    status, stdout, stderr = cli("close", "orders.csv", "hand.csv", *flags)
    rows = {
        r["name"]: (float(r["revenue"]), float(r["cost"]))
        for r in csv.DictReader(stdout.splitlines())
    }
    assert rows == {"orders": (50.5, 120), "van": (50.5, 120), "Mill": (50.5, 30), "Farm": (0, 90)}
    assert (status, "Not delivered, failed: B" in stderr) == (0, True)
    today, tomorrow = (spdp.read_instance(file, fleet="vans.csv") for file in ("orders.csv", name))
    assert [(r, r.notes) for r in tomorrow.requests] == [(r, r.notes) for r in today.requests[1:3]]


def test_an_excluded_order_stays_out_when_its_route_is_held(replan):
    plan = replan("8:12", "--hold-route", "van", "--exclude", "crate")
    assert plan["states"]["crate"] == "declined"


def test_a_day_that_is_given_up_is_paid_until_the_vehicle_is_home():
    day = replace(DAY, vehicles=[replace(VAN, cost_per_shift_hour=60, breaks=[Break(5, 540, 545)])])
    save(day)
    closing = spdp.close_day(day, "plan.json", events=[Event("last-stop", "van", "milk")])
    assert (closing.total, closing.undelivered) == (
        spdp.Account(1, 50, 20, 25),
        ["flour", "crate", "no"],
    )
