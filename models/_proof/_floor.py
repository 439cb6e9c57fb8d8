"""A weak bound on every level that takes no search, for where nothing better finishes."""

from collections.abc import Sequence

import numpy as np

from spdp._evaluation._driving import (
    is_on_time,
    service_end,
)
from spdp._problem._value_checks import LARGEST_NUMBER
from spdp.models._proof._network import Network
from spdp.models._proof._proof import Proof

_ROUNDING = 1 - 1e-9


def record_floor(proof: Proof, networks: Sequence[Network]) -> None:
    """Each stop served takes half of an arc in and half of an arc out, at least the shortest.

    Buying profit by the requests that cost the least for it, the last one in part, gives a bound.
    """
    arrays, stops = proof.arrays, 2 * len(proof.arrays.profit)
    shortest_in, shortest_out = np.full((2, stops + len(networks)), np.inf)
    alike: dict[int, list[Network]] = {}
    for network in networks:
        alike.setdefault(id(network.cost), []).append(network)
    for group in alike.values():
        widest = group[0].stops.copy()
        widest["earliest"] = np.min([network.narrowed["earliest"] for network in group], axis=0)
        widest["latest"] = np.max([network.narrowed["latest"] for network in group], axis=0)
        for tail, departure in enumerate(service_end(widest, widest["earliest"])):
            in_time = is_on_time(widest, departure + group[0].duration[tail])
            in_time[tail] = False
            lengths = np.where(in_time, group[0].cost[tail], np.inf)
            shortest_out[tail] = min(shortest_out[tail], lengths.min())
            np.minimum(shortest_in, lengths, out=shortest_in)
    cost = (shortest_in + shortest_out)[:stops].reshape(-1, 2).sum(axis=1) / 2
    cost = np.minimum(cost, LARGEST_NUMBER)  # infinity would interpolate to NaN
    offered = np.flatnonzero(~arrays.required & (arrays.profit > 0))
    offered = offered[np.argsort(cost[offered] / arrays.profit[offered])]
    earned = np.cumsum([arrays.profit[arrays.required].sum(), *arrays.profit[offered]])
    driven = np.cumsum([cost[arrays.required].sum(), *cost[offered]])
    levels = proof.staircase.corners()
    proof.staircase.raise_bounds(levels, np.interp(levels, earned, driven) * _ROUNDING)
