"""The figure of hypervolumes against time and evaluations."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle, product
from typing import TYPE_CHECKING, Any, NamedTuple

from spdp._output._tables import printable
from spdp._report._figure import render
from spdp._report._style import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES = ("-", "--", ":", "-.")


class Band(NamedTuple):
    """A method's hypervolume over its seeds. Each value holds until the next."""

    at: list[float]
    mean: list[float]
    least: list[float]
    most: list[float]


def convergence_figure(title: str, panels: Mapping[str, Mapping[str, Band]], suffix: str) -> bytes:
    """`panels` are by the name of their axis, and each has the same methods."""

    def draw(whole: Axes) -> None:
        figure: Any = whole.figure
        whole.remove()
        row = figure.subplots(ncols=len(panels), sharey=True)
        for axes, (name, bands) in zip(row, panels.items(), strict=True):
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


def _draw_panel(axes: Axes, name: str, bands: Mapping[str, Band]) -> None:
    from matplotlib.ticker import LogLocator

    for band, (dash, colour) in zip(bands.values(), cycle(product(_DASHES, COLOURS))):
        end: dict[str, Any] = {"marker": "o", "markersize": 4, "markevery": slice(-1, None)}
        axes.step(band.at, band.mean, where="post", color=colour, ls=dash, linewidth=1.1, **end)
        spread = band.at, band.least, band.most
        axes.fill_between(*spread, step="post", color=colour, alpha=0.15, linewidth=0)
    axes.set_xlabel(name)
    if reach := [x for band in bands.values() for x in band.at]:
        axes.set(xscale="log", xlim=(min(reach) / 3.2, max(reach) * 3.2))  # a power of ten at least
        axes.xaxis.set_major_locator(LogLocator(numticks=6))
        axes.xaxis.set_major_formatter("{x:,.10g}")
        axes.minorticks_off()
