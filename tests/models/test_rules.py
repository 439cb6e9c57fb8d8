"""Both exact models against brute force, under each rule of real fleets and under mixes of them."""

import math
from dataclasses import replace
from functools import partial

import oracle
import pytest
from proofs import (
    PATHS,
    StopAfter,
    assert_claims_hold,
    assert_proves,
    feasible,
    force,
    on_a_line,
    pairs,
    solve_cold,
)

from spdp import Break, Goal, InfeasibleError, InputError, Request, Stop, Vehicle
from spdp.models import solve_exact
from spdp.models._proof import _argued
from spdp.models._routes import _listing


@pytest.mark.parametrize("model", ["routes", "arc"])
@pytest.mark.parametrize("rule", oracle.RULES)
def test_each_rule_gives_the_brute_force_front(rule, model):
    cases = list(feasible(range(12), partial(oracle.ruled_instance, rules=[rule])))
    assert sum(instance._has_rules for _, instance, _ in cases) > len(cases) / 2
    assert_proves(cases, model=model)


@pytest.mark.parametrize("path", PATHS)
def test_each_path_gives_the_brute_force_front_under_mixed_rules(path, monkeypatch):
    seeds = range(100, 140 if "pricing" in path else 170)
    assert_proves(feasible(seeds, oracle.ruled_instance), model=force(path, monkeypatch))


@pytest.mark.parametrize("path", ["pricing", "arc"])
def test_a_run_that_is_cut_short_claims_only_what_is_true(path, monkeypatch):
    model, unfinished = force(path, monkeypatch), 0
    for seed, instance, truth in feasible(range(200, 240), oracle.ruled_instance):
        front = solve_cold(instance, model=model, threads=1, stop=StopAfter(20 + 3 * (seed % 20)))
        assert_claims_hold(front, truth)
        unfinished += not front.complete
    assert unfinished


def test_a_conflict_that_is_named_is_one():
    named = 0
    for instance in map(oracle.ruled_instance, range(40)):
        requests = [replace(request, required=True) for request in instance.requests]
        if oracle.brute_force(instance := replace(instance, requests=requests)) is None:
            with pytest.raises(InfeasibleError) as error:
                solve_cold(instance, threads=1)
            alone = [replace(r, required=r.id in error.value.requests) for r in requests]
            assert error.value.proven
            assert oracle.brute_force(replace(instance, requests=alone)) is None
            named += 1
    assert named > 10


def test_a_required_request_may_need_another_to_save_its_setup():
    slow = Request("slow", 1, 0, None, Stop("1", setup=50), required=True)
    key = Request("key", 1, 0, None, Stop("1"))
    instance = replace(on_a_line([slow, key]), vehicles=[Vehicle("van", 1, "0", latest=10)])
    assert pairs(solve_cold(instance)) == [(2, 2)]


@pytest.mark.parametrize("model", ["routes", "arc"])
def test_what_is_delivered_after_a_break_counts_against_its_load(model):
    # The break falls between the two stops, and only 3 may be aboard during it.
    first = Request("first", 1, 2, None, Stop("1", latest=1))
    fleet = [Vehicle("van", 10, "0", breaks=[Break(1, 2, 2, max_load=3)])]
    for quantity, expected in ((3, [(1, 2), (5, 18)]), (4, [(1, 2)])):
        last = Request("last", 4, quantity, None, Stop("9"))
        instance = replace(on_a_line([first, last]), vehicles=fleet)
        assert pairs(solve_cold(instance, model=model)) == expected


def test_a_limit_on_cost_gets_its_point_and_one_on_distance_is_refused():
    draw = partial(oracle.ruled_instance, rules=["costs", "ends"])
    for seed, instance, truth in feasible(range(15), draw):
        for point in truth[::2]:
            front = solve_exact(instance, goal=Goal(max_cost=point[1]))
            assert oracle.same_front(front, [point]), seed
            assert front.objective == "cost" and front.points[0].proven
    with pytest.raises(InputError, match="--max-cost"):
        solve_exact(instance, goal=Goal(max_distance=5))
    with pytest.raises(InputError, match="--max-distance"):
        solve_exact(oracle.tiny_instance(1), goal=Goal(max_cost=5))


def test_no_bound_counts_a_leg_without_a_road():
    legs = [[math.inf if 9 in (a, b) else abs(a - b) for b in range(10)] for a in range(10)]
    requests = [Request(site, 1, 1, None, Stop(site)) for site in "129"]
    front = solve_cold(on_a_line(requests, distances=legs))
    assert pairs(front) == [(1, 2), (2, 4)]
    assert front.bounds[-1] == (3, math.inf) and max(d for _, d in front.bounds[:-1]) <= 4


@pytest.mark.parametrize("path", ["listing", "pricing"])
def test_labels_that_ignore_a_rule_still_give_the_brute_force_front(path, monkeypatch):
    """As with a new rule: only the evaluator and the checker know of the limits."""

    def without_limits(rules, number, first=_listing.first_resources):
        used = first(rules, number)
        used[1:4] = -math.inf  # the stops, the distance and the driving so far
        return used

    limits = {"max_stops", "max_distance", "max_driving"}
    monkeypatch.setattr(_listing, "first_resources", without_limits)
    monkeypatch.setattr(_argued, "ARGUED", _argued.ARGUED - limits)
    draw = partial(oracle.ruled_instance, rules=["limits", "costs", "speed", "profiles"])
    # By 1, 2, 3 is quick and so cheap, but too long. It must not dominate the way by 2, 1, 3.
    quick, short = {(0, 1), (1, 2), (2, 3), (3, 0)}, {(0, 2), (2, 1), (1, 3), (3, 0)}
    durations, distances = (
        [[1 if (a, b) in legs else 9 for b in range(10)] for a in range(10)]
        for legs in (quick, short)
    )
    requests = [Request(site, 1, 0, None, Stop(site)) for site in "123"]
    detour = replace(
        on_a_line(requests, distances=distances, durations=durations),
        vehicles=[Vehicle("van", 1, "0", max_distance=4, cost_per_hour=60)],
    )
    cases = [("detour", detour, [(3, 28)]), *feasible(range(30), draw)]
    assert_proves(cases, model=force(path, monkeypatch))
