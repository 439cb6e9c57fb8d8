"""`spdp serve` under load, on loopback, with problems in VROOM's layout."""

import http.client
import json
import os
import re
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from statistics import median
from typing import Any

from spdp._errors import SpdpError
from spdp._output._tables import Cell, Column, Table
from spdp.cli._experiments._bench._cases import BenchCase

REQUESTS, _CLIENTS, _PASSES = 200, 8, 3
_ALONE = 9  # requests of each problem, one after another
_BAD, _HUNG_UP = 3, 7  # of every ten


def service_table(cases: Sequence[BenchCase], threads: int) -> Table:
    import psutil

    problems = [json.loads(case.files[0].read_bytes()) for case in cases]
    rows: list[list[Cell]] = []
    with _serving(threads) as (pid, port):

        def megabytes() -> float:
            family = psutil.Process(pid), *psutil.Process(pid).children(recursive=True)
            return sum(process.memory_info().rss for process in family) / 1e6

        for case, problem in zip(cases, problems, strict=True):
            seconds = [_ask(port, "/", problem)[0] for _ in range(_ALONE)]
            rows.append([f"{case.name} alone: median seconds", round(median(seconds), 3)])
        rows.append(["MB before the load", round(megabytes())])
        for number in range(1, _PASSES + 1):
            figures = _load(port, problems) | {"MB after it": round(megabytes())}
            rows += ([f"pass {number}: {name}", value] for name, value in figures.items())
    note = f"A pass is {REQUESTS} requests from {_CLIENTS} clients: a tenth bad, a tenth hung up."
    return Table([Column("measure"), Column("value")], rows, title="The service", notes=[note])


@contextmanager
def _serving(threads: int) -> Iterator[tuple[int, int]]:
    command = [sys.executable, "-m", "spdp.cli", "serve", "--port=0", f"--threads={threads}"]
    settings, said = os.environ | {"SPDP_TOKEN": ""}, ""
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=settings) as process:
        try:
            assert process.stderr
            while not said.endswith("Ready.\n"):
                if not (line := process.stderr.readline()):
                    raise SpdpError(f"the service did not start: {said.strip()}")
                said += line
            yield process.pid, int(re.findall(r"Listening on .*:(\d+)", said)[0])
        finally:
            process.terminate()


def _load(port: int, problems: Sequence[dict[str, Any]]) -> dict[str, float]:
    began, checks = time.perf_counter(), []
    with ThreadPoolExecutor(_CLIENTS) as clients:
        calls = [clients.submit(_call, port, problems, number) for number in range(REQUESTS)]
        while wait(calls, timeout=0.02).not_done:
            seconds, status, _ = _ask(port, "/health")
            checks.append(seconds if status == 200 else float("inf"))
    return {
        "wrong": 0,
        **Counter(call.result() for call in calls),
        "seconds": round(time.perf_counter() - began, 1),
        "slowest /health, seconds": round(max(checks, default=0.0), 3),
    }


def _call(port: int, problems: Sequence[dict[str, Any]], number: int) -> str:
    """The vehicles carry the request's number, which its answer must give back."""
    problem = problems[number // 10 % len(problems)]
    marks = {"description": str(number)} | ({"skills": [-1]} if number % 10 == _BAD else {})
    problem = problem | {"vehicles": [vehicle | marks for vehicle in problem["vehicles"]]}
    if number % 10 == _HUNG_UP:
        with closing(http.client.HTTPConnection("127.0.0.1", port)) as line:
            line.request("POST", "/", json.dumps(problem))
            time.sleep(number % 7 / 10)  # some are waiting by then, and some running
        return "hung up"
    _, status, answer = _ask(port, "/", problem)
    if number % 10 == _BAD:
        return "refused" if status == 400 and "skills" in answer["error"] else "wrong"
    is_own = status == 200 and {route["description"] for route in answer["routes"]} == {str(number)}
    return "own answers" if is_own else "wrong"


def _ask(port: int, path: str, body: dict[str, Any] | None = None) -> tuple[float, int, Any]:
    content, began = body and json.dumps(body), time.perf_counter()
    with closing(http.client.HTTPConnection("127.0.0.1", port)) as line:
        line.request("POST" if content else "GET", path, content or None)
        response = line.getresponse()
        text = response.read()
    return time.perf_counter() - began, response.status, json.loads(text)
