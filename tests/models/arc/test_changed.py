"""The model as an object, with a user's constraints, and in a user's solver."""

import math
from dataclasses import replace
from unittest.mock import Mock

import oracle
import pyomo.environ as pyo
import pytest
from proofs import StopAfter, assert_claims_hold, on_a_line, pairs, solve_cold
from pyomo.common.errors import ApplicationError

import spdp
from spdp import InfeasibleError, InputError, Request, Stop, Vehicle
from spdp._report._data import page_data
from spdp.models import build_model, solve_exact

SOLVER = "appsi_highs"
STATED = [rule for rule in oracle.RULES if rule != "breaks"]
NEAR, FAR = Request("near", 5, 6, Stop("1"), Stop("3")), Request("far", 7, 6, Stop("2"), Stop("9"))
LINE = on_a_line([NEAR, FAR])  # one after the other, they are 20 long

either_solver = pytest.mark.parametrize("solver", [None, SOLVER])


def apart(instance, a, b):
    model = build_model(instance)
    model.apart = pyo.Constraint(expr=model.served[a] + model.served[b] <= 1)
    return model


def draw(seed):
    draws = oracle.tiny_instance, oracle.edgy_instance, lambda s: oracle.ruled_instance(s, STATED)
    return draws[seed % 3](seed)


@either_solver
@pytest.mark.parametrize("warm_start", [False, True])
def test_two_requests_that_are_never_both_served_give_the_brute_force_front(solver, warm_start):
    bound = 0
    for seed in range(warm_start, 24 if solver else 60, 2):
        instance = draw(seed)
        if not (plain := oracle.brute_force(instance)) or len(instance.requests) < 2:
            continue
        truth = oracle.brute_force(instance, lambda served: not {"r0", "r1"} <= served)
        options = {"model": apart(instance, "r0", "r1"), "solver": solver, "warm_start": warm_start}
        if truth is None:
            with pytest.raises(InfeasibleError):
                solve_exact(instance, **options)
            continue
        front = solve_exact(instance, **options)
        assert front.complete, seed
        assert_claims_hold(front, truth)
        bound += truth != plain
    assert bound >= 2


@pytest.mark.parametrize("polls", [3, 10, 30, 100])
def test_a_proof_that_is_cut_short_claims_nothing_false(polls):
    instance = spdp.generate_instance(10, windows="wide")
    truth = oracle.brute_force(instance, lambda served: not {"r1", "r2"} <= served)
    front = solve_cold(instance, model=apart(instance, "r1", "r2"), stop=StopAfter(polls))
    assert_claims_hold(front, truth)


def test_another_solver_proves_the_plain_front_with_breaks_too():
    for seed in range(6):
        instance = oracle.ruled_instance(seed, ["breaks", "windows"])
        if (truth := oracle.brute_force(instance)) is not None:
            front = solve_cold(instance, solver=pyo.SolverFactory(SOLVER))
            assert (front.method, front.complete, front.caveats) == ("arc", True, ())
            assert front.options["solver"] == SOLVER
            assert_claims_hold(front, truth)


def test_stops_that_tie_in_many_orders_do_not_hold_another_solver_up():
    requests = [Request(f"r{i}", 1, 1, Stop("1"), Stop("2")) for i in range(4)]
    instance = on_a_line(
        requests, distances=[[abs(a - b) / 3 for a in range(10)] for b in range(10)]
    )
    front = solve_cold(instance, solver=SOLVER)
    assert front.complete
    assert pairs(front) == [(4, pytest.approx(4 / 3))]


def test_the_symbols_hold_the_instance_and_the_model_solves_by_itself():
    late = replace(FAR, delivery=Stop("9", 500, 600, 4))
    instance = replace(on_a_line([NEAR, late]), vehicles=[Vehicle("van", 10, "0", 2, 480, 900)])
    model = build_model(instance, min_profit=12)
    assert isinstance(model, pyo.ConcreteModel)
    assert (list(model.R), list(model.K)) == (["near", "far"], ["van #1", "van #2"])
    assert set(model.N) == {*model.W, *model.P, *model.D}
    end = model.d["far"]
    assert (model.site[end], model.e[end], model.l[end], model.s[end]) == ("9", 500, 600, 4)
    assert (model.profit["far"], model.q["far"], model.Q["van #2"]) == (7, 6, 10)
    assert (model.c["van #1", model.p["far"], end], model.l[model.depot["van #1"]]) == (7, 900)
    pyo.SolverFactory(SOLVER).solve(model)
    assert pyo.value(model.cost) == pytest.approx(20)
    assert 500 - 1e-6 <= pyo.value(model.start[end]) <= 600


@either_solver
def test_a_constraint_may_name_one_of_like_vehicles(solver):
    fleet = [Vehicle("a", 10, "0"), Vehicle("b", 10, "0")]
    instance = replace(on_a_line([NEAR, replace(FAR, quantity=1)]), vehicles=fleet)
    model = build_model(instance)
    model.assign["a", "near"].fix(0)
    model.assign["b", "far"].setub(0)
    front = solve_exact(instance, model=model, solver=solver)
    assert pairs(front) == [(5, 6), (7, 18), (12, 24)]
    assert {(r.vehicle, r.stops[0]) for p in front.points for r in p.routes} == {
        ("b", "near"),
        ("a", "far"),
    }


