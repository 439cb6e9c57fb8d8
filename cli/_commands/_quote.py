"""`spdp quote`."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

import spdp
from spdp._errors import InputError
from spdp._output._tables import Column, Table, TableFormat
from spdp.cli._flags import _options as options
from spdp.cli._flags._plans import PlanArgument, planned
from spdp.cli._flags._reading import Reader, file_or_stdin, reads_instances
from spdp.cli._terminal._printing import print_data, print_result, print_table, progress_bar
from spdp.cli._terminal._watching import mention_compiling

if TYPE_CHECKING:
    from spdp import Instance, Plan, Quote

Orders = Annotated[
    list[str] | None,
    typer.Option("--order", metavar="ORDER", help="Price only this order. May be repeated."),
]
Slots = Annotated[
    list[str] | None,
    typer.Option(
        "--slot",
        metavar="ORDER=WINDOW",
        help='Price this order for each slot that you give it, such as "A7=14:00-16:00".',
    ),
]
Seconds = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        metavar="SECONDS",
        callback=options.above_zero,
        help="The time for each quote. With 1 or more it tries a proof.",
    ),
]
Rate = Annotated[
    float | None,
    typer.Option(
        metavar="C",
        callback=options.not_negative,
        help="What a unit of distance costs, where vehicles have no costs.",
    ),
]


@reads_instances
def quote(
    instance: options.InstanceArgument,
    plan: PlanArgument,
    *,
    reader: Reader,
    order: Orders = None,
    slot: Slots = None,
    cost_per_distance: Rate = None,
    time_limit: Seconds = None,
    table_format: options.Format = TableFormat.TABLE,
) -> None:
    """Price each order that a plan does not serve: what it adds, and so the least to ask for it.

    With --now, the plan is being driven. A large day's prices are upper bounds, and say so.

    \b
    Examples:
      spdp quote day.xlsx plan.json
      spdp quote day.xlsx plan.json --now 10:30 --stay-put --order A7
      spdp quote day.xlsx plan.json --slot A7=9:00-12:00 --slot A7=14:00-16:00
    """
    from spdp._quoting._asking import asked_for
    from spdp._quoting._records import quote_record
    from spdp._replanning._tying import with_names
    from spdp._replanning._written import read_written

    if "now" in reader.options:
        reader = Reader(**{"keep": plan} | reader.options)
    written = read_written(file_or_stdin(plan))
    day, given = with_names(*planned(reader, instance, written, may_lack=True))
    if cost_per_distance is not None and day._has_costs:
        raise InputError("the vehicles have their own costs, so leave out --cost-per-distance")
    asked, quotes = asked_for(day, given, order or (), slot or ()), list[spdp.Quote]()
    with progress_bar() as draw:
        for name, slots in asked.items():
            draw(f"pricing {name}", len(quotes) / len(asked))
            terms: dict[str, Any] = {"time_limit": time_limit, "progress": mention_compiling}
            quotes.append(spdp.quote_request(day, given, name, slots=slots, **terms))
    rate = 1.0 if day._has_costs else cost_per_distance
    if table_format == TableFormat.JSON:
        print_data(json.dumps([quote_record(day, one, rate) for one in quotes], indent=1) + "\n")
    elif quotes or table_format != TableFormat.TABLE:
        print_table(_table(day, given, quotes, rate), table_format)
    else:
        print_result("The plan serves every order.")


def _table(day: Instance, given: Plan, quotes: list[Quote], rate: float | None) -> Table:
    """With a row for each slot."""
    from spdp._problem._clock import format_time
    from spdp._quoting._records import quote_record

    each, rows = [part for one in quotes for part in one.slots or [one]], []
    for one in each:
        slot = one.slot and " to ".join(format_time(day, time) or "the end" for time in one.slot)
        time = None if one.time is None else format_time(day, one.time)
        texts = {"slot": slot, "time": time, "gives_up": ", ".join(one.gives_up) or None}
        rows.append(quote_record(day, one, rate) | texts)
    columns = [Column("request"), *[Column("slot")] * any(one.slot for one in each)]
    columns += [Column("extra", f"extra {day._objective}", decimals=2), Column("proven")]
    columns += [*[Column("least_profit", decimals=2)] * (rate is not None), Column("profit")]
    columns += map(Column, ("vehicle", "time", "gives_up", "reason"))
    notes = ["A price that is not proven is an upper bound; --time-limit may lower it."] * any(
        not q.proven for q in each
    )
    notes += ["Add --cost-per-distance for the least profit at which to say yes."] * (rate is None)
    title = f"{day.name}: quotes beside a plan of {day._objective} {given._price:.2f}"
    return Table(columns, [[row[c.key] for c in columns] for row in rows], title=title, notes=notes)
