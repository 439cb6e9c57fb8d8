"""Costs, distances and profits of 0."""

from dataclasses import replace

import oracle
import pytest
from proofs import covers, feasible, pairs, solve_cold

from spdp import generate_instance
from spdp.heuristics import solve_heuristic

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # as for a division by 0


def test_the_default_search_finds_the_brute_force_front():
    for seed, instance, truth in feasible(range(30), oracle.free_instance):
        assert oracle.same_front(solve_heuristic(instance, iterations=1, threads=1), truth), seed


def test_own_vans_that_cost_nothing_beside_a_hired_one():
    # A running total that has held the hired van's cost does not come back to exactly 0.
    day = generate_instance(20, seed=10)
    own = replace(day.vehicles[0], id="own", count=3, cost_per_distance=0)
    hired = replace(own, id="hired", count=1, fixed_cost=50, cost_per_distance=1)
    day = replace(day, vehicles=[own, hired])
    front = solve_heuristic(day, iterations=5, threads=1)
    assert oracle.same_front(front, pairs(solve_cold(day, threads=1)))
    assert pairs(front)[0][1] == 0 < pairs(front)[-1][1]


@pytest.mark.parametrize("algorithm", ["hpso", "hpso-select", "pso", "nsga2"])
def test_a_population_finds_plans_and_none_beats_brute_force(algorithm):
    if algorithm == "nsga2":
        pytest.importorskip("pymoo")
    for seed, instance, truth in feasible(range(10), oracle.free_instance):
        front = solve_heuristic(instance, algorithm=algorithm, iterations=1)
        assert front.points or not truth, seed
        assert covers(truth, pairs(front)), seed
