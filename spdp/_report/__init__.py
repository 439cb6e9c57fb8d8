"""Fronts as a page to explore or as a figure for a paper."""

from collections.abc import Sequence
from pathlib import Path

from spdp._checker import check_front
from spdp._errors import InputError, Problem
from spdp._files import FilePath, write_atomically
from spdp._front import Front
from spdp._instance import Instance
from spdp._report._figure import FIGURE_SUFFIXES, front_figure
from spdp._report._page import page


def write_report(
    instance: Instance,
    fronts: Front | Sequence[Front],
    path: FilePath,
    *,
    labels: Sequence[str] | None = None,
) -> None:
    """Check the fronts and overlay them: as a page (.html) or a figure (.png, .svg, .pdf).

    `labels` name the fronts; by default their methods do.
    """
    path = Path(path)
    fronts = [fronts] if isinstance(fronts, Front) else list(fronts)
    labels = [front.method for front in fronts] if labels is None else list(labels)
    suffix = path.suffix.lower()
    if suffix not in (".html", ".htm", *FIGURE_SUFFIXES):
        cause = "a report's name must end in .html, .png, .svg or .pdf"
        raise InputError(Problem(cause, file=str(path)))
    if not fronts:
        raise InputError("a report needs at least one front")
    if len(labels) != len(fronts):
        raise InputError(f"give one label per front, not {len(labels)} for {len(fronts)}")
    for front in fronts:
        check_front(instance, front)
    if suffix in FIGURE_SUFFIXES:
        write_atomically(path, front_figure(instance, fronts, labels, suffix))
    else:
        write_atomically(path, page(instance, fronts, labels))
