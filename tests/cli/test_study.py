"""Studies with real worker processes. Dask listens on the loopback address only."""

import csv
import shutil
import signal
import socket
import statistics
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import spdp
from spdp._runtime._run import thread_count
from spdp.cli._app import run
from spdp.cli._experiments._study._cluster import DaskWorkers, describe_machine
from spdp.cli._experiments._study._rank_test import holm, signed_rank_p

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
GRID = ["example", "--methods", "hpso,hpso-lns", "--seeds", "6", "--iterations", "8"]
RUNS = 2 * 6 + 2  # and the first population and PSO, for the figure


def fronts_in(folder):
    return {path.name: spdp.read_front(path).points for path in folder.glob("fronts/*/*.json")}


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def read_until(stream, text):
    assert any(text in line for line in stream), f"the process ended without saying {text!r}"


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def assert_all_end(processes):
    patience = time.monotonic() + 60
    while any(map(is_alive, processes)) and time.monotonic() < patience:
        time.sleep(0.01)
    orphans = list(filter(is_alive, processes))
    for orphan in orphans:
        orphan.kill()
    assert not orphans


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    assert run(["study", *GRID, "--out", str(folder)]) == 0
    assert len(fronts_in(folder)) == RUNS
    return folder


def test_the_tables_hold_the_means_and_spreads_of_the_saved_fronts(undisturbed):
    reference = spdp.read_front(undisturbed / "references/example.json")
    runs = [row for row in rows_of(undisturbed / "runs.csv") if row["method"] == "hpso"]
    gaps = [
        spdp.compare_fronts(spdp.read_front(undisturbed / r["file"]), reference).gap for r in runs
    ]
    hpso, _ = rows_of(undisturbed / "table3.csv")
    assert (hpso["runs"], hpso["reference"]) == ("6", "best of all runs")
    assert float(hpso["gap"]) == pytest.approx(statistics.mean(gaps))
    assert float(hpso["gap_sd"]) == pytest.approx(statistics.stdev(gaps))
    shown = f"{statistics.mean(gaps):.2f} ± {statistics.stdev(gaps):.2f}"
    assert shown in (undisturbed / "table3.md").read_text(encoding="utf-8")
    assert shown.replace("±", r"$\pm$") in (undisturbed / "table3.tex").read_text(encoding="utf-8")
    assert rows_of(undisturbed / "table2.csv") == []
    assert (undisturbed / "figures/example.pdf").read_bytes().startswith(b"%PDF")


def test_the_rank_test(undisturbed):
    _, by_seed = rows_of(undisturbed / "rank-tests.csv")
    assert (by_seed["method"], by_seed["against"], by_seed["losses"]) == ("hpso", "hpso-lns", "6")
    assert float(by_seed["p"]) == pytest.approx(2 / 2**6)  # only all wins is as extreme
    assert signed_rank_p([0, 0, 0]) == 1
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_each_curve_ends_at_its_runs_hypervolume(undisturbed):
    points = rows_of(undisturbed / "convergence.csv")
    ends = {(row["method"], row["seed"]): row for row in points}
    runs = {(row["method"], row["seed"]): row for row in rows_of(undisturbed / "runs.csv")}
    assert len(points) > 5 * len(ends) == 5 * 12
    for key, end in ends.items():
        assert all(end[name] == runs[key][name] for name in ("seconds", "hypervolume"))
    assert ends["hpso", "1"]["evaluations"] == str(50 * 9)
    assert (undisturbed / "convergence/example.pdf").read_bytes().startswith(b"%PDF")


def test_a_finished_study_is_left_untouched(cli, undisturbed):
    before = stamps(undisturbed)
    status, stdout, stderr = cli("study", *GRID, "--out", undisturbed)
    assert (status, stamps(undisturbed)) == (0, before)
    assert "0 to do" in stderr and "hpso-lns" in stdout


def test_a_failed_run_is_reported_and_the_rest_go_on(cli, tmp_path):
    day = spdp.generate_instance(6)
    heavy = replace(day.requests[0], quantity=10**6, required=True)
    spdp.write_instance(replace(day, requests=[heavy]), "bad.json")
    spdp.write_instance(day, "good.json")  # of the same name
    flags = ["--methods", "hpso", "--seeds", 1, "--iterations", 1, "--out", "out", "--workers", 999]
    status, _, stderr = cli("study", "bad.json", "good.json", *flags)
    assert status == 1
    assert "hpso, seed 1 failed" in stderr and heavy.id in stderr
    assert f"using {thread_count(None)} worker" in stderr
    assert [row["instance"] for row in rows_of(tmp_path / "out/table3.csv")] == [f"{day.name} (2)"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--out out --methods exact,hspo", 'did you mean "hpso"'),
        ("--out runs.csv", "runs.csv: cannot make this folder"),
        ("--out .", "runs.csv: cannot write: it is an input file"),
    ],
)
def test_refusals(cli, tmp_path, flags, message):
    spdp.write_instance(spdp.example_instance(), "day.json")
    mine = (tmp_path / "day.json").rename("runs.csv").read_bytes()
    status, _, stderr = cli("study", "runs.csv", *flags.split())
    assert status == 2
    assert message in stderr
    assert (tmp_path / "runs.csv").read_bytes() == mine


