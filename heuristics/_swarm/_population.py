"""A search by a population of positions: the paper's swarm, or the genetic baseline."""

from typing import Protocol

from spdp._runtime._recording import Recorder
from spdp.heuristics._routes._data import Data
from spdp.heuristics._routes._routes import Packed, empty_plan
from spdp.heuristics._swarm._evaluation import Decoded
from spdp.heuristics._swarm._repository import Repository


class Population(Protocol):
    best: Repository

    def step(self) -> list[Decoded]:
        """Evaluate one more member."""


class PopulationSearch:
    """Evaluates the first population, then `iterations` more."""

    def __init__(self, data: Data, population: Population, size: int, iterations: int) -> None:
        self.points = 0
        self.fraction = 0.0
        self._data = data
        self._population = population
        self._steps = size * (iterations + 1)

    def run(self, recorder: Recorder | None) -> None:
        for done in range(1, self._steps + 1):
            self._population.step()
            self.points = len(self._population.best.solutions)
            self.fraction = done / self._steps
            if recorder is not None:
                recorder.evaluations = done
                if recorder.is_due:
                    front = [s for s in self._population.best.solutions if not s.missing]
                    recorder.note([s.level for s in front], [s.cost for s in front])
            if self._data.halt[0]:
                return

    def plans(self) -> list[tuple[Packed, float]]:
        return [(s.plan, s.cost) for s in self._population.best.solutions if not s.missing]

    def best_attempt(self) -> Packed:
        return next((s.plan for s in self._population.best.solutions), empty_plan(self._data))
