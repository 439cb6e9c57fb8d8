"""How long commands take from start to end, each in a new process."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from spdp._errors import SpdpError
from spdp._formats import write_instance
from spdp._output._tables import Cell, Column, Table
from spdp.cli._experiments._bench._cases import BenchCase
from spdp.cli._terminal._printing import say

_REPEATS = 5


def commands_table(cases: Sequence[BenchCase], seconds: float, threads: int) -> Table:
    rows: list[list[Cell]] = []
    for case in cases:
        with TemporaryDirectory() as folder:
            write_instance(case.instance, Path(folder, "day.json"))
            for command, first, later in _timings(folder, seconds, threads):
                rows.append([case.name, f"spdp {command}", first, later])
                say(f"{case.name}, {command}: {later:.2f} s")
    columns = [
        *map(Column, ("instance", "command")),
        Column("first_run", "first run", decimals=1, missing=""),
        Column("later_runs", "later runs", decimals=2),
    ]
    note = f"A first run compiles its kernels. Later runs are the median of {_REPEATS}."
    return Table(columns, rows, title="Seconds from start to end", notes=[note])


def _timings(
    folder: str, seconds: float, threads: int
) -> Iterator[tuple[str, float | None, float]]:
    limits = ["day.json", f"--time-limit={seconds}", f"--threads={threads}"]
    for command, arguments, compiles in (
        ("--help", [], False),
        ("heuristic --iterations 1", limits, True),
        ("exact", [*limits, "-o", "front.json"], True),
        ("compare", limits, True),
        ("report", ["day.json", "front.json", "-o", "page.html"], False),
    ):
        words = [*command.split(), *arguments]
        cache = {"NUMBA_CACHE_DIR": os.path.join(folder, words[0])} if compiles else {}
        first = _timed(words, folder, cache) if compiles else None
        yield command, first, median(_timed(words, folder, cache) for _ in range(_REPEATS))


def _timed(words: list[str], folder: str, settings: dict[str, str]) -> float:
    began, command = time.perf_counter(), [sys.executable, "-m", "spdp.cli", *words]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | settings, capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise SpdpError(f"spdp {words[0]} could not be timed: {done.stderr.strip()}")
    return time.perf_counter() - began
