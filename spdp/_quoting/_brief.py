"""A solve that somebody is waiting for."""

from spdp._fronts._front import Front, Plan
from spdp._fronts._goal import Goal
from spdp._input._problems import keeping_quiet
from spdp._problem._instance import Instance
from spdp._runtime._run import ProgressCallback
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact

_SMALL_DAY = 40  # orders
_SECONDS_FOR_A_PROOF = 5.0
_LEAST_SECONDS_FOR_A_PROOF = 1.0
_SECONDS_FOR_A_SEARCH = 0.9


def seconds_for(instance: Instance, on_a_large_day: float) -> float:
    return _SECONDS_FOR_A_PROOF if len(instance._orders) <= _SMALL_DAY else on_a_large_day


def front_at(instance: Instance, plan: Plan, progress: ProgressCallback | None) -> Front:
    """The cheapest plan that earns as much as this one."""
    goal, seconds = Goal(min_profit=plan.profit), seconds_for(instance, _SECONDS_FOR_A_SEARCH)
    return solve_briefly(instance._with(starting_plan=plan.routes), goal, seconds, progress)


def solve_briefly(
    instance: Instance, goal: Goal, seconds: float, progress: ProgressCallback | None
) -> Front:
    """A proof if there is the time to try one, and else a search."""
    with keeping_quiet():
        if seconds >= _LEAST_SECONDS_FOR_A_PROOF:
            return solve_exact(instance, goal=goal, time_limit=seconds, progress=progress)
        return solve_heuristic(
            instance, goal=goal, time_limit=seconds, swarm_share=0, progress=progress
        )
