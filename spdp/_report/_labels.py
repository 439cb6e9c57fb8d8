"""The words on an axis. The legend grows with each drawing, and names stay plain text."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

GREY = "#777777"  # it shows on light and on dark

_TEX_MARKUP = re.compile(r"[$\\%&#^_{}~]")
_named: WeakSet[Line2D] = WeakSet()


def name_line(line: Line2D, name: str) -> None:
    line.set_label(on_one_line(name))
    _named.add(line)


def add_key(axes: Axes, text: str, color: Any = GREY, **look: Any) -> None:
    """An entry that explains a marker. There is one of each, after the entries made so far."""
    for line in axes.get_lines():
        if line in _named and line.get_label() == text and not np.size(line.get_xydata()):
            line.remove()
    name_line(axes.plot([], [], color=color, linestyle="", markersize=5, **look)[0], text)


def draw_legend(axes: Axes, **place: Any) -> None:
    """The user's own entries as Matplotlib shows them, and then ours."""
    theirs = [handle for handle in axes.get_legend_handles_labels()[0] if handle not in _named]
    ours = [line for line in axes.get_lines() if line in _named]
    # Ours are set afterwards, or a name that starts with "_" would be dropped and "$x$" typeset.
    labels = [*(str(handle.get_label()) for handle in theirs), *["-"] * len(ours)]
    legend = axes.legend([*theirs, *ours], labels, **place)
    for shown, line in zip(reversed(legend.get_texts()), reversed(ours), strict=False):
        shown.set(text=line.get_label(), **_as_text(str(line.get_label())))


def title_of(axes: Axes) -> str:
    return axes.get_title("left") or axes.get_title("center") or axes.get_title("right")


def set_title(axes: Axes, name: str) -> None:
    axes.set_title(on_one_line(name), **_as_text(name))


def name_axes(axes: Axes, x: str, y: str) -> None:
    """Labels that it already has are kept."""
    axes.set(xlabel=axes.get_xlabel() or x, ylabel=axes.get_ylabel() or y)


def _as_text(name: str) -> dict[str, Any]:
    """Only where it is needed, since these settings would also hold for the user's next title."""
    return {"parse_math": "$" not in name, "usetex": False} if _TEX_MARKUP.search(name) else {}


def on_one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
