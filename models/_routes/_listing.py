"""The shortest route for every set of requests, by labelling forwards, one stop per layer.

A label's state is the requests that it has picked up and those still aboard. A state and a last
stop have one state before them, so all labels that could dominate each other are made together.
Times, loads and distances are summed as the checker sums them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._evaluation._driving import (
    can_start_by,
    is_on_time,
    latest_start,
    service_end,
)
from spdp._evaluation._rules import RELOAD
from spdp._problem._array_types import Flags, Floats, Ints
from spdp._problem._validation import MOST_BREAKS
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import by_rules, inner, kernel, lowest_bit
from spdp.models._proof._network import Network
from spdp.models._routes._completion import NO_COMPLETIONS, Completions, cheapest_completion
from spdp.models._routes._dominance import NONE
from spdp.models._routes._labels import Layer, cost_home, drive_on, move
from spdp.models._routes._penalties import penalty
from spdp.models._routes._pool import Columns, Pool, Trail
from spdp.models._routes._resources import ONE_BREAK, breaks_left, charge, least_fills
from spdp.models._routes._ruled_labels import (
    BREAKS_LEFT,
    first_resources,
    room_to_evaluate,
    ruled_drive_on,
    ruled_route_cost,
)
from spdp.models._routes._sets import holds, list_members, total, words_for
from spdp.models._routes._timed_labels import keeps_rides

Indices = NDArray[np.int32]

_TAKEN = -2  # a label whose state has been extended
_BYTES_PER_TRAIL_LABEL = 12  # twice its size, since a trail may move as it grows
_COPIES_OF_A_COLUMN = 4  # the packing keeps costs and lists of columns beside the pool


@inner
def _plain_route_cost(
    network: Network, trail: Trail, label: int, bound: float, room: None
) -> float:
    return bound


_route_cost = by_rules(_plain_route_cost, ruled_route_cost)
_drive_on = by_rules(drive_on, ruled_drive_on)


@by_reference
class Wanted(NamedTuple):
    """The routes that cost less than `longest`, and whose net cost is at most `allowance`."""

    longest: float
    allowance: float
    weight: float
    prize: Floats  # [request]
    share: Floats  # [request] of its prize, which the completions collect at the delivery
    arcs: Flags  # [tail, head] that they may drive; these three as pricing has them
    uses: Ints
    charges: Floats
    haste: float
    cuts: Ints  # [stop]
    completions: Completions  # under this weight, these prizes and these charges

    @classmethod
    def below(cls, longest: float) -> "Wanted":
        none, arcs, uses = np.zeros(0), np.zeros((0, 0), bool), np.zeros((0, 0), np.int64)
        return cls(
            longest,
            np.inf,
            0.0,
            none,
            none,
            arcs,
            uses,
            none,
            0.0,
            np.zeros(0, np.int64),
            NO_COMPLETIONS,
        )


@by_reference
class _States(NamedTuple):
    first: Indices  # [slot] a hash table of each state's first label
    next: Indices  # [label] the next one in the same state
    route: Floats  # [label] the cost back home if it ends the state's shortest route
    members: Ints  # room for a list of requests
    group: Ints  # room for a state's labels
    stops: Ints  # [1, word] and for its set of stops
    room: Any  # with rules, for the evaluator


def enumerate_routes(
    networks: Sequence[Network],
    limits: Sequence[Wanted],
    most_labels: int,
    room: float,
    halt: Flags,
) -> Pool | None:
    """All routes within the limits; None if they take more labels or bytes, or the run ends."""
    words = words_for(networks[0].requests)
    column_bytes = _COPIES_OF_A_COLUMN * (20 + 8 * words)
    parts, ends, trails = [], [], []
    for kind, (network, limit) in enumerate(zip(networks, limits, strict=True)):
        rules = network.rules
        used = [0.0] if rules is None else first_resources(rules, network.kind)
        layer, label_bytes = Layer.empty(1, words, len(used)), 58 + 16 * words + 8 * len(used)
        layer.seen[0] = layer.aboard[0] = layer.cost[0] = layer.packed[0] = 0
        layer.used[0] = used
        branches = (network.requests + 1) * (1 + MOST_BREAKS * (rules is not None))
        layer.stop[0], layer.clock[0] = network.depot, network.stops["earliest"][network.depot]
        trail, offset = Trail(layer.stop.copy(), layer.parent.copy()), 0
        while size := len(layer.stop):
            most = min(most_labels, room / label_bytes - size, size * branches + 1)
            following, routes = _next_layer(network, limit, trail, layer, max(0, int(most)), halt)
            if following is None:
                return None
            closed = np.flatnonzero(routes < limit.longest) if offset else np.zeros(0, dtype=int)
            parts.append(Columns(layer.seen[closed], routes[closed], np.full(len(closed), kind)))
            ends.append((closed + offset).astype(np.int32))
            trail.extend(following.stop, following.parent + offset)
            layer, offset = following, offset + size
            most_labels -= len(layer.stop)
            room -= _BYTES_PER_TRAIL_LABEL * size + column_bytes * len(closed)
        trails.append(trail)
    return Pool(Columns.joined(parts), np.concatenate(ends), trails, least_fills(networks))


def _next_layer(
    network: Network, limits: Wanted, trail: Trail, layer: Layer, most: int, halt: Flags
) -> tuple[Layer | None, Floats]:
    size, words = layer.seen.shape
    states = _States(
        first=np.full(1 << (size + size // 2).bit_length(), NONE, dtype=np.int32),
        next=np.empty(size, dtype=np.int32),
        route=np.full(size, np.inf),
        members=np.empty(network.requests, dtype=np.int64),
        group=np.empty(size, dtype=np.int64),
        stops=np.empty((1, 2 * words), dtype=np.int64),
        room=network.rules and room_to_evaluate(network.rules),
    )
    following = Layer.empty(most, words, layer.used.shape[1])
    count = _extend_layer(network, limits, trail, layer, states, following, halt)
    if count < 0:
        return None, states.route
    return Layer._make(field[:count] for field in following), states.route


@kernel
def _extend_layer(
    network: Network,
    limits: Wanted,
    trail: Trail,
    layer: Layer,
    states: _States,
    out: Layer,
    halt: Flags,
) -> int:
    """Fill `out` with the layer after this, the trail's last. Returns its size, or -1 if full."""
    for label in range(len(layer.stop) - 1, -1, -1):
        if halt[0]:
            return -1
        _join_state(layer, states, label)
    count, offset = 0, len(trail.stop) - len(layer.stop)
    for first in range(len(layer.stop)):
        size, label, clock = 0, first, np.inf
        while label != NONE and states.next[label] != _TAKEN:
            states.group[size] = label
            size += 1
            clock = min(clock, layer.clock[label])
            states.next[label], label = _TAKEN, states.next[label]
        if not size:
            continue
        aboard = list_members(layer.aboard, first, states.members)
        spare, odd = _take_stock(limits, layer, states, first)
        if not aboard:
            _close_route(network, limits, trail, layer, states, size, spare)
        for request in range(network.requests + network.may_reload):
            stop = RELOAD
            if request < network.requests:
                is_aboard = holds(layer.aboard, first, request)
                stop = 2 * request + (is_aboard or network.is_single[request])
                is_done = not is_aboard and holds(layer.seen, first, request)
                if is_done or not is_on_time(network.narrowed[stop], clock):
                    continue
            begin = count
            for label in states.group[:size]:
                if count >= 0 and (
                    stop == RELOAD
                    or (
                        _may_drive(limits, layer.stop[label], stop)
                        and keeps_rides(
                            network, trail, offset + label, stop, layer.aboard, first, aboard
                        )
                    )
                ):
                    count = _drive_on(network, layer, label, stop, out, begin, count)
            if count < 0 or halt[0]:
                return -1
            if stop == RELOAD:
                _keep_state(layer, first, out, begin, count)
            elif count > begin:
                count = _drop_useless(
                    network, limits, layer, states, aboard, spare, odd, out, begin, count
                )
    return count


