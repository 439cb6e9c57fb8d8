"""Stops that come first, and stops that cost some vehicles more, against brute force."""

import random
from dataclasses import replace

import oracle
import pytest
import timed_oracle

from spdp import InfeasibleError
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact


def with_turns_and_fees(day, seed):
    rng, fleet = random.Random(seed), [v.id for v in day.vehicles]

    def stop(old):
        fees = {rng.choice(fleet): rng.choice([1, 6])} if oracle.has_costs(day) else {}
        turn = rng.choice([None, None, 0, 1, 1, 2]) if seed % 3 else None
        return old and replace(old, turn=turn, cost_by_vehicle=fees)

    requests = [replace(r, pickup=stop(r.pickup), delivery=stop(r.delivery)) for r in day.requests]
    return replace(day, requests=requests)


def assert_solved(day, true, *models):
    if true is None:
        with pytest.raises(InfeasibleError):
            solve_exact(day, threads=1)
        return
    for model in models:
        assert oracle.same_front(solve_exact(day, model=model, warm_start=False, threads=1), true)
    assert oracle.same_front(solve_heuristic(day, iterations=4, threads=1), true)


@pytest.mark.parametrize("seed", range(12))
def test_with_the_other_rules(seed):
    rules = ["costs", *random.Random(seed).sample(oracle.RULES, seed % 5)]
    day = with_turns_and_fees(oracle.ruled_instance(seed, rules), seed)
    assert_solved(day, oracle.brute_force(day), "routes", "arc")


@pytest.mark.parametrize("seed", range(12))
def test_with_the_timed_rules(seed):
    day = with_turns_and_fees(timed_oracle.timed_instance(seed), seed)
    assert_solved(day, timed_oracle.brute_force(day), "routes")
