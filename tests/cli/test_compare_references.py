"""Where `spdp compare` gets its reference, and when it doubts it."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import spdp
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact

QUICK = ["--iterations", 2, "--threads", 1]
SEARCH = ["--algorithm", "hpso-lns", *QUICK]
DAY = spdp.generate_instance(6)


@pytest.fixture(scope="module")
def proof():
    return solve_exact(DAY, threads=1)


@pytest.fixture(autouse=True)
def files(cli, proof):
    spdp.write_instance(DAY, "day.json")
    spdp.write_front(proof, "proof.json")
    spdp.write_front(searched(proof), "mine.json")


def searched(front, scale=1.0):
    points = tuple(replace(p, proven=False, distance=scale * p.distance) for p in front.points)
    return replace(front, method="search", points=points, complete=False, bounds=())


def rows_of(cli, *arguments):
    status, stdout, stderr = cli("compare", *arguments, "--format", "json")
    return status, json.loads(stdout), stderr


@pytest.mark.parametrize("between", [["--reference"], []])
def test_an_unchecked_front_that_beats_a_proof_is_doubted_first(cli, proof, between):
    spdp.write_front(searched(proof, 0.9), "mine.json")
    status, rows, stderr = rows_of(cli, "mine.json", *between, "proof.json")
    assert (status, rows[0]["reference_proven"]) == (1, False)
    assert "mine.json beats the proof of proof.json" in stderr and "Doubt mine.json first" in stderr


def test_a_checked_plan_that_a_complete_front_lacks_puts_the_proof_in_doubt(
    cli, proof, monkeypatch
):
    lacking = replace(proof, points=proof.points[1:])
    spdp.write_front(lacking, "proof.json")
    status, _, stderr = cli("compare", "day.json", *SEARCH, "--reference", "proof.json")
    assert status == 1 and "passes the checker, so doubt proof.json" in stderr
    monkeypatch.setattr("spdp.models.solve_exact", lambda *_, **__: lacking)
    status, [row], stderr = rows_of(cli, "day.json", *SEARCH)
    assert status == 1 and "so doubt the routes model" in stderr
    assert (row["reference_proven"], row["reference_points"]) == (False, len(proof.points))


@pytest.mark.parametrize("compared", ["mine.json", "day.json"])
def test_dominated_points_are_dropped_with_a_notice(cli, proof, compared):
    plain = searched(proof)
    worse = replace(plain.points[0], distance=plain.points[-1].distance + 1)
    spdp.write_front(replace(plain, points=(*plain.points, worse, plain.points[0])), "mine.json")
    status, [row], stderr = rows_of(cli, compared, *SEARCH, "--reference", "mine.json")
    assert (status, row["points"], row["reference_points"]) == (0, *[len(proof.points)] * 2)
    assert stderr.count("mine.json: leaving out 2 dominated points") == 1


@pytest.mark.parametrize("compared", ["mine.json", "day.json"])
@pytest.mark.parametrize("method", ["arc", "routes"])
def test_a_proof_that_the_first_version_could_get_wrong(cli, proof, compared, method):
    spdp.write_front(replace(proof, method=method, version="0.1.0"), "proof.json")
    status, _, stderr = cli("compare", compared, *QUICK, "--reference", "proof.json")
    assert status == 0
    assert ("proof.json: spdp 0.1.0 could prove too much" in stderr) == (method == "arc")


def test_a_folder_is_matched_by_fingerprint(cli, proof):
    namesake = replace(DAY, requests=DAY.requests[1:])
    other = solve_heuristic(namesake, iterations=1, threads=1)
    spdp.write_instance(namesake, "namesake.json")
    Path("known").mkdir()
    spdp.write_instance(DAY, "known/instance.json")
    spdp.write_front(proof, "known/namesake.json")
    status, stdout, stderr = cli("compare", "day.json", "namesake.json", "--reference", "known")
    assert (status, stdout) == (2, "")
    assert "namesake.json: known holds no front of this instance" in stderr
    spdp.write_front(other, "known/day.json")
    spdp.write_front(other, "other.json")
    for files in (["mine.json", "other.json"], ["day.json", "namesake.json"]):
        status, rows, _ = rows_of(cli, *files, *QUICK, "--reference", "known")
        assert status == 0
        assert [row["reference_model"] for row in rows] == ["routes", None]
        assert [row["reference_points"] for row in rows] == [len(proof.points), len(other.points)]
    assert rows[1]["instance"] == f"{DAY.name} (namesake.json)"


@pytest.mark.parametrize("width", [80, 120])
def test_the_arc_model_gives_one_table_that_fits_the_terminal(cli, monkeypatch, width):
    for name in ("one-20", "two-20"):
        spdp.write_instance(replace(spdp.generate_instance(4), name=name), f"{name}.json")
    monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setenv("TERM", "dumb")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    status, stdout, _ = cli("compare", "one-20.json", "two-20.json", *QUICK, "--model", "arc")
    lines = stdout.splitlines()
    rows = [line.split() for line in lines if "-20" in line]
    assert (status, [(row[0], row[-1]) for row in rows]) == (
        0,
        [("one-20", "arc"), ("two-20", "arc")],
    )
    assert max(map(len, lines)) <= width
    assert ("also shows: hypervolume" in stdout) == (width == 80)


def test_a_model_is_refused_where_nothing_is_proven(cli):
    status, _, stderr = cli("compare", "day.json", "--reference", "proof.json", "--model", "arc")
    assert status == 2 and "--model proves the reference" in stderr


@pytest.mark.parametrize("command", ["heuristic", "compare"])
def test_the_parameters_reach_the_search(cli, monkeypatch, command):
    fronts = []

    def solve(*arguments, **keywords):
        fronts.append(solve_heuristic(*arguments, **keywords))
        return fronts[-1]

    monkeypatch.setattr("spdp.heuristics.solve_heuristic", solve)
    flags = ["--algorithm", "hpso", "--maxnum", 0, "--inertia", 0.4]
    assert cli(command, "day.json", *QUICK, *flags).status == 0
    assert fronts[0].options.items() >= {"maxnum": 0, "inertia": 0.4, "iterations": 2}.items()


def test_profits_that_the_first_version_cut_off_are_seen_without_the_instance(cli, proof):
    thirds = tuple(replace(p, profit=round(p.profit + 1 / 3, 9)) for p in proof.points)
    spdp.write_front(replace(proof, points=thirds, bounds=(), version="0.1.0"), "proof.json")
    status, _, stderr = cli("compare", "proof.json", "--reference", "proof.json")
    assert status == 0 and "could prove too much" in stderr