@inner
def _take_stock(limits: Wanted, layer: Layer, states: _States, label: int) -> tuple[float, int]:
    """What a state's weighted cost and its completion may add up to, and its odd cuts."""
    spare, odd, words = limits.allowance, 0, layer.seen.shape[1]
    if spare < np.inf:
        spare += total(layer.seen, label, limits.prize) - total(layer.aboard, label, limits.share)
        for w in range(words):
            states.stops[0, w] = layer.seen[label, w]
            word = states.stops[0, words + w] = layer.seen[label, w] & ~layer.aboard[label, w]
            while word:
                cuts, word = limits.cuts[128 * w + 2 * lowest_bit(word) + 1], word & (word - 1)
                spare, odd = spare - penalty(limits.completions.penalties, odd & cuts), odd ^ cuts
    return spare, odd


@inner
def _may_drive(limits: Wanted, here: int, stop: int) -> bool:
    depot = len(limits.arcs) - 1
    return depot < 0 or here == RELOAD or limits.arcs[min(here, depot), stop]


@inner
def _keep_state(layer: Layer, label: int, out: Layer, begin: int, end: int) -> None:
    for at in range(begin, end):
        out.packed[at] = layer.packed[out.parent[at]]
        for w in range(out.seen.shape[1]):
            out.seen[at, w], out.aboard[at, w] = layer.seen[label, w], layer.aboard[label, w]


