"""A user's heuristic under `heuristic`, `compare` and `study`."""

import csv
from pathlib import Path

import pytest

import spdp

# In a module with the name of a standard one, which the workers themselves import.
SELECT = """\
import ctypes, itertools, os
from spdp import Route


def Good(day, seed, time_limit):
    os.write(1, b"chatter\\n")
    return Route(day.vehicles[0].id, [day.requests[0].id] * 2)

def raises(*_):
    return {}["key"]

def hangs(*_):
    sum(itertools.repeat(0))

def crashes(*_):
    ctypes.string_at(0)

def cheats(day, *_):
    return Route(day.vehicles[0].id, [day.requests[0].id])
"""
FORKS = """
def forks(day, *others):
    from spdp.heuristics import Decoder
    if not os.fork():
        Decoder(day)
        os._exit(0)
    os.wait()
    return Good(day, *others)
"""


@pytest.fixture
def module(cli, tmp_path):
    (tmp_path / "select.py").write_text(SELECT)
    return tmp_path / "select.py"


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


def test_heuristic_keeps_its_chatter_out_of_the_results(launch, tmp_path):
    (tmp_path / "mine.py").write_text(SELECT + FORKS)
    flags = "--algorithm mine:forks --format csv --convergence curve.csv -o front.json"
    process = launch("heuristic", "example", *flags.split())
    stdout, stderr = process.communicate()
    front = spdp.read_front(tmp_path / "front.json")
    assert [float(row["profit"]) for row in rows_of(stdout)] == [front.points[0].profit]
    assert "chatter" in stderr
    curve = {"seconds": str(front.seconds), "evaluations": "", "hypervolume": "100.0"}
    assert rows_of((tmp_path / "curve.csv").read_text()) == [curve]


def test_the_convergence_may_be_a_figure(cli):
    flags = "--algorithm pso --iterations 1 --convergence curve.svg"
    assert cli("heuristic", "example", *flags.split()).status == 0
    assert ">Evaluations<" in Path("curve.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("heuristic example --algorithm select:Good -o select.py", "it is an input file"),
        ("heuristic example --convergence a.json -o a.json", "need two files"),
        ("heuristic example --algorithm select.Good", "module:function"),
        ("compare example --algorithm hpso --algorithm select:good", 'did you mean "Good"'),
        ("study example --out out --methods hpso,selct:Good", 'did you mean "select"'),
        ("study example --out out --methods select:Good --vary inertia=1", "none of --methods"),
    ],
)
def test_refusals(cli, module, command, message):
    status, _, stderr = cli(*command.split())
    assert status == 2 and message in stderr


def test_compare_goes_on_without_a_heuristic_that_fails(cli, module):
    assert (
        cli("heuristic", "example", "--algorithm", "pso", "--iterations", 0, "-o", "r").status == 0
    )
    flags = "--algorithm select:raises --algorithm pso --iterations 0 --reference r --format csv"
    status, stdout, stderr = cli("compare", "example", *flags.split())
    assert (status, [row["method"] for row in rows_of(stdout)]) == (1, ["pso"])
    assert f"select:raises failed: KeyError: 'key' ({module}, line 10)" in stderr


def test_a_study_marks_what_fails_and_resumes_until_the_code_changes(cli, module, monkeypatch):
    for drawing in ("_write_figure", "_write_convergence"):  # they only take time
        monkeypatch.setattr(f"spdp.cli._experiments._study._outputs.{drawing}", lambda *_: None)

    def study(*names):
        methods = ",".join(f"select:{name}" for name in names)
        flags = f"--methods {methods} --seeds 1 --time-limit 0.01 --iterations 0 --out out"
        return cli("study", "example", *flags.split())

    status, stdout, _ = study("hangs", "crashes", "cheats", "Good")
    runs = {row["method"]: row for row in rows_of(Path("out/runs.csv").read_text())}
    causes = {
        "hangs": f"past its time limit of 0.01 s, and was ended after 2.01 s ({module}, line 13)",
        "crashes": f"Segmentation fault ({module}, line 16)",
        "cheats": "its plan 1 is infeasible: route 1: pairing",
    }
    for name, cause in causes.items():
        run = runs[f"select:{name}"]
        assert run["status"] == "failed" and cause in run["cause"]
        assert f"1 of select:{name}" in stdout
    good = runs["select:Good"]
    assert (status, good["status"], good["cause"]) == (1, "ok", "")
    assert good["file"].startswith("fronts/example/select_Good-seed1-")
    ranks = rows_of(Path("out/ranks.csv").read_text())
    assert [(r["mean_rank"], r["failed_runs"]) for r in ranks] == [("1.0", "0")] + [
        ("3.0", "1")
    ] * 3
    assert "4 already done, 0 to do" in study("Good").stderr
    module.write_text(module.read_text().replace("[0].id] * 2", "[1].id] * 2"))
    assert "3 already done, 1 to do" in study("Good").stderr
    edited = rows_of(Path("out/runs.csv").read_text())[0]
    front = spdp.read_front(Path("out", edited["file"]))
    assert front.points[0].routes[0].stops[0] == spdp.example_instance().requests[1].id
