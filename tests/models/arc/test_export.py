"""The exported model has the instance's optimum, to a solver that knows nothing of spdp."""

import math
import re
from dataclasses import replace

import highspy
import oracle
import pytest
from proofs import feasible, on_a_line, with_closed_road

import spdp
from spdp import Break, InputError, Request, Stop, Vehicle
from spdp.models import build_model, write_model

# The near request alone is 4 long, and both are 18.
LINE = on_a_line(
    [Request("near", 5, 1, Stop("1"), Stop("2")), Request("far", 7, 1, Stop("8"), Stop("9"))]
)
STATED = [rule for rule in oracle.RULES if rule != "breaks"]


def optimum(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    is_infeasible = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    return math.inf if is_infeasible else highs.getObjectiveValue()


@pytest.fixture
def exported(tmp_path):
    def solve(instance, min_profit):
        write_model(instance, tmp_path / "model.lp", min_profit=min_profit)
        return optimum(tmp_path / "model.lp")

    return solve


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".LP"])
@pytest.mark.parametrize(("min_profit", "distance"), [(None, 4), (12, 18)])
def test_another_solver_finds_the_shortest_plan_in_the_file(tmp_path, suffix, min_profit, distance):
    write_model(LINE, tmp_path / f"model{suffix}", min_profit=min_profit)
    path = (tmp_path / f"model{suffix}").rename(tmp_path / f"read{suffix.lower()}")
    assert optimum(path) == pytest.approx(distance)
    names = "pickup_before_delivery", "serve(1)", "start(3)", "drive(0_0_1)"
    assert all(name in path.read_text() for name in names)


@pytest.mark.parametrize("rules", [["windows", "setup", "singles"], ["limits", "singles"], STATED])
def test_every_level_costs_what_brute_force_says(exported, rules):
    checked = 0
    for seed, instance, truth in feasible(range(16), lambda s: oracle.ruled_instance(s, rules)):
        for profit, cost in truth:
            assert exported(instance, profit) == pytest.approx(cost, abs=1e-4), seed
            checked += 1
        if truth:
            assert exported(instance, truth[-1][0] + 0.01) == math.inf, seed
    assert checked > 12


def test_no_coefficient_is_a_mere_rounding_error(tmp_path):
    """GLPK calls some feasible models infeasible for one of 1e-12."""
    for _, instance, truth in feasible(range(60), lambda s: oracle.ruled_instance(s, STATED)):
        if truth:
            write_model(instance, tmp_path / "model.lp")
            assert re.findall(r"\S+e-(?:0[89]|[1-9]\d)", (tmp_path / "model.lp").read_text()) == []


def drop(site, **times):
    return Request(f"to {site}", 1, 1, None, Stop(site, **times))


@pytest.mark.parametrize(
    ("requests", "vehicle", "best"),
    [
        # Two vans may make four stops in all, but neither may make three.
        ([*map(drop, "1789")], {"count": 2, "max_stops": 2}, 14 + 18),
        # Arrivals between two windows.
        ([drop("4", windows=[(0, 3), (50, 60)])], {"latest": 40}, math.inf),
        (
            [
                drop("4", windows=[(0, 3), (50, math.inf)]),
                drop("2", earliest=20, latest=20),
                drop("6", latest=6),
            ],
            {},
            16,
        ),
        # Two loads that pass the capacity by less than the proofs' model rounds them.
        ([replace(drop(x), quantity=500_002) for x in "12"], {"capacity": 10**6}, math.inf),
    ],
)
def test_a_plan_that_just_breaks_a_rule_is_not_in_the_file(exported, requests, vehicle, best):
    fleet = [replace(Vehicle("van", 10, "0"), **vehicle)]
    instance = replace(on_a_line(requests), vehicles=fleet)
    everything = frozenset(request.id for request in requests)
    assert oracle.shortest_plans(instance).get(everything, math.inf) == best
    assert exported(instance, len(requests)) == pytest.approx(best)


def test_a_closed_road_of_a_billion_does_not_blur_the_times(exported):
    instance = with_closed_road(oracle.tiny_instance(145), 145)
    profit, distance = oracle.brute_force(instance)[-1]
    assert exported(instance, profit) == pytest.approx(distance)


def test_breaks_are_refused_by_name(cli, tmp_path):
    resting = replace(LINE, vehicles=[Vehicle("van", 10, "0", breaks=[Break(30)])])
    with pytest.raises(InputError, match='cannot state breaks, which "line" has'):
        build_model(resting)
    spdp.write_instance(resting, tmp_path / "day.json")
    status, _, stderr = cli("exact", "day.json", "--write-model", "day.lp")
    assert (status, "day.lp" in stderr, "breaks" in stderr) == (2, True, True)
    assert not (tmp_path / "day.lp").exists()


def test_the_command_says_what_of_the_question_the_file_lacks(cli):
    assert "only --min" in cli("exact", "example", "--write-model", "a.lp", "--most-profit").stderr
    assert "only" not in cli("exact", "example", "--write-model", "a.lp", "--min-profit", 9).stderr


def test_an_unknown_suffix_or_an_empty_model_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.lp or \.mps"):
        write_model(LINE, tmp_path / "model.txt")
    with pytest.raises(InputError, match="no request can be served"):
        write_model(on_a_line([]), tmp_path / "model.lp")
    assert not list(tmp_path.iterdir())
