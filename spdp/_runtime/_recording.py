"""Taking snapshots of a search's front as it grows."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from spdp._fronts._convergence import Snapshot
from spdp._fronts._front import Front

_GROWTH = 1.2  # of the evaluations from one snapshot to the next: 13 for each power of ten
_MOST_POINTS = 50


class Recorder:
    """It only watches. Snapshots go by the evaluations, so they repeat if the search does."""

    def __init__(self, clock: Callable[[], float], profit_unit: float) -> None:
        self.evaluations = 0  # the search counts them here
        self.snapshots: list[Snapshot] = []
        self._clock, self._profit_unit = clock, profit_unit
        self._found = [np.empty((0, 2))]
        self._taken_at = 0

    @property
    def is_due(self) -> bool:
        return self.evaluations > _GROWTH * self._taken_at

    def note(self, levels: ArrayLike, costs: ArrayLike) -> None:
        """Add plans that serve every required request, and take a snapshot if one is due."""
        self._found.append(np.column_stack([np.multiply(levels, self._profit_unit), costs]))
        if not self.is_due:
            return
        found = np.concatenate(self._found)
        found = found[np.lexsort((found[:, 1], -found[:, 0]))]
        cheapest_before = np.minimum.accumulate(np.append(np.inf, found[:, 1]))[:-1]
        front = found[found[:, 1] < cheapest_before][::-1]
        self._found, self._taken_at = [front], self.evaluations
        self.snapshots.append(snapshot(round(self._clock(), 6), self.evaluations, front))


def snapshot(seconds: float, evaluations: int | None, front: ArrayLike) -> Snapshot:
    """Of (profit, cost) pairs in rising order.

    In a long front, neighbours are merged: their highest profit, at their mean cost weighted by the
    profit that each adds. That keeps the area which they dominate up to any cost above theirs.
    """
    profit, cost = np.reshape(np.asarray(front, dtype=float), (-1, 2)).T
    profit, cost = profit[profit > 0], cost[profit > 0]
    if len(profit) > _MOST_POINTS:
        firsts = np.arange(_MOST_POINTS) * len(profit) // _MOST_POINTS
        added = np.diff(profit, prepend=0)
        cost = np.add.reduceat(added * cost, firsts) / np.add.reduceat(added, firsts)
        profit = np.maximum.reduceat(profit, firsts)
    return Snapshot(seconds, evaluations, tuple(zip(profit.tolist(), cost.tolist(), strict=True)))


def with_convergence(front: Front, snapshots: Iterable[Snapshot], evaluations: int) -> Front:
    """The last snapshot is the front itself."""
    pairs = [(point.profit, point._price) for point in front.points]
    last = snapshot(front.seconds or 0.0, evaluations or None, pairs)
    return replace(front, convergence=(*snapshots, last))


# Where a user's heuristic finds the recorder of its run, through the decoder and the archive.
current_recorder: ContextVar[Recorder | None] = ContextVar("current_recorder", default=None)
