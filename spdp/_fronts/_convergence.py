"""How a front grew during its run."""

from typing import NamedTuple


class Snapshot(NamedTuple):
    """A search at one moment."""

    seconds: float
    evaluations: int
    points: tuple[tuple[float, float], ...]  # the profit and the cost of each point
