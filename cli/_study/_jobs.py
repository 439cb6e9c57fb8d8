"""The runs of a study, and the files that hold their fronts."""

import hashlib
import json
import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import spdp
from spdp import Front, Instance
from spdp._outdated import is_outdated
from spdp._run import ProgressCallback
from spdp._version import FIRST_VERSION
from spdp.cli._solve_and_show import read_front_of
from spdp.cli._terminal import warn

EXACT = "exact"
FIRST_POPULATION = "first-population"
FIGURE_METHODS = {FIRST_POPULATION: "first population", "pso": "PSO", "hpso": "HPSO"}

_LONGEST_FILE_NAME = 48
_one_run_at_a_time = threading.Lock()  # a Dask worker may have several threads


@dataclass(frozen=True)
class Limits:
    time_limit: float | None = None
    exact_time_limit: float | None = None
    iterations: int | None = None
    threads: int = 1


@dataclass(frozen=True)
class Job:
    """One run, with all that decides its front."""

    instance: Instance
    method: str
    seed: int | None
    time_limit: float | None
    iterations: int | None
    threads: int

    def __str__(self) -> str:
        seed = "" if self.seed is None else f", seed {self.seed}"
        return f"{self.instance.name}, {self.method}{seed}"

    def path(self, folder: Path) -> Path:
        """Its front's file. Another instance or option gives another name, but no version does."""
        options = [self.method, self.seed, self.time_limit, self.iterations, self.threads]
        facts = json.dumps([self.instance.name, self.instance.fingerprint, FIRST_VERSION, options])
        digest = hashlib.sha256(facts.encode()).hexdigest()[:12]
        seed = "" if self.seed is None else f"-seed{self.seed}"
        return folder / "fronts" / file_name(self.instance) / f"{self.method}{seed}-{digest}.json"


def file_name(instance: Instance) -> str:
    """The instance's name, made safe for a path."""
    name = re.sub(r"[^\w-]+", "_", instance.name).encode()[:_LONGEST_FILE_NAME]
    return name.decode(errors="ignore") or "instance"


def plan_jobs(
    instances: Sequence[Instance], methods: Sequence[str], seeds: int, limits: Limits
) -> list[Job]:
    """Every run of the study and of its Fig. 6. Proofs come first, since they take longest."""
    runs: list[tuple[str, int | None]] = [(EXACT, None)] if EXACT in methods else []
    runs += [(m, seed) for seed in range(1, seeds + 1) for m in methods if m != EXACT]
    runs += [(method, 1) for method in FIGURE_METHODS if method not in methods]

    def job(instance: Instance, method: str, seed: int | None) -> Job:
        time_limit, iterations = {
            EXACT: (limits.exact_time_limit or limits.time_limit, None),
            FIRST_POPULATION: (None, 0),
        }.get(method, (limits.time_limit, limits.iterations))
        return Job(instance, method, seed, time_limit, iterations, limits.threads)

    return [job(instance, method, seed) for method, seed in runs for instance in instances]


def run_job(job: Job, progress: ProgressCallback | None = None) -> Front | str:
    """The job's front, or why there is none. This is what a worker does."""
    try:
        with _one_run_at_a_time:
            return _solve(job, progress)
    except spdp.SpdpError as error:
        return str(error)
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def _solve(job: Job, progress: ProgressCallback | None) -> Front:
    if job.seed is None:
        from spdp.models import solve_exact

        return solve_exact(
            job.instance, time_limit=job.time_limit, threads=job.threads, progress=progress
        )
    from spdp.heuristics import solve_heuristic

    algorithm: Any = "pso" if job.method == FIRST_POPULATION else job.method
    return solve_heuristic(
        job.instance,
        algorithm=algorithm,
        time_limit=job.time_limit,
        iterations=job.iterations,
        seed=job.seed,
        threads=job.threads,
        progress=progress,
    )


def saved_front(job: Job, folder: Path) -> Front | None:
    """The job's front, if an earlier study left one that passes the checker."""
    path = job.path(folder)
    if not path.exists():
        return None
    try:
        front = read_front_of(job.instance, path)
    except spdp.InputError as error:
        warn(f"{error.problems[0]}; running it again")
        return None
    if job.method == EXACT and is_outdated(job.instance, front):
        warn(f"{path}: spdp {front.version} could prove too much here; running it again")
        return None
    return front


def save_front(job: Job, front: Front, folder: Path) -> None:
    path = job.path(folder)
    path.parent.mkdir(parents=True, exist_ok=True)
    spdp.write_front(front, path)
