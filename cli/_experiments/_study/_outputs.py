"""What a study writes once its runs are done. A file that is up to date is left untouched."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import spdp
from spdp import Front, InputError, Problem
from spdp._output._files import write_atomically
from spdp._report._convergence_figure import convergence_figure
from spdp._report._style import objective_title
from spdp.cli._experiments._folder import holds, prepare, write_table
from spdp.cli._experiments._runs import Runs
from spdp.cli._experiments._study._cases import Case, file_name
from spdp.cli._experiments._study._methods import FIGURE_SOLVERS
from spdp.cli._experiments._study._rank_test import rank_table
from spdp.cli._experiments._study._ranking import ranking_table
from spdp.cli._experiments._study._tables import (
    curves_table,
    paper_table,
    runs_table,
    summary_table,
    with_failures,
)
from spdp.cli._solving import EXACT
from spdp.cli._terminal._printing import progress_bar, say

_SUFFIXES = (".csv", ".md", ".tex")
_TABLES = ("table2", "table3", "summary", "rank-tests", "ranks")
_SUBFOLDERS = ("figures", "references", "convergence")


def prepare_outputs(folder: Path, inputs: Sequence[Path]) -> None:
    """Make the folder, and see that nothing which the study writes is one of its inputs."""
    tables = [name + end for name in _TABLES for end in _SUFFIXES]
    prepare(folder, ["runs.csv", "convergence.csv", *tables], inputs)
    for path in inputs:
        if any(path.resolve().parent == (folder / name).resolve() for name in _SUBFOLDERS):
            cause = "it lies among the study's outputs, and could be overwritten"
            raise InputError(Problem(cause, file=str(path)))


def write_outputs(
    cases: Sequence[Case], runs: Runs, failures: Runs, methods: Sequence[str], folder: Path
) -> None:
    searches = Runs(run for run in runs if run["method"] in methods and run["solver"] != EXACT)
    _remove_stale_figures(cases, runs, folder)
    with progress_bar() as draw:
        draw("tables", None)
        write_table(runs_table(runs, failures), folder / "runs.csv")
        write_table(curves_table(searches), folder / "convergence.csv")
        ranking = ranking_table(runs, failures, methods)
        common = [summary_table(runs, methods), rank_table(runs, methods)]
        for end in _SUFFIXES:
            papers = [
                paper_table(runs, methods, proven=p, for_people=end != ".csv")
                for p in (True, False)
            ]
            tables = [*(with_failures(table, failures) for table in papers + common), ranking]
            for name, table in zip(_TABLES, tables, strict=True):
                write_table(table, folder / f"{name}{end}")
        for number, own in enumerate(instances := runs.by("instance").values()):
            draw("figures", number / len(instances))
            _write_figure(own, folder)
            _write_convergence(own[0]["case"], searches, folder)


def _write_figure(runs: Runs, folder: Path) -> None:
    """The paper's Fig. 6 of one instance, and the reference front that it shows."""
    case, best, curves = runs[0]["case"], runs[0]["reference_front"], _curves(runs)
    *paths, stamp = _files_of(case.stem, folder)
    fronts = [(name, front, front.points) for name, front in curves.items()]
    routes = [plan.routes for plan in best.points]
    shown = ascii([spdp.__version__, case.label, objective_title(case.instance), fronts, routes])
    if _is_drawn(shown, paths, stamp):
        return
    reference, *figures = paths
    for path in (reference, stamp):
        path.parent.mkdir(exist_ok=True)
    spdp.write_front(best, reference)
    titled = replace(case.instance, name=case.label)
    for path in figures:
        spdp.write_report(titled, list(curves.values()), path, labels=list(curves))
    write_atomically(stamp, _digest(shown, paths))


def _write_convergence(case: Case, searches: Runs, folder: Path) -> None:
    *paths, stamp = _convergence_files_of(case.stem, folder)
    if not (runs := searches.where(instance=case.label)):
        for path in (*paths, stamp):
            path.unlink(missing_ok=True)
        return
    curves = {method: own.known("curve") for method, own in runs.by("method").items()}
    shown = ascii([spdp.__version__, case.label, curves])
    if not _is_drawn(shown, paths, stamp):
        stamp.parent.mkdir(exist_ok=True)
        for path in paths:
            write_atomically(path, convergence_figure(case.label, curves, path.suffix))
        write_atomically(stamp, _digest(shown, paths))


def _remove_stale_figures(cases: Sequence[Case], runs: Runs, folder: Path) -> None:
    """Remove the references and figures that have an instance's name, but not its present stem."""
    names = {file_name(case.instance) for case in cases}
    paths = (path for name in _SUBFOLDERS for path in (folder / name).glob("[!.]*"))
    stems = {path.stem for path in paths if re.sub(r"\.\d+$", "", path.stem) in names}
    for stem in sorted(stems - {case.stem for case in runs.known("case")}):
        files = _files_of(stem, folder) + _convergence_files_of(stem, folder)
        if stale := [path for path in files if path.is_file()]:
            say(f'Removing the reference and figures "{stem}": no result has that name now.')
        for path in stale:
            path.unlink()


def _curves(runs: Runs) -> dict[str, Front]:
    """The first seed of the paper's three methods, and of those that are varied or the user's."""
    curves: dict[str, Front] = {}
    for solver in (*FIGURE_SOLVERS, *(r["solver"] for r in runs if r["variant"] or r["code"])):
        for run in runs.where(solver=solver):
            curves.setdefault(FIGURE_SOLVERS.get(solver, solver) + run["variant"], run["front"])
    by = f" by {model}" if (model := runs[0]["reference_model"]) else ""
    return curves | {f"reference: {runs[0]['reference']}{by}": runs[0]["reference_front"]}


def _files_of(stem: str, folder: Path) -> list[Path]:
    """The reference, the figures, and a stamp of what they hold."""
    names = f"{stem}.pdf", f"{stem}.png", f".{stem}.drawn"
    return [folder / "references" / f"{stem}.json", *(folder / "figures" / name for name in names)]


def _convergence_files_of(stem: str, folder: Path) -> list[Path]:
    names = f"{stem}.pdf", f"{stem}.png", f".{stem}.drawn"
    return [folder / "convergence" / name for name in names]


def _is_drawn(shown: str, paths: Sequence[Path], stamp: Path) -> bool:
    return all(path.is_file() for path in paths) and holds(stamp, _digest(shown, paths))


def _digest(shown: str, paths: Sequence[Path]) -> str:
    return hashlib.sha256(b"|".join([shown.encode(), *map(Path.read_bytes, paths)])).hexdigest()
