"""From a problem of VROOM's to its solution."""

import math
import threading
import time
from typing import Any, NamedTuple

from spdp._errors import InputError
from spdp._formats._vroom._document import document_from
from spdp._geo._roads._network import RoadNetwork
from spdp._input._source import Readable, open_source
from spdp._input._speed import Speed, speed_in
from spdp._runtime._run import ProgressCallback, thread_count
from spdp._sheets._options import Roads, network_of
from spdp._vroom._answer import solution_of
from spdp._vroom._reading import read_input
from spdp._vroom._search import MOST_EFFORT, StagedSearch

USUAL_THREADS = 4


class VroomOptions(NamedTuple):
    geometry: bool = False
    plan_mode: bool = False
    time_limit: float | None = None
    threads: int | None = None
    effort: int = MOST_EFFORT


def solve_vroom(
    problem: Readable,
    *,
    roads: Roads | None = None,
    speed: float | str | None = None,
    geometry: bool = False,
    plan_mode: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    effort: int = MOST_EFFORT,
    progress: ProgressCallback | None = None,
    stop: threading.Event | None = None,
) -> dict[str, Any]:
    """Answer a problem in VROOM's JSON as VROOM does. It is a dict, a path or an open file.

    The plan has the greatest sum of priorities that the search finds, then the most tasks, and then
    the least cost. `geometry`, `plan_mode`, `time_limit`, `threads` and `effort` are VROOM's flags
    -g, -c, -l, -t and -x. What the problem's matrices lack comes from `roads`, or else from
    straight lines at `speed`. Raises `InputError` where VROOM gives the code 2 or 3.
    """
    began, network = time.perf_counter(), network_of(roads)
    with open_source(problem, role="problem") as source:
        document = document_from(source)
    options = VroomOptions(geometry, plan_mode, time_limit, threads, effort)
    travel = network and network.offered(), None if speed is None else speed_in(speed)
    return answer(document, source.name, options, *travel, began, progress, stop)


def answer(
    document: dict[str, Any],
    file: str,
    options: VroomOptions,
    roads: RoadNetwork | None,
    speed: Speed | None,
    began: float,
    progress: ProgressCallback | None,
    stop: threading.Event | None,
) -> dict[str, Any]:
    """The time limit counts from `began`, on `time.perf_counter`."""
    geometry, plan_mode, limit, threads, effort = options
    for name, value in (("time limit", limit), ("effort", effort)):
        if value is not None and not value >= 0:
            raise InputError(f"the {name} must be at least 0, not {value}")
    threads = min(thread_count(USUAL_THREADS if threads is None else threads), thread_count(None))
    problem = read_input(document, file, roads, speed, geometry=geometry, plan_mode=plan_mode)
    loaded = time.perf_counter()
    if plan_mode:
        from spdp._vroom._plan_mode import given_tours

        tours = list(given_tours(problem))
    else:
        deadline = began + (math.inf if limit is None else limit)
        tours = StagedSearch(
            problem, min(effort, MOST_EFFORT), deadline, threads, progress, stop
        ).tours()
    solution, solved = solution_of(problem, tours), time.perf_counter()
    if geometry:
        from spdp._vroom._geometry import geometries

        lines = geometries(problem, [trip for trip, _ in tours], roads)
        for route, line in zip(solution["routes"], lines, strict=True):
            route["geometry"] = line
    spans = loaded - began, solved - loaded, (time.perf_counter() - solved) * geometry
    names = "loading", "solving", "routing"
    times = {name: round(1000 * span) for name, span in zip(names, spans, strict=True)}
    solution["summary"]["computing_times"] = times
    return solution
