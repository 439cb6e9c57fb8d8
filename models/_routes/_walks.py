"""One pass of pricing: labelling over walks, which are relaxed routes.

A walk keeps every window. It treats the *tracked* requests as a route does. It may visit the stops
of the others alone, in any order, with no load, and again once it has left their neighbourhood.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from spdp._evaluation._driving import fits, is_on_time, service_start
from spdp._problem._array_types import Flags, Floats, Ints
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import inner, kernel, lowest_bit
from spdp.models._routes._completion import (
    NO_COMPLETIONS,
    Completions,
    cheapest_completion,
    least_completion,
)
from spdp.models._routes._dominance import (
    NONE,
    Buckets,
    admit,
    bucket_for,
    is_dominated,
    is_outdone,
    note_carefree,
    tidy,
)
from spdp.models._routes._graph import (
    TICKS,
    Direction,
    PricingGraph,
    leg_between,
    pack_stops,
    slot_of,
    tick_of,
)
from spdp.models._routes._sets import pack, unpack, words_for

SLICES = 32  # of the horizon

_RANKS = 256
_LAST_ROOM = 0.4  # of the table
_MADE, _KEPT, _DROPPED = range(3)


def bytes_per_label(requests: int) -> int:
    """In a pass and in the completions that guide it."""
    return 130 + 32 * words_for(requests)


class WalkProblem(NamedTuple):
    """Which walks there are, and their net cost: their weighted cost less their prizes."""

    graph: PricingGraph
    is_backward: int
    tracked: Flags  # [request]
    weight: float
    prize: Floats  # [stop]
    blur: float = 0.0  # of the horizon: times this close count as equal, which loses walks


@by_reference
class Guide(NamedTuple):
    """A looser pass from the other end, whose labels give completion bounds."""

    completions: Completions
    credit: Floats  # [stop] to add for having visited it, if it is tracked only now
    floor: float  # no walk costs less
    ceiling: float  # walks that cost this much are not wanted
    width: int  # labels in a slice, at most; the costliest are dropped
    is_given: bool = True


_NO_GUIDE = Guide(NO_COMPLETIONS, np.zeros(0), 0.0, np.inf, 0, is_given=False)


@by_reference
class _Pass(NamedTuple):
    weight: float
    prize: Floats  # [stop]
    near: Ints  # [stop, word] the stops that stay in mind there
    arcs: Ints  # [stop, word] the stops that may come next
    is_last: Flags  # [stop] whether the depot may
    used: Ints  # [stop, word] the arcs of the walks that may be wanted
    queues: Ints  # [(first, last), tick] labels to extend
    kept: Ints  # the labels that were extended
    closed: Floats  # [kept] the cost of the walk that goes home from it, or infinity
    counts: Ints  # labels made and kept, and the lowest rank that was dropped
    ranks: Ints  # [slice, rank] labels
    size: Ints  # [slice] labels up to its cut
    cut: Ints  # [slice] the highest rank that it keeps
    halt: Flags


class Walks:
    """A pass of at most `most` labels, of which about `likely` are expected.

    Without blur, it has the cheapest walk if that costs less than `valid`. Every start of a walk
    that costs less is dominated by one of its labels. Only a guided pass may track requests.
    """

    def __init__(
        self, asked: WalkProblem, most: int, likely: int, halt: Flags, guide: Guide = _NO_GUIDE
    ) -> None:
        self.asked, graph, tracked = asked, asked.graph, pack(asked.tracked)
        self._direction = direction = graph.directions[asked.is_backward]
        arcs = graph.arcs.T if asked.is_backward else graph.arcs
        blur, heads = asked.blur * TICKS / direction.stops["rate"][-1], pack_stops(arcs[:, :-1])
        self._table = table = Buckets.empty(direction, most + 2, likely, tracked, blur)
        self._pass = work = _Pass(
            weight=asked.weight,
            prize=asked.prize,
            near=graph.near | np.tile(tracked, 2),
            arcs=heads,
            is_last=arcs[:, -1].copy(),
            used=np.zeros_like(heads),
            queues=np.full((2, TICKS), NONE),
            kept=np.empty(most + 1, dtype=np.int64),
            closed=np.empty(most + 1),
            counts=np.array([1, 0, _RANKS]),
            ranks=np.zeros((SLICES, _RANKS), dtype=np.int64),
            size=np.zeros(SLICES, dtype=np.int64),
            cut=np.full(SLICES, _RANKS - 1),
            halt=halt,
        )
        table.labels[0] = (0.0, direction.stops["earliest"][-1], NONE, NONE, 0, len(arcs) - 1, 0)
        table.seen[0] = work.queues[:, 0] = 0
        self.finished: bool = _label(direction, table, work, guide)
        self.made, kept, dropped = work.counts.tolist()
        self._kept, self.costs = work.kept[:kept], work.closed[:kept]
        self.valid = guide.ceiling if self.finished else -np.inf
        if dropped < _RANKS:
            self.valid -= (guide.ceiling - guide.floor) * (1 - dropped / _RANKS)

    @property
    def least(self) -> float:
        return float(self.costs.min(initial=np.inf))

    @cached_property
    def completions(self) -> Completions:
        table = self._table
        return Completions.of(
            self._direction.stops, table.tracked, table.labels, table.seen, self._kept
        )

    def narrowed(self) -> PricingGraph:
        """The graph without the arcs that no walk below `valid` drives."""
        arcs = self.asked.graph.arcs.copy()
        onward = arcs.T if self.asked.is_backward else arcs
        for side, words in enumerate(np.hsplit(self._pass.used, 2)):
            onward[:, side:-1:2] = unpack(words, len(self.asked.tracked))
        return self.asked.graph._replace(arcs=arcs)

    def last_stops(self, places: Ints) -> Ints:
        return self._table.labels["stop"][self._kept[places]]

    def stops(self, places: Ints) -> Ints:
        """[walk, position] of the walks at these places in `costs`, with the depot as padding.

        A walk with many times the stops that there are is cut short.
        """
        stop, parent = self._table.labels["stop"], self._table.labels["parent"]
        trail = [self._kept[places]]
        while trail[-1].any() and len(trail) < 4 * len(self._direction.stops):
            trail.append(parent[trail[-1]])
        return stop[np.stack(trail if self.asked.is_backward else trail[::-1], axis=1)].astype(int)


@kernel
def _label(direction: Direction, table: Buckets, work: _Pass, guide: Guide) -> bool:
    for tick in range(TICKS):
        while work.queues[0, tick] != NONE:
            label = work.queues[0, tick]
            work.queues[0, tick], rank = table.labels[label].queue, table.labels[label].rank
            if rank == NONE or _is_cut(work, tick, rank):
                continue
            if work.halt[0] or not _extend_all(direction, table, work, guide, label):
                return False
    return True


@inner
def _extend_all(
    direction: Direction, table: Buckets, work: _Pass, guide: Guide, label: int
) -> bool:
    """Drive a label on to every stop that may come next. False if the table is full."""
    old, words, seen = table.labels[label], len(table.tracked), table.seen
    here = old.stop
    slot = slot_of(direction.stops, here, old.time)
    tidy(direction, table, label, slot)
    aboard, load, credit = _take_stock(direction, table, guide, label)
    length, lag = leg_between(direction, here, len(direction.stops) - 1)
    is_over = not aboard and work.is_last[here] and is_on_time(direction.stops[-1], old.time + lag)
    work.kept[work.counts[_KEPT]] = label
    work.closed[work.counts[_KEPT]] = old.net + work.weight * length if is_over else np.inf
    work.counts[_KEPT] += 1
    for at in range(2 * words):
        side, w = (1, at - words) if at >= words else (0, at)
        word = work.arcs[here, at] & direction.reach[here, slot, at] & ~seen[label, at]
        loaded = table.tracked[w] if side == direction.is_backward else 0
        if side != direction.is_backward:
            word &= ~table.tracked[w] | seen[label, (1 - side) * words + w]
        while word:
            bit, stop = word & -word, 128 * w + 2 * lowest_bit(word) + side
            word ^= bit
            if bit & loaded and not fits(load + direction.stops[stop].load, direction.capacity):
                continue
            if work.counts[_MADE] == len(work.kept):
                return False
            if _extend(direction, table, work, guide, label, stop, at, bit, credit):
                work.used[here, at] |= bit
    return True


@inner
def _take_stock(
    direction: Direction, table: Buckets, guide: Guide, label: int
) -> tuple[int, float, float]:
    """How many requests are aboard, their load, and the label's credit."""
    words, count, load, credit = len(table.tracked), 0, 0.0, 0.0
    for w in range(words):
        word = (table.seen[label, w] ^ table.seen[label, words + w]) & table.tracked[w]
        while word:
            count, load = count + 1, load + direction.stops[128 * w + 2 * lowest_bit(word)].load
            word &= word - 1
        for side in range(2 if guide.is_given else 0):
            word = table.seen[label, side * words + w] & table.tracked[w]
            word &= ~guide.completions.tracked[w]
            while word:
                credit += guide.credit[128 * w + 2 * lowest_bit(word) + side]
                word &= word - 1
    return count, load, credit


