"""The instance as the search kernels read it.

Fields that are read together share a record: that keeps them in one cache line, and keeps the
number of arrays, which Numba passes field by field, small.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from spdp._arrays import Arrays, Flags, Floats, Records, to_arrays
from spdp._instance import Instance

Record = Any  # one of `Records`; in a kernel its fields are attributes

_CACHE_LINE = 128  # bytes, at most

# Numba types a plain constant by its value, and would compile a callee again for each.
TRUE: Any = np.bool_(True)
FALSE: Any = np.bool_(False)
NONE: Any = np.int64(-1)


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def unshared(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that share no cache line with another array, which another thread may be writing."""
    margin = -(-_CACHE_LINE // np.dtype(dtype).itemsize)
    return np.zeros(count + 2 * margin, dtype)[margin:-margin]


REQUEST = record(profit="i8", required="?")
VEHICLE = record(type="i8", depot="i8", capacity="f8")


class Data(NamedTuple):
    """Stops are numbered as in `spdp._arrays`."""

    distance: Floats  # [from, to]
    duration: Floats  # [from, to]
    distance_to: Floats  # [to, from], so that all ways into a stop lie in one row
    duration_to: Floats  # [to, from]
    stops: Records  # [stop] STOP
    requests: Records  # [request] REQUEST
    vehicles: Records  # [vehicle] VEHICLE, those of one type together
    metric: bool  # the triangle inequality holds well enough to skip places by it
    halt: Flags  # [0] is set from another thread to make long kernels return


def to_data(instance: Instance) -> Data:
    # Deadlines are computed backwards, which rounds differently from the checker's forward pass.
    # Half the tolerance is left for that.
    arrays = to_arrays(instance, slack=0.5)
    types = np.repeat(np.arange(len(arrays.fleet)), arrays.fleet)
    by_position = instance._travels_by_position
    distance_to = arrays.distance if by_position else _transposed(arrays.distance)
    if by_position:
        duration_to = arrays.duration
    else:
        same = arrays.duration is arrays.distance
        duration_to = distance_to if same else _transposed(arrays.duration)
    return Data(
        distance=arrays.distance,
        duration=arrays.duration,
        distance_to=distance_to,
        duration_to=duration_to,
        stops=arrays.stops,
        requests=_records(REQUEST, arrays.profit, arrays.required),
        vehicles=_records(VEHICLE, types, 2 * len(arrays.profit) + types, arrays.capacity[types]),
        metric=by_position or _nearly_metric(arrays),
        halt=np.zeros(1, dtype=bool),
    )


def _nearly_metric(arrays: Arrays) -> bool:
    """Whether detours save next to nothing, as on roads. A small search need not take the risk."""
    if len(arrays.profit) <= 15:
        return False
    sample = slice(None, None, 1 + len(arrays.stops) // 100)
    for matrix in (arrays.distance[sample, sample], arrays.duration[sample, sample]):
        by_detour = (matrix[:, :, None] + matrix).min(axis=1)
        if np.minimum(by_detour, matrix).sum() < 0.95 * matrix.sum():
            return False
    return True


def _transposed(matrix: Floats) -> Floats:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _records(dtype: np.dtype[Any], *columns: NDArray[Any]) -> Records:
    return np.asarray(np.rec.fromarrays(list(columns), dtype=dtype)).view(dtype)
