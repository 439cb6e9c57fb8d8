"""A solver whose cost is not the checker's gives no front. Each test plants such a fault."""

from dataclasses import replace

import pytest
from proofs import solve_cold

from spdp import SpdpError, generate_instance
from spdp._evaluation import _relaxation, _rules
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact
from spdp.models._arc import _levels
from spdp.models._routes import _rounds

PLAIN = generate_instance(8)
COSTED = replace(PLAIN, vehicles=[replace(v, cost_per_distance=2) for v in PLAIN.vehicles])


def fails():
    return pytest.raises(SpdpError, match="but the checker finds")


def misprice(monkeypatch, factor):
    between, set_rates = _relaxation._between, _rules._set_rates

    def wrong_rates(types, *arguments):
        set_rates(types, *arguments)
        types["per_distance"] *= factor

    monkeypatch.setattr(_relaxation, "_between", lambda *arguments: factor * between(*arguments))
    monkeypatch.setattr(_rules, "_set_rates", wrong_rates)


@pytest.mark.parametrize("factor", [1 - 1e-6, 1 + 1e-6])
@pytest.mark.parametrize("instance", [PLAIN, COSTED], ids=["plain", "costed"])
@pytest.mark.parametrize(
    ("solve", "options"),
    [
        (solve_heuristic, {"iterations": 1}),
        (solve_heuristic, {"iterations": 1, "algorithm": "hpso"}),
        (solve_cold, {"model": "routes"}),
        (solve_cold, {"model": "arc"}),
    ],
)
def test_arrays_with_another_cost(monkeypatch, solve, options, instance, factor):
    misprice(monkeypatch, factor)
    with fails():
        solve(instance, **options)


@pytest.mark.parametrize("model", ["routes", "arc"])
def test_a_model_that_overrates_routes_does_not_prove_a_poor_start(monkeypatch, model):
    best = solve_heuristic(COSTED, iterations=2)
    start = replace(best, points=best.points[-1:])
    misprice(monkeypatch, 1000)
    with fails():
        solve_exact(COSTED, model=model, start=start)


def test_columns_with_another_cost(monkeypatch):
    def cheapened(*arguments, listing=_rounds.enumerate_routes):
        pool = listing(*arguments)
        pool.columns.cost[:] *= 0.999
        return pool

    monkeypatch.setattr(_rounds, "enumerate_routes", cheapened)
    with fails():
        solve_cold(PLAIN)


def test_an_objective_with_another_cost(monkeypatch):
    def cheapened(*arguments, build=_levels.formulate):
        model = build(*arguments)
        model.cost.expr *= 0.999
        return model

    monkeypatch.setattr(_levels, "formulate", cheapened)
    with fails():
        solve_cold(PLAIN, model="arc")
