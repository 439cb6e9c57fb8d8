"""Travel matrices for some of the vehicles."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
MATRICES = ("distances", "durations", "costs")


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """The matrices of the vehicles that name this profile, laid out as the instance's own.

    Without `distances` it has the instance's. Without `durations`, a leg takes the profile's own
    distance over the instance's `speed`, or if it has none, the instance's time. `costs` adds to
    what each leg costs.
    """

    distances: Matrix | None = None
    durations: Matrix | None = None
    costs: Matrix | None = None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Profile):
            return NotImplemented
        return all(map(is_same, self._matrices, other._matrices))

    @property
    def _matrices(self) -> tuple[Matrix | None, ...]:
        return self.distances, self.durations, self.costs


def is_same(a: Any, b: Any) -> bool:
    """Of two values, either of which may be a matrix."""
    return bool(np.array_equal(a, b) if np.ndarray in (type(a), type(b)) else a == b)


def read_only(rows: Any) -> Matrix | None:
    """A copy that cannot change."""
    if rows is None:
        return None
    matrix = np.array(rows, float, order="C")
    matrix.setflags(write=False)
    return matrix
