"""The file that `spdp heuristic --convergence` writes."""

from collections.abc import Iterable
from pathlib import Path

from spdp._errors import InputError, Problem
from spdp._fronts._curve import CurvePoint, hypervolume_curve
from spdp._fronts._front import Front
from spdp._output._files import ensure_writable, write_atomically
from spdp._output._tables import Column, Table
from spdp._report._convergence_figure import convergence_figure
from spdp._report._figure import FIGURE_SUFFIXES
from spdp.cli._terminal._printing import say


def prepare_curve(path: Path, inputs: Iterable[Path | None], output: Path | None) -> None:
    if output is not None and output.resolve() == path.resolve():
        raise InputError(Problem("--output and --convergence need two files", file=str(path)))
    ensure_writable(path, inputs)


def write_curve(front: Front, path: Path) -> None:
    curve, suffix = hypervolume_curve(front), path.suffix.lower()
    if suffix in FIGURE_SUFFIXES:
        write_atomically(path, convergence_figure(front.instance, {front.method: [curve]}, suffix))
    else:
        table = Table([Column(name) for name in CurvePoint._fields], curve)
        write_atomically(path, table.render("json" if suffix == ".json" else "csv"))
    say(f"Saved the convergence to {path}")
