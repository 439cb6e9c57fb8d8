"""Which stops and requests are close to each other, in space and in time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._arrays import Floats
from spdp.heuristics._data import Data

_MOST = 128
_TIME_WEIGHT = 0.2  # of the time between two windows, against the time to drive


class Neighbours(NamedTuple):
    """Nearest first, starting with the stop or request itself."""

    stops: NDArray[np.int16]  # [stop, rank]
    requests: NDArray[np.int16]  # [request, rank]


def find_neighbours(data: Data) -> Neighbours:
    n = len(data.requests)
    stops = data.stops[: 2 * n]
    earliest, latest = stops["earliest"].copy(), stops["latest"].copy()
    sample = slice(None, None, 1 + n // 100)
    pace = data.distance[sample].sum() / (data.duration[sample].sum() or 1.0)
    near = Neighbours(
        np.zeros((2 * n, min(2 * n, _MOST)), dtype=np.int16),
        np.zeros((n, min(n, _MOST)), dtype=np.int16),
    )
    for first in range(0, 2 * n, 64):  # in blocks, to keep the temporaries small
        rows = slice(first, min(first + 64, 2 * n))
        apart = np.minimum(data.distance[rows, : 2 * n], data.distance_to[rows, : 2 * n])
        idle = np.maximum(earliest - latest[rows, None], earliest[rows, None] - latest)
        apart += _TIME_WEIGHT * pace * np.maximum(idle, 0)
        np.fill_diagonal(apart[:, rows], -1)
        near.stops[rows] = _nearest(apart)
        near.requests[first // 2 : rows.stop // 2] = _nearest(apart[::2, ::2] + apart[1::2, 1::2])
    return near


def _nearest(apart: Floats) -> NDArray[np.intp]:
    count = min(apart.shape[1], _MOST)
    chosen = np.argpartition(apart, count - 1, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(apart, chosen, axis=1), axis=1, kind="stable")
    return np.take_along_axis(chosen, order, axis=1)