def test_a_tie_that_the_model_forbids_does_not_take_a_plans_place():
    instance = on_a_line([FAR, Request("free", 0, 1, Stop("3"), Stop("4"))])
    assert len(solve_exact(instance).points[0].routes[0].stops) == 4
    model = build_model(instance)
    model.served["free"].fix(0)
    assert solve_exact(instance, model=model).points[0].routes[0].stops == ("far", "far")


@either_solver
def test_times_own_variables_and_fixed_decisions_count(solver):
    model = build_model(LINE)
    model.wait = pyo.Var()
    model.waits = pyo.Constraint(expr=model.wait >= 50)
    far_first = model.start[model.d["far"]] + model.wait <= model.start[model.p["near"]] + 42
    model.order = pyo.Constraint(expr=far_first)
    model.served["near"].fix(1)
    front = solve_exact(LINE, model=model, solver=solver)
    assert (pairs(front), front.complete) == ([(5, 6), (12, 22)], True)
    assert model.served["near"].fixed
    assert model.served["far"].value is None


@either_solver
def test_a_model_that_allows_what_the_instance_forbids_gives_no_front(solver, caplog):
    requests = [replace(FAR, id=name, quantity=3) for name in "abcd"]
    model = build_model(instance := on_a_line(requests))
    model.no_two_cycle.deactivate()
    assert solve_cold(instance, model=model, solver=solver).complete
    assert "without no_two_cycle, but" in caplog.text
    model.capacity.deactivate()
    with pytest.raises(InputError, match=r"(?s)without no_two_cycle, capacity.*overloads"):
        solve_cold(instance, model=model, solver=solver)


def test_what_cannot_be_proven_is_refused():
    def refused(cause, change, instance=LINE, **options):
        model = build_model(LINE)
        with pytest.raises(InputError, match=cause):
            solve_exact(instance, model=change(model) or model, **options)

    def constraint(rule):
        return lambda model: model.add_component("mine", pyo.Constraint(rule=rule))

    other = build_model(LINE)
    refused("build_model", lambda _: pyo.ConcreteModel())
    refused("another instance", lambda _: None, on_a_line([FAR, NEAR]))
    refused("another instance", lambda _: None, on_a_line([NEAR, FAR], capacity=11))
    refused("objective", lambda m: m.cost.set_value(m.cost.expr + m.served["far"]))
    refused("objective", lambda m: m.cost.set_value(2 * m.cost.expr))
    refused("objective", lambda m: m.cost.set_sense(pyo.maximize))
    refused('"mine" is none', constraint(lambda m: m.served["far"] * m.served["near"] == 0))
    refused("of another model", constraint(lambda _: other.served["far"] == 0))
    refused('no solver "gorubi"', lambda _: None, solver="gorubi")
    refused("must be a name", lambda _: None, solver=3)
    with pytest.raises(InputError, match="needs the arc model"):
        solve_exact(LINE, model="routes", solver=SOLVER)


def test_its_front_says_so_and_is_never_the_reference(cli, tmp_path):
    changed = solve_exact(LINE, model=apart(LINE, "near", "far"))
    assert (changed.method, changed.bounds[-1]) == ("changed model", (8, math.inf))
    (tmp_path / "fronts").mkdir()
    spdp.write_front(changed, tmp_path / "fronts/line.json")
    spdp.write_instance(LINE, tmp_path / "line.json")
    saved = spdp.read_front(tmp_path / "fronts/line.json")
    assert "for a changed model" in saved._repr_html_()
    assert "for a changed model" in cli("plan", "line.json", "fronts/line.json").stderr
    assert "for a changed model" in page_data(LINE, [saved], ["mine"])["caveats"][0]

    plain = solve_exact(LINE, model="arc", start=saved)
    assert (pairs(plain), plain.complete) == ([(5, 6), (7, 18), (12, 20)], True)
    assert solve_exact(LINE, model=build_model(LINE), start=saved).points == plain.points
    assert spdp.reference_front([saved, plain]) is plain
    spdp.write_front(plain, tmp_path / "plain.json")
    assert cli("compare", "fronts/line.json", "plain.json").status == 0
    for command in (
        ["compare", "plain.json", "--reference", "fronts/line.json"],
        ["compare", "line.json", "--reference", "fronts/line.json"],
        ["compare", "line.json", "--reference", "fronts"],
        ["bench", "line.json", "--references", "fronts", "--out", "out"],
    ):
        status, stdout, stderr = cli(*command)
        assert (status, stdout, "for a changed model" in stderr) == (2, "", True), command


def test_the_command_takes_a_solver(cli, tmp_path):
    spdp.write_instance(LINE, tmp_path / "line.json")
    assert cli("exact", "line.json", "--solver", SOLVER, "-o", "front.json").status == 0
    front = spdp.read_front(tmp_path / "front.json")
    assert (front.options["solver"], front.complete) == (SOLVER, True)


def test_a_solver_that_crashes_proves_nothing_and_one_that_refuses_is_named(monkeypatch, caplog):
    solver = pyo.SolverFactory(SOLVER)
    monkeypatch.setattr(solver, "solve", Mock(side_effect=ApplicationError("it crashed")))
    front = solve_exact(LINE, solver=solver)
    assert (len(front.points), any(point.proven for point in front.points)) == (3, False)
    assert "gave up a level: it crashed" in caplog.text
    monkeypatch.setattr(solver, "solve", Mock(side_effect=RuntimeError("no licence")))
    with pytest.raises(spdp.SpdpError, match=f'"{SOLVER}" failed: no licence'):
        solve_exact(LINE, solver=solver)
