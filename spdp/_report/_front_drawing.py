"""Fronts on a Matplotlib axis. Proven points are filled, and ticks mark the lower bounds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from spdp._fronts._comparison import shared_objective
from spdp._fronts._front import Front, Plan
from spdp._output._tables import counted
from spdp._problem._instance import Instance
from spdp._report._labels import add_key, name_axes, name_line, on_one_line, set_title, title_of
from spdp._report._style import MARKERS, marker_size, objective_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

_front_of: WeakKeyDictionary[Line2D, Front] = WeakKeyDictionary()


def draw_fronts(
    axes: Axes,
    instance: Instance | None,
    fronts: Sequence[Front],
    labels: Sequence[str | None],
    style: Mapping[str, Any],
) -> None:
    """Over those that the axis already has. `style` has a line's keywords by their full names."""
    drawn = {line: _front_of[line] for line in axes.get_lines() if line in _front_of}
    objective = shared_objective([*drawn.values(), *fronts])
    names = {front.instance for front in drawn.values()}
    may_retitle = title_of(axes) in ("", *map(on_one_line, names))
    names |= {instance.name} if instance else {front.instance for front in fronts}
    size = marker_size(max(len(front.points) for front in fronts))
    for front, label in zip(fronts, labels, strict=True):
        look = {"marker": MARKERS[len(drawn) % len(MARKERS)], "markersize": size, **style}
        line = _draw_front(axes, front, look)
        name_line(line, described(front, front.method) if label is None else label)
        drawn[line] = _front_of[line] = front
    points = [point for front in drawn.values() for point in front.points]
    if any(point.proven for point in points):
        add_key(axes, "filled: proven", marker="o")
    if _bounded(points):
        add_key(axes, "lower bound", marker="_")
    name_axes(axes, "Profit", objective_title(instance) if instance else objective.capitalize())
    if len(names) > 1:  # then the legend names the instances, in place of the title
        for line, front in drawn.items():
            if line.get_label() == described(front, front.method):
                name_line(line, described(front, f"{front.instance}: {front.method}"))
    if may_retitle:
        set_title(axes, names.pop() if len(names) == 1 else "")


def described(front: Front, name: str) -> str:
    is_unsaid = front._is_of_changed_model and front.method not in name
    facts = ", complete" * front.complete + f", {front.method}" * is_unsaid
    return f"{name} ({counted(len(front.points), 'point')}{facts})"


def _draw_front(axes: Axes, front: Front, look: dict[str, Any]) -> Line2D:
    """Gives the line that stands for it in the legend."""
    points, size = front.points, look["markersize"]
    hollow = {"markerfacecolor": "none"}
    # A step shows the least distance, or cost, known for earning at least each profit.
    steps: dict[str, Any] = {"drawstyle": "steps-pre", "linewidth": 0.6} | look
    steps |= {"markevery": [], "markersize": max(size, 5)}  # only the legend shows this marker
    is_proven = points and all(point.proven for point in points)
    steps |= {} if is_proven else hollow
    (line,) = axes.plot(*_coordinates(points), **steps)
    colour = line.get_color()
    marks: dict[str, Any] = look | {"color": colour, "linestyle": ""}
    if bounded := _bounded(points):
        (x, high), low = _coordinates(bounded), [point.lower_bound or 0.0 for point in bounded]
        axes.vlines(x, low, high, color=colour, linewidth=0.6, alpha=0.35)
        ticks: dict[str, Any] = marks | {"marker": "_", "markeredgewidth": 0.8}
        axes.plot(x, low, **ticks)
    for proven in (True, False):
        own = {"markersize": size * 0.8} if proven else {"markersize": size * 1.15, **hollow}
        edge: dict[str, Any] = {"markeredgewidth": size / (12 if proven else 6)}
        if shown := [point for point in points if point.proven == proven]:
            axes.plot(*_coordinates(shown), **edge | marks | own)
    return line


def _coordinates(points: Sequence[Plan]) -> tuple[list[float], list[float]]:
    return [point.profit for point in points], [point._price for point in points]


def _bounded(points: Sequence[Plan]) -> list[Plan]:
    return [point for point in points if point.lower_bound is not None and not point.proven]