@inner
def _extend(
    direction: Direction,
    table: Buckets,
    work: _Pass,
    guide: Guide,
    label: int,
    stop: int,
    at: int,
    bit: int,
    credit: float,
) -> bool:
    """Add the label driven on to a stop, which is this bit of word `at`, if it may be of use.

    Returns whether a walk that is wanted may drive that arc, even if this label is not needed.
    """
    old, fresh, seen = table.labels[label], work.counts[_MADE], table.seen
    length, lag = leg_between(direction, old.stop, stop)
    time, cost = service_start(direction.stops[stop], old.time, lag), old.net + work.weight * length
    left = guide.ceiling - cost - credit
    if not is_on_time(direction.stops[stop], time):
        return False
    if guide.is_given and least_completion(guide.completions, stop, time) >= left:
        return False
    slot = slot_of(direction.stops, stop, time)
    if not guide.is_given and is_outdone(table, stop, slot, cost - work.prize[stop], time):
        return True
    for w in range(seen.shape[1]):
        seen[fresh, w] = seen[label, w] & work.near[stop, w]
    seen[fresh, at] |= bit
    if _is_stranded(direction, table, fresh, stop, slot):
        return False
    new = table.labels[fresh]
    new.net, new.time, new.stop, new.parent = cost - work.prize[stop], time, stop, label
    bucket, rank = bucket_for(table, fresh), 0
    is_needless = is_dominated(direction, table, fresh, slot, bucket)
    if guide.is_given and not (is_needless and work.used[old.stop, at] & bit):
        seen[fresh, at] ^= bit
        spare = left - cheapest_completion(guide.completions, seen, fresh, stop, time, left)
        seen[fresh, at] ^= bit
        if spare <= 0:
            return False
        rank = int(max(0.0, min(_RANKS - 1, _RANKS * (1 - spare / (guide.ceiling - guide.floor)))))
    tick = tick_of(direction.stops, time)
    if not (is_needless or _is_cut(work, tick, rank)):
        admit(direction, table, fresh, slot, bucket)
        _enqueue(table, work, guide, tick, rank)
        if not guide.is_given:
            note_carefree(direction, table, fresh, slot, at, bit)
    return True


