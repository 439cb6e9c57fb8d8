"""Who found the points of a front: its start, the search or the model."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

from spdp._fronts._front import Plan
from spdp._problem._tolerance import least_equal

Finder = Literal["start", "search", "model"]


class Finders:
    """A point is credited to the first that had it, even if an equal plan takes its place."""

    def __init__(self) -> None:
        self._best: dict[float, tuple[float, Finder]] = {}  # by profit

    def credit(self, finder: Finder, plans: Iterable[Plan]) -> None:
        for plan in plans:
            known = self._best.get(plan.profit)
            if known is None or plan._price < least_equal(known[0]):
                self._best[plan.profit] = plan._price, finder

    def count(self, plans: Iterable[Plan]) -> dict[Finder, int]:
        return dict(Counter(self._best[plan.profit][1] for plan in plans))
