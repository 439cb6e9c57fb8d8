"""A study from start to end: what is missing is run, then everything is tabulated and drawn."""

import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from spdp import __version__
from spdp.cli._experiments._study._cases import Case
from spdp.cli._experiments._study._dispatch import Workers, dispatch
from spdp.cli._experiments._study._jobs import Job
from spdp.cli._experiments._study._outputs import remove_stale_figures, write_figure, write_tables
from spdp.cli._experiments._study._scores import Scored
from spdp.cli._experiments._study._store import Saved, save_front, saved_fronts
from spdp.cli._terminal._printing import complain, progress_bar, say
from spdp.cli._terminal._watching import counted


def run_missing(
    jobs: Sequence[Job], folder: Path, open_workers: AbstractContextManager[Workers]
) -> dict[Job, Saved]:
    """The front of every job that has one by the end. Each is saved as soon as its run ends."""
    fronts = saved_fronts(jobs, folder)
    missing = [job for job in jobs if job not in fronts]
    say(f"{counted(len(jobs), 'run')}: {len(fronts):,} already done, {len(missing):,} to do.")
    if versions := sorted({str(front.version) for front, _ in fronts.values()} - {__version__}):
        say(f"Keeping the runs of spdp {', '.join(versions)}. Another --out makes them all anew.")
    if not missing:
        return fronts
    with open_workers as workers, progress_bar() as draw:
        draw(f"0 of {len(missing):,} runs", 0)
        for number, (job, result) in enumerate(dispatch(missing, workers), 1):
            if isinstance(result, str):
                complain(f"{job} failed: {result}")
            else:
                fronts[job] = save_front(job, result, folder)
                if not sys.stderr.isatty():  # a log file has no bar
                    points = counted(len(result.points), "point")
                    say(f"[{number}/{len(missing)}] {job}: {points} in {result.seconds:.2f} s")
            draw(f"{number:,} of {len(missing):,} runs", number / len(missing))
    return fronts


def write_results(
    cases: Sequence[Case], results: Sequence[Scored], methods: Sequence[str], folder: Path
) -> None:
    """Write the tables and the figures."""
    remove_stale_figures(cases, results, folder)
    with progress_bar() as draw:
        draw("tables", None)
        write_tables(results, methods, folder)
        for number, result in enumerate(results):
            draw("figures", number / len(results))
            write_figure(result, folder)
