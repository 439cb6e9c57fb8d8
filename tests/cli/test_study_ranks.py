"""A study's ranks across instances, and its mean curves."""

import math

import pytest

from spdp._fronts._curve import CurvePoint
from spdp._report._convergence_figure import band_of
from spdp.cli._experiments._runs import Runs
from spdp.cli._experiments._study._ranking import ranking_table


def ranked(*instances):
    """Each instance has a hypervolume for each of the methods a, b and c; None is a failure."""
    runs, failures = Runs(), Runs()
    for label, scores in enumerate(instances):
        for method, score in zip("abc", scores, strict=False):
            run = {"instance": label, "method": method, "hypervolume": score}
            run |= dict.fromkeys(["case", "score", "reference_model"])
            (failures if score is None else runs).append(run)
    table = ranking_table(runs, failures, ["exact", *"abc"[: len(instances[0])]])
    keys = [column.key for column in table.columns]
    return [dict(zip(keys, row, strict=True)) for row in table.rows], " ".join(table.notes)


def test_methods_that_always_come_in_one_order():
    rows, notes = ranked(*[(90, 99, 95)] * 6)
    assert [(r["method"], r["mean_rank"], r["worse_than_best"]) for r in rows] == [
        ("b", 1, False),
        ("c", 2, False),
        ("a", 3, True),
    ]
    # For three methods, the statistic is then 2N, p is exp(-N), and Nemenyi's q is 2.343.
    assert (rows[0]["friedman_chi2"], rows[0]["friedman_p"]) == pytest.approx((12, math.exp(-6)))
    assert rows[0]["critical_difference"] == pytest.approx(2.343 * math.sqrt(2 / 6), abs=1e-3)
    assert "rough" in notes and "can differ" not in notes


def test_ties_share_a_rank_and_a_failure_comes_last():
    rows, notes = ranked((99, 99 + 1e-9, 5), (None, 50, 60))
    assert [(r["method"], r["mean_rank"], r["failed_runs"]) for r in rows] == [
        ("b", 1.75, 0),
        ("c", 2, 0),
        ("a", 2.25, 1),
    ]
    assert "That takes at least 3 instances" in notes
    assert ranked(*[(100, 100, 100)] * 2)[0][0]["friedman_p"] == 1


@pytest.mark.parametrize("instances", [[(1, 2, 3)], [(1, 2)] * 9])
def test_too_little_for_a_test(instances):
    rows, notes = ranked(*instances)
    assert {(row["friedman_p"], row["worse_than_best"]) for row in rows} == {(None, None)}
    assert "needs three methods and two instances" in notes


def test_a_mean_curve_begins_when_all_seeds_have_and_keeps_those_that_ended():
    curves = [(1, None, 10), (4, None, 50)], [(2, None, 20), (3, None, 30), (6, None, 90)]
    seeds = [[CurvePoint(*point) for point in curve] for curve in curves]
    band = band_of(seeds, "seconds")
    assert band == ([2, 3, 4, 6], [15, 20, 40, 70], [10, 10, 30, 50], [20, 30, 50, 90])
    assert band_of(seeds, "evaluations").at == []
