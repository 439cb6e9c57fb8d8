"""One thread's part of the search: its archive, its swarm and its walks."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from spdp._problem._array_types import Records
from spdp.heuristics._lns._anneal import Anneal, AnnealState
from spdp.heuristics._lns._archive import (
    Batch,
    front_of,
    improves,
    new_archive,
    offer_batch,
    take_fresh,
)
from spdp.heuristics._lns._focus import Focus
from spdp.heuristics._lns._neighbours import Neighbours
from spdp.heuristics._lns._one_plan import OnePlanScheduler
from spdp.heuristics._lns._shares import Situation, WorkShares, shares_in
from spdp.heuristics._lns._step import WALK, new_step
from spdp.heuristics._lns._walk import Lane, walk_on
from spdp.heuristics._routes._data import Data, unshared
from spdp.heuristics._routes._overload import allowing_overload, is_full, is_rigid
from spdp.heuristics._routes._routes import Packed, empty_plan, new_routes, unserved_in
from spdp.heuristics._swarm._move import Swarm

SWARM_SHARE = 0.01  # at most; it fades while the swarm adds nothing to the front
_SWARM_FADING = 0.8  # for each such move
_ROUND_WORK = 8_000_000
_LEAST_TURN = 0.15  # of a round; a kind of walk with a smaller share skips some rounds
_PARTICLE_OVERHEAD = 50_000  # the work outside kernels of one move
_MENDING_WALKS = 32
_WORK_PER_STEP = 6_000  # roughly
_EASY_STEPS = 100  # per request; a fleet that takes more to serve them all is tight
_BEFORE_A_PLAN = {  # by whether the loads nearly fill the fleet
    False: WorkShares(short=0.4, long=0, top=0, squeezing=0.6, anneal=0),
    True: WorkShares(short=0.15, long=0, top=0.6, squeezing=0.25, anneal=0),
}
_SQUEEZING = WorkShares._fields.index("squeezing")


class Outcome(NamedTuple):
    """Of one round."""

    news: Batch
    front: Records
    evaluations: int  # so far: the steps of the walks and the moves of the swarm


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
        self.archive = new_archive(data, focus.min_level, focus.max_cost, focus.rate)
        self._data, self._near, self._focus = allowing_overload(data), near, focus
        self._swarm, self._swarm_share, self._swarm_merit = swarm, swarm_share, 1.0
        # A move grows with the square of the size, and must not hold up a search's first rounds.
        self._swarm_work = -(1 - swarm_share) * 20 * len(data.requests) ** 2
        self._routes = new_routes(data)
        self._scheduler = OnePlanScheduler(data, rng)
        step, n = new_step(data, self._routes, int(rng.integers(2**63))), len(data.requests)
        self._lanes = [
            (Lane(unshared(1, WALK), empty_plan(data)), step._replace(penalty=unshared(n, float)))
            for _ in WorkShares._fields
        ]
        self.best_attempt = self._lanes[0][0].plan
        self.broken: Packed | None = None  # a good plan that lacks required requests
        self._spent = 0
        self._credits = np.zeros(len(self._lanes))  # the work that each is owed
        self._anneal, self._annealed = Anneal(n), AnnealState()
        self._has_room, self._is_full, self._is_rigid = False, is_full(data), is_rigid(data)
        self._last: Situation | None = None  # once there is a plan
        if not data.requests["required"].any():
            self.learn([Batch(np.zeros(1, np.int64), np.zeros(1), empty_plan(data)[None])])

    @property
    def steps(self) -> int:
        return int(self._lanes[0][1].counts["steps"][0])

    def learn(self, news: list[Batch]) -> None:
        for batch in news:
            offer_batch(self.archive, batch, False)

    def round(self, news: list[Batch], progress: float) -> Outcome:
        """Take in the news, and do a round's work. `progress` is the run's share that is done."""
        self.learn(news)
        self._spent += _ROUND_WORK
        if self.broken is not None and not len(front_of(self.archive)):
            self._mend(self.broken)
        if self._swarm_share < 1:
            self._walk(int((1 - self._swarm_share) * _ROUND_WORK), progress)
        self._fly()
        evaluations = self.steps + self._swarm.moves
        return Outcome(take_fresh(self.archive), front_of(self.archive), evaluations)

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
        swarm = self._swarm
        self._swarm_work += self._swarm_share * self._swarm_merit * _ROUND_WORK
        while swarm.evaluate.work + swarm.moves * _PARTICLE_OVERHEAD < self._swarm_work:
            if self._data.halt[0]:
                return
            is_gain = False
            if complete := [s for s in swarm.step() if not s.missing]:
                levels, costs, _, plans, _ = map(np.array, zip(*complete, strict=True))
                is_gain = improves(self.archive, levels, costs)
                offer_batch(self.archive, Batch(levels, costs, plans), True)
            if self._swarm_share == SWARM_SHARE:
                self._swarm_merit = 1.0 if is_gain else self._swarm_merit * _SWARM_FADING

    def _walk(self, budget: int, progress: float) -> None:
        front, scheduler = front_of(self.archive), self._scheduler
        price = self._focus.price(front) if len(front) else None
        draws: list[Callable[[float], Records]] = [
            scheduler.short_walks if len(front) else scheduler.first_walks,
            scheduler.long_walks,
            scheduler.top_walks if len(front) else scheduler.overloaded_walks,
            scheduler.squeezing_walks,
            partial(self._steer, front, price, progress),
        ]
        shares = _BEFORE_A_PLAN[self._is_full]
        if len(front):
            shares = self._survey(front, price, progress)
        work_per_step = max(_WORK_PER_STEP, self._spent / (self.steps + 1000))
        self._credits += np.array(shares) * budget
        for k in np.flatnonzero((self._credits > 0) & (np.array(shares) > 0)):
            # Walks grow with the run, so that a short run of a large instance sees some end.
            queue = draws[k](100 + shares[k] * self._spent / work_per_step)
            (lane, step), work = self._lanes[k], int(max(shares[k], _LEAST_TURN) * budget)
            walk_on(self._data, self._routes, step, self._near, self.archive, lane, queue, work)
            self._credits[k] -= work
        if shares.anneal:  # which is the last, and has every round
            totals = self._routes.totals[0]
            is_at_top = not totals["missing"] and totals["level"] >= front["level"][-1]
            self._annealed = AnnealState(is_at_top, totals["vehicles"], totals["overloaded"])

    def _survey(self, front: Records, price: float | None, progress: float) -> WorkShares:
        scheduler, requests = self._scheduler, self._data.requests
        low, high = self._focus.span(front)
        scheduler.survey(front, (low, high))
        unserved = int(unserved_in(self._data, self.archive.plans[front["row"][-1]]).sum())
        is_easy = self._is_full or self.steps < _EASY_STEPS * len(requests)
        self._has_room |= is_easy and not (unserved or self._is_rigid)
        now = Situation(
            progress=progress,
            is_one_point=self._focus.is_one_point or bool(requests["required"].all()),
            has_price=price is not None,
            has_top=high == len(front) - 1,
            only_top=low == len(front) - 1,
            unserved=unserved / len(requests),
            singles=scheduler.singles,
            sprawl=scheduler.sprawl,
        )
        shares = shares_in(now)
        if self._last is None:  # squeezing has had only the required requests in mind
            self._lanes[_SQUEEZING][0].walk["steps"] = 0
        elif not shares.anneal or now.aim != self._last.aim:
            self._anneal.restart()
        self._last = now
        return shares

    def _steer(self, front: Records, price: float | None, progress: float, _: float) -> Records:
        top, lane = self.archive.plans[front["row"][-1]], self._lanes[-1][0].walk
        is_choice = self._last is not None and self._last.is_choice
        drawn = self._scheduler.anneal(price, top, is_choice, self._has_room)
        return self._anneal.steer(lane, drawn, progress, self.steps, self._annealed)
