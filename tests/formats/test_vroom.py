import json
import math
from pathlib import Path

import pytest

from spdp import Break, InputError, Request, Route, Stop, Vehicle, check_plan, read_instance
from spdp._formats import _json_matrices

FIXTURE = Path(__file__).parents[1] / "fixtures/vroom.json"
SMALL = {
    "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "capacity": [5]}],
    "jobs": [{"id": 1, "location_index": 1}],
    "matrices": {"car": {"durations": [[0, 10], [20, 0]]}},
}
ON_THE_MAP = {
    "vehicles": [{"id": 1, "start": [4, 45]}],
    "jobs": [{"id": 1, "location": [4, 45.1]}],
}
OUT_AND_BACK = [Route("1", ["j1"])]


def edited(changes, base=None):
    """A problem with new values at paths like "jobs.0.id". VROOM takes null for no value."""
    problem = json.loads(json.dumps(base) if base else FIXTURE.read_text())
    for path, value in changes.items():
        *keys, last = (int(key) if key.isdigit() else key for key in path.split("."))
        inner = problem
        for key in keys:
            inner = inner[key]
        inner[last] = value
    return problem


@pytest.fixture
def read(day):
    return lambda problem, **options: read_instance(day.save("p", json.dumps(problem)), **options)


def test_vehicles():
    assert read_instance(FIXTURE).vehicles == (
        Vehicle(
            *("3", {"1": 10, "2": 2}, "0", 1, 1000, 9000),
            skills=["1"],
            max_stops=4,
            breaks=[Break(600, 2000, 3000, max_load={"1": 8, "2": 2}, id="1")],
            fixed_cost=500,
            cost_per_distance=0.1,
            cost_per_hour=1800,
            cost_per_service_hour=360,
            description="Anna",
        ),
        Vehicle(
            *("5", {"1": 3, "2": 1}, None),
            start="1",
            profile="bike",
            speed_factor=1.25,
            max_distance=9000,
            max_driving=4000,
            cost_per_hour=3600,
        ),
    )


def test_jobs_and_shipments():
    times = {"windows": [(1500, 1700), (5000, 6000)], "setup": 60, "service_by_vehicle": {"3": 100}}
    mill = Stop("1", service=300, **times, id="7", description="Mill")
    both = {"return_quantity": {"1": 1, "2": 0}, "skills": ["1"]}
    assert read_instance(FIXTURE).requests == (
        Request("j7", 10, {"1": 4, "2": 1}, None, mill, **both),
        Request("j8", 2.5, {"1": 2, "2": 1}, Stop("2", id="8"), None),
        Request("s12", 1, {"1": 3, "2": 1}, Stop("1", id="12"), Stop("2", service=50, id="13")),
    )


def test_costs_are_by_the_hour_and_the_kilometre():
    plan = check_plan(read_instance(FIXTURE), [Route("3", ["j7"]), Route("5", ["j8"])])
    assert plan.cost == pytest.approx((500 + 420 / 2 + 4.2 * 100 + 160 / 10) + 750 / 1.25)
    assert plan.distance == 4200 + 2500


def test_old_keys_and_decimals(read):
    changes = {"matrices": None, "matrix": [[0, 10.5], [20, 0]], "jobs.0.amount": [2.5]}
    instance = read(edited(changes | {"jobs.0.id": 1.0, "jobs.0.location_index": 1.0}, SMALL))
    assert instance.requests == (Request("j1", 1, 2.5, None, Stop("1", id="1")),)
    assert check_plan(instance, OUT_AND_BACK).cost == 30.5


def test_a_matrix_of_costs_takes_the_place_of_the_driving_time(read):
    instance = read(edited({"matrices.car.costs": [[0, 3], [4, 0]]}, SMALL))
    assert check_plan(instance, OUT_AND_BACK).cost == 7


def test_null_is_no_road(read):
    instance = read(edited({"matrices.car.durations.0.1": None}, SMALL))
    assert instance.leg("0", "1") == (math.inf, math.inf)


def test_steps_are_a_starting_plan(read):
    steps = [("start", None), ("pickup", 12), ("job", 8), ("break", 1), ("delivery", 13)]
    instance = read(edited({"vehicles.0.steps": [{"type": t, "id": n} for t, n in steps]}))
    assert instance.starting_plan == (Route("3", ["s12", "j8", "s12"]),)


