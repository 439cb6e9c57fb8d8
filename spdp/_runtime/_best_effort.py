"""The front of the plans that leave out the fewest required requests, from ordinary instances.

The first counts those requests, and so finds how many can be served. In the second, each earns a
bonus above all other profits together, and the front is asked for from that many bonuses up.
"""

import functools
import math
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any, TypeVar, cast

from spdp._checking._checker import Checker
from spdp._errors import CheckError, InputError
from spdp._fronts._front import Front, Plan
from spdp._fronts._goal import Goal
from spdp._problem._instance import Instance
from spdp._problem._profits import MOST_TOTAL_PROFIT
from spdp._problem._stranding import stranded
from spdp._runtime._run import Run
from spdp._runtime._starting import sound_routes

Solver = TypeVar("Solver", bound=Callable[..., Front])

_COUNTING = 0.4  # of the time limit, at most
_OF_A_QUESTION = {*(f.name for f in fields(Goal)), "time_limit", "answer_proven", "margin_bound"}


def with_best_effort(solver: Solver) -> Solver:
    """A decorator, so that a solver itself only sees instances whose required requests bind."""

    @functools.wraps(solver)
    def solve(instance: Instance, **options: Any) -> Front:
        if not instance._breakable:
            return solver(instance, **options)
        return _FewestBroken(instance, solver, options).front()

    return cast(Solver, solve)


def broken_by(instance: Instance, plan: Plan) -> list[str]:
    """The required requests that it leaves out, in the instance's order."""
    left = instance._breakable.difference(*(route.stops for route in plan.routes))
    return sorted(left, key=instance._request_index.__getitem__)


def bonus_for(instance: Instance, times: int) -> int:
    """More than all its profits together, to be paid that many times."""
    bonus = math.floor(sum(request.profit for request in instance.requests)) + 1
    if bonus * (times + 1) > MOST_TOTAL_PROFIT:
        raise InputError("the profits are too large to rank orders above; give them in thousands")
    return bonus


class _FewestBroken:
    def __init__(
        self, instance: Instance, solver: Callable[..., Front], options: dict[str, Any]
    ) -> None:
        self._instance, self._solver, self._options = instance, solver, options
        self._run = Run(instance, **{k: options.get(k) for k in ("time_limit", "goal", "stop")})
        self._spent = 0.0
        if start := options.get("start"):  # it is none of theirs, so they take only its routes
            self._options = options | {"start": replace(start, fingerprint="")}

    def front(self) -> Front:
        instance, strict = self._instance, self._instance._with(_breakable=frozenset())
        with suppress(CheckError):
            Checker(strict).plan(instance.starting_plan)
            return self._of_all_kept(strict)
        first, is_fewest = self._counted(instance)
        # Where the loads that stay aboard are in the way, it is settled which those are.
        while (kept := instance._kept) and first.routes and not self._checked(first):
            if dropped := kept.aboard.keys() & broken_by(instance, first):
                instance = stranded(instance, dropped)
            else:  # it has left out what a delivery collects
                assert not instance._breakable.isdisjoint(kept.collects)
                instance = instance._with(_breakable=instance._breakable - kept.collects.keys())
            first, is_fewest = self._counted(instance)[0], False
        if not broken_by(self._instance, first):
            return self._of_all_kept(strict._with(starting_plan=first.routes))
        return self._of_some_broken(instance, first, is_fewest)

    def _solve(self, instance: Instance, share: float = 1.0, **changes: Any) -> Front:
        if (left := self._run.time_limit - self._spent) < math.inf:
            changes["time_limit"] = max(share * left, 1e-9)
        front = self._solver(instance, **self._options | changes)
        self._spent += front.seconds or 0.0
        return front

    def _counted(self, instance: Instance) -> tuple[Plan, bool]:
        """A plan that serves the most of them, and whether that is proven."""
        counting = _rewarding(instance, bonus=1, weight=0)
        counting = counting._with(starting_plan=sound_routes(counting))
        plain = {"convergence": False} if self._options.get("convergence") else {}
        front = self._solve(counting, _COUNTING, goal=Goal(most_profit=True), start=None, **plain)
        plan = front.points[-1] if front.points else Plan(0, 0.0, ())
        is_most = any(b == math.inf and profit <= plan.profit + 1 for profit, b in front.bounds)
        return plan, front._is_settled or is_most

    def _of_all_kept(self, strict: Instance) -> Front:
        front = self._solve(strict)
        limit = {"time_limit": self._run.time_limit} if "time_limit" in front.options else {}
        changes: dict[str, Any] = {"seconds": self._spent, "options": {**front.options, **limit}}
        return replace(front, fingerprint=self._instance.fingerprint, **changes)

    def _of_some_broken(self, instance: Instance, first: Plan, is_fewest: bool) -> Front:
        bonus, goal = bonus_for(instance, len(instance._breakable)), self._run.goal
        rewarding = _rewarding(instance, bonus, weight=1)._with(starting_plan=first.routes)
        front = self._solve(rewarding, goal=_from(goal, first.profit * bonus, instance._objective))
        checked = [self._checked(point, is_fewest) for point in front.points]
        plans = list(filter(None, checked if all(checked) else [*checked, self._checked(first)]))
        counts = [len(broken_by(self._instance, plan)) for plan in plans]
        plans = [plan for plan, count in zip(plans, counts, strict=True) if count == min(counts)]
        is_settled = is_fewest and front._is_settled and all(checked)
        options = {k: v for k, v in front.options.items() if k not in _OF_A_QUESTION}
        options |= {"answer_proven": is_settled} if goal != Goal() and front.bounds else {}
        whole = self._run.finish(
            front.method, plans, options=options, complete=is_settled, seed=front.seed
        )
        return replace(whole, seconds=self._spent)

    def _checked(self, point: Plan, keeps_proof: bool = False) -> Plan | None:
        """With its true profit. None if it counts on the room of a load that stays aboard."""
        try:
            plan = self._run.checker.plan(point.routes)
        except CheckError:
            return None
        proof: dict[str, Any] = {"proven": point.proven, "lower_bound": point.lower_bound}
        return replace(plan, **proof) if keeps_proof else plan


def _rewarding(instance: Instance, bonus: int, weight: int) -> Instance:
    """A relaxation: an order that is left out takes no room, and a delivery need not collect."""
    soft, collects = instance._breakable, instance._kept.collects if instance._kept else {}
    optional = soft | {mark for order, mark in collects.items() if order in soft}
    requests = [
        replace(
            request,
            profit=weight * request.profit + bonus * (request.id in soft),
            required=request.required and request.id not in optional,
        )
        for request in instance.requests
    ]
    return instance._with(requests=requests, _breakable=frozenset())


def _from(goal: Goal, least: float, objective: str) -> Goal:
    """The same question of the plans that earn this much more."""
    changes: dict[str, Any] = {"min_profit": least + (goal.min_profit or 0)}
    if goal == Goal():
        changes[f"max_{objective}"] = sys.float_info.max
    elif goal.min_profit is None and goal._rate is None:
        changes["most_profit"] = True
    return replace(goal, **changes)
