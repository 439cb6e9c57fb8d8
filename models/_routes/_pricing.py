"""Pricing: the routes that cost least under given prizes, by labelling from the depot backwards.

It drives along shortest paths, so it is a relaxation where a matrix breaks the triangle
inequality. There, skipping a stop never costs, so an ending dominates another that is no cheaper,
is due no later, has at least its requests aboard, and cannot take on any that it has served.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._array_types import Flags, Floats, Ints, widened
from spdp._driving import (
    can_start_by,
    fits,
    is_on_time,
    latest_start,
    load_before,
    service_end,
    service_start,
)
from spdp._jit import inner, kernel
from spdp.models._network import LOAD_ROUNDING, Network
from spdp.models._routes._endings import NONE, Endings, Query, file_ending, has_ending
from spdp.models._routes._pool import Trail
from spdp.models._routes._sets import holds, list_members, lowest, words_for

_QUEUES = 2048
_COMPARISONS = 200  # per label allowed; without time windows, they take the time
_ROOM_FOR_GHOSTS = 2  # times the labels of the search itself


class _Search(NamedTuple):
    weight: float
    prize: Floats  # [stop]
    beam: Floats  # [stop, rank] the least costs so far, rising; no ranks in an exact search
    most_labels: int
    halt: Flags
    labels: Ints  # [1] how many there are
    stop: NDArray[np.int16]  # [label]
    is_filed: Flags  # [label]
    route_cost: Floats  # [label] of the whole route if it is filed and is one, else infinite
    queues: Ints  # [(first, last), queue] labels to extend, by how early they are due
    available: Ints  # [word] the requests that the label in hand could still take on
    members: Ints  # room for a list of requests


def bytes_per_label(requests: int) -> int:
    return _ROOM_FOR_GHOSTS * (44 + 16 * words_for(requests)) + 32


class Pricing:
    """One search, with all labels or only with those among the `beam` cheapest at their stop."""

    def __init__(
        self,
        network: Network,
        weight: float,
        prizes: Floats,
        most_labels: int,
        halt: Flags,
        beam: int = 0,
    ) -> None:
        n, words, stops = network.requests, words_for(network.requests), len(network.stops)
        prize = np.zeros(stops)
        # A beam compares labels with different requests aboard, which is fairer at half the prize.
        prize[0 : 2 * n : 2], prize[1 : 2 * n : 2] = (prizes / 2,) * 2 if beam else (0, prizes)
        size = _ROOM_FOR_GHOSTS * most_labels + n + 2
        self.endings = endings = Endings.empty(stops, size, words)
        self._search = search = _Search(
            weight=weight,
            prize=prize,
            beam=np.full((stops, beam), np.inf),
            most_labels=most_labels,
            halt=halt,
            labels=np.ones(1, dtype=np.int64),
            stop=np.empty(size, dtype=np.int16),
            is_filed=np.zeros(size, dtype=bool),
            route_cost=np.empty(size),
            queues=np.full((2, _QUEUES), NONE),
            available=np.empty(words, dtype=np.int64),
            members=np.empty(n, dtype=np.int64),
        )
        endings.labels[0] = (0.0, network.narrowed["latest"][network.depot], 0.0, NONE, NONE)
        endings.aboard[0] = endings.recent[0] = search.queues[:, 0] = 0
        search.stop[0], search.route_cost[0] = network.depot, np.inf
        self._state = network._replace(rules=None), search, endings, Query.empty(words)
        self.finished: bool = _label_backwards(*self._state)
        self.costs = search.route_cost[: search.labels[0]]  # [label] infinite if it starts no route

    def stops(self, label: int) -> list[int]:
        return Trail(self._search.stop, self.endings.labels["parent"]).stops(label)[::-1]

    def add_ghosts(self) -> bool:
        """Let each ending also start at every pickup that it does not need. False if out of room.

        Then every ending of every route is dominated at its own stop by one that is filed, so the
        endings bound the cost of finishing any start of a route.
        """
        filed = np.flatnonzero(self._search.is_filed[: len(self.costs)])
        return _add_ghosts(*self._state, filed[np.argsort(self.endings.labels["cost"][filed])])


@kernel
def _label_backwards(network: Network, search: _Search, endings: Endings, query: Query) -> bool:
    for queue in range(_QUEUES):
        while search.queues[0, queue] != NONE:
            if search.halt[0] or _size(network, search, endings) > search.most_labels:
                return False
            if query.compared[0] > _COMPARISONS * search.most_labels:
                return False
            label = search.queues[0, queue]
            search.queues[0, queue] = endings.labels[label].next
            _find_available(network, search, endings, label)
            if label and not _settle(network, search, endings, query, label):
                continue
            last = widened(search.stop[label])
            for w in range(len(search.available)):
                word = endings.aboard[label, w] | search.available[w]
                if label and last & 1 and network.is_single[last >> 1]:  # its twin comes next
                    word = 1 << (last >> 1 & 63) if w == last >> 7 else 0
                while word:
                    request = 64 * w + lowest(word)
                    word &= word - 1
                    stop = 2 * request + (not holds(endings.aboard, label, request))
                    if _extend(network, search, endings, query, label, stop):
                        _enqueue(search, endings, search.labels[0] - 1, queue)
    return True


@kernel
def _add_ghosts(
    network: Network, search: _Search, endings: Endings, query: Query, filed: Ints
) -> bool:
    for label in filed:
        if search.halt[0] or _size(network, search, endings) + network.requests >= len(search.stop):
            return False
        _find_available(network, search, endings, label)
        for request in range(network.requests):
            is_ghost = not (holds(endings.aboard, label, request) or network.is_single[request])
            if is_ghost and _extend(network, search, endings, query, label, 2 * request):
                file_ending(endings, 2 * request, search.labels[0] - 1)
                if _size(network, search, endings) >= len(search.stop) - 1:
                    return False
    return True


@inner
def _size(network: Network, search: _Search, endings: Endings) -> int:
    return max(search.labels[0], endings.node_count[0] - len(network.stops))


@inner
def _soonest(network: Network, before: int, stop: int) -> float:
    """No route that visits `before` first can start service at `stop` any sooner."""
    first = network.narrowed[before]
    return service_end(first, first.earliest) + network.quickest[before, stop]


@inner
def _find_available(network: Network, search: _Search, endings: Endings, label: int) -> None:
    stop, due = widened(search.stop[label]), endings.labels[label].due
    for w in range(len(search.available)):
        word = 0
        for bit in range(min(64, network.requests - 64 * w)):
            word |= (_soonest(network, 2 * (64 * w + bit) + 1, stop) <= due) << bit
        search.available[w] = word & ~(endings.recent[label, w] | endings.aboard[label, w])


@inner
def _settle(network: Network, search: _Search, endings: Endings, query: Query, label: int) -> bool:
    """File a label unless it is dominated or doomed. Returns whether to extend it."""
    stop, cost = widened(search.stop[label]), endings.labels[label].cost
    if _is_dominated(search, endings, query, stop, label):
        return False
    aboard = list_members(endings.aboard, label, search.members)
    if not _pairs_fit(network, search.members, aboard, stop, endings.labels[label].due):
        return False
    file_ending(endings, stop, label)
    search.is_filed[label] = True
    rank = search.beam.shape[1] - 1
    if not aboard:
        search.route_cost[label] = cost + search.weight * network.shortest[network.depot, stop]
    elif rank >= 0:
        while rank and search.beam[stop, rank - 1] > cost:
            search.beam[stop, rank] = search.beam[stop, rank - 1]
            rank -= 1
        search.beam[stop, rank] = cost
    return True


@inner
def _extend(
    network: Network, search: _Search, endings: Endings, query: Query, label: int, stop: int
) -> bool:
    """Add the ending that starts at `stop` and goes on as `label` does, if it may be of use."""
    old, after, request = endings.labels[label], search.stop[label], stop >> 1
    here = network.narrowed[stop]
    due = latest_start(here, old.due, network.quickest[stop, after])
    is_ghost = not (stop & 1 or holds(endings.aboard, label, request))
    load = old.load if is_ghost else load_before(here, old.load)
    if not (can_start_by(here, due) and fits(load, network.capacity * LOAD_ROUNDING)):
        return False
    at = search.labels[0]
    for w in range(len(search.available)):
        bit = 1 << (request & 63) if w == request >> 6 else 0
        word = endings.aboard[label, w] | bit if stop & 1 else endings.aboard[label, w] & ~bit
        endings.aboard[at, w] = word
        while word:
            if _soonest(network, 2 * (64 * w + lowest(word)), stop) > due:
                return False
            word &= word - 1
        endings.recent[at, w] = endings.recent[label, w] | bit
    new = endings.labels[at]
    new.cost = old.cost + search.weight * network.shortest[stop, after] - search.prize[stop]
    new.due, new.load, new.parent = due, load, label
    if _is_dominated(search, endings, query, stop, at):
        return False
    _forget_unreachable(network, endings, stop, at)
    search.stop[at], search.route_cost[at] = stop, np.inf
    search.labels[0] += 1
    return True


@inner
def _forget_unreachable(network: Network, endings: Endings, stop: int, label: int) -> None:
    for w in range(endings.recent.shape[1]):
        word = endings.recent[label, w]
        while word:
            delivery = 2 * (64 * w + lowest(word)) + 1
            if _soonest(network, delivery, stop) > endings.labels[label].due:
                endings.recent[label, w] ^= word & -word
            word &= word - 1


@inner
def _enqueue(search: _Search, endings: Endings, label: int, current: int) -> None:
    earliness = 1 - endings.labels[label].due / (endings.labels[0].due + 1e-9)
    queue = max(current, min(_QUEUES - 1, int(_QUEUES * earliness)))
    if search.queues[0, queue] == NONE:
        search.queues[0, queue] = label
    else:
        endings.labels[search.queues[1, queue]].next = label
    search.queues[1, queue], endings.labels[label].next = label, NONE


@inner
def _pairs_fit(network: Network, members: Ints, count: int, stop: int, due: float) -> bool:
    """Whether every two of these requests can be picked up, in some order, before the stop."""
    for i in range(count):
        for j in range(i):
            either = False
            a, b = 2 * members[i], 2 * members[j]
            for first, second in ((a, b), (b, a)):
                pickup = network.narrowed[second]
                start = service_start(pickup, _soonest(network, first, second), 0.0)
                arrival = service_end(pickup, start) + network.quickest[second, stop]
                either |= is_on_time(pickup, start) and arrival <= due
            if not either:
                return False
    return True


@inner
def _is_dominated(search: _Search, endings: Endings, query: Query, stop: int, label: int) -> bool:
    """`available` may be the label's own or its parent's, which holds at least as many."""
    cost, is_beam, aboard = endings.labels[label].cost, search.beam.shape[1] > 0, 0
    for w in range(len(query.forbidden)):
        query.aboard[0, w] = endings.aboard[label, w]
        query.forbidden[w] = 0 if is_beam else search.available[w] & ~endings.recent[label, w]
        aboard |= endings.aboard[label, w]
    if is_beam and aboard and cost >= search.beam[stop, -1]:
        return True
    return has_ending(endings, query, stop, endings.labels[label].due, cost)
