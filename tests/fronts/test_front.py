import pytest

from spdp import Goal, InputError, Plan, Route
from spdp._fronts._front import non_dominated
from spdp._problem._profits import ProfitScale


def plan(profit, distance, **proof):
    return Plan(profit, distance, (Route("van", ("a", "a")),), **proof)


def test_equal_distances_keep_the_richer_plan_and_the_empty_plan_hides_what_it_dominates():
    plans = [plan(1, 5), plan(2, 5 + 1e-7), plan(2, 6), plan(0, 1), Plan(0, 0, ()), plan(3, 9)]
    assert non_dominated(plans) == (plan(2, 5 + 1e-7), plan(3, 9))


def test_of_equal_plans_the_proven_one_is_kept():
    assert non_dominated([plan(1, 5 - 1e-9), plan(1, 5, proven=True)])[0].proven


@pytest.mark.parametrize(
    ("goal", "profits"),
    [
        (Goal(), [1, 2, 3, 4]),
        (Goal(most_profit=True), [4]),
        (Goal(min_profit=1.5), [2]),
        (Goal(max_distance=30), [3]),
        (Goal(min_profit=2, max_distance=35), [2, 3]),
        (Goal(most_profit=True, min_profit=2, max_distance=35), [3]),
        (Goal(min_profit=5), []),
    ],
)
def test_a_goal_selects_its_points(goal, profits):
    assert [p.profit for p in goal.select(plan(k, 10 * k) for k in (1, 2, 3, 4))] == profits


def test_a_goal_refuses_nan():
    with pytest.raises(InputError, match="min_profit"):
        Goal(min_profit=float("nan"))


def test_profits_become_whole_units_without_a_common_divisor():
    scale = ProfitScale.of([120.5, 80, 45.25, 0.1 + 0.2 - 0.05])
    assert scale.units == (482, 320, 181, 1)  # quarters
    assert (scale.profit(663), scale.level(165.75), scale.level(165.76)) == (165.75, 663, 664)
