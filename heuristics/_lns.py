"""HPSO with ruin and recreate, on all cores.

Each thread has its own archive. A round is a fixed amount of counted work, after which the threads
swap their new plans. Nothing depends on which thread is faster, so a run repeats exactly.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from spdp._run import Run
from spdp.heuristics._archive import Batch, batch_of, front_of
from spdp.heuristics._data import Data
from spdp.heuristics._focus import Focus, Stagnation
from spdp.heuristics._neighbours import find_neighbours
from spdp.heuristics._routes import Packed
from spdp.heuristics._searcher import Searcher
from spdp.heuristics._swarm import Swarm, SwarmSettings

SWARM_SHARE = 0.01


class LnsSearch:
    def __init__(
        self,
        run: Run,
        data: Data,
        settings: SwarmSettings,
        swarm_share: float,
        threads: int,
        rounds: int | None,
        rng: np.random.Generator,
    ) -> None:
        self.points = 0
        self.fraction = 0.0
        self._data = data
        self._rounds = rounds
        self._focus = Focus.of(run.goal, run.instance._profits)
        unlimited = rounds is None and run.time_limit == math.inf
        self._stagnant = Stagnation(len(data.requests)) if unlimited else None
        near, unit = find_neighbours(data), float(run.instance._profits.unit)
        self._searchers = [
            Searcher(data, near, self._focus, Swarm(data, settings, unit, own), swarm_share, own)
            for own in rng.spawn(threads)
        ]
        self._news: list[Batch] = []

    @property
    def steps(self) -> int:
        return sum(searcher.steps for searcher in self._searchers)

    def start_from(self, plans: Batch) -> None:
        self._news = [plans]

    def run(self) -> None:
        first, *others = self._searchers
        done = 0
        with ThreadPoolExecutor(max(1, len(others))) as pool:
            while True:
                jobs = [pool.submit(searcher.round, self._news) for searcher in others]
                self._news = [first.round(self._news), *(job.result() for job in jobs)]
                done += 1
                if self._is_over(done):
                    break
        first.learn(self._news)

    def _is_over(self, done: int) -> bool:
        front = front_of(self._searchers[0].archive)
        self.points = int(np.count_nonzero(front["level"]))
        if self._rounds is not None:
            self.fraction = done / max(self._rounds, 1)
        if self._stagnant is not None:
            low, high = self._focus.span(front)
            if self._stagnant(front[low : high + 1]):
                return True
        return self.fraction >= 1 or bool(self._data.halt[0])

    def plans(self) -> list[Packed]:
        archive = self._searchers[0].archive
        front = front_of(archive)
        if not self._focus.whole:
            low, high = self._focus.span(front)
            front = front[max(low - 1, 0) : high + 2]  # the next point may be equal in distance
        return list(batch_of(archive, front).plans)

    def best_attempt(self) -> Packed:
        return self._searchers[0].best_attempt
