"""NSGA-II from pymoo on the swarm's keys, decoder and local searches."""

import numpy as np

from spdp._runtime._extras import require
from spdp.heuristics._routes._data import Data
from spdp.heuristics._swarm._encoding import upper_bounds
from spdp.heuristics._swarm._evaluation import Decoded, Evaluator
from spdp.heuristics._swarm._move import SwarmSettings
from spdp.heuristics._swarm._repository import Repository


def import_pymoo() -> None:
    require("pymoo.config", "nsga2").Config.warnings["not_compiled"] = False
    require("pymoo.algorithms.moo.nsga2", "nsga2")


class Genetic:
    """Each child becomes its plan after LS1 or after LS2, by the toss of a coin.

    LS2 alone would move every child to the top of the front. As in the swarm, all three plans of a
    child are offered to the repository.
    """

    def __init__(self, data: Data, settings: SwarmSettings, rng: np.random.Generator) -> None:
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.core.problem import Problem
        from pymoo.core.termination import NoTermination

        self.best = Repository()
        self._evaluate = Evaluator(data, settings.maxnum)
        self._rng = rng
        bounds = upper_bounds(data)
        self._problem = Problem(n_var=len(bounds), n_obj=2, n_ieq_constr=1, xl=0.0, xu=bounds)
        self._nsga2 = NSGA2(pop_size=settings.particles, eliminate_duplicates=False)
        self._nsga2.setup(self._problem, termination=NoTermination(), seed=int(rng.integers(2**32)))
        self._children = self._nsga2.ask()
        self._grown: list[Decoded] = []

    def step(self) -> list[Decoded]:
        solutions = self._evaluate(self._children[len(self._grown)].X)
        for solution in solutions:
            self.best.offer(solution)
        self._grown.append(solutions[1 + self._rng.integers(2)])
        if len(self._grown) == len(self._children):
            self._breed()
        return solutions

    def _breed(self) -> None:
        from pymoo.core.evaluator import Evaluator as Scorer
        from pymoo.problems.static import StaticProblem

        self._children.set("X", np.array([s.position for s in self._grown]))
        objectives = np.array([(-s.level, s.cost) for s in self._grown], dtype=float)
        missing = np.array([[s.missing] for s in self._grown], dtype=float)
        Scorer().eval(StaticProblem(self._problem, F=objectives, G=missing), self._children)
        self._nsga2.tell(infills=self._children)
        self._children, self._grown = self._nsga2.ask(), []
