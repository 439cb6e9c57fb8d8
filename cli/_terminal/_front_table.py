"""A front as a table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeVar

from spdp._fronts._front_tables import point_columns, point_row, served, verdict
from spdp._fronts._goal import Goal, margin
from spdp._output._tables import Column, Table, counted

if TYPE_CHECKING:
    from spdp import Front, Instance

Row = TypeVar("Row")

_LONGEST_IN_FULL = 60
_ROWS_OF_A_SAMPLE = 25


def front_table(instance: Instance, front: Front, *, brief: bool = False) -> Table:
    """One row per point. If `brief`, an even sample of a front that is too long to read."""
    numbered = list(enumerate(front.points, 1))
    notes = [verdict(front), *_most_profit_note(instance, front), *_margin_note(front)]
    if brief and len(shown := sample(numbered)) < len(numbered):
        numbered = shown
        notes.append(f"Showing {len(shown)} of the points; --format csv or -o FILE gives them all.")
    columns = [
        distance_column(instance) if c.key == "distance" else c for c in point_columns(front)
    ]
    orders = instance._orders.keys()
    rows = [point_row(number, point, len(orders & served(point))) for number, point in numbered]
    if brief and all(point.proven or point.lower_bound is None for point in front.points):
        keep = -2 if any(point.proven for point in front.points) else -3
        columns, rows = columns[:keep], [row[:keep] for row in rows]
    fleet = sum(vehicle.count for vehicle in instance.vehicles)
    size = f"{counted(len(instance._orders), 'request')}, {counted(fleet, 'vehicle')}"
    return Table(columns, rows, title=f"{instance.name}: {size}", notes=notes)


def sample(rows: Sequence[Row]) -> list[Row]:
    """The rows if they are few enough to read, or else some at even steps, both ends included."""
    if len(rows) <= _LONGEST_IN_FULL:
        return list(rows)
    step = (len(rows) - 1) / (_ROWS_OF_A_SAMPLE - 1)
    return [rows[round(i * step)] for i in range(_ROWS_OF_A_SAMPLE)]


def distance_column(instance: Instance) -> Column:
    unit = instance.distance_unit
    return Column("distance", f"distance ({unit})" if unit else "", decimals=2)


def has_most_profit_proven(instance: Instance, front: Front) -> bool:
    """Whether its bounds say that no plan earns more than its last point."""
    if not (front.points and front.bounds):
        return False
    (beyond, bound), level = front.bounds[-1], instance._profits.level
    return bound == math.inf and level(beyond) == level(front.points[-1].profit) + 1


def _most_profit_note(instance: Instance, front: Front) -> list[str]:
    """Where other points are still open."""
    if front._is_settled or not has_most_profit_proven(instance, front):
        return []
    return [f"The most profit is proven: no plan earns more than {front.points[-1].profit}."]


def _margin_note(front: Front) -> list[str]:
    """For a front that answers the question of the best margin."""
    asked = front.options.keys() & {"cost_per_distance", "best_margin"}
    rate = Goal(**{name: front.options[name] for name in asked})._rate
    if rate is None or not front.points:
        return []
    earned, bound = margin(front.points[0], rate), front.options.get("margin_bound")
    note = f"The margin is {earned:.2f}"
    note += "." if bound is None else f", and no plan's is above {max(bound, earned):.2f}."
    return [note + " This plan loses money." * (earned < 0)]
