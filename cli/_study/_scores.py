"""The finished runs of one instance, scored against their reference."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from spdp import Comparison, Front, Instance, compare_fronts, reference_front
from spdp.cli._study._jobs import Job, file_name


@dataclass(frozen=True)
class Scored:
    """`label` names the instance in tables, and `stem` in paths. Both are unique in the study."""

    instance: Instance
    label: str
    stem: str
    fronts: Mapping[Job, Front]
    reference: Front
    scores: Mapping[Job, Comparison]

    @property
    def reference_kind(self) -> str:
        return "proven" if self.reference.complete else "best of all runs"

    def runs_of(self, method: str) -> list[Job]:
        return [job for job in self.fronts if job.method == method]


def score(jobs: Sequence[Job], fronts: Mapping[Job, Front]) -> list[Scored]:
    """The instances that have a finished run. The order is that of `jobs`, not of their ends."""
    runs: dict[Instance, dict[Job, Front]] = {}
    for job in jobs:
        own = runs.setdefault(job.instance, {})
        if job in fronts:
            own[job] = fronts[job]
    stems = [file_name(instance).casefold() for instance in runs]
    scored = []
    for number, (instance, own) in enumerate(runs.items(), 1):
        if not own:
            continue
        label, stem = instance.name, file_name(instance)
        if stems.count(stem.casefold()) > 1:
            label, stem = f"{label} ({number})", f"{stem}.{number}"
        reference = reference_front(own.values())
        scores = {
            job: replace(compare_fronts(front, reference), instance=label, method=job.method)
            for job, front in own.items()
        }
        scored.append(Scored(instance, label, stem, own, reference, scores))
    return scored
