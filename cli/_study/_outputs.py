"""What a study writes once its runs are done. A file that is up to date is left untouched."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import spdp
from spdp._files import write_atomically
from spdp._tables import TableFormat
from spdp.cli._study._jobs import FIGURE_METHODS
from spdp.cli._study._rank_test import rank_table
from spdp.cli._study._scores import Scored
from spdp.cli._study._tables import paper_table, runs_table, summary_table

_SUFFIXES = {TableFormat.CSV: "csv", TableFormat.MARKDOWN: "md", TableFormat.LATEX: "tex"}
_TABLES = ("table2", "table3", "summary", "rank-tests")
TABLE_FILES = ["runs.csv", *(f"{name}.{end}" for name in _TABLES for end in _SUFFIXES.values())]
SUBFOLDERS = ("figures", "references")


def write_tables(results: Sequence[Scored], methods: Sequence[str], folder: Path) -> None:
    _update(folder / "runs.csv", runs_table(results).render(TableFormat.CSV))
    common = [summary_table(results, methods), rank_table(results, methods)]
    for table_format, suffix in _SUFFIXES.items():
        for_people = table_format != TableFormat.CSV
        papers = [
            paper_table(results, methods, proven=p, for_people=for_people) for p in (True, False)
        ]
        for name, table in zip(_TABLES, papers + common, strict=True):
            _update(folder / f"{name}.{suffix}", table.render(table_format))


def write_figure(result: Scored, folder: Path) -> None:
    """The paper's Fig. 6, from the first seed, and the reference front that it shows."""
    curves = {
        label: result.fronts[job]
        for method, label in FIGURE_METHODS.items()
        for job in result.runs_of(method)[:1]
    }
    curves[f"reference: {result.reference_kind}"] = result.reference
    reference = folder / "references" / f"{result.stem}.json"
    figures = [folder / "figures" / f"{result.stem}.{suffix}" for suffix in ("pdf", "png")]
    stamp = folder / "figures" / f".{result.stem}.drawn"
    shown = [(label, front.fingerprint, front.points) for label, front in curves.items()]
    digest = hashlib.sha256(ascii([spdp.__version__, shown]).encode()).hexdigest()
    if _holds(stamp, digest) and all(path.exists() for path in (reference, *figures)):
        return
    for path in (reference, stamp):
        path.parent.mkdir(exist_ok=True)
    stamp.unlink(missing_ok=True)
    spdp.write_front(result.reference, reference)
    for path in figures:
        spdp.write_report(result.instance, list(curves.values()), path, labels=list(curves))
    write_atomically(stamp, digest)


def _update(path: Path, text: str) -> None:
    if not _holds(path, text):
        write_atomically(path, text)


def _holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_bytes() == text.encode()
