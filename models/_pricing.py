"""Pricing: the routes that cost least under given prizes, by labelling from the depot backwards.

It drives along shortest paths, so it is a relaxation where a matrix breaks the triangle
inequality. There, skipping a stop never costs, and an ending dominates another that is no
cheaper, is due no later, and has at least the same requests aboard and blocked.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._arrays import Flags, Floats, Ints
from spdp._jit import inner, kernel
from spdp.models._endings import NONE, Endings, Indices, Query, file_ending, has_ending
from spdp.models._network import Network
from spdp.models._pool import Trail
from spdp.models._sets import holds, list_members, lowest, pack, words_for

_QUEUES = 2048


class _Task(NamedTuple):
    weight: float
    prize: Floats  # [stop]
    beam: Floats  # [stop, rank] the least costs so far, rising; no ranks in an exact search
    ghosts: bool


class _Labels(NamedTuple):
    """What the search needs of each label besides its ending."""

    stop: NDArray[np.int16]
    parent: Indices
    load: Floats
    route_cost: Floats  # of the whole route if it is one and is not dominated, else infinite
    count: Ints  # [1]
    queues: Indices  # [(first, last), queue] labels to extend, by how early they are due
    members: Ints  # room for a list of requests


class Priced(NamedTuple):
    finished: bool
    costs: Floats  # [label] the cost of the route that it starts; infinite if it starts none
    trail: Trail  # spells routes backwards
    endings: Endings


def bytes_per_label(requests: int) -> int:
    return 66 + 16 * words_for(requests)


def price(
    network: Network,
    weight: float,
    prizes: Floats,
    most_labels: int,
    halt: Flags,
    *,
    beam: int = 0,
    ghosts: bool = False,
) -> Priced:
    """Search with all labels, or only with those among the `beam` cheapest at their stop.

    With `ghosts`, every ending of every route is dominated at its own stop by one that is filed,
    so that the endings bound the cost of finishing any start of a route.
    """
    n, words, stops = network.requests, words_for(network.requests), len(network.service)
    most_labels += 2 * n + 1
    prize = np.zeros(stops)
    # A beam compares labels with different requests aboard, which is fairer at half the prize.
    prize[0 : 2 * n : 2], prize[1 : 2 * n : 2] = (prizes / 2,) * 2 if beam else (0, prizes)
    task = _Task(weight, prize, np.full((stops, beam), np.inf), ghosts)
    endings = Endings.empty(stops, most_labels, words)
    labels = _Labels(
        stop=np.empty(most_labels, dtype=np.int16),
        parent=np.empty(most_labels, dtype=np.int32),
        load=np.empty(most_labels),
        route_cost=np.empty(most_labels),
        count=np.ones(1, dtype=np.int64),
        queues=np.full((2, _QUEUES), NONE, dtype=np.int32),
        members=np.empty(n, dtype=np.int64),
    )
    labels.stop[0], labels.load[0], labels.route_cost[0] = network.depot, 0.0, np.inf
    endings.cost[0], endings.due[0], endings.aboard[0] = 0.0, network.deadline[network.depot], 0
    endings.blocked[0] = ~pack(network.deadline[: 2 * n : 2] > -np.inf)
    labels.queues[:, 0], endings.next[0] = 0, NONE
    finished = _label_backwards(network, task, endings, labels, Query.empty(words), halt)
    costs = labels.route_cost[: labels.count[0]]
    return Priced(finished, costs, Trail(labels.stop, labels.parent), endings)


@kernel
def _label_backwards(
    network: Network, task: _Task, endings: Endings, labels: _Labels, query: Query, halt: Flags
) -> bool:
    for queue in range(_QUEUES):
        while labels.queues[0, queue] != NONE:
            full = max(
                labels.count[0] + 2 * network.requests, endings.node_count[0] - network.depot
            )
            if halt[0] or full > len(endings.cost):
                return False
            label = np.int64(labels.queues[0, queue])
            labels.queues[0, queue] = endings.next[label]
            if label and not _settle(network, task, endings, labels, query, label):
                continue
            for request in range(network.requests):
                is_aboard = holds(endings.aboard, label, request)
                if is_aboard or (task.ghosts and label):
                    _extend(network, task, endings, labels, query, label, 2 * request, queue)
                if not holds(endings.blocked, label, request):
                    _extend(network, task, endings, labels, query, label, 2 * request + 1, queue)
    return True


@inner
def _settle(
    network: Network, task: _Task, endings: Endings, labels: _Labels, query: Query, label: int
) -> bool:
    """File a label unless it is dominated or doomed. Returns whether to extend it."""
    stop, cost = np.int64(labels.stop[label]), endings.cost[label]
    aboard = list_members(endings.aboard, label, labels.members)
    if _is_dominated(task, endings, query, stop, label):
        return False
    if not _pairs_fit(network, labels.members, aboard, stop, endings.due[label]):
        return False
    file_ending(endings, stop, label)
    rank = task.beam.shape[1] - 1
    if rank >= 0 and aboard:
        while rank and task.beam[stop, rank - 1] > cost:
            task.beam[stop, rank] = task.beam[stop, rank - 1]
            rank -= 1
        task.beam[stop, rank] = min(cost, task.beam[stop, rank])
    if stop & 1 == 0 and not holds(endings.aboard, np.int64(labels.parent[label]), stop >> 1):
        return False  # a ghost: it passes a pickup that it does not need
    if not aboard:
        labels.route_cost[label] = cost + task.weight * network.shortest[network.depot, stop]
    return True


@inner
def _extend(
    network: Network,
    task: _Task,
    endings: Endings,
    labels: _Labels,
    query: Query,
    label: int,
    stop: int,
    queue: int,
) -> None:
    """Queue the ending that starts at `stop` and goes on as `label` does, if it may be of use."""
    after, new, request = labels.stop[label], labels.count[0], stop >> 1
    due = endings.due[label] - network.quickest[stop, after] - network.service[stop]
    due = min(due, network.deadline[stop])
    is_real = stop & 1 or holds(endings.aboard, label, request)
    load = labels.load[label] - (network.demand[stop] if is_real else 0.0)
    if due < network.release[stop] or load > network.capacity * (1 + 1e-13):
        return
    cost = endings.cost[label] + task.weight * network.shortest[stop, after] - task.prize[stop]
    endings.cost[new], endings.due[new] = cost, due
    for w in range(endings.aboard.shape[1]):
        bit = 1 << (request & 63) if w == request >> 6 else 0
        word = endings.aboard[label, w] | bit if stop & 1 else endings.aboard[label, w] & ~bit
        endings.aboard[new, w] = word
        while word:
            if _soonest(network, 2 * (64 * w + lowest(word)), stop) > due:
                return
            word &= word - 1
        endings.blocked[new, w] = endings.blocked[label, w] | bit
    if _is_outside_beam(task, endings, stop, new):
        return
    _block_unreachable(network, endings, stop, new)
    if _is_dominated(task, endings, query, stop, new):
        return
    labels.stop[new], labels.parent[new], labels.load[new] = stop, label, load
    labels.route_cost[new] = np.inf
    labels.count[0] += 1
    queue = max(queue, min(_QUEUES - 1, int(_QUEUES * (1 - due / (endings.due[0] + 1e-9)))))
    if labels.queues[0, queue] == NONE:
        labels.queues[0, queue] = new
    else:
        endings.next[labels.queues[1, queue]] = new
    labels.queues[1, queue], endings.next[new] = new, NONE


@inner
def _soonest(network: Network, before: int, stop: int) -> float:
    """No route that visits `before` first can start service at `stop` any sooner."""
    return network.release[before] + network.service[before] + network.quickest[before, stop]


@inner
def _block_unreachable(network: Network, endings: Endings, stop: int, label: int) -> None:
    for w in range(endings.blocked.shape[1]):
        word = ~endings.blocked[label, w]
        while word:
            late = _soonest(network, 2 * (64 * w + lowest(word)) + 1, stop) > endings.due[label]
            endings.blocked[label, w] |= word & -word if late else 0
            word &= word - 1


@inner
def _pairs_fit(network: Network, members: Ints, count: int, stop: int, due: float) -> bool:
    """Whether every two of these requests can be picked up, in some order, before the stop."""
    for i in range(count):
        for j in range(i):
            fits = False
            a, b = 2 * members[i], 2 * members[j]
            for first, second in ((a, b), (b, a)):
                start = max(_soonest(network, first, second), network.release[second])
                arrival = start + network.service[second] + network.quickest[second, stop]
                fits |= start <= network.deadline[second] and arrival <= due
            if not fits:
                return False
    return True


@inner
def _is_outside_beam(task: _Task, endings: Endings, stop: int, label: int) -> bool:
    aboard = 0
    for w in range(endings.aboard.shape[1]):
        aboard |= endings.aboard[label, w]
    return task.beam.shape[1] > 0 and aboard != 0 and endings.cost[label] >= task.beam[stop, -1]


@inner
def _is_dominated(task: _Task, endings: Endings, query: Query, stop: int, label: int) -> bool:
    if _is_outside_beam(task, endings, stop, label):
        return True
    for w in range(len(query.forbidden)):
        query.aboard[0, w] = endings.aboard[label, w]
        query.forbidden[w] = 0 if task.beam.shape[1] else ~endings.blocked[label, w]
    return has_ending(endings, query, stop, endings.due[label], endings.cost[label])
