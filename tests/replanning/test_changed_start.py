"""A front of the day before it changed, as a start."""

import logging
import random
from dataclasses import replace

import oracle
import pytest

import spdp
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact

DAY = spdp.generate_instance(20)


@pytest.mark.parametrize("warm_start", [True, False])
def test_no_proof_of_the_old_day_carries_over(warm_start):
    for seed in range(20):
        rng, day = random.Random(seed), oracle.ruled_instance(seed, most_requests=5)
        old = [replace(r, profit=rng.choice([r.profit, 1]), required=False) for r in day.requests]
        fleet = [replace(v, count=2, latest=v.latest + rng.choice([0, 30])) for v in day.vehicles]
        start = solve_exact(replace(day, requests=old[:4], vehicles=fleet))
        day = replace(day, requests=day.requests[1:])
        if (true := oracle.brute_force(day)) is not None:
            assert oracle.same_front(solve_exact(day, start=start, warm_start=warm_start), true)


def test_what_is_still_feasible_is_kept_and_the_user_is_told(caplog):
    start = solve_exact(DAY)
    top = start.points[-1]
    gone = next(r for r in DAY.requests if r.id == top.routes[0].stops[0])
    day = replace(DAY, requests=[r for r in DAY.requests if r != gone])
    with caplog.at_level(logging.INFO, "spdp"):
        front = solve_heuristic(day, start=start, algorithm="pso", iterations=0)
    whole = [p for p in start.points if all(gone.id not in r.stops for r in p.routes)]
    assert f"proofs are dropped. Plans that still hold: {len(whole)} of" in caplog.text
    assert front.points[-1].profit >= top.profit - gone.profit
    assert {(p.profit, p.distance) for p in whole} <= {(p.profit, p.distance) for p in front.points}
    assert not any(point.proven for point in front.points)
