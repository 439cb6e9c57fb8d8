"""All the methods at once: mean ranks across instances, with Friedman's and Nemenyi's tests.

The procedure is that of Demšar (2006), "Statistical comparisons of classifiers over multiple data
sets".
"""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from spdp._output._tables import Column, Table, counted
from spdp._problem._array_types import Floats
from spdp.cli._experiments._runs import Facts, Runs, figure, table_of
from spdp.cli._experiments._study._rank_test import DECIMALS, LEVEL
from spdp.cli._experiments._study._tables import instance_notes, models_of
from spdp.cli._solving import EXACT

_ROUGH_UP_TO = 10  # instances
_TESTS = ("friedman_chi2", "friedman_p", "critical_difference")
_COLUMNS: list[Column | str] = [
    *("method", figure("mean_rank"), "hypervolume", "instances", "failed_runs"),
    figure("friedman_chi2", "Friedman chi2"),
    figure("friedman_p", "Friedman p", decimals=4),
    figure("critical_difference"),
    Column("worse_than_best", missing="n/a"),
    "reference_model",
]
_NOTE = (
    "On each instance the methods are ranked by their mean hypervolume over the seeds. Rank 1 is "
    "the best, ties share their ranks, and a failed run counts as a hypervolume of 0. A method is "
    f"worse than the best if Friedman's p is below {LEVEL} and their mean ranks are more than "
    "Nemenyi's critical difference apart."
)


def ranking_table(runs: Runs, failures: Runs, methods: Sequence[str]) -> Table:
    """An instance on which no run has found anything is left out."""
    methods = [method for method in methods if method != EXACT]
    scores = [
        [_score(own, failures.where(instance=label), method) for method in methods]
        for label, own in runs.by("instance").items()
        if own.known("hypervolume")
    ]
    rows, notes = Runs(), [_NOTE, *instance_notes(runs)]
    if scores and len(methods) > 1:
        from scipy.stats import rankdata

        table = np.round(scores, DECIMALS)
        ranks = rankdata(-table, axis=1).mean(axis=0)
        tests, caution = _friedman(table)
        notes = caution + notes
        for method, rank, score in zip(methods, ranks.tolist(), table.T, strict=True):
            row = {"method": method, "mean_rank": rank, "hypervolume": fmean(score)}
            row |= {"instances": len(table), "failed_runs": len(failures.where(method=method))}
            row["worse_than_best"] = _differs(tests, rank - float(ranks.min()))
            rows.append(row | tests | {"reference_model": models_of(runs)})
    rows.sort(key=lambda row: row["mean_rank"])
    return table_of(rows, _COLUMNS, title="Ranks across instances", notes=notes)


def _score(runs: Runs, failures: Runs, method: str) -> float:
    found = runs.where(method=method).known("hypervolume")
    return fmean(found + [0.0] * len(failures.where(method=method)))


def _friedman(table: Floats) -> tuple[Facts, list[str]]:
    """The tests' figures for a table of instances by methods, and a note if they say little."""
    instances, methods = table.shape
    if methods < 3 or instances < 2:
        lack = "Friedman's test needs three methods and two instances. See rank-tests for pairs."
        return dict.fromkeys(_TESTS), [lack]
    from scipy.stats import friedmanchisquare, studentized_range

    all_tied = (table == table[:, :1]).all()  # where the statistic would be 0 / 0
    statistic, p = (0.0, 1.0) if all_tied else map(float, friedmanchisquare(*table.T))
    quantile = float(studentized_range.ppf(1 - LEVEL, methods, math.inf))
    on_one_instance = quantile * math.sqrt(methods * (methods + 1) / 12)
    needed = math.floor((on_one_instance / (methods - 1)) ** 2) + 1
    notes, these = [], f"With {counted(instances, 'instance')}"
    if instances < needed:
        notes.append(
            f"{these}, no two of {methods} methods can differ at {LEVEL}, even if one always wins. "
            f"That takes at least {needed} instances."
        )
    if instances <= _ROUGH_UP_TO:
        notes.append(f"{these}, Friedman's p is a rough approximation.")
    figures = statistic, p, on_one_instance / math.sqrt(instances)
    return dict(zip(_TESTS, figures, strict=True)), notes


def _differs(tests: Facts, apart: float) -> bool | None:
    if tests["friedman_p"] is None:
        return None
    return tests["friedman_p"] < LEVEL and apart > tests["critical_difference"]
