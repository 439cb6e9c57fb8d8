import itertools
import math
from types import SimpleNamespace

import pytest

from spdp import generate_instance
from spdp.heuristics import solve_heuristic
from spdp.heuristics._lns._pace import Pace


def clock(requests, time_limit=math.inf):
    instance = SimpleNamespace(requests=range(requests))
    return SimpleNamespace(instance=instance, elapsed=0.0, time_limit=time_limit)


def end(requests, seconds_a_round, has_plan=True):
    """The rounds and the seconds of a search with no limit."""
    run = clock(requests)
    pace = Pace(run, None, 0.0)
    for rounds in itertools.count(1):
        run.elapsed += seconds_a_round
        if pace.is_over(rounds, has_plan):
            return rounds, run.elapsed


def test_the_rounds_do_not_depend_on_a_machine_that_is_fast_enough():
    assert end(200, 0.005)[0] == end(200, 0.018)[0] == 1000


@pytest.mark.parametrize(("requests", "most"), [(200, 20), (1000, 96), (2500, 101)])
def test_a_slow_machine_is_stopped_by_the_clock(requests, most):
    assert most - 2 < end(requests, 0.5)[1] <= most


def test_a_search_without_a_plan_gets_longer_but_not_for_ever():
    assert end(50, 0.01, has_plan=False)[0] == 4 * end(50, 0.01)[0]
    assert end(2500, 0.5, has_plan=False)[1] <= 101


def test_a_first_plan_that_comes_late_is_still_improved():
    pace = Pace(clock(50), None, 0.0)
    assert next(n for n in itertools.count(1) if pace.is_over(n, has_plan=n > 500)) == 625


def test_a_time_limit_that_is_far_off_leaves_the_progress_to_the_rounds():
    run = clock(50, time_limit=100)
    pace = Pace(run, 1000, 0.0)
    run.elapsed = 5.0
    assert pace.progress(1) == 0.001
    run.elapsed = 100.0
    assert pace.progress(1) == 1


def test_a_search_with_no_limit_reports_its_end_coming():
    reports = []
    solve_heuristic(generate_instance(40), progress=reports.append)
    shares = [report.fraction for report in reports if report.fraction is not None]
    assert shares == sorted(shares)
    assert shares[0] < 0.5 < shares[-1]
