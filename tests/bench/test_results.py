from dataclasses import replace

import pytest

from spdp import Front, Goal, Plan, example_instance
from spdp.cli._experiments._bench._results import (
    ablation_table,
    facts_of,
    hypervolume_table,
    means_table,
    top_table,
)
from spdp.cli._experiments._bench._trials import ONE_THREAD, Trial
from spdp.cli._experiments._runs import Runs
from spdp.heuristics import solve_heuristic

OURS, PEER = Trial("hpso-lns", 1), Trial("pyvrp", 10)
BOTH, FIRST = [(10, 10), (20, 100)], [(10, 10)]


def result(case, trial, pairs, reference=BOTH, seed=1, **details):
    front, best = (Front(case, "", tuple(Plan(*p, ()) for p in ps)) for ps in (pairs, reference))
    return facts_of(case, trial, seed, replace(front, **details), best, Goal())


RESULTS = Runs(
    [
        result("a", OURS, BOTH),
        result("a", PEER, FIRST),
        result("b", OURS, FIRST),
        result("b", PEER, FIRST),
    ]
)


def test_means_are_over_instances():
    table = means_table(RESULTS, [OURS, PEER], "")
    found = [column.key for column in table.columns].index("found")
    assert [row[found] for row in table.rows] == [75, 50]


def test_a_tie_is_no_win():
    notes = hypervolume_table(RESULTS, [OURS, PEER]).notes
    assert notes == ["hpso-lns, 1 s: above pyvrp at 10 s on 1 of 2."]


def test_a_skipped_instance_is_no_win_and_is_told_of():
    results = Runs([*RESULTS, result("c", OURS, BOTH)])
    assert hypervolume_table(results, [OURS, PEER]).notes[0].endswith("on 1 of 2.")
    assert means_table(results, [OURS, PEER], "").notes == [
        "The means of pyvrp are over only 2 of the 3 instances."
    ]
    assert top_table(results, [OURS, PEER]).rows[-1] == ["c", 20, 100, None, None]


def test_a_run_without_a_plan_earns_nothing():
    top = BOTH[1:]
    table = top_table(Runs([result("a", PEER, top, top), result("a", PEER, [], top)]), [PEER])
    assert table.rows == [["a", 10, 100]]
    assert "1 of 2 runs" in table.notes[0]


def test_the_ablation_gives_the_steps_that_a_search_takes_in_a_second():
    fronts = [solve_heuristic(example_instance(), iterations=2, threads=n) for n in (1, 2)]
    one, two = (front.options["steps"] for front in fronts)
    assert 0 < 1.5 * one < two
    results = Runs(
        result("a", OURS, BOTH, seed=i, seconds=4, options=f.options) for i, f in enumerate(fronts)
    )
    assert ablation_table(results, [OURS]).rows[0][-1] == (one + two) / 8


def test_the_gain_from_threads_is_the_median_of_the_seeds():
    alone, results = replace(OURS, ablation=ONE_THREAD), Runs()
    for seed, steps in enumerate([150, 190, 400]):
        for trial, taken in ((OURS, steps), (alone, 100)):
            results.append(result("a", trial, BOTH, seed=seed, seconds=1, options={"steps": taken}))
    (note,) = ablation_table(results, [OURS, alone]).notes
    assert "1.90 times" in note


def test_the_worst_excess_is_at_a_point_that_the_front_reaches():
    facts = result("a", OURS, [(10, 11), (20, 90)], [*BOTH, (30, 200)])
    assert facts["worst_excess"] == pytest.approx(10)
