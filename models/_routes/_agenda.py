"""The attempts of one round, each at a step in a part, as the threads take them."""

import heapq
import threading
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from itertools import count

from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step
from spdp.models._routes._branching import split_by_fleet
from spdp.models._routes._parts import PlanPart, key_of

Steps = Callable[[], list[Step]]  # those that are open now

_POLL_SECONDS = 0.05


class Agenda:
    """Each step gets its first attempts before the halves that they split off get theirs."""

    def __init__(self, proof: Proof, whole: PlanPart, most: int) -> None:
        """A step gets at most `most` attempts."""
        self._proof, self._whole, self._most = proof, whole, most
        self._waiting: list[tuple[int, int, Step, PlanPart]] = []  # generation and number first
        self._numbers, self._changed, self._busy = count(), threading.Condition(), 0
        self._known: set[Step] = set()
        self._attempts = Counter[Hashable]()
        self.is_cut_short = False

    def run(self, stage: str, attempt: Callable[[PlanPart, Step], object], steps: Steps) -> None:
        """Attempt the steps, those that new plans make included, in each part that is open."""

        def work(_: int) -> None:
            while (taken := self._take(steps)) is not None:
                generation, step, part = taken
                try:
                    attempt(part, self._proof.staircase.narrow(step))
                finally:
                    with self._changed:
                        self._add(generation + 1, step, part.halves(step))
                        self._busy -= 1
                        self._changed.notify_all()

        self._proof.each(stage, work, range(self._proof.threads))

    def _take(self, steps: Steps) -> tuple[int, Step, PlanPart] | None:
        with self._changed:
            while not self._proof.over:
                if not self._waiting and not self._busy:
                    new = [step for step in steps() if step not in self._known]
                    if not new:
                        return None
                    self._known.update(new)
                    for step in new:
                        self._add(0, step, [self._whole])
                if not self._waiting:
                    self._changed.wait(_POLL_SECONDS)
                    continue
                generation, _, step, part = heapq.heappop(self._waiting)
                if not part.is_open(step):
                    continue
                if part.halves(step) or split_by_fleet(self._proof, part, step):
                    self._add(generation, step, part.halves(step), is_urgent=True)
                elif self._attempts[key_of(step)] < self._most:
                    self._attempts[key_of(step)] += 1
                    self._busy += 1
                    return generation, step, part
                else:
                    self.is_cut_short = True
        return None

    def _add(
        self, generation: int, step: Step, parts: Iterable[PlanPart], is_urgent: bool = False
    ) -> None:
        for part in parts:
            number = next(self._numbers) * (-1 if is_urgent else 1)
            heapq.heappush(self._waiting, (generation, number, step, part))
