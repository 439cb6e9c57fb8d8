"""The instances of a benchmark, with their reference fronts."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from spdp._checking._checker import check_plan
from spdp._errors import CheckError, InputError, Problem
from spdp._formats import read_solution
from spdp._formats._vroom._document import is_vroom
from spdp._fronts._front import Front, Plan
from spdp._input._source import open_source
from spdp._problem._instance import Instance
from spdp.cli._experiments._bench._listed import TABLE, BestKnown, Listed, listed_in
from spdp.cli._experiments._contest import Fronts, must_be_plain
from spdp.cli._experiments._folder import instance_files
from spdp.cli._flags._reading import STDIN, Reader
from spdp.cli._terminal._printing import warn
from spdp.cli._terminal._solve_and_show import checked_front


class BenchCase(NamedTuple):
    """`name` is the file's, without its ending."""

    name: str
    instance: Instance
    given: Fronts  # its reference, if there is one
    files: tuple[Path, ...]
    record: BestKnown | None = None
    solution: Plan | None = None  # that holds it, if it is published

    @property
    def published(self) -> Fronts:
        """The record as a front, so that no reference is worse than it."""
        if self.solution is None:
            return {}
        day = self.instance
        front = Front(
            day.name,
            "record",
            (self.solution,),
            fingerprint=day.fingerprint,
            objective=day._objective,
        )
        return {str(self.files[0].with_suffix(".sol")): front}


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
    for path in instance_files(paths, reader):
        name = "stdin" if str(path) == STDIN else path.stem
        if name in cases:
            cause = f"it has the name of {cases[name].files[0]}; rename one of them"
            raise InputError(Problem(cause, file=str(path)))
        solution, table = path.with_suffix(".sol"), path.with_name(TABLE)
        is_listed = (records or record_fleet) and not solution.exists()
        listed = listed_in(table, name) if is_listed else None
        fleet = {"vehicles": listed.vehicles} if listed and listed.vehicles else {}
        instance = Reader(**reader.options | fleet).read(path)
        if not instance.requests:
            raise InputError(Problem("there are no requests to solve for", file=str(path)))
        case = BenchCase(name, instance, {}, (path, *reader.files))
        if listed is not None:
            case = case._replace(record=_record_of(instance, listed), files=(*case.files, table))
        elif records or record_fleet:
            case = _with_solution(case, solution, record_fleet)
        cases[case.name] = case if references is None else _with_reference(case, references)
    return list(cases.values())


def _with_reference(case: BenchCase, folder: Path) -> BenchCase:
    path = folder / f"{case.name}.json"
    if not path.exists():
        warn(f"there is no {path}, so the reference of {case.name} is the best of all runs")
        return case
    front = replace(checked_front(case.instance, path), fingerprint=case.instance.fingerprint)
    must_be_plain(given := {str(path): front})
    return case._replace(given=given, files=(*case.files, path))


def _record_of(instance: Instance, listed: Listed) -> BestKnown:
    if all(request.required for request in instance.requests):
        return BestKnown(sum(request.profit for request in instance.requests), listed.best)
    return BestKnown(listed.best, None)


def _with_solution(case: BenchCase, path: Path, with_its_fleet: bool) -> BenchCase:
    instance = case.instance
    try:
        routes = read_solution(instance, path)
        plan = check_plan(instance, routes)
    except CheckError as error:
        raise InputError(Problem(str(error), file=str(path))) from None
    if with_its_fleet:
        used = Counter(route.vehicle for route in plan.routes)
        fleet = [replace(v, count=used[v.id]) for v in instance.vehicles if used[v.id]]
        instance = replace(instance, vehicles=fleet or instance.vehicles)
    record, files = BestKnown(plan.profit, plan._price), (*case.files, path)
    return case._replace(instance=instance, record=record, solution=plan, files=files)


def must_be_vrooms(cases: Sequence[BenchCase]) -> None:
    """For the parts that hand the files on as they are."""
    for path in (case.files[0] for case in cases):
        with ExitStack() as stack:
            if not (path.is_file() and is_vroom(stack.enter_context(open_source(path)))):
                cause = "the parts drop-in and service need a file in VROOM's layout"
                raise InputError(Problem(cause, file=str(path)))
