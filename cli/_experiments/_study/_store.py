"""The files that hold a study's fronts, and whether one is the run that it is taken for."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import spdp
from spdp import Front, Goal
from spdp._fronts._outdated import is_outdated
from spdp._output._files import write_atomically
from spdp._version import FIRST_VERSION
from spdp.cli._experiments._study._cases import arrangement, digest, file_name, safe_name
from spdp.cli._experiments._study._jobs import StudyJob
from spdp.cli._solving import EXACT
from spdp.cli._terminal._printing import say, warn
from spdp.cli._terminal._solve_and_show import checked_front
from spdp.heuristics._lns._worker import SWARM_SHARE
from spdp.heuristics._swarm._move import PAPER_ITERATIONS, SwarmSettings

_DEFAULTS = asdict(SwarmSettings()) | {"swarm_share": SWARM_SHARE}


class Saved(NamedTuple):
    front: Front
    path: Path


def save_front(job: StudyJob, front: Front, folder: Path) -> Saved:
    path = _path(job, folder, arrangement(job.case.instance))
    path.parent.mkdir(parents=True, exist_ok=True)
    spdp.write_front(front, path)
    return Saved(front, path)


def saved_fronts(jobs: Sequence[StudyJob], folder: Path) -> dict[StudyJob, Saved]:
    """The fronts that earlier studies left for these jobs, and that can be relied on."""
    paths = {job: _path(job, folder, arrangement(job.case.instance)) for job in jobs}
    paths = {job: path for job, path in paths.items() if path.exists()}
    paths |= _adopt([job for job in jobs if job not in paths], jobs, folder)
    saved = {}
    for job, path in paths.items():
        try:
            front = checked_front(job.case.instance, path)
        except spdp.InputError as error:
            warn(f"{error.problems[0]}; running it again")
            continue
        if doubt := _doubt(job, front):
            warn(f"{path}: {doubt}; running it again")
        else:
            saved[job] = Saved(front, path)
    return saved


def _path(job: StudyJob, folder: Path, *more: str) -> Path:
    """Another instance, option or code of the user's gives another name, but no version does.

    Up to version 0.4.0, `more` was empty: names did not depend on the instance's arrangement.
    """
    instance, solver, given = job.case.instance, job.method.solver, job.method.options
    changed = {
        name: given[name] for name in _DEFAULTS if given.get(name) not in (None, _DEFAULTS[name])
    }
    options = [solver, job.seed, given["time_limit"], given.get("iterations"), given["threads"]]
    options += sorted(changed.items()) + ["arc"] * (given.get("model") == "arc")
    options += [job.method.code.digest] if job.method.code else []
    name = digest(instance.name, instance.fingerprint, FIRST_VERSION, options, *more)
    seed = "" if job.seed is None else f"-seed{job.seed}"
    return folder / "fronts" / file_name(instance) / f"{safe_name(solver)}{seed}-{name}.json"


def _adopt(
    missing: Sequence[StudyJob], jobs: Sequence[StudyJob], folder: Path
) -> dict[StudyJob, Path]:
    """The files of versions up to 0.4.0 that stand for the missing jobs.

    The first study to use them records its arrangement beside them, and they stand for no other.
    """

    def record_of(job: StudyJob) -> Path:
        name = digest(job.case.instance.name, job.case.instance.fingerprint)
        return _path(job, folder).with_name(f"earlier-runs-{name}.txt")

    claimants = defaultdict(set)
    for job in jobs:
        claimants[record_of(job)].add(job.case.label)
    paths, adopted, unclear = {}, set(), set()
    for job in missing:
        if not (path := _path(job, folder)).exists():
            continue
        record, own = record_of(job), arrangement(job.case.instance)
        if not record.exists():
            if len(claimants[record]) > 1:
                unclear.add(job.case.label)
                continue
            write_atomically(record, own)
            adopted.add(job.case.label)
        if record.read_bytes().strip() == own.encode():
            paths[job] = path
    unknown = "Earlier versions did not record the order of the requests or the starting plan"
    if adopted:
        say(
            f"{unknown}. Their runs now stand for these instances as they are today: "
            f"{', '.join(sorted(adopted))}. If one has changed since, use another --out."
        )
    if unclear:
        say(
            f"{unknown}. Their runs may be of any of {', '.join(sorted(unclear))}, so none is used."
        )
    return paths


def _doubt(job: StudyJob, front: Front) -> str | None:
    """Why a front whose plans are feasible is not this job's, if it is not."""
    facts = {**front.options, "method": front.method, "seed": front.seed}
    for name, wanted in _facts(job).items():
        if facts.get(name) != wanted:
            has, needs = ("none" if v is None else v for v in (facts.get(name), wanted))
            return f"its {name.replace('_', ' ')} is {has}, not {needs}"
    if front.interrupted:
        return "its run was interrupted"
    if job.method.solver == EXACT and is_outdated(job.case.instance, front):
        return f"spdp {front.version} could prove too much here"
    return None


def _facts(job: StudyJob) -> dict[str, Any]:
    """What the job's front says of its run. None is what it does not say."""
    method, given = job.method, job.method.options
    facts = {"method": method.algorithm, "seed": job.seed, "threads": given["threads"]}
    facts |= {"time_limit": given["time_limit"], **dict.fromkeys(asdict(Goal()))}
    if method.solver == EXACT:
        return facts | {"method": "arc" if given["model"] == "arc" else "routes"}
    if method.code:
        return facts | {"threads": None, "code": method.code.digest}
    facts |= {"iterations": None, **_DEFAULTS, **given}
    if method.solver != "hpso-lns":
        iterations = PAPER_ITERATIONS if given["iterations"] is None else given["iterations"]
        facts |= {"iterations": iterations, "threads": 1, "swarm_share": None}
    return facts
