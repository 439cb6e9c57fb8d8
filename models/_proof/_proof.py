"""One proof under way: its staircase, its limits, and the threads that work on its steps."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_EXCEPTION, wait
from typing import TypeVar

import numpy as np

from spdp._evaluation._arrays import to_arrays
from spdp._fronts._front import Plan
from spdp._fronts._goal import Goal
from spdp._problem._instance import Instance
from spdp._runtime._run import Run
from spdp._runtime._threads import thread_pool
from spdp.heuristics._lns._one_route import Ground
from spdp.models._proof._argued import is_argued
from spdp.models._proof._memory import day_bytes, room_in
from spdp.models._proof._staircase import Staircase, Step

Item = TypeVar("Item")
Search = Callable[[Sequence[Plan], float, float], Iterable[Plan]]  # from a profit, for some seconds

_POLL_SECONDS = 0.05
_REPORT_SECONDS = 0.2
_POINTS_BEFORE = 4  # an open step, from which a search reaches it


class Proof:
    """`tables` is the bytes that its matrices take. Kernels give up once `halt[0]` is set.

    A trial has no goal: it only asks whether there is any plan.
    """

    def __init__(
        self,
        instance: Instance,
        goal: Goal | None,
        run: Run,
        threads: int,
        memory: float,
        level_time_limit: float = math.inf,  # seconds, for the arc model
        search: Search | None = None,  # the heuristic, if it may help
    ) -> None:
        self.instance, self.run, self.threads = instance, run, threads
        self.arrays = to_arrays(instance)
        self.is_metric = instance._travels_by_position and not instance._has_rules
        self.is_argued = is_argued(instance)
        self.staircase = Staircase(instance, goal)
        self.memory, self.is_trial = memory, goal is None
        self.tables = day_bytes(instance)
        self.halt = np.zeros(1, dtype=np.bool_)
        self.ground = Ground(instance, self.halt)
        self.level_time_limit, self.search = level_time_limit, search
        self._reported = -_REPORT_SECONDS

    @property
    def room(self) -> float:
        """The bytes that are left for labels and routes."""
        return max(room_in(self.memory) - self.tables, room_in(self.memory) / 10)

    @property
    def over(self) -> bool:
        if self.run.over:
            self.halt[0] = True
        return bool(self.halt[0])

    @property
    def finished(self) -> bool:
        return self.over or not self.staircase.open_steps()

    def each(self, stage: str, work: Callable[[Item], object], items: Iterable[Item]) -> None:
        """Do the work on the threads, while this one watches the clock and reports."""

        def unless_over(item: Item) -> None:
            if not self.over:
                work(item)

        with thread_pool(self.threads) as submit:
            try:
                pending = {submit(unless_over, item) for item in items}
                while pending:
                    if not self.over:
                        self._report(stage)
                    done, pending = wait(pending, _POLL_SECONDS, FIRST_EXCEPTION)
                    for future in done:
                        future.result()
            except BaseException:
                self.halt[0] = True
                raise

    def sweep(
        self, stage: str, attempt: Callable[[Step], object], longest: float = math.inf
    ) -> None:
        """Attempt each open step up to a cutoff once, those that new plans make included."""

        def if_open(step: Step) -> None:
            if step.cutoff <= longest and self.staircase.is_open(step):
                attempt(self.staircase.narrow(step))

        tried: set[Step] = set()
        while not self.over and (
            steps := [s for s in self.staircase.open_steps() if s not in tried]
        ):
            tried.update(steps)
            self.each(stage, if_open, spread(steps))

    def find_plans(self, seconds: float) -> None:
        """Search the upper half of the open steps, where routes are longest and plans poorest."""
        if self.search is not None and self.staircase.plans and not self.finished:
            steps, plans = self.staircase.open_steps(), self.staircase.plans
            middle = self.instance._profits.profit(steps[len(steps) // 2].level)
            before = [plan.profit for plan in plans if plan.profit < middle][-_POINTS_BEFORE:]
            seconds = min(seconds, self.run.remaining / 2)
            for plan in self.search(plans, min(before, default=0.0), seconds):
                self.staircase.offer_routes(plan.routes)

    def find_first_plan(self) -> None:
        """Where required requests have kept a short search from finding any."""
        if self.search is not None and not self.over:
            for plan in self.search([], 0.0, self.run.remaining / 2):
                self.staircase.offer_routes(plan.routes)

    def _report(self, stage: str) -> None:
        if self.run.elapsed >= self._reported + _REPORT_SECONDS:
            self._reported, points = self.run.elapsed, len(self.staircase.plans)
            self.run.report(
                stage, points, max(0, 1 - len(self.staircase.open_steps()) / (points + 1))
            )


def spread(items: Sequence[Item]) -> list[Item]:
    """The items from coarse to fine, so that any first few of them cover the whole range."""
    numbers = sorted(range(1, len(items) + 1), key=lambda number: -(number & -number))
    return [items[number - 1] for number in numbers]
