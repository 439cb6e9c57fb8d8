"""The plan that is best in VROOM's ranking, against brute force and against VROOM itself."""

import random
import threading
from itertools import combinations, permutations

import pytest
from vroom_days import by_vroom, line_problem, random_problem, rank, steps_of, with_steps

from spdp import solve_vroom


def tiny_day(seed):
    rng = random.Random(seed)
    problem = line_problem(*rng.sample(range(-60, 60), 6), time_window=[0, rng.randint(120, 260)])
    tasks = [
        job | {"service": rng.randint(10, 40), "time_windows": [[0, rng.randint(60, 250)]]}
        for job in problem["jobs"]
    ]
    priorities = [rng.choice([0, 0, 1, 2, 3, 100]) for _ in range(4)]
    problem["jobs"] = [task | {"priority": priorities.pop()} for task in tasks[:2]]
    problem["shipments"] = [
        {"pickup": tasks[k], "delivery": tasks[k + 1], "priority": priorities.pop()} for k in (2, 4)
    ]
    return problem


def best_rank(problem):
    legs, end = problem["matrices"]["car"]["durations"], problem["vehicles"][0]["time_window"][1]
    orders = [(job["priority"], [job]) for job in problem["jobs"]]
    orders += [(s["priority"], [s["pickup"], s["delivery"]]) for s in problem["shipments"]]
    ranks = []
    for chosen in (c for size in range(5) for c in combinations(orders, size)):
        for route in permutations(task for _, tasks in chosen for task in tasks):
            clock = driven = here = 0
            holds = all(route.index(tasks[0]) <= route.index(tasks[-1]) for _, tasks in chosen)
            for task in route:
                leg, here = legs[here][task["location_index"]], task["location_index"]
                holds &= clock + leg <= task["time_windows"][0][1]
                clock, driven = clock + leg + task["service"], driven + leg
            if holds and clock + legs[here][0] <= end:
                priority = sum(points * len(tasks) for points, tasks in chosen)
                ranks.append((priority, len(route) - 6, -driven - legs[here][0]))
    return max(ranks)


@pytest.mark.parametrize("seed", range(12))
def test_tiny_days_get_the_best_of_all_plans(seed):
    problem = tiny_day(seed)
    assert rank(solve_vroom(problem, threads=1)) == best_rank(problem)


@pytest.mark.parametrize("seed", range(16))
def test_with_every_rule_vroom_accepts_the_plan_and_has_no_better(seed):
    problem = random_problem(seed)
    ours, theirs = solve_vroom(problem, threads=1), by_vroom(problem)
    checked = by_vroom(with_steps(problem, steps_of(ours)), plan_mode=True)["summary"]
    assert ours["summary"]["violations"] == checked["violations"] == []
    assert rank(ours)[:2] == rank({"summary": checked})[:2]
    rounding = 2 * len(problem["vehicles"])
    assert abs(ours["summary"]["cost"] - checked["cost"]) <= rounding
    assert (*rank(ours)[:2], rank(ours)[2] + rounding) >= rank(theirs)


def test_one_point_of_priority_outweighs_any_number_of_tasks():
    problem = line_problem(50, *range(-8, 0), time_window=[0, 100])
    problem["jobs"][0]["priority"] = 1
    assert rank(solve_vroom(problem)) == (1, -8, -100)


def test_a_shipment_counts_twice_and_a_profit_not_at_all():
    problem = line_problem(50, -40, -50, time_window=[0, 100])
    job, pickup, delivery = problem["jobs"]
    problem["jobs"] = [job | {"priority": 5, "profit": "a million"}]
    problem["shipments"] = [{"pickup": pickup, "delivery": delivery, "priority": 3}]
    assert rank(solve_vroom(problem)) == (6, -1, -100)


def test_jobs_without_a_priority_fill_the_room_that_the_others_leave():
    """In one search they would be worth a 5,101st of the others, and most would be left out."""
    rng, costs = random.Random(0), {"per_task_hour": 3600}
    problem = line_problem(*rng.sample(range(-900, 900), 50), time_window=[0, 9000], costs=costs)
    problem["vehicles"] = [problem["vehicles"][0] | {"id": k} for k in range(3)]
    for job in problem["jobs"]:
        opens = rng.randrange(7000)
        job |= {"service": rng.randint(200, 600), "time_windows": [[opens, opens + 1500]]}
        job["priority"] = 100 * (job["id"] <= 12)
    priority, tasks, _ = rank(solve_vroom(problem, effort=3, threads=1))
    theirs = rank(by_vroom(problem))
    assert (priority, tasks + 1) >= theirs[:2]


def test_the_same_problem_gets_the_same_plan():
    problem = random_problem(3, orders=14)
    assert solve_vroom(problem, effort=3)["routes"] == solve_vroom(problem, effort=3)["routes"]


def test_a_search_that_is_stopped_at_once_keeps_the_given_steps():
    stop = threading.Event()
    stop.set()
    problem = with_steps(line_problem(5, 9), {1: [{"type": "job", "id": k} for k in (2, 1)]})
    assert rank(solve_vroom(problem, stop=stop)) == (0, 0, -18)


def test_a_limit_of_no_time_still_gives_a_plan():
    solution = solve_vroom(line_problem(5, 9, 7), time_limit=0)
    assert solution["code"] == 0
    assert solution["summary"]["violations"] == []
