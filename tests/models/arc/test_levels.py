"""The ways in which the arc model splits its work, and the time limit for each level."""

from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import oracle
import pytest
from proofs import assert_claims_hold, assert_proves, feasible, on_a_line, pairs, solve_cold

import spdp
from spdp import InputError
from spdp.models import _model_run, solve_exact
from spdp.models._arc import _groups, _levels
from spdp.models._arc._milp import Milp
from spdp.models._arc._served_sets import ServedSets


def with_twins(seed):
    generated = partial(spdp.generate_instance, 8, windows="wide", vehicles=2)
    draws = oracle.tiny_instance, oracle.ruled_instance, generated
    instance = draws[seed % 3](seed=seed)
    return replace(instance, vehicles=[replace(v, count=2 + seed % 2) for v in instance.vehicles])


@pytest.mark.parametrize("by_served_set", [True, False])
def test_twins_with_arcs_of_their_own_give_the_brute_force_front(by_served_set, monkeypatch):
    counts = set()

    def counted_groups(networks, fleet):
        groups = _groups.vehicle_groups(networks, fleet)
        counts.add(len(groups) / len(networks))
        return groups

    monkeypatch.setattr(_levels, "vehicle_groups", counted_groups)
    if not by_served_set:
        monkeypatch.setattr(_levels, "MOST_REQUESTS", -1)
    assert_proves(feasible(range(18), with_twins), model="arc")
    assert counts >= {1, 2, 3}


@pytest.mark.parametrize("draw", [oracle.tiny_instance, oracle.edgy_instance])
def test_whole_levels_give_the_brute_force_front_as_they_must_with_many_requests(draw, monkeypatch):
    monkeypatch.setattr(_levels, "MOST_REQUESTS", -1)
    assert_proves(feasible(range(1, 21), draw), model="arc")


def test_a_step_whose_sets_another_thread_held_is_taken_up_again(monkeypatch):
    take, asked = ServedSets.take, set()

    def held_at_first(sets, step):
        is_first = step.level not in asked
        asked.add(step.level)
        return nullcontext(None) if is_first else take(sets, step)

    monkeypatch.setattr(ServedSets, "take", held_at_first)
    assert_proves(feasible([0, 1], with_twins), model="arc")
    assert asked


@pytest.mark.parametrize("by_served_set", [True, False])
def test_a_level_whose_time_is_spent_stays_open_and_the_others_go_on(by_served_set, monkeypatch):
    instance = spdp.generate_instance(10, windows="wide")
    truth, solve, relax = pairs(solve_cold(instance)), Milp.solve, Milp.relax
    below, hard = (instance._profits.level(profit) for profit, _ in truth[-3:-1])
    runs, allowed = [], []

    class Clock(_model_run.Run):
        """Stands still, but for the MILPs of the hard level, which take all that they may."""

        elapsed = 0.0

        def __init__(self, *args, **options):
            super().__init__(*args, **options)
            runs.append(self)

    def slow_solve(milp, step, until, relaxation):
        if not below < step.level <= hard:
            return solve(milp, step, until, relaxation)
        allowed.append(until - runs[-1].elapsed)
        runs[-1].elapsed = until
        return 0.0

    def weak_relax(*arguments):
        relaxation = relax(*arguments)
        return relaxation._replace(
            bound=0.9 * relaxation.bound, serving=0 * relaxation.serving, cost=0.0
        )

    monkeypatch.setattr(_model_run, "Run", Clock)
    monkeypatch.setattr(Milp, "solve", slow_solve)
    monkeypatch.setattr(Milp, "relax", weak_relax)
    if not by_served_set:
        monkeypatch.setattr(_levels, "MOST_REQUESTS", -1)
    start = replace(solve_exact(instance), bounds=())
    runs.clear()
    front = solve_exact(instance, start=start, level_time_limit=30, threads=1)
    assert set(allowed) == {30}
    assert (front.method, front.complete, front.options["level_time_limit"]) == ("arc", False, 30)
    assert front.points[0].proven
    assert not front.points[-2].proven
    assert_claims_hold(front, truth)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"level_time_limit": 0}, "above 0"),
        ({"level_time_limit": float("nan")}, "above 0"),
        ({"level_time_limit": 1, "model": "routes"}, "needs the arc model"),
    ],
)
def test_a_bad_limit_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        solve_exact(on_a_line([]), **options)
