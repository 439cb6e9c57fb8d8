"""Figures fit for a paper."""

from __future__ import annotations

import io
import logging
import threading
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

from spdp._fronts._front import Front
from spdp._output._quiet import warnings_ignored
from spdp._problem._instance import Instance
from spdp._report._style import COLOURS, objective_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
MARKERS = "os^Dv"

_MOST_FRONTS_INSIDE = 5  # a longer legend would hide points, so it goes below the axes
_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.formatter.limits": (-5, 9),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "font.size": 9,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.6,
    "legend.edgecolor": "none",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",
    "svg.hashsalt": "spdp",
}
_NO_DATE = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
# Matplotlib's settings are global. Of two drawings at once, the later would put our style back.
_one_at_a_time = threading.Lock()


def render(draw: Callable[[Axes], None], suffix: str) -> bytes:
    """The file of one drawing in the common style. The same drawing gives the same bytes."""
    from matplotlib import style
    from matplotlib.figure import Figure

    file = io.BytesIO()
    with _one_at_a_time, style.context(["default", _STYLE]), warnings_ignored():
        figure = Figure(figsize=(6.0, 3.9), layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(file, format=suffix[1:], dpi=300, metadata=_NO_DATE.get(suffix))
        if suffix != ".svg" and _lacks_letters(figure):
            advice = "the figure's font lacks some letters of a name; .svg and .html can show them"
            logging.getLogger("spdp").warning(advice)
    return file.getvalue()


def _lacks_letters(figure: Figure) -> bool:
    from matplotlib.font_manager import FontProperties, findfont, get_font
    from matplotlib.text import Text

    font = get_font(findfont(FontProperties()))
    letters = {letter for text in figure.findobj(Text) for letter in text.get_text()}
    return any(letter.isprintable() and not font.get_char_index(ord(letter)) for letter in letters)


def front_figure(
    instance: Instance, fronts: Sequence[Front], labels: Sequence[str], suffix: str
) -> bytes:
    """The fronts overlaid. Proven points are filled, and ticks mark the lower bounds."""

    def draw(axes: Axes) -> None:
        size = _marker_size(max(len(front.points) for front in fronts))
        for front, colour, marker in zip(fronts, cycle(COLOURS), cycle(MARKERS)):
            _draw_front(axes, front, {"color": colour, "marker": marker, "markersize": size})
        axes.set(xlabel="Profit", ylabel=objective_title(instance))
        axes.set_title(_printable(instance.name), parse_math=False)
        _draw_legend(axes, fronts, labels)

    return render(draw, suffix)


def _draw_front(axes: Axes, front: Front, look: dict[str, Any]) -> None:
    points, colour = front.points, look["color"]
    profits, prices = [p.profit for p in points], [p._price for p in points]
    # A step shows the least distance, or cost, known for earning at least each profit.
    axes.step(profits, prices, where="pre", color=colour, linewidth=0.7, alpha=0.7)
    if bounded := [p for p in points if p.lower_bound is not None and not p.proven]:
        x, low = [p.profit for p in bounded], [p.lower_bound or 0.0 for p in bounded]
        axes.vlines(x, low, [p._price for p in bounded], color=colour, linewidth=0.6, alpha=0.35)
        axes.plot(x, low, "_", color=colour, markersize=look["markersize"], markeredgewidth=0.8)
    for proven in (True, False):
        shown = [point for point in points if point.proven == proven]
        axes.plot(
            [point.profit for point in shown],
            [point._price for point in shown],
            linestyle="",
            markerfacecolor=colour if proven else "none",
            markeredgewidth=look["markersize"] / (12 if proven else 6),
            **look | {"markersize": look["markersize"] * (0.8 if proven else 1.15)},
        )


def _draw_legend(axes: Axes, fronts: Sequence[Front], labels: Sequence[str]) -> None:
    from matplotlib.lines import Line2D

    entries = []
    for front, label, colour, marker in zip(fronts, labels, cycle(COLOURS), cycle(MARKERS)):
        face = colour if front.points and all(p.proven for p in front.points) else "none"
        handle = Line2D([], [], color=colour, marker=marker, markersize=5, mfc=face, linewidth=0.7)
        size = f"{len(front.points):,} point{'s' * (len(front.points) != 1)}"
        entries.append((handle, f"{label} ({size}{', complete' * front.complete})"))
    points = [point for front in fronts for point in front.points]
    keys = {
        ("o", "#555555", "filled: proven"): any(p.proven for p in points),
        ("_", "none", "lower bound"): any(
            p.lower_bound is not None for p in points if not p.proven
        ),
    }
    for (marker, face, text), needed in keys.items():
        if needed:
            handle = Line2D([], [], color="#555555", marker=marker, markersize=5, mfc=face, ls="")
            entries.append((handle, text))
    place: dict[str, Any] = {"loc": "upper left"}
    if len(fronts) > _MOST_FRONTS_INSIDE:
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15), "ncols": 2, "fontsize": 7}
    # Set afterwards, or a label that starts with "_" would be dropped and "$x$" typeset.
    legend = axes.legend([handle for handle, _ in entries], ["-"] * len(entries), **place)
    for shown, (_, text) in zip(legend.get_texts(), entries, strict=True):
        shown.set(text=_printable(text), parse_math=False)


def _marker_size(points: int) -> float:
    return min(5.0, max(1.6, 38 / max(points, 1) ** 0.5))


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
