"""Whatever ends a run, its front is not lost."""

import os
import shutil
import signal
from contextlib import suppress

import pytest

import spdp
from spdp.heuristics import solve_heuristic

pty = pytest.importorskip("pty")
ENDLESS = ["heuristic", "example", "--iterations", 10**9, "--threads", 1]


@pytest.mark.parametrize(
    ("number", "flags", "saved"),
    [(signal.SIGINT, ["-o", "out.json"], "out.json"), (signal.SIGTERM, [], "front-so-far-2.json")],
)
def test_a_signal_saves_the_front_so_far(launch, tmp_path, number, flags, saved):
    (tmp_path / "front-so-far.json").write_text("an earlier one")
    screen, terminal = pty.openpty()
    process = launch(*ENDLESS, *flags, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    while b" points" not in shown:  # on the progress bar
        shown += os.read(screen, 4096)
    process.send_signal(number)
    with suppress(OSError):  # how a terminal ends
        while piece := os.read(screen, 4096):
            shown += piece
    os.close(screen)
    assert process.wait() == 130
    assert saved.encode() in shown and b"Traceback" not in shown
    front = spdp.read_front(tmp_path / saved)
    spdp.check_front(spdp.example_instance(), front)
    assert front.points and front.interrupted
    assert (tmp_path / "front-so-far.json").read_text() == "an earlier one"


@pytest.mark.parametrize("with_start", [True, False])
def test_compiling_is_said_and_can_be_interrupted(launch, tmp_path, with_start):
    start = solve_heuristic(spdp.example_instance(), iterations=1)
    spdp.write_front(start, tmp_path / "start.json")
    (tmp_path / "out.json").write_text("an earlier one")
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    flags = ["--start", "start.json"] if with_start else []
    process = launch(*ENDLESS, *flags, "-o", "out.json", env=cold)
    assert "Compiling" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    _, stderr = process.communicate()
    assert process.returncode == 130
    assert "Interrupted" in stderr and "Traceback" not in stderr
    if with_start:
        assert spdp.read_front(tmp_path / "out.json").points == start.points
    else:
        assert (tmp_path / "out.json").read_text() == "an earlier one"


def test_a_front_whose_folder_has_gone_is_saved_elsewhere(cli, monkeypatch, tmp_path):
    def solve(instance, **_):
        shutil.rmtree(tmp_path / "folder")
        return solve_heuristic(instance, iterations=1)

    (tmp_path / "folder").mkdir()
    monkeypatch.setattr("spdp.heuristics.solve_heuristic", solve)
    status, _, stderr = cli("heuristic", "example", "-o", "folder/front.json")
    assert status == 2
    assert "front-so-far.json" in stderr
    assert spdp.read_front("front-so-far.json").points


def test_the_result_is_printed_even_if_no_file_can_be_written(cli, monkeypatch):
    def full(front, path):
        raise spdp.InputError(spdp.Problem("cannot write: no space left", file=str(path)))

    monkeypatch.setattr(spdp, "write_front", full)
    status, stdout, stderr = cli("heuristic", "example", "--iterations", 1, "-o", "mine.json")
    assert (status, "profit" in stdout, "mine.json: cannot write" in stderr) == (2, True, True)