def test_without_matrices_travel_is_in_straight_lines(read, caplog):
    plan = check_plan(read(ON_THE_MAP), OUT_AND_BACK)
    assert plan.distance == pytest.approx(11_120, abs=1)
    assert plan.cost == pytest.approx(plan.distance / 40 * 3.6)
    assert "straight lines" in caplog.text
    assert "40 km/h" in caplog.text
    assert check_plan(read(ON_THE_MAP, speed=80), OUT_AND_BACK).cost == pytest.approx(plan.cost / 2)


def test_other_keys_are_named_and_ignored(read, caplog):
    assert read(edited({"jobs.0.customer": "Mill", "options": {"g": True}})) == read(edited({}))
    assert 'ignored, as VROOM does: "customer"\n' in caplog.text


def test_times_for_a_type_that_no_vehicle_has_are_told_of(read, caplog):
    assert read(edited({"vehicles.0.type": "Lift"})).requests[0].delivery.service_by_vehicle == {}
    assert 'a type that no vehicle has: "lift"' in caplog.text


def test_a_large_file_reads_like_a_small_one(read, monkeypatch):
    problem = edited({"matrices.bike.durations.0.1": None})
    small = read(problem)
    monkeypatch.setattr(_json_matrices, "LARGE", 0)
    assert read(problem) == small
    with pytest.raises(InputError, match=r"matrices.car.durations\[1\]\[2\]: the entry must"):
        read(edited({"matrices.car.durations.1.2": -1}))


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("vehicles", [], "vehicles: there are no vehicles"),
        ("vehicles.1.profile", "truck", 'vehicles[1].profile: unknown profile "truck"'),
        ("vehicles.1.speed_factor", 0, "vehicles[1].speed_factor: speed_factor"),
        ("vehicles.1.max_tasks", -1, "vehicles[1].max_tasks: max_tasks"),
        ("vehicles.1.max_travel_time", -1, "vehicles[1].max_travel_time: max_travel_time"),
        ("vehicles.1.max_duration", 9, 'vehicles[1].max_duration: cannot honour "max_duration"'),
        ("vehicles.0.costs.per_km", -1, "vehicles[0].costs.per_km: per_km is negative"),
        ("vehicles.0.time_window", [9, 1], "vehicles[0].time_window: the window ends (1) before"),
        ("vehicles.0.time_window", [0, 900], "vehicles[0].breaks[0]"),
        ("vehicles.0.steps", [{"type": "job", "id": 9}], 'vehicles[0].steps: unknown job "9"'),
        (
            "vehicles.0.steps",
            [{"type": "job", "id": 7, "service_at": 1600}],
            'vehicles[0].steps[0].service_at: cannot honour "service_at"',
        ),
        ("jobs.1.id", 7, 'jobs[1].id: duplicate id "7"'),
        ("jobs.1.id", None, 'missing key "id"'),
        ("jobs.1.location_index", 3, "jobs[1].location_index: index 3 is outside the matrix"),
        ("jobs.1.location_index", None, 'jobs[1].location_index: missing key "location_index"'),
        ("jobs.1.pickup", [1, 1, 1], "jobs[1].pickup: pickup has length 3, but the first capacity"),
        ("jobs.1.service", "5", "jobs[1].service: service must be a number"),
        ("jobs.1.time_window", [0, 9], 'did you mean "time_windows"?'),
        ("jobs.1.time_windows", [[1, 2, 3]], "jobs[1].time_windows[0]: a window is [start, end]"),
        ("jobs.0.priority", -5, "jobs[0].priority: "),
        ("shipments.0.delivery.setup", -1, "shipments[0].delivery.setup: setup is negative"),
        ("matrices.car.durations.1", [1, 2], "matrices.car.durations[1]: the matrix has 3 rows"),
        ("matrices.car.distances", None, 'vehicles[0].costs.per_km: cannot honour "per_km"'),
        ("matrices.car.costs", [[0] * 3] * 3, "vehicles[0].costs.per_hour: per_hour cannot be"),
        ("matrices", None, 'jobs[0].location: missing key "location"'),
    ],
)
def test_mistakes_are_placed_by_vrooms_keys(read, path, value, message):
    with pytest.raises(InputError) as caught:
        read(edited({path: value}))
    assert message in str(caught.value)
    assert all(problem.file.endswith("p") for problem in caught.value.problems)
