"""Random keys (section IV.B of the paper).

With n requests a position has 3n keys: two in [0, 10] per request, which order its stops, then
one per request whose whole part is its vehicle.
"""

from typing import NamedTuple

import numpy as np

from spdp._array_types import Flags, Floats, Ints
from spdp._jit import inner
from spdp.heuristics._data import Data
from spdp.heuristics._routes import UNSERVED, Routes, insert, is_first_stop, remove

LARGEST_KEY = 10.0


class Sequence(NamedTuple):
    """The paper's visiting sequence A and vehicle assignment B."""

    requests: Ints  # in the order of their pickups
    rank: Ints  # [stop] its place in A
    vehicle: Ints  # [request]


def upper_bounds(data: Data) -> Floats:
    """Of each key; the lower bounds are 0."""
    n = len(data.requests)
    return np.repeat([LARGEST_KEY, np.nextafter(len(data.vehicles), 0)], [2 * n, n])


def sequence_of(position: Floats, required: Flags) -> Sequence:
    """Of a request's two keys, the lower is its pickup's. Required requests are placed first."""
    n = len(required)
    keys = np.sort(position[: 2 * n].reshape(n, 2), axis=1).ravel()
    rank = keys.argsort(kind="stable").argsort().astype(np.int64)
    requests = np.lexsort((rank[::2], ~required)).astype(np.int64)
    return Sequence(requests, rank, np.floor(position[2 * n :]).astype(np.int64))


@inner
def construct_tours(data: Data, routes: Routes, sequence: Sequence) -> None:
    """Algorithm 1, on empty routes: add each request in its place, and drop it if it fails."""
    for request in sequence.requests:
        v = sequence.vehicle[request]
        if not 0 <= v < len(routes.of):
            continue  # a key outside the fleet leaves its request out
        i = j = 0
        for k in range(1, routes.of[v].size + 1):
            rank = sequence.rank[routes.visits[v, k].stop]
            i += rank < sequence.rank[2 * request]
            j += rank < sequence.rank[2 * request + 1]
        insert(data, routes, request, v, i, j)
        if not routes.of[v].feasible:
            remove(data, routes, request)


@inner
def encode(routes: Routes, position: Floats, spare: Floats) -> None:
    """Change a position to describe these routes, moving its keys as little as that allows.

    Each route deals its keys out again in the order of its stops. Unserved requests keep theirs.
    """
    n = len(routes.vehicle)
    for v in range(len(routes.of)):
        visits, size = routes.visits[v], routes.of[v].size
        for i in range(size):
            key, k = position[visits[i + 1].stop], i
            while k and spare[k - 1] > key:
                spare[k] = spare[k - 1]
                k -= 1
            spare[k] = key
        for i in range(size):
            # Keys pile up on the bounds, so equal ones are moved a hair apart.
            position[visits[i + 1].stop] = spare[i] * (1 - 1e-6) + 1e-9 * i
    for request in range(n):
        v = routes.vehicle[request]
        if v == UNSERVED:
            continue
        if is_first_stop(routes, 2 * request + 1):
            position[2 * request] = position[2 * request + 1]
        if not v <= position[2 * n + request] < v + 1:
            position[2 * n + request] = v + 0.5
