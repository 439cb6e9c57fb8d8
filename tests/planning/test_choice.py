import math

import pytest

from spdp import Front, Goal, InputError, Plan, choose_plan


def front(*pairs):
    return Front("day", "exact", tuple(Plan(profit, distance, ()) for profit, distance in pairs))


# The line between the ends is distance = profit + 10; the points are 0, 5, 20, 10 and 0 below it.
PAIRS = [(10, 20), (20, 25), (50, 40), (80, 80), (100, 110)]


@pytest.mark.parametrize(
    ("goal", "cost", "profit"),
    [
        (None, None, 50),
        (Goal(most_profit=True), None, 100),
        (Goal(min_profit=51), None, 80),
        (Goal(max_distance=39.9), None, 20),
        (Goal(min_profit=50, max_distance=110), None, 80),
        (Goal(min_profit=20, max_distance=80, most_profit=True), None, 80),
        (None, 0, 100),
        (None, 0.7, 80),  # margins -4, 2.5, 22, 24, 23
        (None, 10, 10),
        (Goal(max_distance=50), 0.7, 50),
        (Goal(min_profit=20), 0.7, 80),
    ],
)
def test_each_rule(goal, cost, profit):
    assert choose_plan(front(*PAIRS), goal=goal, cost_per_distance=cost).profit == profit


def test_the_knee_does_not_depend_on_units():
    assert choose_plan(front(*((p, 1000 * d) for p, d in PAIRS))).profit == 50


@pytest.mark.parametrize("pairs", [[(9, 9)], [(1, 1), (9, 9)], [(1, 1), (2, 8), (9, 9)]])
def test_without_a_knee_the_most_profit_wins(pairs):
    assert choose_plan(front(*pairs)).profit == 9


@pytest.mark.parametrize(
    ("pairs", "goal", "cost", "message"),
    [
        ([], None, None, "no plans"),
        (PAIRS, Goal(min_profit=101), None, "the most is 100"),
        (PAIRS, Goal(max_distance=19), 1, "the shortest drives 20"),
        (PAIRS, Goal(min_profit=60, max_distance=50), None, "earns enough drives 80"),
        (PAIRS, Goal(most_profit=True), 1, "not for both"),
        (PAIRS, None, math.nan, "finite"),
    ],
)
def test_a_question_without_an_answer_says_why(pairs, goal, cost, message):
    with pytest.raises(InputError, match=message):
        choose_plan(front(*pairs), goal=goal, cost_per_distance=cost)


# Margins 5, 6, 4 and 1. The dearer plans are not always the longer ones.
COSTED = [(10, 70, 5), (20, 30, 14), (90, 60, 86), (100, 90, 99)]
BY_COST = Front(
    "day", "exact", tuple(Plan(p, d, (), cost=c) for p, d, c in COSTED), objective="cost"
)


@pytest.mark.parametrize(
    ("goal", "profit"),
    [
        (None, 20),
        (Goal(max_cost=90), 90),
        (Goal(min_profit=95), 100),
        (Goal(min_profit=21, max_cost=100), 90),
        (Goal(max_distance=65), 90),
    ],
)
def test_with_costs_the_best_margin_takes_the_place_of_the_knee(goal, profit):
    assert choose_plan(BY_COST, goal=goal).profit == profit


@pytest.mark.parametrize(
    ("saved", "question", "message"),
    [
        (BY_COST, {"goal": Goal(max_cost=4)}, "the cheapest costs 5"),
        (BY_COST, {"goal": Goal(max_distance=29)}, "the shortest drives 30"),
        (BY_COST, {"cost_per_distance": 1}, "their own costs"),
        (front(*PAIRS), {"goal": Goal(max_cost=50)}, "no vehicle has costs"),
    ],
)
def test_a_question_about_costs_without_an_answer_says_why(saved, question, message):
    with pytest.raises(InputError, match=message):
        choose_plan(saved, **question)
