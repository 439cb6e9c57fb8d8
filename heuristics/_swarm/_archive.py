"""The paper's repository, for the swarms of a user's heuristic."""

import numpy as np

from spdp._errors import InputError
from spdp._fronts._front import Plan
from spdp._problem._array_types import Floats
from spdp._problem._instance import Instance
from spdp._runtime._recording import current_recorder
from spdp._runtime._run import Run
from spdp.heuristics._routes._plans import to_plans
from spdp.heuristics._swarm._decoder import Solutions, require_instance, stages_of
from spdp.heuristics._swarm._evaluation import Decoded, Stages
from spdp.heuristics._swarm._move import SwarmSettings
from spdp.heuristics._swarm._repository import Repository


class Archive:
    """The solutions that no other dominates, of all that were added. Its size has no limit.

    Until a plan serves every required request, it holds those that miss the fewest.
    """

    def __init__(self, instance: Instance) -> None:
        require_instance(instance)
        self._instance, self._repository = instance, Repository()
        self._recorder = current_recorder.get()

    def __len__(self) -> int:
        return len(self._repository.solutions)

    def add(self, *solutions: Solutions) -> None:
        levels, costs = [], []
        for stages in [stages_of(some, self._instance) for some in solutions]:
            rows = self._repository.offer_all(stages)
            rows = rows[stages.missing[rows] == 0]
            levels += stages.levels[rows].tolist()
            costs += stages.costs[rows].tolist()
        if self._recorder is not None and (levels or self._recorder.is_due):
            self._recorder.note(levels, costs)

    @property
    def solutions(self) -> Solutions:
        """What it holds, in rising order of profit."""
        columns = zip(*sorted(self._held(), key=lambda s: s.level), strict=True)
        return Solutions(self._instance, Stages(*map(np.array, columns)))

    def leaders(
        self,
        count: int,
        rng: np.random.Generator | int,
        *,
        sigma: float = SwarmSettings.sigma,
        alpha: float = SwarmSettings.alpha,
    ) -> Floats:
        """The positions of `count` solutions, drawn by equations 3 to 6: seldom from a crowd."""
        if not (isinstance(count, int | np.integer) and count >= 0):
            raise InputError(f"count must be a whole number, 0 or more, not {count!r}")
        width, unit = len(self._held()[0].position), float(self._instance._profits.unit)
        settings, rng = SwarmSettings(sigma=sigma, alpha=alpha), np.random.default_rng(rng)
        drawn = self._repository.leaders(count, rng, unit, settings.sigma, settings.alpha)
        return np.reshape([leader.position for leader in drawn], (count, width))

    def plans(self) -> list[Plan]:
        """The checked plans in rising order; none if no solution serves every required request."""
        found = sorted(self._repository.solutions, key=lambda s: s.level)
        plans = to_plans(Run(self._instance), [(s.plan, s.cost) for s in found if not s.missing])
        return [plan for plan in plans if plan.routes]

    def _held(self) -> list[Decoded]:
        if not self._repository.solutions:
            raise InputError("the archive is empty: add some solutions first")
        return self._repository.solutions
