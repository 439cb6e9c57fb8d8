"""The best margin, against brute force."""

import random

import oracle
import pytest
from proofs import StopAfter, assert_claims_hold, feasible, force, pairs, solve_cold

from spdp import Goal, InputError, generate_instance
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact


def question(seed, instance, truth):
    """A goal, its rate, and the true front's points within its limits."""
    rng = random.Random(seed)
    profit, price = rng.choice([(0, 0), *truth])
    least, most = rng.choice([None, None, profit]), rng.choice([None, None, price + 1])
    within = [(p, d) for p, d in truth if p >= (least or 0) and (most is None or d <= most)]
    if instance._has_costs:
        return Goal(best_margin=True, min_profit=least, max_cost=most), 1, within
    even = truth[-1][0] / (truth[-1][1] or 1) if truth else 1
    rate = rng.choice([0, 1e-9, 1e9, *(even * factor for factor in (0.3, 0.6, 0.9, 1.3))])
    return Goal(cost_per_distance=rate, min_profit=least, max_distance=most), rate, within


def best(points, rate):
    return max((profit - rate * price for profit, price in points), default=None)


def is_best(front, rate, within):
    return best(pairs(front), rate) == pytest.approx(best(within, rate), abs=2e-6 * rate)


@pytest.mark.parametrize("draw", [oracle.tiny_instance, oracle.ruled_instance])
@pytest.mark.parametrize("path", ["listing", "pricing", "arc"])
def test_the_best_margin_is_proven(path, draw, monkeypatch):
    model = force(path, monkeypatch)
    for seed, instance, truth in feasible(range(500, 520 if path == "arc" else 540), draw):
        goal, rate, within = question(seed, instance, truth)
        front = solve_cold(instance, model=model, goal=goal, threads=1)
        assert is_best(front, rate, within), seed
        assert [point.proven for point in front.points] == [True] * bool(within)
        assert front.options["answer_proven"] and "margin_bound" not in front.options
        assert_claims_hold(front, truth)


@pytest.mark.parametrize("draw", [oracle.tiny_instance, oracle.ruled_instance])
def test_a_run_cut_short_bounds_the_margin(draw, monkeypatch):
    force("pricing", monkeypatch)
    bounded = 0
    for seed, instance, truth in feasible(range(600, 625), draw):
        goal, rate, within = question(seed, instance, truth)
        for polls in (3, 12, 40, 100):
            front = solve_cold(instance, goal=goal, threads=1, stop=StopAfter(polls))
            assert_claims_hold(front, truth)
            if front.options["answer_proven"]:
                assert is_best(front, rate, within), seed
            elif within:
                assert front.options["margin_bound"] >= best(within, rate) - 2e-6 * rate, seed
                assert not any(point.proven for point in front.points)
                bounded += 1
    assert bounded > 10


@pytest.mark.parametrize("draw", [oracle.tiny_instance, oracle.ruled_instance])
def test_the_search_finds_the_best_margin(draw):
    for seed, instance, truth in feasible(range(700, 730), draw):
        goal, rate, within = question(seed, instance, truth)
        fronts = (solve_heuristic(instance, goal=goal, iterations=n, threads=1) for n in (4, 40))
        assert any(is_best(front, rate, within) for front in fronts), seed


def test_both_solvers_give_the_point_of_the_whole_front():
    instance = generate_instance(30, windows="wide", seed=3)
    whole = solve_exact(instance).points
    even, answers = whole[-1].profit / whole[-1].distance, set()
    for goal in (Goal(cost_per_distance=even * factor) for factor in (0.4, 0.8, 1.1)):
        (point,) = goal.select(whole)
        answers.add(point.profit)
        for solve in (solve_exact, solve_heuristic):
            assert oracle.same_front(solve(instance, goal=goal), [(point.profit, point.distance)])
    assert len(answers) > 1


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"best_margin": True}, "use --cost-per-distance"),
        ({"cost_per_distance": 1, "most_profit": True}, "not for both"),
        ({"cost_per_distance": -1}, "not negative"),
        ({"cost_per_distance": float("nan")}, "finite"),
    ],
)
def test_a_question_without_a_meaning_is_refused(asked, cause):
    for solve in (solve_exact, solve_heuristic):
        with pytest.raises(InputError, match=cause):
            solve(generate_instance(4), goal=Goal(**asked))
