"""The finished runs of one instance, scored against their reference."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spdp import Comparison, Front, compare_fronts, reference_front
from spdp._fronts._comparison import proving_model
from spdp.cli._experiments._proofs import audit
from spdp.cli._experiments._study._cases import Case
from spdp.cli._experiments._study._jobs import Job
from spdp.cli._experiments._study._store import Saved


@dataclass(frozen=True)
class Scored:
    case: Case
    paths: Mapping[Job, Path]
    fronts: Mapping[Job, Front]  # without the proofs that are beaten
    verdicts: Sequence[str]  # on those proofs
    reference: Front
    scores: Mapping[Job, Comparison]

    @property
    def reference_kind(self) -> str:
        return "proven" if self.reference.complete else "best of all runs"

    @property
    def reference_model(self) -> str | None:
        return proving_model(self.reference)

    def runs_of(self, method: str) -> list[Job]:
        return [job for job in self.fronts if job.method == method]


def score(cases: Sequence[Case], jobs: Sequence[Job], saved: Mapping[Job, Saved]) -> list[Scored]:
    """The instances that have a finished run. The order is that of `jobs`, not of their ends."""
    scored = []
    for case in cases:
        paths = {job: saved[job].path for job in jobs if job.label == case.label and job in saved}
        if not paths:
            continue
        by_file = {str(path): saved[job].front for job, path in paths.items()}
        standing, verdicts = audit(by_file, checked=True)
        fronts = {job: standing[str(path)] for job, path in paths.items()}
        reference = reference_front(fronts.values())
        scores = {
            job: replace(compare_fronts(front, reference), instance=case.label, method=job.method)
            for job, front in fronts.items()
        }
        scored.append(Scored(case, paths, fronts, verdicts, reference, scores))
    return scored
