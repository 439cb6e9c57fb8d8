"""Repositories of non-dominated solutions, and the two ways to choose a leader (section IV.A)."""

import numpy as np

from spdp._problem._array_types import Floats, Ints
from spdp._problem._tolerance import least_equal, most_equal
from spdp.heuristics._swarm._evaluation import Decoded, Stages


class Repository:
    """Unlimited in size, and in the order of entry.

    Until a plan serves every required request, it holds those that miss the fewest.
    """

    def __init__(self) -> None:
        self.solutions: list[Decoded] = []
        self._next = 0

    def offer(self, new: Decoded) -> None:
        if self.solutions and new.missing != self.solutions[0].missing:
            if new.missing > self.solutions[0].missing:
                return
            self.solutions, self._next = [], 0
        level, least, most = new.level, least_equal(new.cost), most_equal(new.cost)
        for old in self.solutions:
            if old.level >= level and old.cost <= most:
                return
        stays = [old.level > level or old.cost < least for old in self.solutions]
        self._next = sum(stays[: self._next])  # it keeps pointing at the same place in the queue
        self.solutions = [old for old, stay in zip(self.solutions, stays, strict=True) if stay]
        self.solutions.append(new)

    def offer_all(self, stages: Stages) -> Ints:
        """Offer the rows that may enter, which is seldom many. Returns their numbers."""
        held = np.reshape([solution[:3] for solution in self.solutions], (-1, 3))
        levels, costs, missing = held.T[:, :, None]
        as_good = (missing == stages.missing) & (levels >= stages.levels) & (costs <= stages.costs)
        rows = np.flatnonzero(~(as_good | (missing < stages.missing)).any(axis=0))
        numbers = (array[rows].tolist() for array in stages[:3])
        for row, level, cost, lacks in zip(rows, *numbers, strict=True):
            # Copies, or each plan that is kept would keep all the rows alive.
            plan, position = stages.plans[row].copy(), stages.positions[row].copy()
            self.offer(Decoded(level, cost, lacks, plan, position))
        return rows

    def leaders(
        self, count: int, rng: np.random.Generator, profit_unit: float, sigma: float, alpha: float
    ) -> list[Decoded]:
        """Drawn by their shared fitness."""
        objectives = np.array([(s.level * profit_unit, s.cost) for s in self.solutions])
        chance = shared_fitness(objectives, sigma, alpha)
        return [self.solutions[k] for k in rng.choice(len(chance), size=count, p=chance)]

    def first_in_first_out(self) -> Decoded:
        """Each solution in turn, starting again from the head (figure 2)."""
        index = self._next if self._next < len(self.solutions) else 0
        self._next = index + 1
        return self.solutions[index]


def shared_fitness(objectives: Floats, sigma: float, alpha: float) -> Floats:
    """Equations 3 to 6: the chance to lead of each (profit, cost) row; low in a crowd."""
    profit, cost = objectives.T
    apart = np.hypot(profit[:, None] - profit, cost[:, None] - cost)
    density = 1 - np.minimum(apart / sigma, 1) ** alpha
    fitness = 1 / density.sum(axis=1)
    return fitness / fitness.sum()
