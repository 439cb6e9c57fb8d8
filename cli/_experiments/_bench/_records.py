"""Runs beside the best known solutions that their instances come with."""

from collections.abc import Sequence

from spdp._fronts._goal import Goal, margin
from spdp._output._tables import Column, Table
from spdp._problem._tolerance import least_profit
from spdp.cli._experiments._bench._cases import BenchCase
from spdp.cli._experiments._runs import Runs, figure, table_of


def records_table(cases: Sequence[BenchCase], runs: Runs, question: Goal) -> Table:
    """Each run's best margin if `question` asks for one, and else its top point."""
    objective = " or ".join(sorted({case.instance._objective for case in cases}))
    named, rows = {case.name: case for case in cases}, Runs()
    for run in runs.where(ablation=""):
        case = named[run["instance"]]
        if (record := case.record) is None or (run["top_only"] and not question.most_profit):
            continue
        row = run | dict.fromkeys(("profit", objective, "vehicles", "gap"))
        for plan in question.select(run["front"].points):
            row |= {"profit": plan.profit, objective: plan._price, "vehicles": len(plan.routes)}
            if (rate := question._rate) is not None:
                offered = sum(request.profit for request in case.instance.requests)
                row["gap"] = _above(offered - margin(plan, rate), offered - margin(record, rate))
            elif plan.profit >= least_profit(record.profit):
                row["gap"] = _above(plan._price, record._price)
        rows.append(row | {"record profit": record.profit, f"record {objective}": record._price})
    columns: list[Column | str] = ["instance", "run", "seed", figure("profit"), figure(objective)]
    columns += [
        Column("vehicles", missing="n/a"),
        figure("record profit"),
        figure(f"record {objective}"),
    ]
    notes = [_summary(name, own, question) for name, own in rows.by("run").items()]
    if not question.most_profit:
        notes.append("The gap is in what a plan loses: its cost, and the profits that it leaves.")
    title = f"The {'top point' if question.most_profit else 'best margin'} beside the record"
    return table_of(rows, [*columns, "gap"], title=title, notes=notes)


def _above(value: float, record: float) -> float | None:
    return 100 * (value / record - 1) if record else None if value else 0.0


def _summary(name: str, runs: Runs, question: Goal) -> str:
    known = runs.known("gap")
    aim = "the record's profit" if question.most_profit else "a plan"
    mean = f", with a mean gap of {runs.mean('gap'):.2f}%" if known else ""
    return f"{name}: {aim} in {len(known)} of {len(runs)} runs{mean}."
