"""`spdp close`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import spdp
from spdp._errors import InputError
from spdp._output._tables import Column, Table, TableFormat, counted
from spdp.cli._commands._quote import Rate
from spdp.cli._flags import _options as options
from spdp.cli._flags._changes import events_in, refuse_decisions
from spdp.cli._flags._plans import PlanArgument
from spdp.cli._flags._reading import STDIN, Reader, reads_instances
from spdp.cli._terminal._printing import print_result, print_table, say, warn

Tomorrow = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the orders that were not delivered as a .csv or .xlsx, with all their columns.",
    ),
]


@reads_instances
def close(
    instance: options.InstanceArgument,
    plan: PlanArgument,
    *,
    reader: Reader,
    output: Tomorrow = None,
    cost_per_distance: Rate = None,
    table_format: options.Format = TableFormat.TABLE,
) -> None:
    """Give the day's revenue, cost and margin by vehicle and customer, and carry the rest over.

    The last plan counts as driven to its end, but for --failed, --last-stop and other events.

    \b
    Examples:
      spdp close day.xlsx plan.json
      spdp close day.xlsx plan.json --failed A7 -o tomorrow.xlsx
    """
    from spdp._formats._leftovers import check_name, write_orders
    from spdp._input._problems import listed
    from spdp._output._files import ensure_writable

    refuse_decisions(reader.options, "close")
    if output:
        check_name(output)
        ensure_writable(output, [instance, plan, *reader.files])
        if STDIN in map(str, (instance, *reader.files)):
            raise InputError("-o reads the orders a second time, so give them as files")
    day, terms = reader.whole_day(instance, True), {"now": reader.options.get("now")}
    events = events_in(reader.options)
    closing = spdp.close_day(day, plan, events=events, cost_per_distance=cost_per_distance, **terms)
    left = closing.undelivered
    if output and left:
        write_orders(day, *reader.source(instance, True), set(left), output)
    tables = {by: closing._table(by) for by in ("day", "vehicle", "customer")}
    states = {s: [r for r in left if closing.states[r] == s] for s in closing.states.values()}
    notes = [f"Not delivered, {state}: {listed(names)}" for state, names in states.items() if names]
    notes += ["Add --cost-per-distance for costs and margins."] * (closing.total.cost is None)
    if table_format in (TableFormat.CSV, TableFormat.JSON):
        rows = [[by, *row] for by, table in tables.items() for row in table.rows]
        columns = [Column("by"), Column("name"), *tables["day"].columns[1:]]
        print_table(Table(columns, rows, notes=notes), table_format)
    else:
        for by, table in tables.items():
            print_table(replace(table, notes=notes * (by == "day")), table_format)
            print_result()
    if output and left:
        say(f"Saved {counted(len(left), 'order')} to {output}")
    elif output:
        warn(f"every order is done or cancelled, so {output} is not written")
