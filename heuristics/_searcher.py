"""One thread's part of the search: its archive, its swarm and its walks."""

import numpy as np

from spdp.heuristics._archive import Batch, front_of, new_archive, offer_batch, take_fresh
from spdp.heuristics._data import Data
from spdp.heuristics._focus import Focus
from spdp.heuristics._neighbours import Neighbours
from spdp.heuristics._routes import empty_plan, new_routes
from spdp.heuristics._schedule import Terrain, long_walks, short_walks, top_walks
from spdp.heuristics._step import WALK, new_step
from spdp.heuristics._swarm import Swarm
from spdp.heuristics._tune import T
from spdp.heuristics._walk import Lane, walk_on

_ROUND_WORK = 8_000_000
_PARTICLE_OVERHEAD = 50_000  # the work outside kernels of one move


class Searcher:
    def __init__(
        self,
        data: Data,
        near: Neighbours,
        focus: Focus,
        swarm: Swarm,
        swarm_share: float,
        rng: np.random.Generator,
    ) -> None:
        self.archive = new_archive(data, focus.min_level, focus.max_distance)
        self._data, self._near, self._focus, self._rng = data, near, focus, rng
        self._swarm, self._swarm_share = swarm, swarm_share
        self._routes = new_routes(data)
        self._step = new_step(data, int(rng.integers(2**63)))
        self.far = float(data.distance.max()) or 1.0
        base = data.requests["required"] * self.far * 100
        self._lanes = [Lane(np.zeros(1, WALK), empty_plan(data), base.copy(), base) for _ in range(3)]
        self.best_attempt = self._lanes[0].plan
        self._spent = 0
        if not data.requests["required"].any():
            self.learn([Batch(np.zeros(1, np.int64), np.zeros(1), empty_plan(data)[None])])

    def learn(self, news: list[Batch]) -> None:
        for batch in news:
            offer_batch(self.archive, batch, False)

    def round(self, news: list[Batch]) -> Batch:
        """Take in the last round's news, do a round's work, and return what is new."""
        self.learn(news)
        self._spent += _ROUND_WORK
        self._fly()
        if self._swarm_share < 1:
            self._walk(int((1 - self._swarm_share) * _ROUND_WORK))
        return take_fresh(self.archive)

    def _fly(self) -> None:
        swarm, allowance = self._swarm, self._swarm_share * self._spent
        while swarm.evaluate.work + swarm.moves * _PARTICLE_OVERHEAD < allowance:
            if complete := [s for s in swarm.step() if not s.missing]:
                levels, distances, _, plans, _ = map(np.array, zip(*complete, strict=True))
                offer_batch(self.archive, Batch(levels, distances, plans), True)
            if self._data.halt[0]:
                return

    def _walk(self, budget: int) -> None:
        shares = (1 - T("long", .3) - T("top", .2), T("long", .3), T("top", .2))
        for lane, plan, share in zip(self._lanes, (short_walks, long_walks, top_walks), shares):
            work = int(share * budget)
            front = front_of(self.archive)
            if len(front) < 1 or front["level"][-1] == 0:
                queue = np.zeros(1, WALK)
                queue[0] = (-1, 0, self.far * 3, self.far * 3, 0, 1, 100, 0.01, 0.99, 0)
            else:
                queue = plan(Terrain(self._data, front, self._focus.span(front), self._rng), work, self._spent)
            walk_on(self._data, self._routes, self._step, self._near, self.archive, lane, queue, work)
