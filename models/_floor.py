"""A weak bound on every level that takes no search, for where nothing better finishes."""

from collections.abc import Sequence

import numpy as np

from spdp._validation import LARGEST_NUMBER
from spdp.models._network import Network
from spdp.models._proof import Proof

_ROUNDING = 1 - 1e-9


def record_floor(proof: Proof, networks: Sequence[Network]) -> None:
    """Each stop served takes half of an arc in and half of an arc out, at least the shortest.

    Buying profit by the requests that cost the least for it, the last one in part, gives a bound.
    """
    arrays, stops = proof.arrays, 2 * len(proof.arrays.profit)
    release = np.min([network.release for network in networks], axis=0)
    deadline = np.max([network.deadline for network in networks], axis=0)
    shortest_in, shortest_out = np.full((2, len(release)), np.inf)
    for tail in range(len(release)):
        in_time = release[tail] + arrays.service[tail] + arrays.duration[tail] <= deadline
        in_time[tail] = False
        lengths = np.where(in_time, arrays.distance[tail], np.inf)
        shortest_out[tail] = lengths.min()
        np.minimum(shortest_in, lengths, out=shortest_in)
    cost = (shortest_in + shortest_out)[:stops].reshape(-1, 2).sum(axis=1) / 2
    cost = np.minimum(cost, LARGEST_NUMBER)  # infinity would interpolate to NaN
    offered = np.flatnonzero(~arrays.required & (arrays.profit > 0))
    offered = offered[np.argsort(cost[offered] / arrays.profit[offered])]
    earned = np.cumsum([arrays.profit[arrays.required].sum(), *arrays.profit[offered]])
    driven = np.cumsum([cost[arrays.required].sum(), *cost[offered]])
    levels = proof.ledger.corners()
    proof.ledger.raise_bounds(levels, np.interp(levels, earned, driven) * _ROUNDING)
