"""Picking one plan from a front."""

import math
from collections.abc import Sequence
from dataclasses import replace

from spdp._errors import InputError
from spdp._front import Front, Plan
from spdp._goal import Goal


def choose_plan(
    front: Front, *, goal: Goal | None = None, cost_per_distance: float | None = None
) -> Plan:
    """The plan that answers `goal`, or the knee of the points that do; by default of all points.

    With `cost_per_distance`, it is the plan within the goal's limits that has the best margin:
    its profit less its distance at that cost. Raises `InputError` if no plan meets the limits.
    """
    goal = goal or Goal()
    if cost_per_distance is not None:
        if not 0 <= cost_per_distance < math.inf:
            rule = "the cost per distance must be a finite number that is not negative"
            raise InputError(f"{rule}: {cost_per_distance}")
        if goal.most_profit:
            raise InputError("ask for the most profit or for the best margin, not for both")
    within = [point for point in front.points if goal.select([point])]
    if not within:
        raise InputError(_why_none(front.points, goal))
    if cost_per_distance is None:
        return knee(goal.select(within))
    return max(within, key=lambda point: margin(point, cost_per_distance))


def margin(plan: Plan, cost_per_distance: float) -> float:
    return plan.profit - cost_per_distance * plan.distance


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
    if rich := replace(goal, most_profit=False, max_distance=None).select(points):
        which = "the shortest" if goal.min_profit is None else "the shortest that earns enough"
        limit = f"no plan of the front drives at most {goal.max_distance:.12g}"
        return f"{limit}: {which} drives {rich[0].distance:.12g}"
    most = points[-1].profit
    return f"no plan of the front earns at least {goal.min_profit:.12g}: the most is {most}"