@pytest.mark.parametrize(("number", "status"), [(signal.SIGKILL, -9), (signal.SIGTERM, 130)])
def test_a_killed_study_leaves_no_worker_and_resumes(
    cli, launch, tmp_path, undisturbed, number, status
):
    process = launch("study", *GRID, "--out", "out")
    read_until(process.stderr, "[3/")
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(number)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == status
    assert_all_end(children)
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("out/fronts/*/*.json")}
    assert children and 3 <= len(kept) < RUNS
    assert cli("study", *GRID, "--out", "out", "--workers", 1).status == 0
    assert kept.items() <= stamps(tmp_path).items()
    assert fronts_in(tmp_path / "out") == fronts_in(undisturbed)


def test_a_busy_worker_ends_with_its_study(launch):
    flags = ["--methods", "pso,hpso", "--seeds", 1, "--iterations", 10**9, "--workers", 1]
    process = launch("study", "example", *flags, "--out", "out")
    study = psutil.Process(process.pid)
    while not any(child.cpu_times().user > 2 for child in study.children()):
        time.sleep(0.05)
    children = study.children()
    process.kill()
    assert_all_end(children)


def test_a_killed_local_worker_is_replaced(launch, tmp_path, undisturbed):
    process = launch("study", *GRID, "--out", "out")
    read_until(process.stderr, "[2/")
    next(
        c for c in psutil.Process(process.pid).children() if "spawn_main" in str(c.cmdline())
    ).kill()
    assert "its worker died" in process.communicate()[1]
    assert process.returncode == 0
    assert fronts_in(tmp_path / "out") == fronts_in(undisturbed)


@pytest.mark.skipif(thread_count(None) < 2, reason="two workers need two cores")
def test_a_study_outlives_a_dask_worker(launch, tmp_path, undisturbed):
    pytest.importorskip("distributed")
    quiet = {"stdout": subprocess.DEVNULL}
    scheduler = launch("scheduler", *LOOPBACK, "--port", 0, module="dask", **quiet)
    address = next(line for line in scheduler.stderr if "Scheduler at:" in line).split()[-1]
    flags = [*LOOPBACK, "--no-nanny", "--nthreads", 1, "--local-directory", tmp_path / "dask"]
    workers = [launch("worker", address, *flags, module="dask", **quiet) for _ in range(2)]
    for worker in workers:
        read_until(worker.stderr, "Registered to")
    process = launch("study", *GRID, "--out", "out", "--scheduler", address)
    read_until(process.stderr, "[3/")
    workers[0].send_signal(signal.SIGSTOP)  # so that it surely holds a run when it dies
    read_until(process.stderr, "[4/")
    workers[0].kill()
    _, stderr = process.communicate()
    assert process.returncode == 0
    assert "its worker died" in stderr
    assert fronts_in(tmp_path / "out") == fronts_in(undisturbed)

    # The other worker also runs a user's heuristic, and outlives one that kills its process.
    source = "import os\ndef ends(*_): os._exit(3)\ndef idles(*_): return []\n"
    (tmp_path / "mine.py").write_text(source)
    flags = ["--methods", "mine:ends,mine:idles", "--seeds", 1, "--scheduler", address]
    _, stderr = launch("study", "example", *flags, "--out", "own").communicate()
    assert "mine:ends, seed 1 failed: its process exited with 3" in stderr
    assert len(list(tmp_path.glob("own/fronts/*/mine_idles-*.json"))) == 1


def test_a_scheduler_that_does_not_answer(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("spdp.cli._experiments._study._cluster._TIMEOUT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        status, _, stderr = cli("study", *GRID, "--out", "out", "--scheduler", address)
    assert status == 2
    assert f"{address}: no Dask scheduler answers" in stderr


def test_a_dask_worker_of_the_same_version_with_other_code_is_refused(tmp_path):
    root = Path(__file__).parents[2]
    shutil.copytree(root / "spdp", tmp_path / "spdp")
    for name in ("cli", "heuristics", "models"):
        shutil.copytree(root / name, tmp_path / "spdp" / name)

    def admit_the_copy():
        script = (
            "from spdp.cli._experiments._study._cluster import *; print(describe_machine().version)"
        )
        version = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
        machine = describe_machine()._replace(version=version.strip())
        DaskWorkers(None, None, 1)._admit("copy", machine)

    kernel = tmp_path / "spdp/heuristics/_routes/_routes.py"
    kernel.write_bytes(kernel.read_bytes().replace(b"\n", b"\r\n"))
    admit_the_copy()
    kernel.write_bytes(kernel.read_bytes() + b"CHANGED = True")
    with pytest.raises(spdp.InputError, match="the worker copy needs spdp"):
        admit_the_copy()


def test_a_study_of_the_first_version_is_resumed(cli, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "fixtures/study", tmp_path / "out")
    before = stamps(tmp_path / "out")
    day = Path(__file__).parents[1] / "fixtures/day.json"
    flags = ["--methods", "exact,hpso", "--seeds", 1, "--iterations", 1, "--out", "out"]
    status, _, stderr = cli("study", day, *flags)
    assert status == 0
    assert "4 already done, 0 to do" in stderr
    assert "Keeping the runs of spdp 0.1.0" in stderr
    assert before.items() <= stamps(tmp_path / "out").items()
    for name in ("runs", "table2", "summary"):
        assert all(float(row["shared_profits"]) for row in rows_of(tmp_path / f"out/{name}.csv"))


def test_workers_that_have_used_pyomo_leave_nothing_to_clean_up(launch, tmp_path):
    spdp.write_instance(spdp.generate_instance(4), tmp_path / "day.json")
    flags = "--methods exact --model arc --workers 1 --out out"
    process = launch("study", "day.json", *flags.split())
    _, stderr = process.communicate()
    assert process.returncode == 0
    assert "leaked" not in stderr
