"""The arcs that a route may use, and the requests that may be aboard on each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spdp._array_types import Flags, Ints
from spdp._driving import (
    fits,
    is_on_time,
    latest_start,
    load_after,
    service_end,
    service_start,
)
from spdp.models._network import LOAD_ROUNDING, Network, servable
from spdp.models._proof import Proof

_BYTES_PER_VARIABLE = 4000  # in Pyomo, and again in the solver of each thread
_SECONDS_PER_VARIABLE = 2e-4  # to build the model, which cannot be interrupted


Key = tuple[int, int, int]  # an arc: vehicle type, tail, head


class Arc(NamedTuple):
    kind: int
    tail: int
    head: int
    soonest: float  # start of service at the head
    latest: float  # start of service at the tail
    riders: Ints  # the requests that may stay aboard from before the tail until after the head


class Graph:
    def __init__(self, arcs: Sequence[Arc]) -> None:
        self.arcs = {(arc.kind, arc.tail, arc.head): arc for arc in arcs}
        self.leaving: dict[int, list[Key]] = defaultdict(list)
        self.entering: dict[int, list[Key]] = defaultdict(list)
        self.between: dict[tuple[int, int], list[Key]] = defaultdict(list)
        for key in self.arcs:
            self.leaving[key[1]].append(key)
            self.entering[key[2]].append(key)
            self.between[key[1:]].append(key)


def arcs_within_limits(proof: Proof, networks: Sequence[Network]) -> list[Arc] | None:
    """The arcs; None if their model cannot be built in the memory and the time that are left."""
    arcs, variables = [], 0
    for arc in _arcs_of(networks):
        arcs.append(arc)
        variables += 1 + len(arc.riders)
        too_large = variables * _BYTES_PER_VARIABLE * (1 + proof.threads) > proof.room
        if too_large or variables * _SECONDS_PER_VARIABLE > proof.run.remaining:
            return None
    return arcs


def _arcs_of(networks: Sequence[Network]) -> Iterator[Arc]:
    for kind, network in enumerate(networks):
        stops = np.flatnonzero(np.repeat(servable(network), 2))
        for tail in [network.depot, *stops.tolist()]:
            yield from _arcs_from(network, kind, tail, np.append(stops, network.depot))


def _arcs_from(network: Network, kind: int, tail: int, heads: Ints) -> Iterator[Arc]:
    depot, stops, durations = network.depot, network.narrowed, network.duration[tail]
    soonest = service_start(stops, service_end(stops[tail], stops["earliest"][tail]), durations)
    latest = latest_start(stops[tail], stops["latest"], durations)
    pickups = heads[:-1:2][~network.is_single[heads[:-1:2] >> 1]]
    for head in heads[is_on_time(stops, soonest)[heads] & (heads != tail)].tolist():
        paths = _paths_through(tail, head, depot)
        if not any(_is_on_time(network, path, tail, head) for path in paths):
            continue
        aboard = {
            stop >> 1 for stop, end in ((tail, 0), (head, 1)) if stop != depot and stop & 1 == end
        }
        load = sum(stops["demand"][2 * request] for request in aboard)
        if not fits(load, network.capacity * LOAD_ROUNDING):
            continue
        riders = pickups[:0]
        if depot not in (tail, head):
            riders = pickups[_can_ride(network, pickups, tail, head)]
        yield Arc(kind, tail, head, soonest[head], latest[head], riders >> 1)


def _paths_through(tail: int, head: int, depot: int) -> list[list[int]]:
    """The orders in which a route that takes the arc can visit the stops of its two requests."""
    if depot in (tail, head):
        return [[tail, head]] if (head & 1 == 0 if tail == depot else tail & 1) else []
    if tail >> 1 == head >> 1:
        return [[tail, head]] if tail < head else []
    before = [stop - 1 for stop in (tail, head) if stop & 1]
    after = [stop + 1 for stop in (tail, head) if not stop & 1]
    return [[*a, tail, head, *b] for a in (before, before[::-1]) for b in (after, after[::-1])]


def _is_on_time(network: Network, path: list[int], tail: int, head: int) -> bool:
    stops = network.narrowed
    start = stops["earliest"][path[0]]
    for here, stop in pairwise(path):
        travel = network.duration if (here, stop) == (tail, head) else network.quickest
        start = service_start(stops[stop], service_end(stops[here], start), travel[here, stop])
        if not is_on_time(stops[stop], start):
            return False
    return True


def _can_ride(network: Network, pickups: Ints, tail: int, head: int) -> Flags:
    stops, quickest = network.narrowed, network.quickest
    first = here = stops[pickups]
    start = first["earliest"]
    can = (pickups >> 1 != tail >> 1) & (pickups >> 1 != head >> 1)
    for there, duration in (
        (stops[tail], quickest[pickups, tail]),
        (stops[head], network.duration[tail, head]),
        (stops[pickups + 1], quickest[head, pickups + 1]),
    ):
        here, start = there, service_start(there, service_end(here, start), duration)
        can &= is_on_time(here, start)
    other = np.abs(stops["demand"][[tail, head]]).max()
    return can & fits(load_after(first, other), network.capacity * LOAD_ROUNDING)
