"""Runs beside the best known solutions that their instances come with."""

from collections.abc import Sequence
from statistics import fmean

from spdp._fronts._goal import Goal, margin
from spdp._output._tables import Cell, Column, Table
from spdp._problem._tolerance import least_profit
from spdp.cli._experiments._bench._cases import Case
from spdp.cli._experiments._bench._results import Result


def records_table(cases: Sequence[Case], results: Sequence[Result], question: Goal) -> Table:
    """Each run's best margin if `question` asks for one, and else its top point."""
    named, rows = {case.name: case for case in cases}, []
    gaps: dict[str, list[float | None]] = {}
    for result in results:
        case, trial = named[result.case], result.trial
        if case.record is None or trial.ablation or (trial.top_only and not question.most_profit):
            continue
        answer: list[Cell] = [None, None, None]
        gap = None
        for plan in question.select(result.front.points):
            answer = [plan.profit, plan._price, len(plan.routes)]
            if (rate := question._rate) is not None:
                offered = sum(request.profit for request in case.instance.requests)
                gap = _above(offered - margin(plan, rate), offered - margin(case.record, rate))
            elif plan.profit >= least_profit(case.record.profit):
                gap = _above(plan._price, case.record._price)
        record = case.record.profit, case.record._price
        rows.append([case.name, trial.name, result.seed, *answer, *record, gap])
        gaps.setdefault(trial.name, []).append(gap)
    objective = " or ".join(sorted({case.instance._objective for case in cases}))
    columns = [
        *map(Column, ("instance", "run", "seed")),
        *(Column(key, decimals=2, missing="n/a") for key in ("profit", objective)),
        Column("vehicles", missing="n/a"),
        *(Column(f"record {key}", decimals=2) for key in ("profit", objective)),
        Column("gap", "gap %", decimals=2, missing="n/a"),
    ]
    notes = [_summary(name, own, question) for name, own in gaps.items()]
    if question.most_profit:
        return Table(columns, rows, title="The top point beside the record", notes=notes)
    notes.append("The gap is in what a plan loses: its cost, and the profits that it leaves.")
    return Table(columns, rows, title="The best margin beside the record", notes=notes)


def _above(value: float, record: float) -> float | None:
    return 100 * (value / record - 1) if record else None if value else 0.0


def _summary(name: str, gaps: list[float | None], question: Goal) -> str:
    known = [gap for gap in gaps if gap is not None]
    aim = "the record's profit" if question.most_profit else "a plan"
    mean = f", with a mean gap of {fmean(known):.2f}%" if known else ""
    return f"{name}: {aim} in {len(known)} of {len(gaps)} runs{mean}."
