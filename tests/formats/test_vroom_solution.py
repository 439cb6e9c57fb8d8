import json
from contextlib import suppress
from itertools import pairwise, product
from pathlib import Path

import oracle
import pytest

from spdp import CheckError, InputError, Route, check_plan, read_instance, read_solution
from spdp._planning._vroom import solution_json

FIXTURE = Path(__file__).parents[1] / "fixtures/vroom.json"
DAY = read_instance(FIXTURE)


def written(instance, *routes):
    return json.loads(solution_json(instance, check_plan(instance, routes)))


def solution(*routes):
    """From texts like "3: job 7, pickup 12"."""
    tours = []
    for vehicle, steps in (route.split(":") for route in routes):
        listed = [{"type": kind, "id": int(n)} for kind, n in map(str.split, steps.split(","))]
        tours.append({"vehicle": int(vehicle), "steps": listed})
    return json.dumps({"code": 0, "routes": tours})


def test_the_layout():
    answer = written(DAY, Route("3", ["j7", "s12", "s12"]))
    (route,) = answer["routes"]
    assert (answer["code"], route["vehicle"], route["description"]) == (0, 3, "Anna")
    assert answer["unassigned"] == [{"type": "job", "id": 8, "location_index": 2}]
    totals = {"cost": 500 + 460 + 920 + 21, "duration": 920, "distance": 9200, "setup": 60}
    totals |= {"service": 750, "profit": 11, "delivery": [7, 2], "pickup": [4, 1]}
    for figures in (route, answer["summary"]):
        assert {key: figures[key] for key in totals} == totals
    tasks = [step for step in route["steps"] if step["type"] != "break"]
    assert [(s["type"], s.get("id"), s["location_index"], s["load"]) for s in tasks] == [
        ("start", None, 0, [4, 1]),
        ("job", 7, 1, [1, 0]),
        ("pickup", 12, 1, [4, 1]),
        ("delivery", 13, 2, [1, 0]),
        ("end", None, 0, [1, 0]),
    ]


def test_a_vehicle_sets_out_as_late_as_saves_waiting():
    (route,) = written(DAY, Route("3", ["j7"]))["routes"]
    # The job may start at 1700 at the latest, which leaves no wait for the break at 2000.
    assert [(step["type"], step["arrival"], step["waiting_time"]) for step in route["steps"]] == [
        ("start", 1420, 0),
        ("job", 1620, 0),
        ("break", 2000, 0),
        ("end", 2600, 0),
    ]


def test_an_open_end_is_at_the_last_stop():
    (route,) = written(DAY, Route("5", ["j8"]))["routes"]
    end = route["steps"][-1]
    assert (end["type"], end["location_index"], end["arrival"]) == ("end", 2, 600)


def test_a_day_of_clock_times_and_kilometres_is_written_in_seconds_and_metres(day):
    (route,) = written(day.clean, Route("van", ["J2", "J2"]))["routes"]
    pickup, (km, minutes) = route["steps"][1], day.clean.leg("Base", "Dock")
    assert (route["vehicle"], route["description"]) == (1, "van #1")
    assert (pickup["id"], pickup["description"], pickup["location"]) == (2, "J2", [4.83, 45.75])
    assert (pickup["distance"], pickup["duration"]) == (round(km * 1000), round(minutes * 60))
    assert pickup["service"] == 300
    assert 8.25 * 3600 <= pickup["arrival"] <= 10 * 3600


def plans_of_one_request(instance):
    for vehicle, request in product(instance.vehicles, instance.requests):
        with suppress(CheckError):
            yield check_plan(instance, [Route(vehicle.id, [request.id] * len(request._stops))])


def test_a_plan_of_any_instance_reads_back_and_its_times_add_up(day):
    instances = map(oracle.ruled_instance, range(60))
    plans = [(instance, plan) for instance in instances for plan in plans_of_one_request(instance)]
    assert len(plans) > 50
    for instance, plan in plans:
        text = solution_json(instance, plan)
        assert read_solution(instance, day.save("s.json", text)) == plan.routes
        for a, b in pairwise(json.loads(text)["routes"][0]["steps"]):
            leaves = a["arrival"] + a["waiting_time"] + a["setup"] + a["service"]
            assert b["arrival"] == pytest.approx(leaves + b["duration"] - a["duration"], abs=1e-4)


def test_a_solution_that_vroom_writes(tmp_path):
    vroom = pytest.importorskip("vroom")
    vroom.Input.from_json(FIXTURE).solve(1, 1).to_json(path := tmp_path / "s.json")
    plan, summary = (
        check_plan(DAY, read_solution(DAY, path)),
        json.loads(path.read_text())["summary"],
    )
    assert plan.profit == 13.5
    assert plan.cost + 600 / 10 == pytest.approx(summary["cost"], abs=1)  # it charges the break


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        (solution("4: job 7"), CheckError, 'route 1: unknown vehicle "4"'),
        (solution("3: job 7", "3: job 8"), CheckError, "route 2: fleet size"),
        (solution("3: job 12"), CheckError, 'unknown job "12"'),
        (solution("3: job 8, job 8"), CheckError, "job 8 is visited twice"),
        (solution("3: delivery 13, pickup 12"), CheckError, "precedence: delivery 13"),
        (solution("3: pickup 12"), CheckError, "pairing"),
        (solution("5: job 7"), CheckError, "skills"),
        ('{"code": 2, "error": "Invalid profile"}', InputError, 'no solution: "Invalid profile"'),
        ('{"code": 0, "routes": [{"vehicle": 3}]}', InputError, 'missing key "steps"'),
        (FIXTURE.read_text(), InputError, "a problem of VROOM's, not a solution"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_mistakes(day, text, error, message):
    with pytest.raises(error, match=message):
        check_plan(DAY, read_solution(DAY, day.save("s.json", text)))


def test_a_solution_is_no_instance(day):
    with pytest.raises(InputError, match="a solution of VROOM's, not a problem"):
        read_instance(day.save("s.json", solution("3: job 7")))