@inner
def _is_stranded(direction: Direction, table: Buckets, label: int, stop: int, slot: int) -> bool:
    """Whether it is too late for the other stop of a request aboard."""
    words, late = len(table.tracked), 0
    for w in range(words):
        aboard = (table.seen[label, w] ^ table.seen[label, words + w]) & table.tracked[w]
        late |= aboard & ~direction.reach[stop, slot, (1 - direction.is_backward) * words + w]
    return late != 0


@inner
def _is_cut(work: _Pass, tick: int, rank: int) -> bool:
    """Beside each slice's cut, one for all falls to the lowest rank as the last room is used."""
    room = (len(work.kept) - work.counts[_MADE]) / (_LAST_ROOM * len(work.kept))
    if rank <= work.cut[tick * SLICES // TICKS] and (rank / _RANKS) ** 2 <= room:
        return False
    work.counts[_DROPPED] = min(work.counts[_DROPPED], rank)
    return True


@inner
def _enqueue(table: Buckets, work: _Pass, guide: Guide, tick: int, rank: int) -> None:
    """Queue the newest label, and lower the cut if its slice is full."""
    label, part = work.counts[_MADE], tick * SLICES // TICKS
    work.counts[_MADE] += 1
    if work.queues[0, tick] == NONE:
        work.queues[0, tick] = label
    else:
        table.labels[work.queues[1, tick]].queue = label
    work.queues[1, tick], table.labels[label].queue, table.labels[label].rank = label, NONE, rank
    work.ranks[part, rank] += 1
    work.size[part] += 1
    while guide.is_given and work.size[part] > guide.width and work.cut[part]:
        work.size[part] -= work.ranks[part, work.cut[part]]
        work.cut[part] -= 1
