import io
import json
import random
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from desks import EXPORT, FORMULA, MARKUP, OpenDay
from ruled_day import ruled_day
from timed_day import timed_day

from spdp import CheckError, InfeasibleError, InputError, write_instance
from spdp._desk._actions import day_after, example_day
from spdp._desk._closing import closing_view
from spdp._desk._exporting import file_of
from spdp._desk._plan_view import front_view, plan_view, quote_view

ROUTES = {"van #1": ["1003", "1004"], "van #2": ["1001", "1007", "1006"]}


def test_a_move_tells_its_figures_and_one_that_breaks_a_rule_is_not_made(ready):
    told = ready.act("move", routes=ROUTES, order="1008", vehicle="van #1")
    assert (told["profit"], told["price"]) == (310.5, ready.day.dispatch().plan.distance)
    before = ready.day.stored
    with pytest.raises(CheckError, match="6 pallets aboard, room for 4"):
        ready.on_plan("move", order="1007", vehicle="van #1")
    assert ready.day.stored == before


def test_a_move_without_a_place_takes_the_cheapest(around):
    own, compared = OpenDay(around, example_day(around)), 0
    routes = {"van #1": ["A-2", "A-2", "A-9", "A-9"]}
    for order in set(own.day.whole()._orders) - {"A-2", "A-9"}:
        prices = []
        for place in (None, 0, 1, 2, 3, 4):
            with suppress(CheckError):
                told = own.act("move", routes=routes, order=order, vehicle="van #1", place=place)
                prices.append((place, told["price"]))
        if prices:
            assert prices[0] == (None, pytest.approx(min(price for _, price in prices[1:])))
            compared += 1
    assert compared >= 4


def test_every_plan_of_the_next_search_keeps_pins_and_exclusions(ready):
    ready.act("pin", routes=ROUTES, order="1006", is_pinned=True)
    ready.on_plan("leave_out", order="1007", is_out=True)
    ready.on_plan("plan")
    day = ready.search().day
    assert len(day.front().points) > 3
    for routes in map(day.routes_of, day.front().points):
        assert "1006" in routes["van #2"]
        assert not any("1007" in visits for visits in routes.values())


def test_a_change_tells_the_risk_and_leaves_the_drivers_files_until_it_is_accepted(out):
    page = file_of(out.day, "driver", "van #1")
    out.act("report", now="08:00", kind="delay", name="van #1", value="180")
    view = plan_view(out.search().day)
    assert "1003" in " ".join(view["atRisk"])
    assert view["broken"] == ["1003"]
    assert file_of(out.day, "driver", "van #1") == page
    out.act("discard")
    assert (out.day.routes(), out.day.state.events) == (ROUTES, [])


def test_the_last_vehicles_breakdown_leads_to_closing(out):
    out.act("report", now="07:00", kind="vehicle-out", name="van #1")
    with pytest.raises(InputError, match="no vehicle would be left"):
        out.act("report", now="07:00", kind="vehicle-out", name="van #2")


def test_a_new_order_has_a_quote_and_can_be_taken(out):
    row = dict(enumerate(["2001", "Neu", "47.18, 9.5", "10", "1", "70", "12:00-16:00"]))
    out.act("add_order", now="07:00", rows=[row])
    routes = out.search().day.routes()
    assert "2001" in routes["van #1"]
    quote = quote_view(out.day, ROUTES, "2001")
    assert (quote["vehicle"], quote["gives_up"]) == ("van #1", [])
    out.act("hand_out", routes=quote["routes"])
    assert plan_view(out.day)["newSheets"] == ["van #1"]


def test_what_is_left_goes_to_tomorrow(around, out):
    out.act("close", failed=["1004"])
    assert [name for name, _ in closing_view(out.day)["left"]] == ["1002", "1004", "1008"]
    header, first, *_ = EXPORT.splitlines()
    tomorrow = OpenDay.of(around, f"{header}\n{first.replace('1001', '3001')}\n")
    tomorrow.act("add_carried")
    assert list(tomorrow.day.whole()._orders) == ["3001", "1002", "1004", "1008"]
    assert around.store.recall("carried") == {}
    alone = OpenDay(around, day_after(out.day))
    assert list(alone.day.whole()._orders) == ["1002", "1004", "1008"]


def test_the_commands_read_the_export(cli, out):
    out.act("report", now="08:00", kind="cancel", name="1006")
    out.search().on_plan("hand_out")
    out.act("close", failed=["1004"])
    zipfile.ZipFile(io.BytesIO(file_of(out.day, "export", ""))).extractall()
    assert Path("as dropped/export.csv").read_text(encoding="utf-8") == EXPORT
    assert cli("check", "day.json", "plan.json").status == 0
    assert cli("check", "day.xlsx", "plan.json", "--mapping", "mapping.json").status == 0
    closed = cli("close", "day.json", "plan.json", "--events", "failed.csv", "--format", "json")
    assert str(closing_view(out.day)["day"][0][2]) in json.dumps(json.loads(closed.stdout))


def test_users_text_stays_text_in_every_file(out):
    page = file_of(out.day, "driver", "van #2").decode()
    assert MARKUP not in page
    assert "&lt;img src=x" in page
    assert "47.14" in page.partition("https://www.google.com/maps")[2]
    out.act("close", failed=["1001"])
    archive = zipfile.ZipFile(io.BytesIO(file_of(out.day, "export", "")))
    books = [file_of(out.day, kind, "") for kind in ("workbook", "tomorrow")]
    for content in (*books, archive.read("day.xlsx")):
        sheets = openpyxl.load_workbook(io.BytesIO(content))
        cells = [cell for sheet in sheets for row in sheet.rows for cell in row]
        assert {cell.data_type for cell in cells if cell.value == FORMULA} == {"s"}


def any_action(chance, own):
    day = own.day
    order = chance.choice(list(day.whole()._orders))
    vehicle = chance.choice([name for kind in day.whole().vehicles for name in kind._names])
    if day.state.phase == "running":
        now = plan_view(day)["clock"]["first"]
        kind, name, value = chance.choice(
            [("delay", vehicle, "10"), ("vehicle-out", vehicle, None), ("cancel", order, None)]
        )
        own.act("report", now=now, kind=kind, name=name, value=value)
        own.search()
        return
    place = chance.choice([None, chance.randrange(5)])
    move = "move", {"vehicle": vehicle, "stop": chance.randrange(2), "place": place}
    action, arguments = chance.choice(
        [move, move, move, ("pin", {"is_pinned": True}), ("leave_out", {"is_out": True})]
    )
    own.on_plan(action, order=order, **arguments)


@pytest.mark.parametrize("make", [ruled_day, timed_day])
def test_no_action_leaves_a_day_with_rules_that_cannot_be_shown(cli, around, make):
    write_instance(make(), "day.xlsx")
    own = OpenDay.of(around, Path("day.xlsx").read_bytes(), "day.xlsx").search()
    chance, made = random.Random(1), 0
    for step in range(1, 61):
        with suppress(CheckError, InputError, InfeasibleError):
            any_action(chance, own)
            made += 1
        if step % 20 == 0 and own.day.state.phase != "running":
            own.on_plan("hand_out")
        assert plan_view(own.day)["data"]["fronts"]
        front_view(own.day)
    assert made >= 10
    zipfile.ZipFile(io.BytesIO(file_of(own.day, "export", ""))).extractall()
    assert cli("check", "day.json", "plan.json").status == 0
