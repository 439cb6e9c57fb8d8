"""What a study writes once its runs are done. A file that is up to date is left untouched."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import spdp
from spdp import Front
from spdp._output._files import write_atomically
from spdp._output._tables import TableFormat
from spdp._report._style import objective_title
from spdp.cli._experiments._study._cases import Case, file_name
from spdp.cli._experiments._study._methods import FIGURE_SOLVERS
from spdp.cli._experiments._study._rank_test import rank_table
from spdp.cli._experiments._study._scores import Scored
from spdp.cli._experiments._study._tables import paper_table, runs_table, summary_table
from spdp.cli._terminal._printing import say

_SUFFIXES = {TableFormat.CSV: "csv", TableFormat.MARKDOWN: "md", TableFormat.LATEX: "tex"}
_TABLES = ("table2", "table3", "summary", "rank-tests")
TABLE_FILES = ["runs.csv", *(f"{name}.{end}" for name in _TABLES for end in _SUFFIXES.values())]
SUBFOLDERS = ("figures", "references")


def write_tables(results: Sequence[Scored], methods: Sequence[str], folder: Path) -> None:
    _update(folder / "runs.csv", runs_table(results, folder).render(TableFormat.CSV))
    common = [summary_table(results, methods), rank_table(results, methods)]
    for table_format, suffix in _SUFFIXES.items():
        for_people = table_format != TableFormat.CSV
        papers = [
            paper_table(results, methods, proven=p, for_people=for_people) for p in (True, False)
        ]
        for name, table in zip(_TABLES, papers + common, strict=True):
            _update(folder / f"{name}.{suffix}", table.render(table_format))


def write_figure(result: Scored, folder: Path) -> None:
    """The paper's Fig. 6, and the reference front that it shows."""
    case, curves = result.case, _curves(result)
    *paths, stamp = _files_of(case.stem, folder)
    fronts = [(name, front, front.points) for name, front in curves.items()]
    routes = [plan.routes for plan in result.reference.points]
    shown = ascii([spdp.__version__, case.label, objective_title(case.instance), fronts, routes])
    if all(path.is_file() for path in paths) and _holds(stamp, _digest(shown, paths)):
        return
    reference, *figures = paths
    for path in (reference, stamp):
        path.parent.mkdir(exist_ok=True)
    spdp.write_front(result.reference, reference)
    titled = replace(case.instance, name=case.label)
    for path in figures:
        spdp.write_report(titled, list(curves.values()), path, labels=list(curves))
    write_atomically(stamp, _digest(shown, paths))


def remove_stale_figures(cases: Sequence[Case], results: Sequence[Scored], folder: Path) -> None:
    """Remove the references and figures that have an instance's name, but not its present stem."""
    names = {file_name(case.instance) for case in cases}
    paths = (path for name in SUBFOLDERS for path in (folder / name).glob("[!.]*"))
    stems = {path.stem for path in paths if re.sub(r"\.\d+$", "", path.stem) in names}
    for stem in sorted(stems - {result.case.stem for result in results}):
        if stale := [path for path in _files_of(stem, folder) if path.is_file()]:
            say(f'Removing the reference and figures "{stem}": no result has that name now.')
        for path in stale:
            path.unlink()


def _curves(result: Scored) -> dict[str, Front]:
    """The first seed of the paper's three methods, and of every method that is varied."""
    curves: dict[str, Front] = {}
    for solver in (*FIGURE_SOLVERS, *(job.solver for job in result.fronts if job.variant)):
        for job in (job for job in result.fronts if job.solver == solver):
            curves.setdefault(FIGURE_SOLVERS.get(solver, solver) + job.variant, result.fronts[job])
    by = f" by {result.reference_model}" if result.reference_model else ""
    return curves | {f"reference: {result.reference_kind}{by}": result.reference}


def _files_of(stem: str, folder: Path) -> list[Path]:
    """The reference, the figures, and a stamp of what they hold."""
    names = f"{stem}.pdf", f"{stem}.png", f".{stem}.drawn"
    return [folder / "references" / f"{stem}.json", *(folder / "figures" / name for name in names)]


def _digest(shown: str, paths: Sequence[Path]) -> str:
    return hashlib.sha256(b"|".join([shown.encode(), *map(Path.read_bytes, paths)])).hexdigest()


def _update(path: Path, text: str) -> None:
    if not _holds(path, text):
        write_atomically(path, text)


def _holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_bytes() == text.encode()
