"""What a study writes once its runs are done. A file that is up to date is left untouched."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import spdp
from spdp import Front, InputError, Problem
from spdp._output._files import write_atomically
from spdp._report._style import objective_title
from spdp.cli._experiments._folder import holds, prepare, write_table
from spdp.cli._experiments._runs import Runs
from spdp.cli._experiments._study._cases import Case, file_name
from spdp.cli._experiments._study._methods import FIGURE_SOLVERS
from spdp.cli._experiments._study._rank_test import rank_table
from spdp.cli._experiments._study._tables import paper_table, runs_table, summary_table
from spdp.cli._terminal._printing import progress_bar, say

_SUFFIXES = (".csv", ".md", ".tex")
_TABLES = ("table2", "table3", "summary", "rank-tests")
_SUBFOLDERS = ("figures", "references")


def prepare_outputs(folder: Path, inputs: Sequence[Path]) -> None:
    """Make the folder, and see that nothing which the study writes is one of its inputs."""
    prepare(folder, ["runs.csv", *(name + end for name in _TABLES for end in _SUFFIXES)], inputs)
    for path in inputs:
        if any(path.resolve().parent == (folder / name).resolve() for name in _SUBFOLDERS):
            cause = "it lies among the study's outputs, and could be overwritten"
            raise InputError(Problem(cause, file=str(path)))


def write_outputs(cases: Sequence[Case], runs: Runs, methods: Sequence[str], folder: Path) -> None:
    _remove_stale_figures(cases, runs, folder)
    with progress_bar() as draw:
        draw("tables", None)
        write_table(runs_table(runs), folder / "runs.csv")
        common = [summary_table(runs, methods), rank_table(runs, methods)]
        for end in _SUFFIXES:
            papers = [
                paper_table(runs, methods, proven=p, for_people=end != ".csv")
                for p in (True, False)
            ]
            for name, table in zip(_TABLES, papers + common, strict=True):
                write_table(table, folder / f"{name}{end}")
        for number, own in enumerate(instances := runs.by("instance").values()):
            draw("figures", number / len(instances))
            _write_figure(own, folder)


def _write_figure(runs: Runs, folder: Path) -> None:
    """The paper's Fig. 6 of one instance, and the reference front that it shows."""
    case, best, curves = runs[0]["case"], runs[0]["reference_front"], _curves(runs)
    *paths, stamp = _files_of(case.stem, folder)
    fronts = [(name, front, front.points) for name, front in curves.items()]
    routes = [plan.routes for plan in best.points]
    shown = ascii([spdp.__version__, case.label, objective_title(case.instance), fronts, routes])
    if all(path.is_file() for path in paths) and holds(stamp, _digest(shown, paths)):
        return
    reference, *figures = paths
    for path in (reference, stamp):
        path.parent.mkdir(exist_ok=True)
    spdp.write_front(best, reference)
    titled = replace(case.instance, name=case.label)
    for path in figures:
        spdp.write_report(titled, list(curves.values()), path, labels=list(curves))
    write_atomically(stamp, _digest(shown, paths))


def _remove_stale_figures(cases: Sequence[Case], runs: Runs, folder: Path) -> None:
    """Remove the references and figures that have an instance's name, but not its present stem."""
    names = {file_name(case.instance) for case in cases}
    paths = (path for name in _SUBFOLDERS for path in (folder / name).glob("[!.]*"))
    stems = {path.stem for path in paths if re.sub(r"\.\d+$", "", path.stem) in names}
    for stem in sorted(stems - {case.stem for case in runs.known("case")}):
        if stale := [path for path in _files_of(stem, folder) if path.is_file()]:
            say(f'Removing the reference and figures "{stem}": no result has that name now.')
        for path in stale:
            path.unlink()


def _curves(runs: Runs) -> dict[str, Front]:
    """The first seed of the paper's three methods, and of every method that is varied."""
    curves: dict[str, Front] = {}
    for solver in (*FIGURE_SOLVERS, *(run["solver"] for run in runs if run["variant"])):
        for run in runs.where(solver=solver):
            curves.setdefault(FIGURE_SOLVERS.get(solver, solver) + run["variant"], run["front"])
    by = f" by {model}" if (model := runs[0]["reference_model"]) else ""
    return curves | {f"reference: {runs[0]['reference']}{by}": runs[0]["reference_front"]}


def _files_of(stem: str, folder: Path) -> list[Path]:
    """The reference, the figures, and a stamp of what they hold."""
    names = f"{stem}.pdf", f"{stem}.png", f".{stem}.drawn"
    return [folder / "references" / f"{stem}.json", *(folder / "figures" / name for name in names)]


def _digest(shown: str, paths: Sequence[Path]) -> str:
    return hashlib.sha256(b"|".join([shown.encode(), *map(Path.read_bytes, paths)])).hexdigest()
