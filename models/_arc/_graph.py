"""The arcs that a route may use, and the requests that may be aboard on each."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from spdp._evaluation._driving import (
    Values,
    can_start_by,
    fits,
    is_on_time,
    later,
    latest_start,
    service_end,
    service_start,
    sooner,
)
from spdp._problem._array_types import Ints
from spdp.models._proof._network import LOAD_ROUNDING, Network, servable
from spdp.models._proof._proof import Proof

_BYTES_PER_VARIABLE = 4000  # in Pyomo, and again in the solver of each thread
_SECONDS_PER_VARIABLE = 2e-4  # to build the model, which cannot be interrupted

Name = int | str  # of a request or a group of vehicles: its number, or for people its id
Key = tuple[Name, int, int]  # an arc: group of vehicles, tail, head
Networks = Mapping[Name, Network]  # by group
Aboard = dict[Key, dict[Name, Any]]  # by arc, the flow of each request that may be aboard


class Arc(NamedTuple):
    group: Name
    tail: int
    head: int
    soonest: float  # start of service at the head
    latest: float  # start of service at the tail
    riders: Ints  # the requests that may stay aboard from before the tail until after the head


class Graph:
    def __init__(self, networks: Networks, arcs: Sequence[Arc]) -> None:
        self.networks = networks
        self.rules = next(iter(networks.values())).rules
        self.arcs = {(arc.group, arc.tail, arc.head): arc for arc in arcs}
        self.leaving: dict[int, list[Key]] = defaultdict(list)
        self.entering: dict[int, list[Key]] = defaultdict(list)
        self.between: dict[tuple[int, int], list[Key]] = defaultdict(list)
        for key in self.arcs:
            self.leaving[key[1]].append(key)
            self.entering[key[2]].append(key)
            self.between[key[1:]].append(key)


def graph_within_limits(proof: Proof, networks: Networks) -> Graph | None:
    """None if its model cannot be built in the memory and the time that are left."""
    arcs, variables = [], 0
    for arc in _arcs_of(networks):
        arcs.append(arc)
        variables += 1 + len(arc.riders)
        too_large = variables * _BYTES_PER_VARIABLE * (1 + proof.threads) > proof.room
        if too_large or variables * _SECONDS_PER_VARIABLE > proof.run.remaining:
            return None
    return Graph(networks, arcs)


def _arcs_of(networks: Networks) -> Iterator[Arc]:
    """Groups that share a network have the same arcs, which are worked out once."""
    made: dict[int, list[Arc]] = {}
    for group, network in networks.items():
        if own := made.setdefault(id(network), []):
            yield from (arc._replace(group=group) for arc in own)
            continue
        stops = np.flatnonzero(np.repeat(servable(network), 2))
        for tail in [network.depot, *stops.tolist()]:
            for arc in _arcs_from(network, group, tail, np.append(stops, network.depot)):
                own.append(arc)
                yield arc


def _arcs_from(network: Network, group: Name, tail: int, heads: Ints) -> Iterator[Arc]:
    depot, stops = network.depot, network.narrowed
    departure = service_end(stops[tail], stops["earliest"][tail])
    in_time = is_on_time(stops, service_start(stops, departure, network.duration[tail]))
    pickups = heads[:-1:2][~network.is_single[heads[:-1:2] >> 1]]
    for head in heads[in_time[heads]].tolist():
        if not _may_follow(tail, head, depot):
            continue
        soonest, latest, possible = _drive(network, tail, head)
        if not possible:
            continue
        riders = pickups[:0]
        if depot not in (tail, head):
            others = pickups[(pickups >> 1 != tail >> 1) & (pickups >> 1 != head >> 1)]
            riders = others[_drive(network, tail, head, others)[2]]
        yield Arc(group, tail, head, float(soonest), float(latest), riders >> 1)


def _may_follow(tail: int, head: int, depot: int) -> bool:
    """A route begins with a pickup and ends with a delivery, and a pickup comes first."""
    if depot in (tail, head):
        return tail != head and (head % 2 == 0 if tail == depot else tail % 2 == 1)
    return tail >> 1 != head >> 1 or tail < head


def _drive(network: Network, tail: int, head: int, *rider: Ints) -> tuple[Values, Values, Values]:
    """The soonest start at the head, the latest at the tail, and whether a route can keep them.

    The other stops of the arc's requests come before or after it, in any order. So do those of a
    `rider`, which is an array of pickups to try one by one.
    """
    stops, duration = network.narrowed, network.duration[tail, head]
    ends = [stop for stop in (tail, head) if stop != network.depot]
    before: list[Values] = [stop - 1 for stop in ends if stop % 2 == 1 and stop - 1 not in ends]
    before += rider
    after = [stop + 1 for stop in ends if stop % 2 == 0 and stop + 1 not in ends]
    first = _soonest(network, before, tail)
    last = _latest(network, head, [*after, *(pickups + 1 for pickups in rider)])
    soonest = service_start(stops[head], service_end(stops[tail], first), duration)
    load = sum(stops["demand"][pickup] for pickup in before)
    most = load + np.cumsum([0, *stops["demand"][ends]]).max()
    possible = (soonest <= last) & fits(most, network.capacity * LOAD_ROUNDING)
    return soonest, latest_start(stops[tail], last, duration), possible


def _soonest(network: Network, before: list[Values], stop: Values) -> Values:
    """The soonest start at a stop after those others; infinite if it is too late."""
    stops, start = network.narrowed, np.inf if before else network.narrowed["earliest"][stop]
    for i, last in enumerate(before):
        end = service_end(stops[last], _soonest(network, before[:i] + before[i + 1 :], last))
        start = sooner(start, service_start(stops[stop], end, network.quickest[last, stop]))
    return np.where(is_on_time(stops[stop], start), start, np.inf)


def _latest(network: Network, stop: Values, after: list[Values]) -> Values:
    """The latest start at a stop that leaves time for those others; -infinity if none does."""
    stops, start = network.narrowed, -np.inf if after else network.narrowed["latest"][stop]
    for i, first in enumerate(after):
        due = _latest(network, first, after[:i] + after[i + 1 :])
        start = later(start, latest_start(stops[stop], due, network.quickest[stop, first]))
    return np.where(can_start_by(stops[stop], start), start, -np.inf)
