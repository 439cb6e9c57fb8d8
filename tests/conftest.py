"""Fixtures for every test."""

import os
import shutil
import subprocess
import sys
import uuid
from typing import NamedTuple

import pytest

from spdp._runtime._cache import cache_folder
from spdp.cli._app import run

# The tests and their processes share one cache of kernels, which `own_cache` must not move.
os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder("tests")))


class Outcome(NamedTuple):
    status: int
    stdout: str
    stderr: str


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory):
    """Each test has an empty cache of roads and addresses, and none touches the user's."""
    folder = tmp_path_factory.getbasetemp() / "caches" / uuid.uuid4().hex
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPDP_CACHE_DIR", str(folder))
        yield folder


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """`cli("exact", path, "--threads", 1)` runs a command line in this process, in `tmp_path`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")

    def call(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def launch(tmp_path):
    """`launch("heuristic", path)` starts spdp, or another `module`, as a process in `tmp_path`."""
    processes = []

    def start(*arguments, module="spdp.cli", **settings):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        command = [sys.executable, "-m", module, *map(str, arguments)]
        processes.append(subprocess.Popen(command, cwd=tmp_path, text=True, **pipes | settings))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()
