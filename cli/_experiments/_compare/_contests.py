"""For each instance, the fronts to score and their reference: read from files, or solved for."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import typer

import spdp
from spdp import Front, Instance
from spdp._errors import InputError, Problem
from spdp._fronts._comparison import without_dominated
from spdp.cli._experiments._compare._saved import Fronts, References, vet
from spdp.cli._experiments._proofs import audit
from spdp.cli._terminal._printing import say
from spdp.cli._terminal._solve_and_show import solve_and_save, warn_of_impossible_requests
from spdp.cli._terminal._watching import INTERRUPTED


class Contest(NamedTuple):
    """`verdicts` tell of the proofs that are beaten."""

    fronts: list[Front]
    reference: Front
    verdicts: list[str]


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
        best, verdicts = _reference(group, {name: known[name] for name in names}, checked=False)
        scored = list(group.values())
        if len({front.method for front in scored}) < len(scored):
            scored = [replace(f, method=f"{f.method} ({path})") for path, f in group.items()]
        yield Contest(scored, best, verdicts)


def solved_contests(
    instances: Mapping[str, Instance],
    reference: Path | None,
    searches: Sequence[dict[str, Any]],
    proof: dict[str, Any],
) -> Iterator[Contest]:
    """`instances` are by file. `searches` and `proof` hold the keywords of the solvers."""
    from spdp.heuristics import solve_heuristic

    given = _given_references(instances, reference) if reference else {}
    namesakes = Counter(instance.name for instance in instances.values())
    for file, instance in instances.items():
        label = instance.name if namesakes[instance.name] == 1 else f"{instance.name} ({file})"
        warn_of_impossible_requests(instance)
        runs = [_run(solve_heuristic, instance, s["algorithm"], s) for s in searches]
        fronts = {f"{run.method} on {label}": replace(run, instance=label) for run in runs}
        if reference:
            best, verdicts = _reference(fronts, given[file], checked=True)
        else:
            from spdp.models import solve_exact

            proven = _run(solve_exact, instance, "exact", proof)
            candidates = {f"the {proven.method} model": proven, **fronts}
            best, verdicts = _reference(fronts, candidates, checked=True)
            best = replace(best, seconds=proven.seconds)
        yield Contest(list(fronts.values()), best, verdicts)


def _given_references(instances: Mapping[str, Instance], path: Path) -> dict[str, Fronts]:
    """All are checked before the first run, so that a bad file costs no time."""
    references, given = References(path), {}
    for file, instance in instances.items():
        own = references.of(file, instance.name, instance.fingerprint)
        vet(own, instance)
        given[file] = {k: replace(f, fingerprint=instance.fingerprint) for k, f in own.items()}
    return given


def _reference(fronts: Fronts, candidates: Fronts, *, checked: bool) -> tuple[Front, list[str]]:
    standing, verdicts = audit(candidates | fronts, checked=checked)
    first, *others = (without_dominated(standing[name]) for name in candidates)
    return spdp.reference_front([first, *others]) if others else first, verdicts


def _require_one_instance(name: str, front: Front, others: Fronts) -> None:
    for other_name, other in others.items():
        try:
            spdp.reference_front(replace(f, points=f.points[:1]) for f in (front, other))
        except InputError as error:
            raise InputError(Problem(str(error), file=f"{name} and {other_name}")) from None


def _run(
    solver: Callable[..., Front], instance: Instance, name: str, keywords: dict[str, Any]
) -> Front:
    solve = partial(solver, instance, **keywords)
    front, saved = solve_and_save(instance, solve, label=f"{instance.name} · {name}")
    if front.interrupted:
        say(saved)
        raise typer.Exit(INTERRUPTED)
    return front
