import errno
import io
import os
import subprocess
import sys
from dataclasses import replace

import pytest

import spdp
from spdp.cli._app import COMMANDS, run
from spdp.heuristics import solve_heuristic


def test_version(cli):
    assert cli("--version") == (0, f"spdp {spdp.__version__}\n", "")


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(cli, command):
    status, stdout, _ = cli(command, "--help")
    assert status == 0
    assert f"spdp {command} " in stdout.partition("Examples:")[2]


def test_help_imports_nothing_heavy():
    script = "import sys; from spdp.cli._app import run; run(['--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "spdp.cli._commands._study" in loaded
    assert not {"numpy", "numba", "pyomo", "matplotlib", "openpyxl", "distributed"} & set(loaded)


def test_a_missing_file_is_named_without_its_control_characters(cli):
    status, stdout, stderr = cli("heuristic", "[red]no\x1b[2J\nsuch.json")
    assert (status, stdout) == (2, "")
    assert r"[red]no\x1b[2J\nsuch.json" in stderr


def test_a_missing_extra_gives_its_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, stderr = cli("study", "example", "--out", "out", "--scheduler", "127.0.0.1:1")
    assert status == 2
    assert 'pip install ".[cluster]"' in stderr


def test_closed_pipes_cost_neither_the_front_nor_the_exit_status(launch, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    arguments = ["heuristic", "example", "--iterations", 1, "-o", "front.json"]
    process = launch(*arguments, stdout=writing, stderr=writing)
    os.close(writing)
    assert process.wait() == 0
    assert spdp.read_front(tmp_path / "front.json").points


def test_an_ascii_terminal_gets_the_table_too(launch, tmp_path):
    spdp.write_instance(replace(spdp.example_instance(), name="Łódź"), tmp_path / "day.json")
    process = launch("heuristic", "day.json", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    stdout, _ = process.communicate()
    assert process.returncode == 0
    assert r"\u0141" in stdout and "-----" in stdout


def test_redirected_csv_is_utf_8_whatever_the_code_page(launch, tmp_path):
    front = replace(solve_heuristic(spdp.example_instance(), iterations=1), instance="Łódź é")
    spdp.write_front(front, tmp_path / "front.json")
    arguments = ["compare", "front.json", "--reference", "front.json", "--format", "csv"]
    windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    process = launch(*arguments, env=windows, encoding="utf-8", stderr=subprocess.DEVNULL)
    assert "Łódź é" in process.communicate()[0]


@pytest.mark.parametrize(("number", "status"), [(errno.EINVAL, 0), (errno.ENOSPC, 2)])
def test_a_pipe_closed_as_on_windows_is_no_error_but_a_full_disk_is(
    number, status, monkeypatch, tmp_path
):
    class Failing(io.TextIOWrapper):
        def write(self, text):
            raise OSError(number, os.strerror(number))

    with Failing((tmp_path / "out").open("wb")) as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        assert run(["--version"]) == status
