"""For each instance, the fronts to score and their reference: read from files, or solved for."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

import spdp
from spdp import Front, Instance
from spdp._errors import InputError, Problem, SpdpError
from spdp.cli._experiments._compare._saved import References, vet
from spdp.cli._experiments._contest import Contest, Fronts, judge
from spdp.cli._solving import EXACT, code_of, empty_front, is_own
from spdp.cli._terminal._printing import say
from spdp.cli._terminal._solve_and_show import (
    INTERRUPTED,
    solve_and_save,
    warn_of_impossible_requests,
)


def saved_contests(paths: Sequence[Path], reference: Path | None) -> Iterator[Contest]:
    if reference is None and len(paths) == 1:
        raise InputError(f"{paths[0]} is a front: give --reference FRONT, or more fronts")
    fronts = {str(path): spdp.read_front(path) for path in paths}
    references = References(reference) if reference else None
    known = dict(fronts)
    groups: dict[tuple[str, ...], Fronts] = {}  # by the files that give their reference
    for path, front in fronts.items():
        given = references.of(path, front.instance, front.fingerprint) if references else fronts
        _require_one_instance(path, front, given)
        groups.setdefault(tuple(given), {})[path] = front
        known |= given
    vet(known)
    for names, group in groups.items():
        if len({front.method for front in group.values()}) < len(group):
            group = {path: replace(f, method=f"{f.method} ({path})") for path, f in group.items()}
        yield judge(group, {name: known[name] for name in names}, checked=False)


def solved_contests(
    instances: Mapping[str, Instance],
    reference: Path | None,
    searches: Mapping[str, dict[str, Any]],
    proof: dict[str, Any],
) -> Iterator[Contest]:
    """`instances` are by file. `searches`, by algorithm, and `proof` hold the solvers' options.

    A user's heuristic that fails is left out, with the cause among the verdicts.
    """
    for name in searches:
        code_of(name)  # a misspelt one is to cost no time
    given = _given_references(instances, reference) if reference else {}
    namesakes = Counter(instance.name for instance in instances.values())
    for file, instance in instances.items():
        label = instance.name if namesakes[instance.name] == 1 else f"{instance.name} ({file})"
        warn_of_impossible_requests(instance)
        fronts, failures = {}, []
        for name, options in searches.items():
            try:
                run = _run(instance, name, options)
            except SpdpError as error:
                if not is_own(name):
                    raise
                failures.append(f"{label}: {error}")
            else:
                fronts[f"{run.method} on {label}"] = replace(run, instance=label)
        if not fronts:
            contest = Contest({}, empty_front(instance, "none"), [])
        elif reference:
            contest = judge(fronts, given[file])
        else:
            proven = _run(instance, EXACT, proof)
            contest = judge(fronts, {f"the {proven.method} model": proven, **fronts})
            contest = contest._replace(reference=replace(contest.reference, seconds=proven.seconds))
        yield contest._replace(verdicts=failures + contest.verdicts)


def _given_references(instances: Mapping[str, Instance], path: Path) -> dict[str, Fronts]:
    """All are checked before the first run, so that a bad file costs no time."""
    references, given = References(path), {}
    for file, instance in instances.items():
        own = references.of(file, instance.name, instance.fingerprint)
        vet(own, instance)
        given[file] = {k: replace(f, fingerprint=instance.fingerprint) for k, f in own.items()}
    return given


def _require_one_instance(name: str, front: Front, others: Fronts) -> None:
    for other_name, other in others.items():
        try:
            spdp.reference_front(replace(f, points=f.points[:1]) for f in (front, other))
        except InputError as error:
            raise InputError(Problem(str(error), file=f"{name} and {other_name}")) from None


def _run(instance: Instance, solver: str, options: dict[str, Any]) -> Front:
    front, saved = solve_and_save(instance, solver, options, label=f"{instance.name} · {solver}")
    if front.interrupted:
        say(saved)
        raise typer.Exit(INTERRUPTED)
    return front
