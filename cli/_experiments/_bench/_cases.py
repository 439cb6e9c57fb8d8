"""The instances of a benchmark, with their reference fronts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from spdp._checking._checker import check_plan
from spdp._errors import CheckError, InputError, Problem
from spdp._formats import is_front, read_solution
from spdp._fronts._front import Plan
from spdp._problem._instance import Instance
from spdp.cli._experiments._contest import Fronts
from spdp.cli._flags._reading import Reader
from spdp.cli._terminal._printing import warn
from spdp.cli._terminal._solve_and_show import checked_front

_INSTANCE_SUFFIXES = (".json", ".txt", ".csv", ".xlsx", ".xls", ".ods", ".vrp")


class BenchCase(NamedTuple):
    """`name` is the file's, without its ending."""

    name: str
    instance: Instance
    given: Fronts  # its reference, if there is one
    files: tuple[Path, ...]
    record: Plan | None = None  # the best known solution


def read_cases(
    paths: Sequence[Path],
    reader: Reader,
    references: Path | None,
    *,
    records: bool,
    record_fleet: bool,
) -> list[BenchCase]:
    """Read everything before the first run, so that a bad file costs no time."""
    if references is not None and not references.is_dir():
        raise InputError(Problem("there is no such folder of references", file=str(references)))
    cases: dict[str, BenchCase] = {}
    for path in dict.fromkeys(_files(paths, reader)):
        if path.stem in cases:
            cause = f"it has the name of {cases[path.stem].files[0]}; rename one of them"
            raise InputError(Problem(cause, file=str(path)))
        instance = reader.read(path)
        if not instance.requests:
            raise InputError(Problem("there are no requests to solve for", file=str(path)))
        case = BenchCase(path.stem, instance, {}, (path, *reader.files))
        if records or record_fleet:
            case = _with_record(case, path.with_suffix(".sol"), record_fleet)
        cases[case.name] = case if references is None else _with_reference(case, references)
    return list(cases.values())


def _files(paths: Sequence[Path], reader: Reader) -> Iterator[Path]:
    side_files = {path.resolve() for path in reader.files}
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        files = (file for file in sorted(path.iterdir()) if file.suffix in _INSTANCE_SUFFIXES)
        found = [f for f in files if f.resolve() not in side_files and not is_front(f)]
        if not found:
            raise InputError(Problem("the folder holds no instances", file=str(path)))
        yield from found


def _with_reference(case: BenchCase, folder: Path) -> BenchCase:
    path = folder / f"{case.name}.json"
    if not path.exists():
        warn(f"there is no {path}, so the reference of {case.name} is the best of all runs")
        return case
    given = {str(path): checked_front(case.instance, path)}
    return case._replace(given=given, files=(*case.files, path))


def _with_record(case: BenchCase, path: Path, with_its_fleet: bool) -> BenchCase:
    instance = case.instance
    try:
        routes = read_solution(instance, path)
        record = check_plan(instance, routes)
    except CheckError as error:
        raise InputError(Problem(str(error), file=str(path))) from None
    if with_its_fleet:
        used = Counter(route.vehicle for route in record.routes)
        fleet = [replace(v, count=used[v.id]) for v in instance.vehicles if used[v.id]]
        instance = replace(instance, vehicles=fleet or instance.vehicles)
    return case._replace(instance=instance, record=record, files=(*case.files, path))
