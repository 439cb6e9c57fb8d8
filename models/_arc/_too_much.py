"""Sets of requests that are too much for one route.

The arc model's big M lets a fractional route be late almost at will. Saying outright which requests
do not go together spares the solver from finding that out for every order of their stops.
"""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from spdp._evaluation._driving import fits, is_on_time, load_after, service_end, service_start
from spdp.models._proof._network import LOAD_ROUNDING, Network, servable

_MOST_REQUESTS = 31  # a set of stops is the bits of one integer
_MOST_LABELS = 20_000  # in one layer
_MOST_SETS = 500


def too_much_for_a_route(network: Network) -> list[frozenset[int]]:
    """The smallest such sets, size after size, for as long as they are few and quick to find."""
    requests = np.flatnonzero(servable(network)).tolist()
    if len(requests) > _MOST_REQUESTS:
        return []
    found: list[frozenset[int]] = []
    smaller: set[frozenset[int]] = {frozenset()}
    for possible in _possible_sets(network, requests):
        grown = {old | {r} for old in smaller for r in requests if r not in old} - possible
        new = [group for group in grown if all(group - {r} in smaller for r in group)]
        if len(found) + len(new) > _MOST_SETS:
            break
        found += sorted(new, key=sorted)
        smaller = possible
    return found


def _possible_sets(network: Network, requests: list[int]) -> Iterator[set[frozenset[int]]]:
    """All sets of one request that a route may serve, then of two, and so on.

    Each leg is taken at `quickest`, so a route that serves more besides is no sooner anywhere.
    """
    places = np.array([[2 * r, 2 * r + 1] for r in requests], dtype=np.int64).ravel()
    stops, bits = network.narrowed, 1 << np.arange(len(places))
    needs = np.where(places & 1, bits >> 1, 0)  # a delivery needs its pickup
    visited, last, load = np.zeros(1, np.int64), np.array([network.depot]), np.zeros(1)
    start = stops["earliest"][last]
    for layer in range(1, len(places) + 1):
        if len(visited) > _MOST_LABELS:
            return
        label, to = np.nonzero(visited[:, None] & (bits | needs) == needs)
        here, there = last[label], places[to]
        departure = service_end(stops[here], start[label])
        start = service_start(stops[there], departure, network.quickest[here, there])
        visited, load = visited[label] | bits[to], load_after(stops[there], load[label])
        can = is_on_time(stops[there], start) & fits(load, network.capacity * LOAD_ROUNDING)
        soonest_first = np.flatnonzero(can)[np.argsort(start[can])]
        keys = np.column_stack([visited, there])[soonest_first]
        kept = soonest_first[np.unique(keys, axis=0, return_index=True)[1]]
        visited, last, start, load = visited[kept], there[kept], start[kept], load[kept]
        if layer % 2 == 0:
            has = np.unique(visited)[:, None] & bits > 0
            delivered = has[(has[:, ::2] == has[:, 1::2]).all(axis=1), ::2]
            yield {frozenset(compress(requests, row)) for row in delivered}
