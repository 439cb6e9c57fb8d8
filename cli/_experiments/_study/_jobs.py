"""The runs of a study."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import spdp
from spdp import Front, Instance
from spdp._runtime._run import ProgressCallback
from spdp.cli._experiments._study._cases import Case
from spdp.cli._experiments._study._methods import EXACT, FIRST_POPULATION, Method
from spdp.cli._flags._parameters import Parameters, solver_keywords

_one_run_at_a_time = threading.Lock()  # a Dask worker may have several threads


@dataclass(frozen=True)
class Limits:
    time_limit: float | None = None
    exact_time_limit: float | None = None
    threads: int = 1


@dataclass(frozen=True)
class Job:
    """One run, with all that decides its front."""

    instance: Instance
    solver: str
    seed: int | None
    time_limit: float | None
    iterations: int | None
    threads: int
    parameters: Parameters = field(default_factory=dict, hash=False)  # of the swarm
    model: Any = "auto"  # of a proof
    label: str = ""  # the instance's, in tables
    variant: str = ""

    def __str__(self) -> str:
        seed = "" if self.seed is None else f", seed {self.seed}"
        return f"{self.label}, {self.method}{seed}"

    @property
    def method(self) -> str:
        return self.solver + self.variant

    @property
    def algorithm(self) -> Any:
        return "pso" if self.solver == FIRST_POPULATION else self.solver


def plan_jobs(
    cases: Sequence[Case],
    methods: Sequence[Method],
    for_the_figure: Sequence[Method],
    seeds: int,
    model: str,
    limits: Limits,
) -> list[Job]:
    """Every run of the study and of its Fig. 6. Proofs come first, since they take longest."""
    runs: list[tuple[Method, int | None]] = [(m, None) for m in methods if m.solver == EXACT]
    runs += [(m, seed) for seed in range(1, seeds + 1) for m in methods if m.solver != EXACT]
    runs += [(method, 1) for method in for_the_figure]

    def job(case: Case, method: Method, seed: int | None) -> Job:
        parameters = dict(method.parameters)
        time_limit, iterations = {
            EXACT: (limits.exact_time_limit or limits.time_limit, None),
            FIRST_POPULATION: (None, 0),
        }.get(method.solver, (limits.time_limit, parameters.pop("iterations", None)))
        return Job(
            case.instance,
            method.solver,
            seed,
            time_limit,
            iterations,
            limits.threads,
            parameters,
            model if method.solver == EXACT else "auto",
            case.label,
            method.variant,
        )

    return [job(case, method, seed) for method, seed in runs for case in cases]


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
    keywords: dict[str, Any] = {"time_limit": job.time_limit, "threads": job.threads}
    if job.seed is None:
        from spdp.models import solve_exact

        return solve_exact(job.instance, progress=progress, model=job.model, **keywords)
    from spdp.heuristics import solve_heuristic

    return solve_heuristic(
        job.instance,
        algorithm=job.algorithm,
        iterations=job.iterations,
        seed=job.seed,
        progress=progress,
        **keywords | solver_keywords(job.parameters),
    )
