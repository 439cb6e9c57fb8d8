"""`spdp plan`."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import spdp
from spdp._errors import CheckError
from spdp._fronts._front_tables import served
from spdp._fronts._goal import Goal, margin
from spdp._output._tables import Cell, Column, Table, TableFormat, counted
from spdp.cli._flags import _options as options
from spdp.cli._flags._goal import picks_by_a_goal
from spdp.cli._flags._plans import planned
from spdp.cli._flags._reading import Reader, reads_instances
from spdp.cli._terminal._front_table import distance_column
from spdp.cli._terminal._printing import print_data, print_result, print_table, say, warn
from spdp.cli._terminal._solve_and_show import checked_front, limits_in_words, warn_of_broken

if TYPE_CHECKING:
    from spdp._planning._dispatch import Dispatch

_NOT_QUITE_VROOM = (
    "This is VROOM's layout, but costs have decimals, some keys are missing, and a front without "
    "plans is an error. `spdp vroom` answers as VROOM does."
)
_BEST_MARGIN = "the best margin"

Format = Annotated[
    Literal["table", "csv", "json", "markdown", "latex", "vroom"],
    typer.Option(
        "--format",
        metavar="FORMAT",
        help="table, csv, json, markdown, latex, or vroom for VROOM's solution layout, "
        "which a .json output then has too.",
    ),
]
FrontArgument = Annotated[
    Path,
    typer.Argument(
        metavar="FRONT", help="A saved front, or a plan made by hand.", show_default=False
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
@picks_by_a_goal
def plan(
    instance: options.InstanceArgument,
    front: FrontArgument,
    *,
    reader: Reader,
    goal: Goal,
    output: Outputs = None,
    plan_format: Format = "table",
) -> None:
    """Pick one plan of a front, and show its schedules and why it leaves requests out.

    By default it picks the best margin, which is profit less cost. Where vehicles have no costs, it picks the knee: the plan beyond which more profit takes much more distance.

    \b
    Examples:
      spdp plan example front.json
      spdp plan example front.json --max-distance 150 -o plan.csv
      spdp plan day.xlsx front.json --cost-per-distance 0.8 -o plan.xlsx
      spdp plan problem.json front.json --most-profit --format vroom -o solution.json
    """  # noqa: E501
    from spdp._output._files import ensure_writable, write_atomically
    from spdp._planning._changes import DECLINED_BEFORE
    from spdp._planning._dispatch import Dispatch
    from spdp._planning._export import writer_for
    from spdp._replanning._tying import with_names
    from spdp._replanning._written import plan_in

    if written := plan_in(front):
        problem, given = with_names(*planned(reader, instance, written))
    else:
        problem = reader.read(instance)
    as_vroom = plan_format == "vroom"
    writers = {path: writer_for(problem, path, as_vroom=as_vroom) for path in output or ()}
    for path in writers:
        ensure_writable(path, [instance, front, *reader.files])
    if written:
        saved = spdp.Front(problem.name, "given", (given,), objective=problem._objective)
    else:
        saved = checked_front(problem, front)
    if not saved.points and (problem._kept or problem._breakable):  # nothing is left to drive
        with suppress(CheckError):
            saved = replace(saved, points=(spdp.check_plan(problem, ()),))
    for caveat in saved.caveats:
        if caveat not in problem.caveats:  # those were just told
            warn(f"{front} was made with this caveat: {caveat}")
    if as_vroom:
        say(_NOT_QUITE_VROOM)
    chosen = spdp.choose_plan(saved, goal=goal)
    dispatch = Dispatch(problem, chosen, saved.caveats)
    position = f"plan {saved.points.index(chosen) + 1:,} of {len(saved.points):,}"
    rule = _rule(goal, problem._has_costs)
    in_notes = dispatch.timed_totals | dispatch.day_totals
    figures = {k: v for k, v in dispatch.summary().items() if k not in in_notes}
    if rule.startswith(_BEST_MARGIN):
        rate = 1.0 if goal.cost_per_distance is None else goal.cost_per_distance
        figures["margin"] = earned = margin(dispatch.plan, rate)
        if earned < 0:
            advice = "; if profits are only priorities, use --most-profit" * problem._has_costs
            warn(f"even the best margin is negative ({earned:.2f}): this plan loses money{advice}")
    title = f"{problem.name}: " + (f"the plan in {front}" if written else f"{position}, {rule}")
    overview = _overview(figures, title, distance_column(problem))
    left_out = _what_is_left_out(problem, saved, chosen) if goal == Goal() else []
    try:
        for path, writer in writers.items():
            write_atomically(path, writer(dispatch))
    finally:
        _show(dispatch, replace(overview, notes=_notes(dispatch)), left_out, plan_format)
    warn_of_broken(problem, [dispatch.plan])
    if again := [change.request for change in dispatch.changes if change.detail == DECLINED_BEFORE]:
        warn(f"declined before, but in this plan: {', '.join(again)}; --stay-put keeps them out")
    for path in writers:
        say(f"Saved the plan to {path}")


def _what_is_left_out(instance: spdp.Instance, front: spdp.Front, chosen: spdp.Plan) -> list[str]:
    """By the plan that is picked without a flag."""

    def left_out(plan: spdp.Plan) -> int:
        return len(instance._orders.keys() - served(plan))

    fullest = min(reversed(front.points), key=left_out)
    if left_out(chosen) == 0:
        return []
    text = (
        f"This plan leaves out {left_out(chosen):,} of {counted(len(instance._orders), 'order')}."
    )
    if left_out(fullest) == left_out(chosen):
        return [text + " Not even --most-profit serves more." * (len(front.points) > 1)]
    flag = "--most-profit" if fullest is front.points[-1] else f"--min-profit {fullest.profit}"
    return [f"{text} {flag} serves the most, and leaves out {left_out(fullest):,}."]


def _rule(goal: Goal, has_costs: bool) -> str:
    limits = limits_in_words(goal, "profit at least", "distance at most", "cost at most")
    if goal.cost_per_distance is not None:
        aim = f"{_BEST_MARGIN} at {goal.cost_per_distance:.15g} per distance"
    elif goal.most_profit or (goal._is_limited and goal.min_profit is None):
        aim = "the most profit"
    elif len(limits) == 1:
        aim = "the cheapest" if has_costs else "the shortest"
    else:
        aim = _BEST_MARGIN if has_costs else "the knee"
    return f"{aim} with {' and '.join(limits)}" if limits else aim


def _overview(figures: dict[str, Cell], title: str, distance: Column) -> Table:
    headings = {"requests_served": "served", "requests_unserved": "unserved"}
    headings["distance"] = distance.heading
    decimals = dict.fromkeys(("cost", "distance", "margin"), 2)
    keys = [key for key in figures if key != "instance"]
    columns = [Column(key, headings.get(key, ""), decimals=decimals.get(key)) for key in keys]
    return Table(columns, [[figures[key] for key in keys]], title=title)


def _notes(dispatch: Dispatch) -> list[str]:
    from spdp._planning._timed_facts import figures
    from spdp._planning._whole_day import day_figures

    found = [*figures(dispatch.instance, dispatch.timed_totals), *day_figures(dispatch.day_totals)]
    return [f"{name}: {value}" + f" ({remark})" * bool(remark) for name, value, remark in found]


def _show(dispatch: Dispatch, overview: Table, advice: list[str], plan_format: str) -> None:
    from spdp._planning._changes import sheets_text
    from spdp._planning._export import plan_json, vroom_json

    changes = [dispatch.changes_table()] if dispatch.instance._kept else []
    if plan_format == "vroom":
        print_data(vroom_json(dispatch))
    elif plan_format == "json":
        print_data(plan_json(dispatch))
    elif plan_format == "csv":
        print_table(dispatch.flat_table(), TableFormat.CSV)
    else:
        same = [sheets_text([])] * bool(changes and not dispatch.changes)
        notes = [*overview.notes, *same, *advice]
        print_table(replace(overview, notes=notes), TableFormat(plan_format))
        tables = [dispatch.duty_table(duty) for duty in dispatch.duties]
        for table in [*changes, *tables, dispatch.unserved_table()]:
            if table.rows:
                print_result()
                print_table(table, TableFormat(plan_format))
        return
    for line in (*(note for table in changes for note in table.notes), *advice):
        say(line)
