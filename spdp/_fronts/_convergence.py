"""How a front grew during its run."""

from typing import NamedTuple


class Snapshot(NamedTuple):
    """A search at one moment. `evaluations` is None if they were not counted.

    `points` are the (profit, cost) pairs of its front, or fewer that have the same hypervolume.
    """

    seconds: float
    evaluations: int | None
    points: tuple[tuple[float, float], ...]
