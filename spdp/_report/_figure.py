"""Figures fit for a paper."""

from __future__ import annotations

import io
import logging
import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from spdp._fronts._front import Front
from spdp._output._quiet import warnings_ignored
from spdp._problem._instance import Instance
from spdp._report._front_drawing import described, draw_fronts
from spdp._report._labels import draw_legend
from spdp._report._style import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")

_MOST_FRONTS_INSIDE = 5  # a longer legend would hide points, so it goes below the axes
_BELOW = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15), "ncols": 2, "fontsize": 7}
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
    """The fronts overlaid."""

    def draw(axes: Axes) -> None:
        axes.set_prop_cycle(color=COLOURS)
        draw_fronts(axes, instance, fronts, list(map(described, fronts, labels)), {})
        draw_legend(axes, **_BELOW if len(fronts) > _MOST_FRONTS_INSIDE else {"loc": "upper left"})

    return render(draw, suffix)
