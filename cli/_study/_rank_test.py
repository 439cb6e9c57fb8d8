"""Which of two methods is better: Wilcoxon's signed-rank test on their hypervolumes."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from spdp import compare_fronts
from spdp._tables import Cell, Column, Table
from spdp.cli._study._jobs import EXACT
from spdp.cli._study._scores import Scored
from spdp.cli._study._tables import SHARED, mean, objective_notes

_DECIMALS = 7  # hypervolumes that agree this far are a tie
_COLUMNS = [
    *map(Column, ("instance", "paired_by", "method", "against", "pairs", "wins", "ties", "losses")),
    Column("gap", "gap %", decimals=2, missing="n/a"),
    Column("hypervolume_difference", decimals=2),
    Column("p", decimals=4),
    Column("p_holm", "p (Holm)", decimals=4),
    SHARED,
]
_NOTES = [
    "Wilcoxon's signed-rank test on the hypervolume, two-sided, with ties left out. Holm's "
    "correction is over the pairs of methods. With fewer than 6 pairs, p cannot fall below 0.05.",
    "The gap is equation 8 of the first method against the second.",
]


class Pair(NamedTuple):
    """One method against another."""

    difference: float
    gap: float | None
    shared_profits: float | None


def rank_table(results: Sequence[Scored], methods: Sequence[str]) -> Table:
    """Every two heuristics: first over the instances' means, then over each instance's seeds."""
    duels = list(combinations([method for method in methods if method != EXACT], 2))
    by_seed = [{duel: list(_pairs(result, *duel)) for duel in duels} for result in results]
    by_instance = {duel: [_mean_pair(of[duel]) for of in by_seed if of[duel]] for duel in duels}
    rows = _rows(["(all)", "instance"], by_instance)
    for result, pairs in zip(results, by_seed, strict=True):
        rows += _rows([result.label, "seed"], pairs)
    return Table(
        _COLUMNS, rows, title="Paired rank tests", notes=[*_NOTES, *objective_notes(results)]
    )


def signed_rank_p(differences: Sequence[float]) -> float:
    untied = [difference for difference in differences if difference]
    if len(untied) < 2:
        return 1.0
    from scipy.stats import wilcoxon

    return float(wilcoxon(untied).pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values, corrected for being tested together."""
    corrected, floor = [1.0] * len(p_values), 0.0
    for rank, i in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        corrected[i] = floor = min(1.0, max(floor, (len(p_values) - rank) * p_values[i]))
    return corrected


def _pairs(result: Scored, method: str, other: str) -> Iterator[Pair]:
    rivals = {job.seed: job for job in result.runs_of(other)}
    for job in result.runs_of(method):
        if rival := rivals.get(job.seed):
            ours, theirs = (result.scores[j].hypervolume or 0.0 for j in (job, rival))
            duel = compare_fronts(result.fronts[job], result.fronts[rival])
            yield Pair(ours - theirs, duel.gap, duel.shared_profits)


def _mean_pair(pairs: Sequence[Pair]) -> Pair:
    differences, gaps, shared = zip(*pairs, strict=True)
    return Pair(fmean(differences), mean(gaps), mean(shared))


def _rows(heading: list[Cell], duels: dict[tuple[str, str], list[Pair]]) -> list[list[Cell]]:
    rows, p_values, shares = [], [], []
    for duel, pairs in duels.items():
        if pairs:
            differences = [round(pair.difference, _DECIMALS) for pair in pairs]
            wins, ties = sum(d > 0 for d in differences), differences.count(0)
            record = [len(pairs), wins, ties, len(pairs) - wins - ties]
            difference, gap, shared = _mean_pair(pairs)
            rows.append([*heading, *duel, *record, gap, difference])
            shares.append(shared)
            p_values.append(signed_rank_p(differences))
    return [
        [*row, *more] for row, *more in zip(rows, p_values, holm(p_values), shares, strict=True)
    ]
