"""One thread's part of the search: its archive, its swarm and its walks."""

import math
from typing import NamedTuple

import numpy as np

from spdp._array_types import Records
from spdp.heuristics._data import Data, unshared
from spdp.heuristics._lns._archive import Batch, front_of, new_archive, offer_batch, take_fresh
from spdp.heuristics._lns._focus import Focus
from spdp.heuristics._lns._neighbours import Neighbours
from spdp.heuristics._lns._schedule import Scheduler, X
from spdp.heuristics._lns._anneal import Anneal
from spdp.heuristics._lns._step import WALK, new_step
from spdp.heuristics._lns._walk import Lane, walk_on
from spdp.heuristics._routes import Packed, empty_plan, new_routes
from spdp.heuristics._swarm._move import Swarm

_ROUND_WORK = 8_000_000
_PARTICLE_OVERHEAD = 50_000  # the work outside kernels of one move
_MENDING_WALKS = 32
_WORK_PER_STEP = 6_000  # roughly

# The shares of short, long and top walks: for a stretch of the front that includes its top, for
# the same if all requests are singles, for a stretch without the top, and for the top alone.
_SHARES = np.array([0.56, 0.22, 0.22])
_SHARES_OF_SINGLES = np.array([0.35, 0.15, 0.5])
_SHARES_BELOW_TOP = [0.5, 0.5]
_SHARES_AT_TOP = [0.2, 0.1, 0.7]


class Outcome(NamedTuple):
    """Of one round."""

    news: Batch
    front: Records


class Worker:
    def __init__(
        self,
        data: Data,
        near: Neighbours,
        focus: Focus,
        swarm: Swarm,
        swarm_share: float,
        rng: np.random.Generator,
    ) -> None:
        self.archive = new_archive(data, focus.min_level, focus.max_distance, focus.rate)
        self._data, self._near, self._focus = data, near, focus
        self._swarm, self._swarm_share = swarm, swarm_share
        self._routes = new_routes(data)
        self._scheduler = Scheduler(data, rng)
        step, n = new_step(data, self._routes, int(rng.integers(2**63))), len(data.requests)
        self._lanes = [
            (Lane(unshared(1, WALK), empty_plan(data)), step._replace(penalty=unshared(n, float)))
            for _ in range(5)
        ]
        self.best_attempt = self._lanes[0][0].plan
        self.broken: Packed | None = None  # a good plan that lacks required requests
        self._spent = self._short = 0
        self._anneal = Anneal(n)
        if not data.requests["required"].any():
            self.learn([Batch(np.zeros(1, np.int64), np.zeros(1), empty_plan(data)[None])])

    @property
    def steps(self) -> int:
        return int(self._lanes[0][1].counts["steps"][0])

    def learn(self, news: list[Batch]) -> None:
        for batch in news:
            offer_batch(self.archive, batch, False)

    def round(self, news: list[Batch], progress: float) -> Outcome:
        """Take in the news, and do a round's work."""
        self.learn(news)
        self._spent += _ROUND_WORK
        if self.broken is not None and not len(front_of(self.archive)):
            self._mend(self.broken)
        if self._swarm_share < 1:
            self._walk(int((1 - self._swarm_share) * _ROUND_WORK), progress)
        self._fly()
        return Outcome(take_fresh(self.archive), front_of(self.archive))

    def _mend(self, plan: Packed) -> None:
        """Many short, cold walks from the plan: a long one would soon lose what is good in it."""
        lane, step = self._lanes[1]  # which is idle until there is a front
        for _ in range(_MENDING_WALKS):
            queue = self._scheduler.first_walks(math.inf)
            queue["temperature"] = lane.walk["steps"] = 0
            lane.plan[:] = plan
            work = _ROUND_WORK // _MENDING_WALKS
            walk_on(self._data, self._routes, step, self._near, self.archive, lane, queue, work)
        lane.walk["steps"] = 0

    def _fly(self) -> None:
        swarm, allowance = self._swarm, self._swarm_share * self._spent
        # A move grows with the square of the size, and must not hold up a search's first rounds.
        allowance -= (1 - self._swarm_share) * 20 * len(self._data.requests) ** 2
        while swarm.evaluate.work + swarm.moves * _PARTICLE_OVERHEAD < allowance:
            if self._data.halt[0]:
                return
            if complete := [s for s in swarm.step() if not s.missing]:
                levels, distances, _, plans, _ = map(np.array, zip(*complete, strict=True))
                offer_batch(self.archive, Batch(levels, distances, plans), True)

    def _walk(self, budget: int, progress: float) -> None:
        front, scheduler = front_of(self.archive), self._scheduler
        if len(front):
            scheduler.survey(front, self._focus.span(front))
            kinds = self._kinds(front, progress)
        else:
            kinds = [(0, scheduler.first_walks, 1.0)]
        work_per_step = max(_WORK_PER_STEP, self._spent / (self.steps + 1000))
        for number, draw, share in kinds:
            if share:
                lane, step = self._lanes[number]
                # Walks grow with the run, so that a short run of a large instance sees some end.
                queue = draw(100 + share * self._spent / work_per_step)
                work = int(share * budget)
                walk_on(self._data, self._routes, step, self._near, self.archive, lane, queue, work)

    def _kinds(self, front, progress):
        scheduler = self._scheduler
        low, high = self._focus.span(front)
        price = self._focus.price(front)
        is_top = high == len(front) - 1
        if not is_top:
            shares = np.array([0.5, 0.5, 0])
        elif low == high:
            shares = np.array(_SHARES_AT_TOP)
        else:
            shares = _SHARES + scheduler.singles * (_SHARES_OF_SINGLES - _SHARES)
            more = X["longshare"] * scheduler.singles * min(1, (scheduler.length - 1) / 2)
            shares = shares * (1 - more) + [0, more, 0]
        deep = squeeze = 0.0
        if is_top:
            plan = self.archive.plans[front["row"][-1]]
            end = np.flatnonzero(plan == -1)[len(self._data.vehicles) - 1]
            stops = plan[:end]
            short = len(self._data.requests) - np.count_nonzero(stops[stops >= 0] & 1)
            if 0 < short <= 0.1 * len(self._data.requests) and progress > 0.02:
                squeeze = (X["sq"] if progress < 0.7 else 0.2) if low == high else 0.1
            if short == 0 and self._short:
                self._anneal.restart()
            self._short = short
        if self._focus.is_one_point:
            deep = (X["tdeep"] if is_top else X["deep"]) * (progress < 0.985)
            if squeeze > 0.5:
                deep = 0
                self._anneal.restart()
        shares = shares * (1 - squeeze) * (1 - deep)

        def anneal(_):
            lane = self._lanes[4][0]
            return self._anneal.steer(lane.walk, scheduler.anneal(price), progress, self.steps)

        draws = [scheduler.short_walks, scheduler.long_walks, scheduler.top_walks]
        draws += [scheduler.squeezing_walks, anneal]
        return zip(range(5), draws, [*shares, squeeze, deep * (1 - squeeze)])
