"""HPSO with ruin and recreate, on all cores.

Each thread has its own archive. A round is a fixed amount of counted work, after which the threads
swap their new plans. Those arrive a fixed number of rounds later, so that a thread need not wait
for another's slow round. Nothing depends on which thread is faster, so a run repeats exactly.
"""

from collections import deque
from concurrent.futures import Future
from contextlib import ExitStack

import numpy as np

from spdp._runtime._recording import Recorder
from spdp._runtime._run import Run
from spdp._runtime._threads import thread_pool
from spdp.heuristics._lns._archive import Batch, front_of
from spdp.heuristics._lns._focus import Focus
from spdp.heuristics._lns._neighbours import find_neighbours
from spdp.heuristics._lns._pace import Pace
from spdp.heuristics._lns._worker import Outcome, Worker
from spdp.heuristics._routes._data import Data
from spdp.heuristics._routes._routes import Packed
from spdp.heuristics._swarm._move import Swarm, SwarmSettings

_ROUNDS_IN_FLIGHT = 3


class LnsSearch:
    def __init__(
        self,
        run: Run,
        data: Data,
        settings: SwarmSettings,
        swarm_share: float,
        threads: int,
        pace: Pace,
        rng: np.random.Generator,
    ) -> None:
        self.points = 0
        self.fraction = 0.0
        self._data = data
        self._pace = pace
        self._focus = Focus.of(run.goal, run.instance._profits)
        near = find_neighbours(data, hurry=lambda: run.remaining < run.elapsed)
        unit = float(run.instance._profits.unit)
        self._workers = [
            Worker(data, near, self._focus, Swarm(data, settings, unit, own), swarm_share, own)
            for own in rng.spawn(threads)
        ]
        self._news: list[Batch] = []

    @property
    def steps(self) -> int:
        return sum(worker.steps for worker in self._workers)

    def start_from(self, plans: Batch) -> None:
        self._news = [plans]

    def mend(self, plan: Packed) -> None:
        """Until some plan serves every required request, try to mend this one."""
        for worker in self._workers:
            worker.broken = plan
            worker.best_attempt[:] = plan

    def run(self, recorder: Recorder | None) -> None:
        pending: deque[list[Future[Outcome]]] = deque()
        begun, has_plan, going = 0, False, True
        with ExitStack() as stack:
            pools = [stack.enter_context(thread_pool(1)) for _ in self._workers]
            while going or pending:
                while going and len(pending) < _ROUNDS_IN_FLIGHT:
                    self.fraction = self._pace.progress(begun)
                    task = self._news, self.fraction
                    pairs = zip(pools, self._workers, strict=True)
                    pending.append([submit(one.round, *task) for submit, one in pairs])
                    self._news = []
                    begun += 1
                    going = not (self._pace.is_over(begun, has_plan) or self._data.halt[0])
                outcomes = [job.result() for job in pending.popleft()]
                self._news = self._news + [outcome.news for outcome in outcomes]
                has_plan = len(outcomes[0].front) > 0
                self.points = int(np.count_nonzero(outcomes[0].front["level"]))
                if recorder is not None:
                    recorder.evaluations = sum(outcome.evaluations for outcome in outcomes)
                    if recorder.is_due:
                        found = np.concatenate([outcome.front for outcome in outcomes])
                        recorder.note(found["level"], found["cost"])
        self._workers[0].learn(self._news)

    def plans(self) -> list[tuple[Packed, float]]:
        archive = self._workers[0].archive
        front = front_of(archive)
        if not self._focus.whole:
            low, high = self._focus.span(front)
            front = front[max(low - 1, 0) : high + 2]  # the next point may be equal in cost
        return list(zip(archive.plans[front["row"]], front["cost"].tolist(), strict=True))

    def best_attempt(self) -> Packed:
        return self._workers[0].best_attempt
