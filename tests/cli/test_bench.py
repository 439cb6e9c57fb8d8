import csv
import json
import os
import shutil
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import oracle
import pytest
from days import day, front_of
from vroom_days import line_problem

from spdp import (
    Front,
    Route,
    check_front,
    check_plan,
    read_front,
    read_instance,
    write_front,
    write_instance,
)
from spdp.cli._experiments._bench._runner import Runner
from spdp.cli._experiments._bench._trials import PEERS, SOLVERS
from spdp.models import solve_exact


@pytest.fixture(autouse=True)
def files(tmp_path):
    for folder in ("days", "known", "empty"):
        (tmp_path / folder).mkdir()
    write_instance(day(), tmp_path / "days/monday.json")
    write_front(front_of(day()), tmp_path / "days/a-front.json")
    write_front(front_of(day()), tmp_path / "known/monday.json")


@pytest.mark.skipif(not all(map(find_spec, PEERS)), reason="needs the extra")
def test_every_solver_and_part_on_a_folder(cli, tmp_path):
    flags = ["--solvers", ",".join(SOLVERS), "--time-limit", 0.1, "--fractions", 0.5]
    status, stdout, _ = cli("bench", "days", *flags, "--threads", 2)
    assert status == 0
    assert "1 instance, 1 seed, 2 cores" in stdout
    assert "1 best of all runs" in stdout
    out = tmp_path / "out/bench"
    assert {path.stem for path in out.glob("*.*")} == {
        *("runs", "front", "instances", "hypervolume", "top", "ablation", "quality")
    }
    fronts = {path.name.split(".seed")[0]: read_front(path) for path in (out / "fronts").iterdir()}
    assert len(fronts) == 5 * 2 + 4 + 4
    for front in fronts.values():
        check_front(day(), front)
    options = {name.removeprefix("monday."): front.options for name, front in fronts.items()}
    assert options["hpso-lns-no-swarm-0.01-s"]["swarm_share"] == 0
    assert options["hpso-lns-no-ruin-and-recreate-0.01-s"]["swarm_share"] == 1
    assert options.pop("hpso-lns-one-thread-0.01-s")["threads"] == 1
    assert {given["threads"] for given in options.values()} == {2}
    assert options["pyvrp-top-profit-0.1-s"]["prices"] == 0


@pytest.mark.skipif(not all(map(find_spec, PEERS)), reason="needs the extra")
def test_a_peer_skips_an_instance_with_a_rule_that_it_cannot_be_given(cli, tmp_path):
    vehicles = [replace(vehicle, cost_per_distance=3, max_stops=9) for vehicle in day().vehicles]
    costly = replace(day(), vehicles=vehicles)
    write_instance(costly, tmp_path / "costly.json")
    requests = [replace(request, required=True) for request in costly.requests]
    write_instance(replace(costly, requests=requests), tmp_path / "bound.json")
    flags = ["--solvers", "pyvrp,vroom", "--time-limit", 0.1, "--fractions", 1, "--threads", 1]

    status, stdout, stderr = cli("bench", "costly.json", "bound.json", *flags)
    assert status == 0
    assert "pyvrp skips costly: it cannot be given max_stops" in stderr
    assert "vroom skips bound: it cannot be given required requests" in stderr
    assert "vroom cost" in stdout
    assert "pyvrp" not in stdout
    front = read_front(tmp_path / "out/bench/fronts/costly.vroom-0.1-s.seed-1.json")
    check_front(costly, front)
    assert front.points[-1].cost > 2 * front.points[-1].distance

    status, _, stderr = cli("bench", "bound.json", *flags)
    assert (status, "none of these solvers" in stderr) == (2, True)


def test_given_references_and_seeds(cli):
    flags = ["--solvers", "hpso", "--time-limit", 0.02, "--fractions", 1, "--seeds", 2]
    runs = json.loads(
        cli("bench", "days", *flags, "--references", "known", "--format", "json").stdout
    )
    assert [(run["seed"], run["reference_points"]) for run in runs] == [(1, 3), (2, 3)]


