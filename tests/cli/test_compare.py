import json
import signal
from dataclasses import replace

import oracle
import pytest

import spdp
from spdp._output._tables import TableFormat
from spdp.heuristics import solve_heuristic


@pytest.fixture
def saved(cli):
    """A weak front and a strong one of the example, and a front of another instance."""
    example = spdp.example_instance()
    fronts = {
        "weak.json": solve_heuristic(example, algorithm="pso", iterations=0),
        "strong.json": solve_heuristic(example, iterations=3, threads=1),
        "other.json": solve_heuristic(spdp.generate_instance(6), iterations=1),
    }
    for name, front in fronts.items():
        spdp.write_front(front, name)
    return fronts


def test_instances_are_searched_and_proven(cli):
    instance = spdp.generate_instance(8)
    spdp.write_instance(instance, "day.json")
    flags = ["--algorithm", "pso", "--algorithm", "hpso-lns", "--iterations", 3, "--format", "json"]
    status, stdout, _ = cli("compare", "day.json", *flags)
    weak, strong = json.loads(stdout)
    assert (status, weak["method"], strong["method"]) == (0, "pso", "hpso-lns")
    assert weak["reference_proven"] and weak["reference_seconds"] > 0
    assert weak["reference_points"] == len(oracle.brute_force(instance))
    assert strong["found"] == 100


def test_one_instance_shows_both_fronts_and_the_gap(cli):
    status, stdout, _ = cli("compare", "example", "--iterations", 3)
    assert status == 0
    assert stdout.splitlines()[2] == "profit  proven by routes    hpso  gap %"
    assert "The reference is the proven Pareto front." in stdout


@pytest.mark.parametrize("table_format", TableFormat)
def test_saved_fronts_give_the_table_of_the_api(cli, saved, table_format):
    flags = ["--reference", "strong.json", "--format", table_format]
    status, stdout, stderr = cli("compare", "weak.json", *flags)
    row = spdp.compare_fronts(*map(spdp.read_front, ["weak.json", "strong.json"]))
    assert status == 0
    assert stdout.splitlines() == spdp.gap_table([row], format=table_format).splitlines()
    assert "not proven" in stdout + stderr


def test_without_a_reference_fronts_meet_the_best_of_all_and_like_ones_are_told_apart(cli, saved):
    spdp.write_front(replace(saved["weak.json"], method="hpso-lns"), "weak.json")
    weak, strong = json.loads(cli("compare", "weak.json", "strong.json", "--format", "json").stdout)
    assert (weak["method"], strong["method"]) == ("hpso-lns (weak.json)", "hpso-lns (strong.json)")
    assert weak["hypervolume"] < strong["hypervolume"] <= 100


def test_an_instance_against_a_saved_reference(cli, saved):
    flags = ["--reference", "strong.json", "--iterations", 1, "--format", "json"]
    [row] = json.loads(cli("compare", "example", *flags).stdout)
    assert row["reference_points"] == len(saved["strong.json"].points)
    assert not row["reference_proven"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            "other.json --reference strong.json",
            "other.json and strong.json: the fronts are of diff",
        ),
        ("weak.json other.json", "different instances"),
        ("example --reference other.json", "other.json: the front is of a different instance"),
        ("example weak.json", "not both"),
        ("weak.json", "--reference"),
        ("weak.json missing.json", "missing.json"),
    ],
)
def test_refusals(cli, saved, line, message):
    status, stdout, stderr = cli("compare", *line.split())
    assert (status, stdout) == (2, "")
    assert message in stderr


def test_an_interrupt_keeps_the_finished_rows_and_the_running_front(cli, monkeypatch):
    def solve(instance, *, stop, **_):
        front = solve_heuristic(instance, iterations=1)
        if instance.name == "example":
            signal.raise_signal(signal.SIGINT)
            assert stop.wait(60)
        return front

    spdp.write_instance(spdp.generate_instance(6), "day.json")
    monkeypatch.setattr("spdp.heuristics.solve_heuristic", solve)
    status, stdout, _ = cli("compare", "day.json", "example", "--format", "json")
    assert (status, len(json.loads(stdout))) == (130, 1)
    assert spdp.read_front("front-so-far.json").instance == "example"
