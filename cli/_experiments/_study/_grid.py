"""A study's runs: what is missing is run, and then all are scored."""

import sys
from collections.abc import Sequence
from pathlib import Path

from spdp import __version__
from spdp._fronts._curve import hypervolume_curve
from spdp._output._tables import counted
from spdp.cli._experiments._contest import judge
from spdp.cli._experiments._runs import Facts, Runs, scored
from spdp.cli._experiments._study._cases import Case
from spdp.cli._experiments._study._cluster import dask_workers
from spdp.cli._experiments._study._dispatch import dispatch, local_workers
from spdp.cli._experiments._study._jobs import StudyJob
from spdp.cli._experiments._study._store import Saved, save_front, saved_fronts
from spdp.cli._terminal._printing import complain, progress_bar, say


def run_missing(
    jobs: Sequence[StudyJob], folder: Path, scheduler: str | None, most: int | None, threads: int
) -> tuple[dict[StudyJob, Saved], Runs]:
    """The front of every job that has one by the end, and the runs that failed.

    Each front is saved as soon as its run ends.
    """
    fronts = saved_fronts(jobs, folder)
    missing = [job for job in jobs if job not in fronts]
    say(f"{counted(len(jobs), 'run')}: {len(fronts):,} already done, {len(missing):,} to do.")
    if versions := sorted({str(front.version) for front, _ in fronts.values()} - {__version__}):
        say(f"Keeping the runs of spdp {', '.join(versions)}. Another --out makes them all anew.")
    if not missing:
        return fronts, Runs()
    causes = {}
    pool = (
        local_workers(most, threads)
        if scheduler is None
        else dask_workers(scheduler, most, threads)
    )
    with pool as workers, progress_bar() as draw:
        draw(f"0 of {len(missing):,} runs", 0)
        for number, (job, result) in enumerate(dispatch(missing, workers), 1):
            if isinstance(result, str):
                causes[job] = result
                complain(f"{job} failed: {result}")
            else:
                fronts[job] = save_front(job, result, folder)
                if not sys.stderr.isatty():  # a log file has no bar
                    points = counted(len(result.points), "point")
                    say(f"[{number}/{len(missing)}] {job}: {points} in {result.seconds:.2f} s")
            draw(f"{number:,} of {len(missing):,} runs", number / len(missing))
    failed = (job for job in jobs if job in causes)
    return fronts, Runs(_named(job) | {"status": "failed", "cause": causes[job]} for job in failed)


def _named(job: StudyJob) -> Facts:
    case = job.case
    names = {"instance": case.label, "method": job.method.name, "seed": job.seed}
    return names | {"instance_file": case.file.as_posix()}


def score(
    jobs: Sequence[StudyJob], cases: Sequence[Case], saved: dict[StudyJob, Saved], folder: Path
) -> tuple[Runs, list[str]]:
    """The finished runs, instance by instance, and the verdicts on the proofs that they beat."""
    runs, verdicts = Runs(), []
    for case in cases:
        if not (done := [job for job in jobs if job.case is case and job in saved]):
            continue
        fronts, best, beaten = judge({str(saved[job].path): saved[job].front for job in done}, {})
        verdicts += beaten
        for job, front in zip(done, fronts.values(), strict=True):
            facts = {
                **scored(front, best, case.label, job.method.name),
                **job.method._asdict(),
                **_named(job),
                "status": "ok",
                "curve": hypervolume_curve(front, best),
                "file": saved[job].path.relative_to(folder).as_posix(),
                "case": case,
                "requests": len(case.instance.requests),
                "reference_front": best,
                "reference": "proven" if best.complete else "best of all runs",
            }
            runs.append(facts)
    return runs, verdicts
