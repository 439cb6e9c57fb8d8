"""Fronts as a page to explore or as a figure for a paper."""

from collections.abc import Sequence
from pathlib import Path

from spdp._checking._checker import check_front
from spdp._errors import InputError, Problem
from spdp._fronts._front import Front
from spdp._output._files import FilePath, write_atomically
from spdp._planning._choice import choose_plan
from spdp._problem._instance import Instance
from spdp._report._figure import FIGURE_SUFFIXES, front_figure
from spdp._report._page import page
from spdp._report._tiles import tiles_of

_PLAIN_NAMES = {"hpso-lns": "Search", "exact": "Exact search"}


def write_report(
    instance: Instance,
    fronts: Front | Sequence[Front],
    path: FilePath,
    *,
    labels: Sequence[str] | None = None,
    cost_per_distance: float | None = None,
    tiles: str | None = None,
    tiles_credit: str | None = None,
) -> None:
    """Check the fronts and overlay them: as a page (.html) or a figure (.png, .svg, .pdf).

    `labels` name the fronts; by default their methods do. The rest is for a page. It opens on the
    best margin at `cost_per_distance`. `tiles` is the address of a base map, with {z}, {x} and {y},
    and `tiles_credit` names its source, by default OpenStreetMap.
    """
    path = Path(path)
    fronts = [fronts] if isinstance(fronts, Front) else list(fronts)
    suffix = path.suffix.lower()
    is_figure = suffix in FIGURE_SUFFIXES
    if labels is None:
        labels = [f.method if is_figure else _PLAIN_NAMES.get(f.method, f.method) for f in fronts]
    if suffix not in (".html", ".htm", *FIGURE_SUFFIXES):
        cause = "a report's name must end in .html, .png, .svg or .pdf"
        raise InputError(Problem(cause, file=str(path)))
    if not fronts:
        raise InputError("a report needs at least one front")
    if len(labels) != len(fronts):
        raise InputError(f"give one label per front, not {len(labels)} for {len(fronts)}")
    if is_figure and (cost_per_distance is not None or tiles is not None):
        cause = "--cost-per-distance and --tiles are for a page, whose name ends in .html"
        raise InputError(Problem(cause, file=str(path)))
    base_map = tiles_of(instance, tiles, tiles_credit)
    for front in fronts:
        check_front(instance, front)
        if front.points:  # a rate is refused where `spdp plan` would refuse it
            choose_plan(front, cost_per_distance=cost_per_distance)
    if is_figure:
        write_atomically(path, front_figure(instance, fronts, labels, suffix))
    else:
        write_atomically(path, page(instance, fronts, labels, cost_per_distance, base_map))
