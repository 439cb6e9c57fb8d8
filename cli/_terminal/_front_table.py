"""A front as a table."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from statistics import fmean
from typing import TYPE_CHECKING, TypeVar

from spdp._fronts._goal import Goal, margin
from spdp._output._tables import Cell, Column, Table
from spdp._problem._profits import MOST_DECIMALS
from spdp.cli._terminal._watching import counted

if TYPE_CHECKING:
    from spdp import Front, Instance, Plan

Row = TypeVar("Row")

_LONGEST_IN_FULL = 60
_ROWS_OF_A_SAMPLE = 25


def front_table(instance: Instance, front: Front, *, brief: bool = False) -> Table:
    """One row per point. If `brief`, an even sample of a front that is too long to read."""
    numbered = list(enumerate(front.points, 1))
    notes = [_verdict(front), *_margin_note(front)]
    if brief and len(shown := sample(numbered)) < len(numbered):
        numbered = shown
        notes.append(f"Showing {len(shown)} of the points; --format csv or -o FILE gives them all.")
    has_costs = front.objective == "cost"
    columns = [
        Column("point"),
        profit_column(front),
        *[Column("cost", decimals=2)] * has_costs,
        distance_column(instance),
        Column("requests"),
        Column("vehicles"),
        Column("proven"),
        Column("lower_bound", "cost bound" if has_costs else "", decimals=2),
        Column("gap", "gap %", decimals=2),
    ]
    rows = [_row(instance, number, point) for number, point in numbered]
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


def profit_column(front: Front) -> Column:
    """A column with as many decimals as the front's profits have, and no more than count."""
    written = (
        Decimal(str(round(point.profit, MOST_DECIMALS))).normalize() for point in front.points
    )
    return Column("profit", decimals=max([0, *(-int(d.as_tuple().exponent) for d in written)]))


def _row(instance: Instance, number: int, point: Plan) -> list[Cell]:
    served = len(instance._orders.keys() & {name for route in point.routes for name in route.stops})
    bound = point._price if point.proven else point.lower_bound
    cost = [] if point.cost is None else [point.cost]
    plan = [point.profit, *cost, point.distance, served, len(point.routes)]
    return [number, *plan, point.proven, bound, gap_to_bound(point)]


def gap_to_bound(point: Plan) -> float | None:
    """How much of the plan's distance, or cost, a better plan could save at most, in percent."""
    if point.proven:
        return 0.0
    if point.lower_bound is None:
        return None
    return 100 * max(0.0, 1 - point.lower_bound / point._price) if point._price else 0.0


def _verdict(front: Front) -> str:
    took = "" if front.seconds is None else f" in {front.seconds:.2f} s"
    found = f"{counted(len(front.points), 'point')} by {front.method}{took}"
    by_model = ""
    if finders := _finders(front):
        found = f"{counted(len(front.points), 'point')}{took} ({finders})"
        by_model = f" by {front.method}"
    if front.complete:
        return f"{found}. The front is complete: every point is proven, and none is missing."
    open_points = [point for point in front.points if not point.proven]
    if not open_points:
        proven = {0: "", 1: ", proven"}.get(len(front.points), ", all proven")
        return f"{found}{proven}{by_model}."
    gaps = [gap for point in open_points if (gap := gap_to_bound(point)) is not None]
    verdict = f"{found}, {len(front.points) - len(open_points) or 'none'} proven{by_model}."
    if gaps:
        verdict += (
            f" Remaining gap of the {len(gaps):,} with a lower bound: "
            f"mean {fmean(gaps):.2f}%, largest {max(gaps):.2f}%."
        )
    return verdict


def _finders(front: Front) -> str:
    """Who found how many of the points of a proof that is not finished."""
    counts = front.options.get("found_by")
    if not counts:
        return ""
    parts = [f"{counts.get('search', 'none')} found by the search"]
    others = {"model": f"by {front.method}", "start": "from the start"}
    return ", ".join(
        parts + [f"{counts[key]} {how}" for key, how in others.items() if key in counts]
    )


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
