"""The runs of a study."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from spdp import Front, SpdpError
from spdp._runtime._run import ProgressCallback
from spdp.cli._experiments._study._cases import Case
from spdp.cli._experiments._study._methods import Method
from spdp.cli._solving import EXACT, solve
from spdp.heuristics._own._calling import OwnFailure

_one_run_at_a_time = threading.Lock()  # a Dask worker may have several threads


@dataclass(frozen=True, eq=False)
class StudyJob:
    """One run, with all that decides its front. A proof has no seed."""

    case: Case
    method: Method
    seed: int | None

    def __str__(self) -> str:
        seed = "" if self.seed is None else f", seed {self.seed}"
        return f"{self.case.label}, {self.method.name}{seed}"

    def __call__(self, progress: ProgressCallback | None = None) -> Front | str:
        """The job's front, or why there is none. This is what a worker does."""
        method, search = self.method, {"seed": self.seed, "convergence": True}
        options = method.options | ({} if self.seed is None else search) | {"progress": progress}
        try:
            with _one_run_at_a_time:
                return solve(self.case.instance, method.code or method.algorithm, **options)
        except OwnFailure as error:
            return error.cause
        except SpdpError as error:
            return str(error)
        except Exception as error:
            return f"{type(error).__name__}: {error}"


def plan_jobs(
    cases: Sequence[Case], methods: Sequence[Method], for_the_figure: Sequence[Method], seeds: int
) -> list[StudyJob]:
    """Every run of the study and of its Fig. 6. Proofs come first, since they take longest."""
    runs: list[tuple[Method, int | None]] = [(m, None) for m in methods if m.solver == EXACT]
    runs += [(m, seed) for seed in range(1, seeds + 1) for m in methods if m.solver != EXACT]
    runs += [(method, 1) for method in for_the_figure]
    return [StudyJob(case, *run) for run, case in product(runs, cases)]
