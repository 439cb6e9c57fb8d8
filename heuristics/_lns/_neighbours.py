"""Which stops and requests are close to each other, in space and in time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._problem._array_types import Floats
from spdp._runtime._by_reference import by_reference
from spdp.heuristics._routes._data import Data, legs_from

NEAR_STOPS = 20  # the ranks that count as near
_MOST = 128
_BLOCK = 16  # stops at a time, so that the temporaries stay in the cache
_UNHURRIED = 256  # stops; so few take no time
_TIME_WEIGHT = 0.2  # of the time between two windows, against the time to drive


@by_reference
class Neighbours(NamedTuple):
    """Nearest first, starting with the stop or request itself."""

    stops: NDArray[np.int16]  # [stop, rank]
    requests: NDArray[np.int16]  # [request, rank]


def find_neighbours(data: Data, hurry: Callable[[], bool]) -> Neighbours:
    """Once `hurry` says so, the remaining stops get arbitrary neighbours."""
    n = len(data.requests)
    stops = data.stops[: 2 * n]
    sample = slice(None, None, 1 + n // 100)
    cost, duration = legs_from(data, sample)
    weight = _TIME_WEIGHT * cost.sum() / (duration.sum() or 1.0)
    earliest, latest = weight * stops["earliest"], weight * np.minimum(stops["latest"], 1e30)
    twins = 2 * np.flatnonzero(data.requests["is_single"])  # each stands for its odd stop
    near = Neighbours(_in_turn(2 * n), _in_turn(n))
    for first in range(0, 2 * n, _BLOCK):
        if first >= _UNHURRIED and hurry():
            break
        rows = slice(first, min(first + _BLOCK, 2 * n))
        apart = np.maximum(earliest - latest[rows, None], earliest[rows, None] - latest)
        np.maximum(apart, 0, out=apart)
        there, back = (legs_from(data, rows, backwards=way)[0] for way in (False, True))
        apart += np.minimum(there[:, : 2 * n], back[:, : 2 * n])
        np.fill_diagonal(apart[:, rows], -1)
        near.requests[first // 2 : rows.stop // 2] = _nearest(apart[::2, ::2] + apart[1::2, 1::2])
        apart[:, twins] = np.inf
        near.stops[rows] = _nearest(apart)
    return near


def _in_turn(count: int) -> NDArray[np.int16]:
    return ((np.arange(count)[:, None] + np.arange(min(count, _MOST))) % count).astype(np.int16)


def _nearest(apart: Floats) -> NDArray[np.intp]:
    count = min(apart.shape[1], _MOST)
    chosen = np.argpartition(apart, count - 1, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(apart, chosen, axis=1), axis=1, kind="stable")
    return np.take_along_axis(chosen, order, axis=1)
