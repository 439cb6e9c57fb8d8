"""The figure of hypervolumes against time and evaluations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle, product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from spdp._fronts._curve import CurvePoint
from spdp._output._text import printable
from spdp._report._figure import render
from spdp._report._style import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES = ("-", "--", ":", "-.")

Curves = Sequence[Sequence[CurvePoint]]  # of one method, for each seed


class Band(NamedTuple):
    """A method's hypervolume over its seeds. Each value holds until the next."""

    at: list[float]
    mean: list[float]
    least: list[float]
    most: list[float]


def convergence_figure(title: str, curves: Mapping[str, Curves], suffix: str) -> bytes:
    """`curves` are by method."""

    def draw(whole: Axes) -> None:
        figure: Any = whole.figure
        whole.remove()
        row = figure.subplots(ncols=2, sharey=True)
        for axes, name in zip(row, ("seconds", "evaluations"), strict=True):
            bands = {method: band_of(seeds, name) for method, seeds in curves.items()}
            _draw_panel(axes, name.capitalize(), bands)
        row[0].set_ylabel("Hypervolume (% of the reference's)")
        row[0].set_title(printable(title), parse_math=False)
        # Set afterwards, or a label that starts with "_" would be dropped and "$x$" typeset.
        legend = figure.legend(
            row[0].lines, ["-"] * len(bands), loc="outside lower center", ncols=3
        )
        for shown, label in zip(legend.get_texts(), bands, strict=True):
            shown.set(text=printable(label), parse_math=False)

    return render(draw, suffix)


def band_of(curves: Curves, axis: str) -> Band:
    """From where every seed has a figure. A run that has ended keeps its last."""
    known = (
        [(x, p.hypervolume) for p in curve if (x := getattr(p, axis)) and p.hypervolume is not None]
        for curve in curves
    )
    if not (seeds := [np.transpose(pairs) for pairs in known if pairs]):
        return Band([], [], [], [])
    at = np.unique(np.concatenate([x for x, _ in seeds]))
    at = at[at >= max(x[0] for x, _ in seeds)]
    values = np.array([y[np.searchsorted(x, at, side="right") - 1] for x, y in seeds])
    return Band(*(row.tolist() for row in (at, values.mean(0), values.min(0), values.max(0))))


def _draw_panel(axes: Axes, name: str, bands: Mapping[str, Band]) -> None:
    for band, (dash, colour) in zip(bands.values(), cycle(product(_DASHES, COLOURS))):
        end: dict[str, Any] = {"marker": "o", "markersize": 4, "markevery": slice(-1, None)}
        axes.step(band.at, band.mean, where="post", color=colour, ls=dash, linewidth=1.1, **end)
        spread = band.at, band.least, band.most
        axes.fill_between(*spread, step="post", color=colour, alpha=0.15, linewidth=0)
    axes.set_xlabel(name)
    if reach := [x for band in bands.values() for x in band.at]:
        axes.set(xscale="log", xlim=(min(reach) / 3.2, max(reach) * 3.2))  # a power of ten at least
        axes.minorticks_off()
