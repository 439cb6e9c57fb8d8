"""How a front grew during its run."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_MOST_POINTS = 50


class Snapshot(NamedTuple):
    """A search at one moment. `evaluations` is None if they were not counted.

    `points` are the (profit, cost) pairs of its front, or fewer that have the same hypervolume.
    """

    seconds: float
    evaluations: int | None
    points: tuple[tuple[float, float], ...]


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