@inner
def _join_state(layer: Layer, states: _States, label: int) -> None:
    """Put the label at the head of its state's list."""
    words, digest = layer.seen.shape[1], 0
    for w in range(words):
        digest = (digest ^ (digest >> 29) ^ layer.seen[label, w]) * 0x2545F4914F6CDD1D
        digest = (digest ^ (digest >> 32) ^ layer.aboard[label, w]) * 0x2545F4914F6CDD1D
    slot = (digest ^ (digest >> 32)) * 0x2545F4914F6CDD1D >> 32
    while True:
        slot = (slot + 1) & (len(states.first) - 1)
        other, difference = states.first[slot], 0
        if other != NONE:
            for w in range(words):
                difference |= layer.seen[label, w] ^ layer.seen[other, w]
                difference |= layer.aboard[label, w] ^ layer.aboard[other, w]
        if not difference:
            states.first[slot], states.next[label] = label, other
            return


@inner
def _close_route(
    network: Network,
    limits: Wanted,
    trail: Trail,
    layer: Layer,
    states: _States,
    size: int,
    spare: float,
) -> None:
    """Sift the state's labels by their way home, then evaluate."""
    best, least, offset = states.group[0], np.inf, len(trail.stop) - len(layer.stop)
    for i in range(size):
        label = states.group[i]
        bound = np.inf if layer.stop[label] == RELOAD else cost_home(network, layer, label)
        if bound < min(least, limits.longest) and limits.weight * bound <= spare:
            cost = _route_cost(network, trail, offset + label, bound, states.room)
            if cost < least:
                best, least = label, cost
    states.route[best] = least


@inner
def _drop_useless(
    network: Network,
    limits: Wanted,
    layer: Layer,
    states: _States,
    aboard: int,
    spare: float,
    odd: int,
    out: Layer,
    begin: int,
    end: int,
) -> int:
    """Keep the new labels that may yet end within the limits, and finish them."""
    stop, state = out.stop[begin], states.group[0]
    request, count = stop >> 1, begin
    leave_by, way_home = _obligations(network, states.members, aboard, stop)
    is_priced, words = limits.allowance < np.inf, out.seen.shape[1]
    for at in range(begin, end):
        start, cost = out.clock[at], out.cost[at]
        departure = service_end(network.stops[stop], start)
        if departure > leave_by or cost + way_home > limits.longest:
            continue
        packed = used = layer.packed[out.parent[at]]
        if len(limits.uses):  # after a reload no use depends on the tail
            tail, depot = layer.stop[out.parent[at]], len(limits.uses) - 1
            packed = used = (
                packed + limits.uses[depot if tail == RELOAD else min(tail, depot), stop]
            )
        if is_priced:
            index = limits.completions
            used += int(out.used[at, BREAKS_LEFT]) * ONE_BREAK if breaks_left(index.limits) else 0
            left = spare - limits.weight * cost - charge(limits.charges, used)
            left -= limits.haste * (start - network.narrowed[network.depot].earliest)
            if cheapest_completion(index, states.stops, 0, stop, start, used, odd, left) >= left:
                continue
        move(out, at, count)
        out.clock[count], out.packed[count] = departure, packed
        for w in range(words):
            bit = 1 << (request & 63) if w == request >> 6 else 0
            out.seen[count, w] = layer.seen[state, w] | bit
            out.aboard[count, w] = layer.aboard[state, w] ^ (
                0 if network.is_single[request] else bit
            )
        count += 1
    return count


@inner
def _obligations(network: Network, members: Ints, aboard: int, stop: int) -> tuple[float, float]:
    """When a route must leave the stop to deliver any two requests, and how far it is from home.

    `members` were aboard before the stop.
    """
    quickest, stops = network.quickest, network.narrowed
    leave_by, way_home = np.inf, network.shortest[stop, network.depot]
    for i in range(aboard + 1):
        a = 2 * members[i] + 1 if i < aboard else stop | 1
        if a == stop:
            continue
        way_home = max(way_home, network.shortest[stop, a] + network.shortest[a, network.depot])
        leave_by = min(leave_by, stops[a].latest - quickest[stop, a])
        for j in range(i):
            b, either = 2 * members[j] + 1, -np.inf
            if b != stop:
                for first, second in ((a, b), (b, a)):
                    start = latest_start(
                        stops[first], stops[second].latest, quickest[first, second]
                    )
                    if can_start_by(stops[first], start):
                        either = max(either, start - quickest[stop, first])
                leave_by = min(leave_by, either)
    return leave_by, way_home
