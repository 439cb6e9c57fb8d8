"""Which of two methods is better: Wilcoxon's signed-rank test on their hypervolumes."""

from collections.abc import Iterator, Sequence
from itertools import combinations, count
from statistics import fmean
from typing import NamedTuple

from spdp import compare_fronts
from spdp._fronts._comparison import MODEL
from spdp._output._tables import Cell, Column, Table
from spdp.cli._experiments._study._methods import EXACT
from spdp.cli._experiments._study._scores import Scored
from spdp.cli._experiments._study._tables import SHARED, instance_notes, mean, models_of
from spdp.cli._terminal._watching import counted

_LEVEL = 0.05
_DECIMALS = 7  # hypervolumes that agree this far are a tie
_COLUMNS = [
    *map(Column, ("instance", "paired_by", "method", "against", "pairs", "wins", "ties", "losses")),
    Column("gap", "gap %", decimals=2, missing="n/a"),
    Column("hypervolume_difference", decimals=2),
    Column("p", decimals=4),
    Column("p_holm", "p (Holm)", decimals=4),
    SHARED,
    Column("pairs_needed"),
    MODEL,
]
_NOTES = [
    "Wilcoxon's signed-rank test on the hypervolume, two-sided, with ties left out. Holm's "
    "correction is over the pairs of methods. "
    f"Pairs needed is the fewest with which p (Holm) can fall below {_LEVEL}.",
    "The gap is equation 8 of the first method against the second.",
]


class Pair(NamedTuple):
    """One method against another."""

    difference: float
    gap: float | None
    shared_profits: float | None


Duels = dict[tuple[str, str], list[Pair]]  # by the two methods


def rank_table(results: Sequence[Scored], methods: Sequence[str]) -> Table:
    """Every two heuristics: first over the instances' means, then over each instance's seeds."""
    duels = list(combinations([method for method in methods if method != EXACT], 2))
    by_seed = [{duel: list(_pairs(result, *duel)) for duel in duels} for result in results]
    by_instance = {duel: [_mean_pair(of[duel]) for of in by_seed if of[duel]] for duel in duels}
    rows = _rows(["(all)", "instance"], by_instance, models_of(results))
    for result, pairs in zip(results, by_seed, strict=True):
        rows += _rows([result.case.label, "seed"], pairs, result.reference_model)
    notes = [*_too_few("seed", by_seed), *_too_few("instance", [by_instance])]
    notes += [*_NOTES, *instance_notes(results)]
    return Table(_COLUMNS, rows, title="Paired rank tests", notes=notes)


def pairs_needed(tests: int) -> int:
    """The fewest pairs with which one of so many tests can be significant.

    Winning all of n pairs gives p = 2 / 2**n, and Holm multiplies the least p by `tests`.
    """
    return next(pairs for pairs in count(1) if tests * 2 / 2**pairs < _LEVEL)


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


def _too_few(unit: str, families: Sequence[Duels]) -> list[str]:
    """A note, if the seeds or the instances are too few for any test to be significant."""
    sizes = [[len(pairs) for pairs in duels.values() if pairs] for duels in families]
    sizes = list(filter(None, sizes))
    if not sizes or any(max(own) >= pairs_needed(len(own)) for own in sizes):
        return []
    most, tests = max(map(max, sizes)), max(map(len, sizes))
    return [
        f"With {counted(most, unit)}, no test paired by {unit} can be significant at {_LEVEL}, "
        f"even if one method always wins. For {counted(tests, 'pair')} of methods, "
        f"that takes at least {counted(pairs_needed(tests), unit)}."
    ]


def _rows(heading: list[Cell], duels: Duels, model: str | None) -> list[list[Cell]]:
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
        [*row, *more, pairs_needed(len(rows)), model]
        for row, *more in zip(rows, p_values, holm(p_values), shares, strict=True)
    ]
