"""A solution has VROOM's keys and numbers."""

import json

import polyline
import pytest
from vroom_days import by_vroom, line_problem, random_problem

from spdp import solve_vroom


def without_times(solution):
    return solution | {"summary": solution["summary"] | {"computing_times": None}}


def numbers_in(value):
    if isinstance(value, dict):
        value = [inner for key, inner in value.items() if key != "location"]
    return [n for inner in value for n in numbers_in(inner)] if type(value) is list else [value]


def every_key():
    """Its windows allow one order of the steps."""
    problem = line_problem(
        *(1000, 1777, 2500, 9000),
        capacity=[9, 9],
        description="Anna",
        start=[9.5, 47.25],
        time_window=[100, 9000],
        speed_factor=1.1,
        costs={"fixed": 70, "per_hour": 2500, "per_km": 33, "per_task_hour": 1100},
        breaks=[{"id": 4, "service": 300, "time_windows": [[3000, 3000]], "description": "tea"}],
    )
    first, second, third, far = problem["jobs"]
    first |= {"delivery": [2, 1], "pickup": [0, 3], "priority": 7, "setup": 20, "service": 45}
    first |= {"time_windows": [[1200, 1300]], "location": [9.5, 47.0], "description": "<b>é"}
    second["time_windows"], third["time_windows"] = [[2500, 2600]], [[4000, 4100]]
    problem["jobs"] = [first, far | {"description": "too far"}]
    problem["shipments"] = [{"pickup": second, "delivery": third, "amount": [4, 0], "priority": 2}]
    car = problem["matrices"]["car"]
    car["distances"] = [[0 if time == 0 else 100 for time in row] for row in car["durations"]]
    return problem


def test_it_is_vrooms_answer_to_the_letter():
    ours = solve_vroom(every_key())
    assert without_times(ours) == without_times(by_vroom(every_key()))
    assert list(ours["summary"]["computing_times"]) == ["loading", "solving", "routing"]


@pytest.mark.parametrize("seed", range(20, 26))
def test_every_number_is_whole_and_the_times_add_up(seed):
    solution = json.loads(json.dumps(solve_vroom(random_problem(seed), threads=1)))
    assert {type(value) for value in numbers_in(solution)} <= {int, str}
    for route in solution["routes"]:
        first, last = route["steps"][0], route["steps"][-1]
        spent = sum(route[key] for key in ("setup", "service", "duration", "waiting_time"))
        assert last["arrival"] - first["arrival"] == spent


def test_a_problem_in_which_nothing_can_be_served_has_an_answer():
    problem = line_problem(50, time_window=[0, 10])
    assert without_times(solve_vroom(problem)) == without_times(by_vroom(problem))
    assert solve_vroom(problem)["unassigned"] == [{"id": 1, "location_index": 1, "type": "job"}]


def test_there_is_no_distance_where_none_is_known():
    problem = line_problem(50, start=[9, 47], end=[9, 47])
    problem["jobs"][0]["location"] = [9.1, 47]
    assert "distance" not in json.dumps(solve_vroom(problem))


def test_the_printed_cost_has_a_breaks_time():
    rest = {"id": 1, "service": 500}
    problem = line_problem(150, breaks=[rest], costs={"per_task_hour": 3600})
    assert solve_vroom(problem)["summary"]["cost"] == by_vroom(problem)["summary"]["cost"] == 800


def test_without_roads_the_geometry_is_straight_and_says_so(caplog):
    problem = line_problem(50, start=[9, 47], end=[9, 47])
    problem["jobs"][0]["location"] = [9.1, 47.2]
    (route,) = solve_vroom(problem, geometry=True)["routes"]
    assert polyline.decode(route["geometry"]) == [(47, 9), (47.2, 9.1), (47, 9)]
    assert "straight lines" in caplog.text
