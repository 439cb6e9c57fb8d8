"""Drawing on an axis of the user's, in the user's style."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from spdp._checking._checker import check_front
from spdp._errors import InputError
from spdp._fronts._front import Front, Plan
from spdp._problem._instance import Instance
from spdp._report._front_drawing import draw_fronts
from spdp._report._labels import draw_legend
from spdp._report._map_drawing import draw_plan, draw_sites

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(
    thing: Front | Iterable[Front] | Mapping[Any, Front] | Instance | Plan,
    ax: Axes | None = None,
    *,
    instance: Instance | None = None,
    label: str | Sequence[str] | None = None,
    **style: Any,
) -> Axes:
    """Draw fronts, an instance's sites or a plan's routes on `ax`, and return it.

    By default `ax` is pyplot's current axis. What it already shows stays, so calls overlay.
    Several fronts take a `label` each, or come as a mapping by label. A plan needs its `instance`.
    Fronts are checked against one if it is given, and take its unit. `style` has the keywords of
    `Axes.plot`.
    """
    from matplotlib.axes import Axes
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    if not isinstance(ax, Axes | None):
        raise InputError(
            f"ax must be one Matplotlib axis, not {type(ax).__name__}. Several fronts go in a "
            "list, and an instance goes in the keyword instance"
        )
    style = normalize_kwargs(style, Line2D)
    if isinstance(thing, Instance):
        (name,) = _labels(label, 1)
        draw_sites(ax := ax or _current_axis(), thing, name, style)
    elif isinstance(thing, Plan):
        if instance is None:
            raise InputError("a plan does not know its sites: use plot(plan, instance=instance)")
        (name,) = _labels(label, 1)
        draw_plan(ax := ax or _current_axis(), instance, thing, name, style)
    else:
        fronts = _fronts(thing, instance)
        given = thing if isinstance(thing, Mapping) and label is None else label
        labels = _labels(given, len(fronts))
        draw_fronts(ax := ax or _current_axis(), instance, fronts, labels, style)
    is_map = isinstance(thing, Instance | Plan)  # it has no corner that is sure to be free
    draw_legend(ax, loc="best" if is_map else "upper left", fontsize="small" if is_map else None)
    return ax


def _current_axis() -> Axes:
    """Importing pyplot is left to this moment, since it may choose a backend."""
    from matplotlib import pyplot

    return pyplot.gca()


def _fronts(thing: Any, instance: Instance | None) -> list[Front]:
    thing = thing.values() if isinstance(thing, Mapping) else thing
    fronts = list(thing) if isinstance(thing, Iterable) else [thing]
    if not fronts or not all(isinstance(front, Front) for front in fronts):
        raise InputError(
            f"plot draws one or more fronts, an instance or a plan, not this {type(thing).__name__}"
        )
    if instance is not None:
        for front in fronts:
            check_front(instance, front)
    return fronts


def _labels(label: Any, count: int) -> Sequence[str | None]:
    if label is None:
        return [None] * count
    labels = label if isinstance(label, Iterable) and not isinstance(label, str) else [label]
    if len(names := list(map(str, labels))) != count:
        raise InputError(f"give one label for each thing drawn, not {len(names)} for {count}")
    return names
