"""Runs beside the best known solutions that their instances come with."""

from collections.abc import Sequence

from spdp._fronts._front import Plan
from spdp._fronts._goal import Goal, margin
from spdp._output._tables import Column, Table
from spdp._problem._tolerance import least_profit
from spdp.cli._experiments._bench._cases import BenchCase
from spdp.cli._experiments._bench._listed import BestKnown
from spdp.cli._experiments._runs import Runs, figure, table_of
from spdp.cli._solving import EXACT
from spdp.cli._terminal._front_table import has_most_profit_proven


def records_table(cases: Sequence[BenchCase], runs: Runs, question: Goal) -> Table:
    """Each run's best margin if `question` asks for one, and else its top point."""
    objective = " or ".join(sorted({case.instance._objective for case in cases}))
    named, rows = {case.name: case for case in cases}, Runs()
    for run in runs.where(ablation=""):
        case = named[run["instance"]]
        if (record := case.record) is None or (run["top_only"] and not question.most_profit):
            continue
        row = run | dict.fromkeys(("profit", objective, "vehicles", "gap")) | {"proven": False}
        row["has_price"] = record.price is not None
        for plan in question.select(run["front"].points):
            row |= {"profit": plan.profit, objective: plan._price, "vehicles": len(plan.routes)}
            row["gap"], row["proven"] = _gap(case, record, plan, question), plan.proven
            if record.price is None:
                row["proven"] = has_most_profit_proven(case.instance, run["front"])
        rows.append(row | {"record profit": record.profit, f"record {objective}": record.price})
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
    if any(case.record and case.record.price is None for case in cases):
        notes.append("Where a record is a profit alone, the gap and the proof are in profit.")
    proofs = ["proven", "seconds"] if rows.where(solver=EXACT) else []
    return table_of(rows, [*columns, "gap", *proofs], title=title, notes=notes)


def _gap(case: BenchCase, record: BestKnown, plan: Plan, question: Goal) -> float | None:
    if record.price is None:
        above = _above(plan.profit, record.profit) if question.most_profit else None
        return above and -above
    if (rate := question._rate) is not None:
        offered = sum(request.profit for request in case.instance.requests)
        return _above(offered - margin(plan, rate), offered - record.profit + rate * record.price)
    return _above(plan._price, record.price) if plan.profit >= least_profit(record.profit) else None


def _above(value: float, record: float) -> float | None:
    return 100 * (value / record - 1) if record else None if value else 0.0


def _summary(name: str, runs: Runs, question: Goal) -> str:
    known = runs.known("gap")
    has_prices = all(run["has_price"] for run in runs)
    aim = "the record's profit" if question.most_profit and has_prices else "a plan"
    proven = f", and {len(runs.where(proven=True))} proven" * (runs[0]["solver"] == EXACT)
    mean = f", with a mean gap of {runs.mean('gap'):.2f}%" if known else ""
    return f"{name}: {aim} in {len(known)} of {len(runs)} runs{mean}{proven}."
