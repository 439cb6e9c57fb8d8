"""Endings of routes, indexed so that those that could stand in for another are found quickly.

An ending runs from a stop to the depot. It has collected the prizes of the requests that it
delivers, and `aboard` are those of them that must be picked up before it starts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._arrays import Floats, Ints
from spdp._jit import inner
from spdp.models._sets import holds, lowest

Indices = NDArray[np.int32]

_REQUEST, _CHILD, _SIBLING, _FIRST = range(4)
NONE = -1


class Endings(NamedTuple):
    """Labels, and for each stop a trie over their `aboard` sets whose root is node `stop`."""

    cost: Floats  # [label] weighted distance less prizes
    due: Floats  # [label] the latest start of service at its stop
    aboard: Ints  # [label, word]
    blocked: Ints  # [label, word] the requests that it serves, or that cannot come before it
    next: Indices  # [label] the next one of its trie node, or of its queue before it is filed
    nodes: Indices  # [node, (request, first child, next sibling, first label)]
    least: Floats  # [node] the least cost in it and below it
    node_count: Ints  # [1]

    @classmethod
    def empty(cls, stops: int, labels: int, words: int) -> "Endings":
        nodes = np.empty((stops + labels + 64 * words, 4), dtype=np.int32)
        least = np.empty(len(nodes))
        nodes[:stops], least[:stops] = NONE, np.inf
        return cls(
            cost=np.empty(labels),
            due=np.empty(labels),
            aboard=np.empty((labels, words), dtype=np.int64),
            blocked=np.empty((labels, words), dtype=np.int64),
            next=np.empty(labels, dtype=np.int32),
            nodes=nodes,
            least=least,
            node_count=np.array([stops]),
        )


class Query(NamedTuple):
    """Room for one look-up."""

    aboard: Ints  # [1, word] an ending may have these aboard
    forbidden: Ints  # [word] and may block none of these
    stack: Ints  # trie nodes

    @classmethod
    def empty(cls, words: int) -> "Query":
        sets = np.zeros((2, words), dtype=np.int64)
        return cls(sets[:1], sets[1], np.empty((64 * words + 1) ** 2, dtype=np.int64))


@inner
def has_ending(endings: Endings, query: Query, stop: int, start: float, cost: float) -> bool:
    """Whether an ending that meets the query can start at this stop and time for this cost."""
    nodes, size = endings.nodes, 1
    query.stack[0] = stop
    while size:
        size -= 1
        node = query.stack[size]
        label = nodes[node, _FIRST]
        while label != NONE:
            if endings.cost[label] <= cost and endings.due[label] >= start:
                clash = 0
                for w in range(len(query.forbidden)):
                    clash |= endings.blocked[label, w] & query.forbidden[w]
                if not clash:
                    return True
            label = endings.next[label]
        child = nodes[node, _CHILD]
        while child != NONE:
            if holds(query.aboard, np.int64(0), np.int64(nodes[child, _REQUEST])):
                query.stack[size] = child
                size += endings.least[child] <= cost
            child = nodes[child, _SIBLING]
    return False


@inner
def file_ending(endings: Endings, stop: int, label: int) -> None:
    """Put a label into its stop's trie."""
    nodes, node = endings.nodes, stop
    for w in range(endings.aboard.shape[1]):
        word = endings.aboard[label, w]
        while word:
            request = 64 * w + lowest(word)
            word &= word - 1
            child = np.int64(nodes[node, _CHILD])
            while child != NONE and nodes[child, _REQUEST] != request:
                child = nodes[child, _SIBLING]
            if child == NONE:
                child = endings.node_count[0]
                endings.node_count[0] += 1
                nodes[child, _REQUEST], nodes[child, _SIBLING] = request, nodes[node, _CHILD]
                nodes[child, _CHILD] = nodes[child, _FIRST] = NONE
                nodes[node, _CHILD], endings.least[child] = child, np.inf
            node = child
            endings.least[node] = min(endings.least[node], endings.cost[label])
    endings.next[label] = nodes[node, _FIRST]
    nodes[node, _FIRST] = label
