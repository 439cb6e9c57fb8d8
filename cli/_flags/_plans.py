"""The argument that names a plan's file."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spdp.cli._flags._reading import Reader

if TYPE_CHECKING:
    from spdp import Instance, Plan
    from spdp._replanning._written import WrittenPlan

PlanArgument = Annotated[
    Path,
    typer.Argument(
        metavar="PLAN",
        help="A file of `spdp plan`, edited or not, or a table of Vehicle,Order in driving order.",
        show_default=False,
    ),
]


def planned(
    reader: Reader, path: Path, written: WrittenPlan, *, may_lack: bool = False
) -> tuple[Instance, Plan, list[str]]:
    """The instance that the plan is for, the checked plan, and the names of its vehicles.

    It `may_lack` required orders. Of the plan that is kept, it is what is left.
    """
    from spdp._planning._schedule import vehicle_names
    from spdp._replanning._hand_plans import NamedRoute, RouteMaker, checked_plan

    instance, keep = reader.read(path, written), reader.options.get("keep")
    if keep and os.path.exists(written.file) and os.path.samefile(keep, written.file):
        names = vehicle_names(instance, instance.starting_plan)
        routes = [NamedRoute(*pair, []) for pair in zip(names, instance.starting_plan, strict=True)]
    else:
        routes = RouteMaker(instance).routes(written)
    required = frozenset(name for name, r in instance._orders.items() if r.required)
    lenient = instance._with(_breakable=required) if may_lack else instance
    plan = checked_plan(lenient, routes, written.file)
    return instance, plan, [named.name for named in routes if named.route.stops]
