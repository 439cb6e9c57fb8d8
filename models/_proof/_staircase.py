"""What a proof knows so far: the best plans, the lower bounds, and the steps still open.

The plans form a staircase. The front is complete once no plan lies under any of its steps.
"""

import math
import threading
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from numpy.typing import ArrayLike

from spdp._checking._checker import Checker
from spdp._checking._route_check import drive
from spdp._errors import CheckError
from spdp._evaluation._arrays import RouteCodec
from spdp._fronts._front import Front, Plan
from spdp._fronts._goal import Goal
from spdp._problem._instance import Instance
from spdp._problem._parts import Route
from spdp._problem._tolerance import least_equal, most_equal
from spdp._runtime._agreement import must_agree
from spdp.models._proof._bounds import Bounds

Tour = tuple[int, Sequence[int]]

# For the best margin, the levels are cut into parts, in case the plans known are few.
_PARTS_TO_PROVE = 16
_PARTS_TO_BOUND = 1024
_FAR = 1000  # times the longest plan known


class Step(NamedTuple):
    """The question: does a plan earn at least `level` and drive less than `cutoff`?"""

    level: int
    cutoff: float


class Staircase:
    """Every plan that enters is checked. Threads may share a staircase.

    Without a goal, the only question is whether there is any plan at all.
    """

    def __init__(self, instance: Instance, goal: Goal | None) -> None:
        self._instance, self._scale = instance, instance._profits
        self._goal, self._any_plan_will_do = goal or Goal(), goal is None
        self._checker, self._codec = Checker(instance), RouteCodec(instance)
        self._lock = threading.RLock()
        # Without required requests, the empty plan settles level 0.
        self._first_level = 0 if any(request.required for request in instance.requests) else 1
        self.least_level = max(self._first_level, self._scale.level(self._goal._least_profit))
        self._levels: list[int] = []
        self.plans: list[Plan] = []
        self.beyond = self._scale.total + 1
        self.floor = Bounds(self.beyond)
        self._audit: Callable[[Plan], None] = lambda plan: None

    def hold_to(self, cost_of: Callable[[Tour], float], is_bound: bool) -> None:
        """Fail on any plan, known or to come, whose cost is not the one that bounds are built on.

        A model that overrates routes would find no plan of its own, and prove those known.
        """
        own = cache(lambda route: cost_of(self._codec.tour(route)))
        self._audit = lambda plan: must_agree(plan, sum(map(own, plan.routes)), is_bound=is_bound)
        for plan in self.plans:
            self._audit(plan)

    def resume(self, start: Front) -> None:
        """Take the plans and the bounds of a front."""
        for plan in start.points:
            self.offer_routes(plan.routes)
        levels = [self._scale.level(profit) for profit, _ in start.bounds]
        self.raise_bounds(levels, [bound for _, bound in start.bounds])

    def offer(self, tours: Iterable[Tour]) -> Plan:
        return self.offer_routes(self._codec.routes(tours))

    def offer_routes(self, routes: Iterable[Route]) -> Plan:
        """Keep this plan if it improves the staircase. Raises `CheckError` if it is infeasible."""
        with self._lock:
            plan = self._checker.plan(routes)
            self._audit(plan)
            level = self._scale.level(plan.profit)
            if level < self._first_level or not plan._price < self.cutoff(level):
                return plan
            first = end = bisect_right(self._levels, level)
            while first and self.plans[first - 1]._price >= least_equal(plan._price):
                first -= 1
            self._levels[first:end], self.plans[first:end] = [level], [plan]
            return plan

    def true_cost(self, tour: Tour) -> float:
        """As the checker finds it; infinite if the route breaks a rule."""
        try:
            return drive(self._instance, self._codec.routes([tour])[0]).price
        except CheckError:
            return math.inf

    def tours(self, level: int, reach: int) -> list[Tour]:
        """The tours of the plans up to `reach` places either side of a level."""
        with self._lock:
            at = bisect_left(self._levels, level)
            plans = self.plans[max(0, at - reach) : at + reach + 1]
        routes = dict.fromkeys(route for plan in plans for route in plan.routes)
        return [self._codec.tour(route) for route in routes]

    def routes_at(self, level: int) -> int:
        """Of the first plan that reaches a level, or else the last."""
        with self._lock:
            at = min(bisect_left(self._levels, level), len(self.plans) - 1)
            return len(self.plans[at].routes) if self.plans else 0

    def slope(self, level: int, reach: int) -> float:
        """The cost for a unit of profit between the plans that many places either side."""
        with self._lock:
            at = bisect_left(self._levels, level)
            first, last = max(0, at - reach), min(at + reach, len(self.plans) - 1)
            if first >= last:
                return 0.0
            rise = self.plans[last]._price - self.plans[first]._price
            return rise / (self._levels[last] - self._levels[first])

    def cutoff(self, level: int) -> float:
        """A plan that reaches this level improves the staircase if it is shorter than this."""
        with self._lock:
            return least_equal(self._shortest(level))

    def lower(self, level: int) -> float:
        """No plan that reaches this level is shorter."""
        return self.floor.at(level)

    def raise_bounds(self, levels: ArrayLike, bounds: ArrayLike) -> None:
        """Record that no plan that reaches `levels[i]` is shorter than `bounds[i]`."""
        self.floor.lift(levels, bounds)

    def corners(self) -> list[int]:
        """The levels at which a bound matters: each point's, and the first of each step."""
        with self._lock:
            return [
                self._first_level,
                self.least_level,
                *self._levels,
                *(p + 1 for p in self._levels),
                *self._cuts(_PARTS_TO_BOUND),
            ]

    def narrow(self, step: Step) -> Step:
        """What is left of a step, given the plans found since it was asked.

        Under a finite cutoff the search is for less cost; under none, for more profit.
        """
        with self._lock:
            if step.cutoff == math.inf:
                return Step(max([step.level, *(p + 1 for p in self._levels[-1:])]), math.inf)
            return Step(step.level, min(step.cutoff, self.cutoff(step.level)))

    def close(self, step: Step, bound: float = math.inf) -> None:
        """Record a search of a step: all of it, or all of it that lies below `bound`."""
        level, cutoff = self.narrow(step)
        self.raise_bounds([level], [min(cutoff, bound)])

    def is_open(self, step: Step) -> bool:
        level, cutoff = self.narrow(step)
        return self.lower(level) < cutoff

    def open_steps(self) -> list[Step]:
        """The steps that the goal needs and that no bound has closed, in rising order."""
        with self._lock:
            return [step for step in self._steps() if self.lower(step.level) < step.cutoff]

    def marked_plans(self) -> list[Plan]:
        """The plans, each proven or with its lower bound."""
        # One plan that answers a question is proven only if it is sure to be the answer.
        doubtful = not self._asks_for_a_range() and bool(self.open_steps())
        marked = []
        for level, plan in zip(self._levels, self.plans, strict=True):
            bound = self.lower(level)
            richer = Step(level + 1, most_equal(plan._price))
            if bound >= least_equal(plan._price) and not self.is_open(richer) and not doubtful:
                marked.append(replace(plan, proven=True))
            else:
                marked.append(replace(plan, lower_bound=min(bound, plan._price)))
        return marked

    def bounds(self) -> tuple[tuple[float, float], ...]:
        """The bounds as a front keeps them."""
        pairs = zip(*(each.tolist() for each in self.floor.corners), strict=True)
        return tuple((self._scale.profit(level), bound) for level, bound in pairs if bound > 0)

    def margin_bound(self) -> float:
        """No plan within the goal's limits has a better margin."""
        rate, longest = self._goal._rate or 0.0, self._goal._longest
        levels, bounds = self.floor.corners
        lasts = (levels[1:] - 1).tolist()  # of the levels that share a bound
        return max(
            (
                self._scale.profit(last) - rate * bound
                for last, bound in zip(lasts, bounds.tolist(), strict=False)
                if last >= self.least_level and bound <= longest
            ),
            default=-math.inf,
        )

    def _cuts(self, parts: int) -> range:
        total = self._scale.total if self._goal._rate is not None else 0
        return range(1, total + 1, 1 + total // parts)

    def _shortest(self, level: int) -> float:
        at = bisect_left(self._levels, level)
        return self.plans[at]._price if at < len(self.plans) else math.inf

    def _asks_for_a_range(self) -> bool:
        goal = self._goal
        is_one = goal.most_profit or goal._rate is not None
        return not is_one and (goal.min_profit is not None) == goal._is_limited

    def _steps(self) -> list[Step]:
        if self._any_plan_will_do and self.plans:
            return []
        goal, least, longest = self._goal, self.least_level, self._goal._longest
        within = [
            (level, plan._price)
            for level, plan in zip(self._levels, self.plans, strict=True)
            if level >= least and plan._price <= longest
        ]
        levels = [least, *(level + 1 for level, _ in within)]
        steps = [Step(p, min(self.cutoff(p), most_equal(longest))) for p in levels]
        if self._asks_for_a_range() or not within:
            return steps
        if rate := (goal._rate or 0.0) / float(self._scale.unit):
            return self._margin_steps(rate, within)
        if goal.most_profit or goal.min_profit is None or goal._rate is not None:
            return [Step(within[-1][0], steps[-2].cutoff), steps[-1]]
        return [steps[0], Step(steps[1].level, min(steps[1].cutoff, most_equal(within[0][1])))]

    def _margin_steps(self, rate: float, within: list[tuple[int, float]]) -> list[Step]:
        """A step for each part of the levels, up to the cost at which its last would tie.

        `rate` is the levels that a unit of cost takes.
        """
        best, cost = max(within, key=lambda point: point[0] - rate * point[1])
        end = int(self.floor.corners[0][-1])  # which no plan reaches
        cuts = {self.least_level, *(p + 1 for p in self._levels), *self._cuts(_PARTS_TO_PROVE)}
        firsts = sorted(level for level in cuts if self.least_level <= level < end)
        steps = []
        for first, following in pairwise([*firsts, end]):
            tie = cost + (following - 1 - best) / rate
            if tie > _FAR * (1 + within[-1][1]):  # to ask for more is sound, and better scaled
                tie = math.inf
            longest = most_equal(min(tie, self._goal._longest))
            steps.append(Step(first, min(self.cutoff(first), longest)))
        return steps
