"""Picking one plan from a front."""

from collections.abc import Sequence
from dataclasses import replace

from spdp._errors import InputError
from spdp._fronts._front import Front, Plan
from spdp._fronts._goal import Goal, margin


def choose_plan(
    front: Front, *, goal: Goal | None = None, cost_per_distance: float | None = None
) -> Plan:
    """The plan that answers `goal`, or the knee of the points that do; by default of all points.

    Where plans have a cost, the best margin, profit less cost, takes the place of the knee. Where
    they have none, `cost_per_distance` asks for the best margin within the goal's limits, at that
    cost. Raises `InputError` if no plan meets the limits.
    """
    goal = goal or Goal()
    if cost_per_distance is not None:
        goal = replace(goal, cost_per_distance=cost_per_distance)
    goal._margin_must_suit(front.objective)
    if front.objective == "distance":
        goal._must_suit(front.objective)
    if not (answers := goal.select(front.points)):
        raise InputError(_why_none(front.points, goal))
    return max(answers, key=margin) if front.objective == "cost" else knee(answers)


def knee(points: Sequence[Plan]) -> Plan:
    """The point that stands out most from the line between the ends; the last one if none does.

    The choice does not depend on the units of profit or distance.
    """
    first, last = points[0], points[-1]
    gain, length = last.profit - first.profit, last.distance - first.distance

    def bulge(point: Plan) -> float:
        return (point.profit - first.profit) * length - (point.distance - first.distance) * gain

    return max(reversed(points), key=bulge)


def _why_none(points: Sequence[Plan], goal: Goal) -> str:
    if not points:
        return "the front has no plans"
    rich = [point for point in points if point.profit >= goal._least_profit]
    if not rich:
        most = points[-1].profit
        return f"no plan of the front earns at least {goal.min_profit:.12g}: the most is {most}"
    enough = "" if goal.min_profit is None else " that earns enough"
    cheap = [point for point in rich if Goal(max_cost=goal.max_cost).select([point])]
    if not cheap:
        limit = f"no plan of the front costs at most {goal.max_cost:.12g}"
        return f"{limit}: the cheapest{enough} costs {rich[0]._price:.12g}"
    enough += "" if goal.max_cost is None else " within the cost"
    limit = f"no plan of the front drives at most {goal.max_distance:.12g}"
    return f"{limit}: the shortest{enough} drives {min(p.distance for p in cheap):.12g}"
