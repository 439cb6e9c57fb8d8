from dataclasses import replace

import oracle
import pytest
from proofs import assert_claims_hold, feasible, pairs

import spdp
from spdp import Goal
from spdp.models import _warm_start, solve_exact
from spdp.models._routes import _effort, _rounds


@pytest.fixture
def searches(monkeypatch):
    """The goal of each search that the heuristic is asked for."""
    goals, solve_heuristic = [], _warm_start.solve_heuristic

    def record_goal(instance, **options):
        goals.append(options["goal"])
        return solve_heuristic(instance, **options)

    monkeypatch.setattr(_warm_start, "solve_heuristic", record_goal)
    return goals


@pytest.mark.parametrize("model", ["routes", "arc"])
def test_it_gives_the_brute_force_front(model):
    for seed, instance, truth in feasible(range(500, 540)):
        front = solve_exact(instance, model=model)
        assert front.complete, seed
        assert_claims_hold(front, truth)


def test_a_search_comes_first_unless_it_is_turned_off_or_there_is_a_start(searches):
    instance = spdp.generate_instance(10)
    cold = solve_exact(instance, warm_start=False)
    solve_exact(instance, start=cold)
    assert searches == []
    assert oracle.same_front(solve_exact(instance), pairs(cold))
    assert searches == [Goal()]


def test_an_unfinished_proof_is_followed_by_a_search_of_the_rest_and_keeps_its_bounds(searches):
    instance = spdp.generate_instance(30, windows="wide")
    front = solve_exact(instance, memory=2e-3)
    assert not front.complete
    assert front.points[0].proven
    assert searches[1].min_profit >= front.points[0].profit
    assert_claims_hold(front, pairs(solve_exact(instance)))


def test_a_round_that_leaves_steps_open_is_followed_by_a_search_of_the_upper_ones(
    searches, monkeypatch
):
    instance = spdp.generate_instance(30, windows="wide")
    truth = pairs(solve_exact(instance, warm_start=False))
    monkeypatch.setattr(_rounds, "_list_and_pack", lambda *_: None)
    monkeypatch.setattr(_effort, "FIRST_LABELS", 100)
    front = solve_exact(instance)
    assert front.complete
    assert_claims_hold(front, truth)
    assert searches[1].min_profit > front.points[0].profit


def all_required(instance):
    return replace(instance, requests=[replace(r, required=True) for r in instance.requests])


def test_a_first_search_that_is_too_short_for_the_required_requests_is_followed_by_longer_ones(
    monkeypatch,
):
    instance = spdp.generate_instance(40)
    served = set().union(*(r.stops for r in solve_exact(instance).points[-1].routes))
    instance = all_required(
        replace(instance, requests=[r for r in instance.requests if r.id in served])
    )
    solve_heuristic = _warm_start.solve_heuristic

    def needs_rounds(instance, **options):
        if options["iterations"] < 20 and options["start"] is None:
            raise spdp.InfeasibleError(served, proven=False)
        return solve_heuristic(instance, **options)

    monkeypatch.setattr(_warm_start, "solve_heuristic", needs_rounds)
    monkeypatch.setattr(_rounds, "prove_by_routes", lambda *_: None)
    assert len(solve_exact(instance).points) == 1

    with pytest.raises(spdp.InfeasibleError, match="One may well exist") as error:
        solve_exact(instance, warm_start=False)
    assert not error.value.proven
    assert not any(name in str(error.value) for name in served)


def test_a_memory_limit_is_kept_or_refused(caplog):
    instance = spdp.generate_instance(100)
    with pytest.raises(spdp.InputError, match=r"takes 0\.4 GB of memory for its legs alone"):
        solve_exact(instance, memory=1e-3)
    front = solve_exact(instance, memory=4e-3)
    assert "a proof would take at least 0.4 GB" in caplog.text
    assert front.points
    assert not any(point.proven for point in front.points)


def test_each_point_of_an_open_front_is_credited_to_the_first_that_had_it():
    instance = spdp.generate_instance(30, windows="wide")
    proven = solve_exact(instance)
    assert "found_by" not in proven.options
    start = replace(proven, points=proven.points[1::2], complete=False, bounds=())
    front = solve_exact(instance, start=start, memory=2e-3)
    added = len(front.points) - len(start.points)
    assert not front.complete
    assert front.options["found_by"] == {"start": len(start.points), "model": added}
