"""Given steps, timed and checked as in VROOM's plan mode."""

import random

import pytest
from vroom_days import by_vroom, line_problem, random_problem, with_steps

from spdp import InputError, solve_vroom

TIMED = ("lead_time", "delay")


def shuffled(seed):
    """Some tasks and breaks in any order, and on any vehicle."""
    problem, rng = random_problem(seed), random.Random(seed)
    steps = {
        v["id"]: [{"type": "break", "id": b["id"]} for b in v["breaks"] if rng.random() < 0.8]
        for v in problem["vehicles"]
    }
    tasks = [("job", job["id"]) for job in problem["jobs"]]
    tasks += [(end, s[end]["id"]) for s in problem["shipments"] for end in ("pickup", "delivery")]
    for kind, number in rng.sample(tasks, len(tasks) - 1):
        rng.choice(list(steps.values())).append({"type": kind, "id": number})
    return with_steps(problem, {k: rng.sample(own, len(own)) for k, own in steps.items() if own})


def causes(part):
    return {one["cause"] for one in part["violations"]} - set(TIMED)


def missed(part):
    return sum(one.get("duration", 0) for one in part["violations"])


def times(solution):
    return [(s["arrival"], s["waiting_time"]) for s in solution["routes"][0]["steps"]]


def test_violations_are_vrooms_and_windows_are_missed_by_no_more():
    seen = set()
    for seed in range(40):
        ours, theirs = solve_vroom(shuffled(seed), plan_mode=True), by_vroom(shuffled(seed), True)
        assert sorted(map(str, ours["unassigned"])) == sorted(map(str, theirs["unassigned"]))
        for own, other in zip(ours["routes"], theirs["routes"], strict=True):
            for key in (
                "vehicle",
                "priority",
                "setup",
                "service",
                "delivery",
                "pickup",
                "distance",
            ):
                assert own.get(key) == other.get(key)
            assert abs(own["cost"] - other["cost"]) <= 1
            assert causes(own) == causes(other)
            for step, twin in zip(own["steps"], other["steps"], strict=True):
                assert (causes(step), step.get("load")) == (causes(twin), twin.get("load"))
            assert missed(own) <= missed(other) + len(own["steps"])  # each is cut to a second
            assert missed(own) == sum(map(missed, own["steps"]))
        seen |= {one["cause"] for one in ours["summary"]["violations"]}
    assert len(seen) == 10


def test_of_equal_timetables_it_is_the_shortest_and_then_the_soonest():
    problem = line_problem(100, 200, steps=[{"type": "job", "id": k} for k in (1, 2)])
    problem["jobs"][0]["time_windows"] = [[0, 50], [400, 700]]
    problem["jobs"][1]["time_windows"] = [[1000, 2000]]
    expected = [(600, 0), (700, 0), (800, 200), (1200, 0)]
    assert times(solve_vroom(problem, plan_mode=True)) == times(by_vroom(problem, True)) == expected


@pytest.mark.parametrize(
    ("bound", "start", "violations"),
    [
        ({"service_at": 450}, 450, [{"duration": 50, "cause": "lead_time"}]),
        ({"service_before": 120}, 120, [{"duration": 380, "cause": "lead_time"}]),
        ({"service_after": 900}, 900, [{"duration": 300, "cause": "delay"}]),
    ],
)
def test_a_steps_bounds_go_before_its_windows(bound, start, violations):
    problem = line_problem(100, steps=[{"type": "job", "id": 1, **bound}])
    problem["jobs"][0]["time_windows"] = [[500, 600]]
    solution = solve_vroom(problem, plan_mode=True)
    assert (sum(times(solution)[1]), solution["summary"]["violations"]) == (start, violations)
    assert solve_vroom(problem)["summary"]["violations"] == []  # a search does not use them


JOB = {"type": "job", "id": 1}


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([JOB, JOB], "steps[1]: job 1 is visited twice"),
        ([JOB | {"id": 8}], "steps[0]: unknown job 8"),
        ([{"type": "break", "id": 1}], "steps[0]: unknown break 1"),
        ([{"type": "job"}], "steps[0]: a job has no id"),
        ([{"type": "nap"}], 'steps[0]: unknown type of step "nap"'),
        ([JOB, {"type": "start"}], "steps[1]: the start must come first"),
        ([{"type": "end"}, JOB], "steps[0]: the end must come last"),
        ([JOB | {"service_at": 99}], "steps: no timetable keeps"),
        ([JOB | {"service_after": 300, "service_before": 200}], "steps: no timetable keeps"),
        ([JOB | {"service_at": [500]}], "steps[0].service_at: service_at must be a whole number"),
    ],
)
def test_steps_that_cannot_be_timed_are_refused(steps, message):
    with pytest.raises(InputError) as caught:
        solve_vroom(line_problem(100, steps=steps), plan_mode=True)
    assert f"problem: vehicles[0].{message}" in str(caught.value)
