"""Endings of routes, indexed so that those that could stand in for another are found quickly.

An ending runs from a stop to the depot. It has collected the prizes of the requests that it
delivers, and `aboard` are those of them that must be picked up before it starts.
"""

from typing import NamedTuple

import numpy as np

from spdp._array_types import Ints, Records, widened
from spdp._jit import inner
from spdp.models._routes._sets import holds, lowest

NONE = -1

_LABEL = np.dtype(
    [
        ("cost", "f8"),  # weighted distance less prizes
        ("due", "f8"),  # the latest start of service at its stop
        ("load", "f8"),
        ("next", "i4"),  # the next label of its trie node, or of its queue before it is filed
        ("parent", "i4"),  # the ending that it goes on with
    ]
)
_NODE = np.dtype(
    [
        ("least", "f8"),  # the least cost in it and below it
        ("children", "i8"),  # their requests, modulo 64
        ("request", "i4"),
        ("child", "i4"),
        ("sibling", "i4"),
        ("label", "i4"),
    ]
)


class Endings(NamedTuple):
    """Labels, and for each stop a trie over their `aboard` sets whose root is node `stop`."""

    labels: Records
    aboard: Ints  # [label, word]
    recent: Ints  # [label, word] the requests that it serves, and that could also come before it
    nodes: Records
    node_count: Ints  # [1]

    @classmethod
    def empty(cls, stops: int, labels: int, words: int) -> "Endings":
        nodes = np.empty(stops + labels + 64 * words, dtype=_NODE)
        nodes[:stops] = (np.inf, 0, NONE, NONE, NONE, NONE)
        aboard, recent = (np.empty((labels, words), dtype=np.int64) for _ in range(2))
        return cls(np.empty(labels, dtype=_LABEL), aboard, recent, nodes, np.array([stops]))


class Query(NamedTuple):
    """Room for one look-up."""

    aboard: Ints  # [1, word] an ending may have these aboard
    forbidden: Ints  # [word] and may serve none of these
    stack: Ints  # trie nodes
    compared: Ints  # [1] endings, over all look-ups

    @classmethod
    def empty(cls, words: int) -> "Query":
        sets = np.zeros((2, words), dtype=np.int64)
        stack = np.empty((64 * words + 1) ** 2, dtype=np.int64)
        return cls(sets[:1], sets[1], stack, np.zeros(1, dtype=np.int64))


@inner
def has_ending(endings: Endings, query: Query, stop: int, start: float, cost: float) -> bool:
    """Whether an ending that meets the query can start at this stop and time for this cost."""
    nodes, size, folded = endings.nodes, 1, 0
    for w in range(len(query.forbidden)):
        folded |= query.aboard[0, w]
    query.stack[0] = stop
    while size:
        size -= 1
        node = nodes[query.stack[size]]
        label = node.label
        while label != NONE:
            query.compared[0] += 1
            if endings.labels[label].cost <= cost and endings.labels[label].due >= start:
                clash = 0
                for w in range(len(query.forbidden)):
                    clash |= endings.recent[label, w] & query.forbidden[w]
                if not clash:
                    return True
            label = endings.labels[label].next
        child, wanted = node.child, node.children & folded
        while wanted and child != NONE:
            request = widened(nodes[child].request)
            if holds(query.aboard, widened(0), request):
                query.stack[size] = child
                size += nodes[child].least <= cost
                wanted ^= 1 << request if len(query.forbidden) == 1 else 0
            child = nodes[child].sibling
    return False


@inner
def file_ending(endings: Endings, stop: int, label: int) -> None:
    """Put a label into its stop's trie."""
    nodes, node = endings.nodes, stop
    for w in range(endings.aboard.shape[1]):
        word = endings.aboard[label, w]
        while word:
            request = 64 * w + lowest(word)
            child = widened(nodes[node].child)
            while child != NONE and nodes[child].request != request:
                child = nodes[child].sibling
            if child == NONE:
                child = endings.node_count[0]
                endings.node_count[0] += 1
                new = nodes[child]
                new.least, new.children, new.request = np.inf, 0, request
                new.child, new.sibling, new.label = NONE, nodes[node].child, NONE
                nodes[node].child = child
                nodes[node].children |= word & -word
            node = child
            nodes[node].least = min(nodes[node].least, endings.labels[label].cost)
            word &= word - 1
    endings.labels[label].next = nodes[node].label
    nodes[node].label = label