def test_times_that_are_written_alike_each_get_their_row(cli, tmp_path):
    flags = ["--solvers", "hpso", "--time-limit", 0.01, "--fractions", 0.99999999]
    assert cli("bench", "days", *flags).status == 0
    assert [row["run"] for row in table(tmp_path, "front")] == ["hpso, 0.01 s"] * 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["days", "--solvers", "jsprit"], '"jsprit"'),
        (["days", "--fractions", "0.1,nan"], "--fractions"),
        (["days", "--parts", "top"], "nothing to run"),
        (["days", "--references", "nowhere"], "no such folder"),
        (["days", "known/monday.json"], "rename one"),
        (["days", "--out", "days/monday.json"], "monday.json"),
        (["days", "--solvers", "hpso-lns", "--parts", "margin"], "needs --cost-per-distance"),
        (["days", "--best-margin"], "no vehicle has costs"),
        (["days", "--records"], "monday.sol"),
        (["empty"], "no instances"),
    ],
)
def test_mistakes_are_found_before_any_run(cli, tmp_path, arguments, cause):
    status, _, stderr = cli("bench", "--solvers", "hpso", *arguments)
    assert status == 2
    assert cause in stderr
    assert not (tmp_path / "out").exists()


def test_a_missing_peer_gives_the_command_that_installs_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvrp", None)
    assert 'pip install ".[bench]"' in cli("bench", "days").stderr


def with_record(tmp_path, name, routes):
    shutil.copy(Path(__file__).parents[1] / "fixtures" / name, tmp_path)
    (tmp_path / name).with_suffix(".sol").write_text(routes)


def table(tmp_path, name):
    return list(csv.DictReader((tmp_path / f"out/bench/{name}.csv").read_text().splitlines()))


@pytest.mark.skipif(not find_spec("pyvrp"), reason="needs the extra")
def test_the_best_margin_beside_a_record(cli, tmp_path):
    with_record(tmp_path, "vrplib.vrp", "Route #1: 1 2\n")
    flags = ["--solvers", "hpso-lns,pyvrp", "--parts", "margin", "--time-limit", 0.2, "--records"]
    flags += ["--rounding", "dimacs", "--cost-per-distance", 0.5, "--threads", 1]
    assert cli("bench", "vrplib.vrp", *flags).status == 0
    instance = read_instance("vrplib.vrp", rounding="dimacs")
    best = max(profit - price / 2 for profit, price in oracle.brute_force(instance))
    (margins,) = table(tmp_path, "margin")
    assert [float(margins[name]) for name in ("hpso-lns", "pyvrp")] == pytest.approx([best] * 2)
    # The record drives 10 and leaves 7 of the 24 on offer.
    gaps = [float(row["gap"]) for row in table(tmp_path, "records")]
    assert gaps == pytest.approx([100 * ((24 - best) / 12 - 1)] * 2)


def test_the_top_point_with_the_fleet_of_a_record(cli, tmp_path):
    record = (Path(__file__).parents[1] / "fixtures/li-lim.sol").read_text()
    with_record(tmp_path, "li-lim.txt", record)
    flags = ["--solvers", "hpso-lns", "--parts", "top", "--time-limit", 0.1, "--record-fleet"]
    status, stdout, _ = cli("bench", "li-lim.txt", *flags)
    assert (status, "the record's profit in 1 of 1 runs" in stdout) == (0, True)
    front = read_front(next((tmp_path / "out/bench/fronts").iterdir()))
    check_front(read_instance("li-lim.txt", vehicles=record.count("Route")), front)


