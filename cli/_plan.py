"""`spdp plan`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import spdp
from spdp._goal import Goal
from spdp._tables import Column, Table, TableFormat
from spdp.cli import _options as options
from spdp.cli._reading import Reader, reads_instances
from spdp.cli._solve_and_show import read_front_of
from spdp.cli._terminal import print_data, print_result, print_table, say, warn

if TYPE_CHECKING:
    from spdp._planning._dispatch import Dispatch

FrontArgument = Annotated[
    Path, typer.Argument(metavar="FRONT", help="A saved front of the instance.", show_default=False)
]
CostPerDistance = Annotated[
    float | None,
    typer.Option(
        "--cost-per-distance",
        metavar="C",
        callback=options.not_negative,
        help="The plan with the best margin: profit less C times distance.",
        rich_help_panel=options.GOAL_PANEL,
    ),
]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Export the plan as .csv, .xlsx, .json or .geojson. May be repeated.",
    ),
]


@reads_instances
def plan(
    instance: options.InstanceArgument,
    front: FrontArgument,
    *,
    reader: Reader,
    most_profit: options.MostProfit = False,
    min_profit: options.MinProfit = None,
    max_distance: options.MaxDistance = None,
    cost_per_distance: CostPerDistance = None,
    output: Outputs = None,
    table_format: options.Format = TableFormat.TABLE,
) -> None:
    """Pick one plan of a front, and show its schedules and why it leaves requests out.

    By default it picks the knee: the plan beyond which more profit takes much more distance.

    \b
    Examples:
      spdp plan example front.json
      spdp plan example front.json --max-distance 150 -o plan.csv
      spdp plan day.xlsx front.json --cost-per-distance 0.8 -o plan.xlsx
    """
    from spdp._files import ensure_writable, write_atomically
    from spdp._planning._dispatch import Dispatch
    from spdp._planning._export import writer_for

    problem = reader.read(instance)
    writers = {path: writer_for(problem, path) for path in output or ()}
    for path in writers:
        ensure_writable(path, [instance, front, *reader.files])
    saved = read_front_of(problem, front)
    goal = Goal(most_profit=most_profit, min_profit=min_profit, max_distance=max_distance)
    chosen = spdp.choose_plan(saved, goal=goal, cost_per_distance=cost_per_distance)
    dispatch = Dispatch(problem, chosen)
    for path, writer in writers.items():
        write_atomically(path, writer(dispatch))
    position = f"plan {saved.points.index(chosen) + 1:,} of {len(saved.points):,}"
    title = f"{problem.name}: {position}, {_rule(goal, cost_per_distance)}"
    _show(dispatch, _overview(dispatch, title, cost_per_distance), table_format)
    for path in writers:
        say(f"Saved the plan to {path}")


def _rule(goal: Goal, cost_per_distance: float | None) -> str:
    limits = []
    if goal.min_profit is not None:
        limits.append(f"profit at least {goal.min_profit:.15g}")
    if goal.max_distance is not None:
        limits.append(f"distance at most {goal.max_distance:.15g}")
    if cost_per_distance is not None:
        aim = f"the best margin at {cost_per_distance:.15g} per distance"
    elif goal.most_profit or (len(limits) == 1 and goal.min_profit is None):
        aim = "the most profit"
    else:
        aim = "the shortest" if len(limits) == 1 else "the knee"
    return f"{aim} with {' and '.join(limits)}" if limits else aim


def _overview(dispatch: "Dispatch", title: str, cost_per_distance: float | None) -> Table:
    from spdp._planning._choice import margin

    figures = dispatch.summary()
    del figures["instance"]
    if cost_per_distance is not None:
        figures["margin"] = earned = margin(dispatch.plan, cost_per_distance)
        if earned < 0:
            warn(f"even the best margin is negative ({earned:.2f}): this plan loses money")
    headings = {"requests_served": "served", "requests_unserved": "unserved"}
    columns = [
        Column(key, headings.get(key, ""), decimals=2 if key in ("distance", "margin") else None)
        for key in figures
    ]
    return Table(columns, [list(figures.values())], title=title)


def _show(dispatch: "Dispatch", overview: Table, table_format: TableFormat) -> None:
    from spdp._planning._export import plan_json

    if table_format == TableFormat.JSON:
        print_data(plan_json(dispatch))
    elif table_format == TableFormat.CSV:
        print_table(dispatch.flat_table(), table_format)
    else:
        print_table(overview, table_format)
        tables = [dispatch.duty_table(duty) for duty in dispatch.duties]
        for table in [*tables, dispatch.unserved_table()]:
            if table.rows:
                print_result()
                print_table(table, table_format)
