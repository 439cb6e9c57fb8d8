"""Which of two methods is better: Wilcoxon's signed-rank test on their hypervolumes."""

from collections.abc import Iterable, Sequence
from itertools import combinations, count

from spdp import compare_fronts
from spdp._output._tables import Column, Table, counted
from spdp.cli._experiments._runs import Facts, Runs, table_of
from spdp.cli._experiments._study._tables import SHARED, instance_notes, models_of
from spdp.cli._solving import EXACT

LEVEL = 0.05
DECIMALS = 7  # hypervolumes that agree this far are a tie
_FIGURES = ("gap", "hypervolume_difference", "shared_profits")
_COLUMNS: list[Column | str] = [
    *("instance", "paired_by", "method", "against", "pairs", "wins", "ties", "losses", "gap"),
    Column("hypervolume_difference", decimals=2),
    Column("p", decimals=4),
    Column("p_holm", "p (Holm)", decimals=4),
    *(SHARED, "pairs_needed", "reference_model"),
]
_NOTES = [
    "Wilcoxon's signed-rank test on the hypervolume, two-sided, with ties left out. Holm's "
    "correction is over the pairs of methods. "
    f"Pairs needed is the fewest with which p (Holm) can fall below {LEVEL}.",
    "The gap is equation 8 of the first method against the second.",
]


def rank_table(runs: Runs, methods: Sequence[str]) -> Table:
    """Every two heuristics: first over the instances' means, then over each instance's seeds."""
    duels = list(combinations([method for method in methods if method != EXACT], 2))
    seeds = [[_pairs(own, *duel) for duel in duels] for own in runs.by("instance").values()]
    overall = {"instance": "(all)", "paired_by": "instance", "reference_model": models_of(runs)}
    by_instance = _tests(
        Runs(pairs.averaged(_FIGURES) | overall for pairs in duel if pairs)
        for duel in zip(*seeds, strict=True)
    )
    by_seed = [test for of_instance in seeds for test in _tests(of_instance)]
    notes = [*_too_few("seed", by_seed), *_too_few("instance", by_instance)]
    notes += [*_NOTES, *instance_notes(runs)]
    return table_of(by_instance + by_seed, _COLUMNS, title="Paired rank tests", notes=notes)


def pairs_needed(tests: int) -> int:
    """The fewest pairs with which one of so many tests can be significant.

    Winning all of n pairs gives p = 2 / 2**n, and Holm multiplies the least p by `tests`.
    """
    return next(pairs for pairs in count(1) if tests * 2 / 2**pairs < LEVEL)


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


def _pairs(runs: Runs, method: str, other: str) -> Runs:
    """The method's runs on one instance, each scored against the other's of the same seed."""
    pairs, rivals = Runs(), runs.where(method=other)
    for run in runs.where(method=method):
        for rival in rivals.where(seed=run["seed"]):
            duel = compare_fronts(run["front"], rival["front"])
            difference = (run["hypervolume"] or 0.0) - (rival["hypervolume"] or 0.0)
            figures = zip(_FIGURES, (duel.gap, difference, duel.shared_profits), strict=True)
            pairs.append(run | dict(figures, against=other, paired_by="seed"))
    return pairs


def _tests(duels: Iterable[Runs]) -> list[Facts]:
    """One family of tests: a row for each two methods that have pairs."""
    tests = []
    for pairs in filter(None, duels):
        differences = [round(d, DECIMALS) for d in pairs.known("hypervolume_difference")]
        wins, ties = sum(d > 0 for d in differences), differences.count(0)
        record = {
            "pairs": len(pairs),
            "wins": wins,
            "ties": ties,
            "losses": len(pairs) - wins - ties,
        }
        tests.append(pairs.averaged(_FIGURES) | record | {"p": signed_rank_p(differences)})
    family = {"tests": len(tests), "pairs_needed": pairs_needed(len(tests))}
    corrected = holm([test["p"] for test in tests])
    return [test | family | {"p_holm": p} for test, p in zip(tests, corrected, strict=True)]


def _too_few(unit: str, tests: Sequence[Facts]) -> list[str]:
    """A note, if the seeds or the instances are too few for any test to be significant."""
    if not tests or any(test["pairs"] >= test["pairs_needed"] for test in tests):
        return []
    most, family = (max(test[key] for test in tests) for key in ("pairs", "tests"))
    return [
        f"With {counted(most, unit)}, no test paired by {unit} can be significant at {LEVEL}, "
        f"even if one method always wins. For {counted(family, 'pair')} of methods, "
        f"that takes at least {counted(pairs_needed(family), unit)}."
    ]