def test_proofs_beside_a_table_of_records(cli, tmp_path):
    rows = ["n 4", "m 2", "tmax 6", "0 0 0", "0 2 5", "0 -2 3", "0 0 0"]
    (tmp_path / "empty/walk.txt").write_text("\n".join(rows))
    due = replace(day(), requests=[replace(r, required=True) for r in day().requests[:1]])
    write_instance(due, tmp_path / "empty/due.json")
    ((_, cost),) = oracle.brute_force(due)
    listed = tmp_path / "empty/best-known.csv"
    listed.write_text(f"instance,vehicles,best\ndue,,{cost / 2}\nwalk,1,10\n")
    status, stdout, _ = cli("bench", "empty", "--parts", "top-proof", "--records")
    assert (status, "and 2 proven" in stdout) == (0, True)
    results = [(row["instance"], float(row["gap"])) for row in table(tmp_path, "records")]
    assert results == [("due", pytest.approx(100)), ("walk", pytest.approx(50))]

    listed.write_text("instance,best\ndue,1\nwalk,many\n")
    status, _, stderr = cli("bench", "empty", "--parts", "top-proof", "--records")
    assert (status, "best-known.csv: line 3, best" in stderr) == (2, True)


@pytest.mark.skipif(sys.platform != "linux", reason="measures memory")
def test_a_proof_and_a_search_with_no_limit(cli, tmp_path):
    assert cli("bench", "days", "--parts", "proof,unlimited", "--peak-memory").status == 0
    (proof,), (search,) = table(tmp_path, "proof"), table(tmp_path, "unlimited")
    assert proof["points"] == proof["proven"] == search["points"]
    assert float(proof["gap_to_bounds"]) == float(search["excess"]) == 0
    assert float(proof["peak_mb"]) > 50 < float(search["peak_mb"])
    assert [run["time_limit"] for run in table(tmp_path, "runs")] == ["", "10.0"]


def test_the_papers_swarms_run_alone_for_their_own_iterations(cli, tmp_path):
    assert cli("bench", "days", "--parts", "paper", "--references", "known").status == 0
    assert [row["algorithm"] for row in table(tmp_path, "paper")] == ["hpso", "pso"]
    options = read_front(tmp_path / "out/bench/fronts/monday.hpso-no-limit.seed-1.json").options
    assert (options["iterations"], options["threads"]) == (100, 1)


def test_a_reference_that_a_run_beats_is_not_taken_as_proven(cli, tmp_path):
    proof = solve_exact(day(), threads=1)
    flags = ["days", "--solvers", "hpso", "--parts", "front,paper", "--references", "known"]
    flags += ["--time-limit", 0.01, "--fractions", 1]
    write_front(replace(proof, points=proof.points[:-1]), "known/monday.json")
    status, stdout, stderr = cli("bench", *flags)
    assert (status, "References: 0 proven, 1 best known" in stdout) == (1, True)
    assert "seed-1.json beats the proof of known/monday.json" in stderr
    assert {run["reference_proven"].lower() for run in table(tmp_path, "runs")} == {"false"}
    write_front(proof, "known/monday.json")
    status, stdout, _ = cli("bench", *flags)
    assert (status, "References: 1 proven, 0 best known" in stdout) == (0, True)


def test_a_first_run_gets_an_empty_cache_and_later_runs_what_it_left(cli, tmp_path, monkeypatch):
    """Each command really runs once, but with the tests' own kernels, so that none compiles."""
    really, caches = subprocess.run, defaultdict(list)

    def run(command, *, env, **settings):
        seen = caches[command[3]]
        if (cache := env.get("NUMBA_CACHE_DIR")) == os.environ.get("NUMBA_CACHE_DIR"):
            seen.append("the user's")
        else:
            seen.append("filled" if any(Path(cache).glob("*")) else "empty")
            Path(cache, "kernels").mkdir(parents=True, exist_ok=True)
        return really(command if len(seen) == 1 else [sys.executable, "-Sc", ""], **settings)

    monkeypatch.setattr(subprocess, "run", run)
    assert cli("bench", "days", "--parts", "commands").status == 0
    assert caches == {
        **{name: ["empty"] + ["filled"] * 5 for name in ("heuristic", "exact", "compare")},
        **{name: ["the user's"] * 5 for name in ("--help", "report")},
    }
    rows = table(tmp_path, "commands")
    assert [row["command"] for row in rows if not row["first_run"]] == [
        "spdp --help",
        "spdp report",
    ]
    assert all(float(row["later_runs"]) > 0 for row in rows)


