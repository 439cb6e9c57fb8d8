"""`solve_vroom` beside VROOM, on problems in its layout and by its ranking."""

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from spdp import InputError, Problem, solve_vroom
from spdp._input._problems import keeping_quiet
from spdp._output._tables import Cell, Column, Table
from spdp.cli._experiments._bench._cases import BenchCase
from spdp.cli._terminal._printing import say

_SHARES = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4)  # of VROOM's time


class _Timed(NamedTuple):
    rank: tuple[int, int, int]  # the greater, the better
    seconds: float


def drop_in_table(cases: Sequence[BenchCase], threads: int) -> Table:
    rows: list[list[Cell]] = []
    for case in cases:
        ours = partial(_timed, partial(solve_vroom, case.files[0], threads=threads))
        with keeping_quiet():
            ours(time_limit=0)  # so that nothing is still to be loaded
            theirs = _timed(partial(_by_vroom, case.files[0], threads))
            own, limited = ours(), ours(time_limit=theirs.seconds)
            runs = (ours(time_limit=share * theirs.seconds) for share in _SHARES)
            equal = next((run.seconds for run in runs if run.rank >= theirs.rank), None)
        leads = [_lead(run, theirs) for run in (own, limited)]
        rows.append([case.name, theirs.seconds, own.seconds, *leads, equal])
        say(f"{case.name}: {leads[0]}")
    columns = [
        Column("instance"),
        Column("vroom_seconds", "VROOM, s", decimals=3),
        Column("seconds", "spdp, s", decimals=3),
        Column("result", "against VROOM"),
        Column("result_in_vroom_seconds", "in VROOM's time"),
        Column("seconds_to_equal", "as good after, s", decimals=3),
    ]
    note = (
        "Both have an effort of 5. A result is the first of priority, tasks and cost that differs. "
        "The last column is from runs that double, from a sixteenth to four times VROOM's time."
    )
    return Table(columns, rows, title="In VROOM's place", notes=[note])


def _by_vroom(path: Path, threads: int) -> dict[str, Any]:
    import vroom
    from vroom._vroom import VroomInputException, VroomRoutingException

    try:
        return vroom.Input.from_json(path).solve(5, threads).to_dict()
    except (VroomInputException, VroomRoutingException) as error:
        raise InputError(Problem(f"VROOM refuses it: {error}", file=str(path))) from None


def _timed(solve: Any, **options: float) -> _Timed:
    began = time.perf_counter()
    summary = solve(**options)["summary"]
    rank = summary["priority"], -summary["unassigned"], -summary["cost"]
    return _Timed(rank, time.perf_counter() - began)


def _lead(ours: _Timed, theirs: _Timed) -> str:
    (priority, tasks, cost), other = ours.rank, theirs.rank
    if priority != other[0]:
        return f"priority {priority / (other[0] or 1) - 1:+.2%}"
    if tasks != other[1]:
        return f"tasks {tasks - other[1]:+}"
    return "the same" if cost == other[2] else f"cost {cost / (other[2] or -1) - 1:+.2%}"
