"""What becomes of all that a user's function may return or raise."""

import sys
import time
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import spdp
from spdp import Goal, Plan, Route, SpdpError
from spdp._runtime._loading import load_kernels
from spdp.heuristics import solve_heuristic

DAY = spdp.example_instance()
VAN, FIRST = DAY.vehicles[0].id, DAY.requests[0].id


@cache
def known():
    return solve_heuristic(DAY, algorithm="pso", iterations=1)


def front_of(result, day=DAY, **options):
    return solve_heuristic(day, algorithm=lambda *_: result, **options)


def test_it_is_given_the_instance_the_seed_and_always_a_time_limit():
    calls = []

    def mine(*arguments):
        calls.append(arguments)
        return []

    front = solve_heuristic(DAY, algorithm=mine, seed=7)
    solve_heuristic(DAY, algorithm=mine, time_limit=2.5)
    assert calls == [(DAY, 7, 10), (DAY, 1, 2.5)]
    assert (front.method, front.seed, front.points, front.convergence) == ("mine", 7, (), ())


def test_plans_may_come_in_any_form():
    plans = known().points
    routes = [[Route(r.vehicle, np.array(r.stops)) for r in plan.routes] for plan in plans]
    for result in (known(), plans, iter(plans), routes):
        assert front_of(result).points == plans
    for result in (plans[-1], plans[-1].routes):
        assert front_of(result).points == plans[-1:]
    assert {type(s) for s in front_of(routes).points[0].routes[0].stops} == {str}


def test_no_claim_is_believed_and_dominated_plans_go():
    plans = solve_heuristic(DAY, algorithm="pso", iterations=0).points + known().points
    lies = tuple(Plan(1e6, 0.0, p.routes, proven=True, lower_bound=0.0) for p in plans)
    front = front_of(replace(known(), points=lies, complete=True, bounds=((1, 1e9),), seconds=0))
    assert front.points == known().points
    assert (front.complete, front.bounds, front.options) == (False, (), {"time_limit": 10})


def test_a_start_and_a_goal_hold_as_for_any_algorithm():
    assert front_of([], start=known(), goal=Goal(most_profit=True)).points == known().points[-1:]


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        (None, "it returned None, not plans or a front"),
        ({"routes": []}, "it returned {'routes': []}, not plans"),
        ([1.5], "its plan 1 is 1.5, not a Plan or a list of Routes"),
        ([[], [(VAN, [FIRST])]], "its plan 2 holds ("),
        ([Route(VAN, [0, 0])], "its plan 1 has 0 for an id"),
        ([[], [Route(VAN, [FIRST])]], "its plan 2 is infeasible: route 1: pairing"),
        ([Route("bus", [])], 'unknown vehicle "bus"'),
    ],
)
def test_rubbish_fails_the_run_with_its_cause(result, cause):
    with pytest.raises(SpdpError) as failure:
        front_of(result)
    assert cause in str(failure.value)


def test_no_plan_is_no_answer_where_requests_are_required():
    day = replace(DAY, requests=[replace(DAY.requests[0], required=True)])
    with pytest.raises(spdp.InfeasibleError, match="found no plan"):
        front_of([], day)


@pytest.mark.parametrize(
    ("fault", "cause"), [(lambda: np.ones(-1), "ValueError: neg"), (sys.exit, "SystemExit")]
)
def test_an_exception_is_told_with_the_users_last_line(fault, cause):
    def mine(*_):
        yield fault()

    with pytest.raises(SpdpError, match=f"mine failed: {cause}") as failure:
        solve_heuristic(DAY, algorithm=mine)
    line = mine.__code__.co_firstlineno + 1 if fault is sys.exit else fault.__code__.co_firstlineno
    assert str(failure.value).endswith(f"({__file__}, line {line})")


def test_its_clock_stands_while_our_kernels_load(monkeypatch):
    clock, delay = time.perf_counter, []
    monkeypatch.setattr(time, "perf_counter", lambda: clock() + sum(delay))

    def mine(*_):
        load_kernels([(lambda _: delay.append(1000), False)])
        delay.append(100)
        return []

    assert 100 < solve_heuristic(DAY, algorithm=mine).seconds < 1000