@pytest.mark.parametrize("references", [[], ["--references", "known"]], ids=["no", "weak"])
def test_a_run_that_is_worse_than_the_record_has_not_reached_the_reference(
    cli, tmp_path, monkeypatch, references
):
    with_record(tmp_path, "vrplib.vrp", "Route #1: 1 2\nRoute #2: 3\n")
    instance = read_instance("vrplib.vrp")
    detour = check_plan(instance, [Route("truck", ["r1"]), Route("truck", ["r2", "r3"])])
    weak = Front(instance.name, "hpso-lns", (detour,), fingerprint=instance.fingerprint, seconds=1)
    write_front(replace(weak, instance="renamed", fingerprint=None), "known/vrplib.json")
    monkeypatch.setattr(Runner, "run", lambda *_: weak)
    flags = ["--solvers", "hpso-lns", "--parts", "top,front", "--fractions", 1, *references]

    status, stdout, _ = cli("bench", "vrplib.vrp", "--records", *flags)
    assert (status, "the reference's top point in 0 of 1 runs" in stdout) == (0, True)
    gap = float(table(tmp_path, "records")[0]["gap"])
    assert gap > 1
    assert [float(run["excess"]) for run in table(tmp_path, "runs")] == pytest.approx([gap] * 2)

    stdout = cli("bench", "vrplib.vrp", *flags, "--parts", "top").stdout
    assert "the reference's top point in 1 of 1 runs" in stdout
    assert ("1 best known" if references else "1 best of all runs") in stdout


def test_a_record_that_beats_a_proof_is_told_of(cli, tmp_path):
    with_record(tmp_path, "vrplib.vrp", "Route #1: 1 2\nRoute #2: 3\n")
    proof = solve_exact(read_instance("vrplib.vrp"), threads=1)
    write_front(replace(proof, points=proof.points[:-1]), "known/vrplib.json")
    flags = ["--solvers", "hpso-lns", "--parts", "top", "--time-limit", 0.01]
    status, _, stderr = cli("bench", "vrplib.vrp", "--records", "--references", "known", *flags)
    assert (status, "vrplib.sol beats the proof of known/vrplib.json" in stderr) == (1, True)


def test_a_published_folder_with_its_solutions_and_notes(cli, tmp_path):
    folder = tmp_path / "empty"
    with_record(folder, "vrplib.vrp", "Route #1: 1 2\n")
    shutil.copy(Path(__file__).parents[1] / "fixtures/li-lim.txt", folder / "LC1")
    (folder / "best-known.csv").write_text("instance,best\nvrplib,17\n")
    (folder / "LICENSE").write_text("Use it freely.\n")
    (folder / "old").mkdir()
    flags = ["--solvers", "hpso", "--time-limit", 0.01, "--fractions", 1, "--format", "json"]
    _, stdout, stderr = cli("bench", "empty", *flags)
    assert [run["instance"] for run in json.loads(stdout)] == ["LC1", "vrplib"]
    assert "LICENSE, best-known.csv" in stderr


def test_the_stand_in_for_vroom_is_measured_beside_it_and_under_load(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("spdp.cli._experiments._bench._service.REQUESTS", 10)
    status, _, stderr = cli("bench", "days", "--parts", "drop-in")
    assert (status, "need a file in VROOM's layout" in stderr) == (2, True)
    (tmp_path / "line.json").write_text(json.dumps(line_problem(5, 9)))
    assert cli("bench", "line.json", "--parts", "drop-in,service").status == 0
    assert [row["result"] for row in table(tmp_path, "drop-in")] == ["the same"]
    figures = {row["measure"]: row["value"] for row in table(tmp_path, "service")}
    counts = [figures[f"pass 1: {name}"] for name in ("own answers", "refused", "hung up", "wrong")]
    assert counts == ["8", "1", "1", "0"]
