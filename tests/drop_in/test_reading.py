"""What is refused and what is skipped, beside VROOM, and what the other commands say of that."""

import json
import logging
import math

import pytest
from vroom._vroom import VroomInputException
from vroom_days import by_vroom, line_problem, rank

from spdp import InputError, read_instance, solve_vroom
from spdp._errors import RoutingError


def changed(job=None, **vehicle):
    problem = line_problem(50, **vehicle)
    problem["jobs"][0] |= job or {}
    return problem


def with_entry(entry):
    return changed() | {"matrices": {"car": {"durations": [[0, 50], [entry, 0]]}}}


LATE, SOON = ({"id": k, "time_windows": [[k, k + 10]], "service": 5} for k in (200, 20))


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (changed({"skills": [-1]}), "jobs[0].skills[0]: this entry must be a whole number"),
        (changed({"skills": [math.nan]}), "jobs[0].skills[0]: this entry must be a whole number"),
        (changed(skills=["7"]), "vehicles[0].skills[0]: this entry must be a whole number"),
        (changed({"id": "a"}), "jobs[0].id: id must be a whole number"),
        (changed({"service": 1.5}), "jobs[0].service: service must be a whole number"),
        (changed({"priority": 101}), "priority must be a whole number from 0 to 100, not 101"),
        (changed({"description": 5}), "jobs[0].description: description must be text"),
        (changed({"time_windows": [[9, 20], [0, 9]]}), "time_windows: the windows overlap"),
        (changed(costs={"per_hour": 0.5}), "vehicles[0].costs.per_hour: per_hour must be a whole"),
        (changed(speed_factor=6), "speed_factor must be at most 5"),
        (changed(breaks=[{"service": 5}]), 'vehicles[0].breaks[0].id: missing key "id"'),
        (changed(breaks=[LATE, SOON], time_window=[0, 150]), "breaks[0]: the break does not fit"),
        (changed() | {"vehicles": [{"id": 1}]}, "vehicles[0]: a vehicle needs a start or an end"),
        (changed() | {"jobs": []}, "there are no jobs and no shipments"),
        (with_entry(0.5), "matrices.car.durations[1][0]: this entry must be a whole number"),
        (with_entry(None), "matrices.car.durations[1][0]: this entry must be a whole number"),
        (
            changed({"skills": [1]}, steps=[{"type": "job", "id": 1}]),
            "vehicles[0].steps: the steps are no plan: skills",
        ),
    ],
)
def test_what_vroom_refuses_is_refused_at_its_place(problem, message):
    with pytest.raises(VroomInputException):
        by_vroom(problem)
    with pytest.raises(InputError) as caught:
        solve_vroom(problem)
    assert message in str(caught.value)
    assert not isinstance(caught.value, RoutingError)


@pytest.mark.parametrize(
    "problem",
    [
        changed({"time_window": [0, 1], "colour": "red"}, max_duration=1),
        changed(profile=""),
        changed(breaks=[LATE, SOON]),
        changed({"time_windows": [[0, 45]]}, speed_factor=1.105),  # 45.25 s exactly, or 45.00
        changed({"time_windows": [[0, 38]]}, speed_factor=1.32),  # 37.88 s, or 38.00
        changed() | {"vehicles": changed()["vehicles"] * 2},
        changed({"amount": [3]}, capacity=[2]),
    ],
)
def test_what_vroom_takes_is_read_as_it_does(problem):
    assert rank(solve_vroom(problem)) == rank(by_vroom(problem))


def test_what_is_skipped_is_named(caplog):
    solve_vroom(
        changed({"profit": 9, "service_per_type": {"lift": 5}}, max_duration=1, type="Lift")
    )
    assert caplog.messages == [
        'problem: ignored, as VROOM does: "profit", "max_duration"',
        'problem: times are given for a type that no vehicle has: "lift"',
    ]


@pytest.mark.parametrize("profile", ["driving-car", "driving-hgv", "foot-walking"])
def test_the_old_matrix_serves_the_profiles_of_openrouteservice(profile):
    problem = changed(profile=profile)
    problem["matrix"] = problem.pop("matrices")["car"]["durations"]
    assert rank(solve_vroom(problem)) == (0, 0, -100)


def test_without_matrices_and_roads_nothing_is_guessed_unless_a_speed_is_given():
    problem = {
        "vehicles": [{"id": 1, "start": [9, 47]}],
        "jobs": [{"id": 1, "location": [9, 47.1]}],
    }
    with pytest.raises(RoutingError, match='"car" has no durations, and there are no roads'):
        solve_vroom(problem)
    summary = solve_vroom(problem, speed="36km/h")["summary"]
    assert (summary["distance"], summary["duration"]) == pytest.approx((11120, 1112), abs=2)


def test_a_cost_per_km_needs_real_distances():
    problem = changed({"location": [9, 47.1]}, start=[9, 47], end=[9, 47], costs={"per_km": 1})
    with pytest.raises(RoutingError, match="has no distances"):
        solve_vroom(problem)


def two_orders(first, second, **vehicle):
    problem = line_problem(5, 9, **vehicle)
    problem["jobs"] = [job | own for job, own in zip(problem["jobs"], (first, second), strict=True)]
    problem["matrices"]["car"]["distances"] = problem["matrices"]["car"]["durations"]
    return problem


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (two_orders({"priority": 4}, {}), "earns 1 + its priority. VROOM ranks plans by the sum"),
        (two_orders({"priority": 4}, {"profit": 9}), "profits and priorities are mixed"),
        (two_orders({"profit": 1, "priority": 4}, {"profit": 9}), "only the profits count"),
        (two_orders({"skills": [-1]}, {}), "where VROOM refuses jobs[0].skills[0]"),
        (two_orders({}, {}, breaks=[LATE | {"time_windows": [[25, 30]]}, SOON]), "VROOM sorts"),
        (two_orders({}, {}, breaks=[SOON], costs={"per_task_hour": 1}), "breaks cost nothing"),
        (two_orders({}, {}, speed_factor=1.1), "VROOM rounds"),
        (two_orders({"profit": 1}, {"skills": [3]}, speed_factor=0.8, breaks=[SOON, LATE]), None),
    ],
)
def test_the_other_commands_say_where_they_read_otherwise(problem, words, caplog):
    with caplog.at_level(logging.WARNING):
        instance = read_instance(problem)
    assert [words in message for message in caplog.messages] == [True] * bool(words)
    assert instance.caveats == ()


def test_spdp_plan_says_how_vroom_answers_when_nothing_can_be_served(cli, tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(two_orders({}, {}, time_window=[0, 1])))
    assert cli("heuristic", "p.json", "--iterations", 1, "-o", "front.json").status == 0
    status, _, stderr = cli("plan", "p.json", "front.json", "--format", "vroom")
    assert (status, "spdp vroom" in stderr) == (2, True)
