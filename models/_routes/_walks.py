"""One pass of pricing: labelling over walks, which are relaxed routes.

A walk keeps every window and takes every break. It carries the *paired* requests as a route does.
It may visit the stops of the others alone, in any order and with no load. It may serve a request
again once it has left its neighbourhood, unless that is *remembered*. It keeps the limits of the
resources that are *counted*, and is charged for the others.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from spdp._evaluation._driving import fits
from spdp._problem._array_types import Flags, Floats, Ints, Record
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import inner, kernel, lowest_bit
from spdp.models._routes._completion import (
    NO_COMPLETIONS,
    Completions,
    cheapest_completion,
    least_completion,
)
from spdp.models._routes._dominance import (
    DOMINATED,
    NONE,
    Buckets,
    admit,
    bucket_for,
    enter_past,
    is_dominated,
    is_outdone,
    note_carefree,
    take_in_hand,
)
from spdp.models._routes._graph import Direction, PricingGraph, leg_between, pack_stops
from spdp.models._routes._penalties import Penalties, penalty
from spdp.models._routes._pool import cheapest
from spdp.models._routes._resources import (
    ONE_BREAK,
    amounts_of,
    breaks_left,
    charge,
    is_within,
    mask_of,
)
from spdp.models._routes._sets import pack, unpack, words_for
from spdp.models._routes._windows import TICKS, next_start, slot_of, tick_of

_RANKS = 256
_LAST_ROOM = 0.4  # of the table
_MADE, _KEPT, _DROPPED = range(3)


def bytes_per_label(requests: int) -> int:
    """In a pass and in the completions that guide it."""
    return 178 + 32 * words_for(requests)


class WalkProblem(NamedTuple):
    """Which walks there are, and their net cost: their weighted cost and charges, less prizes."""

    graph: PricingGraph
    is_backward: int
    paired: Flags  # [request] never a single
    remembered: Flags  # [request]
    counted: Flags  # [resource]
    weight: float
    prizes: Floats  # [request]
    share: Floats  # [stop] of its request's prize
    rates: Floats  # [resource] not negative
    penalties: Penalties
    haste: float = 0.0  # the charge for a unit of time spent driving and working
    blur: float = 0.0  # of the horizon: times this close count as equal, which loses walks

    @property
    def _short(self) -> Floats:
        """[request] what its shares lack of its prize."""
        return self.prizes - self.share[:-1].reshape(-1, 2).sum(axis=1)

    @property
    def discounts(self) -> Floats:
        """[stop] what it withholds of its request's prize, lest a walk collect that twice."""
        return self.graph.by_stop(np.where(self.remembered, 0.0, self._short))

    @property
    def collected(self) -> Floats:
        """[stop] what a walk gets there."""
        return self.share + self.graph.by_stop(np.where(self.remembered, self._short, 0.0))

    @property
    def charges(self) -> Floats:
        """[resource] per unit"""
        return np.where(self.counted, 0.0, self.rates)

    @property
    def owed(self) -> float:
        """The most by which a route's net cost as a walk is above its own."""
        limits = amounts_of(self.graph.directions[0].limits)
        return float(self.discounts.sum() + self.charges @ limits + self.haste * self.graph.horizon)


@by_reference
class Guide(NamedTuple):
    """A looser pass from the other end, whose labels give completion bounds.

    Its costs are in that pass's terms. A label's *credit* brings the label's cost into those.
    """

    completions: Completions
    credit: Floats  # [stop] for having visited it, if it is remembered only now
    recalled: Ints  # [word] those stops
    rates: Floats  # [resource] of credit, if it is counted only now; may be empty
    haste: float  # of credit for the time so far, if time is no longer charged
    floor: float  # no walk costs less
    ceiling: float  # walks that cost this much are not wanted
    is_given: bool = True

    @classmethod
    def of(cls, walks: "Walks", asked: WalkProblem, ceiling: float) -> "Guide":
        """For the pass that is `asked` next, and the routes that cost less than the ceiling."""
        old = walks.asked
        credit = old.discounts - asked.discounts
        recalled, rates = pack_stops(credit[:-1] != 0), _unless_zero(old.charges - asked.charges)
        return cls(
            walks.completions,
            credit,
            recalled,
            rates,
            old.haste - asked.haste,
            walks.least,
            ceiling + old.owed,
        )


_NO_GUIDE = Guide(
    NO_COMPLETIONS, np.zeros(0), np.zeros(0, dtype=np.int64), np.zeros(0), 0.0, 0.0, np.inf, False
)


def _unless_zero(rates: Floats) -> Floats:
    return rates if rates.any() else rates[:0]


@by_reference
class _Pass(NamedTuple):
    weight: float
    haste: float
    prize: Floats  # [stop]
    charges: Floats  # [resource] may be empty
    counted: int  # the bits of those resources
    cuts: Ints  # [stop] these two as `Penalties` gives them
    ahead: Ints  # [stop, slot]
    near: Ints  # [stop, word] the stops that stay in mind there
    arcs: Ints  # [stop, word] the stops that may come next
    is_last: Flags  # [stop] whether the depot may
    driven: Ints  # [stop, word] the arcs of the walks that may be wanted
    load: Floats  # [unit] of the label in hand
    queues: Ints  # [(first, last), tick] labels to extend
    kept: Ints  # the labels that were extended
    closed: Floats  # [kept] the cost of the walk that goes home from it, or infinity
    counts: Ints  # labels made and kept, and the lowest rank that was dropped
    halt: Flags


class _Way(NamedTuple):
    """On from a label."""

    stop: int
    at: int  # the stop's word and bit in a set
    bit: int
    others: int  # paired requests aboard, besides its own
    credit: float  # the label's


class Walks:
    """A pass of at most `most` labels, of which about `likely` are expected.

    Without blur, it has the cheapest walk if that costs less than `valid`. Every start
    of a route that costs less is dominated by one of its labels.
    """

    def __init__(
        self, asked: WalkProblem, most: int, likely: int, halt: Flags, guide: Guide = _NO_GUIDE
    ) -> None:
        self.asked, graph, paired = asked, asked.graph, pack(asked.paired)
        self._direction = direction = graph.directions[asked.is_backward]
        arcs = graph.arcs.T if asked.is_backward else graph.arcs
        blur, heads = asked.blur * TICKS / direction.stops["rate"][-1], pack_stops(arcs[:, :-1])
        self._table = table = Buckets.empty(
            direction, most + 2, likely, paired, asked.penalties.amounts, blur
        )
        pickups, deliveries = np.hsplit(graph.near, 2)
        both = (pickups | deliveries) & paired | pack(asked.remembered)
        self._pass = work = _Pass(
            weight=asked.weight,
            haste=asked.haste,
            prize=asked.collected,
            charges=_unless_zero(asked.charges),
            counted=mask_of(asked.counted),
            cuts=asked.penalties.by_stop(),
            ahead=asked.penalties.ahead(direction.reach),
            near=graph.near | np.tile(both, 2),
            arcs=heads,
            is_last=arcs[:, -1].copy(),
            driven=np.zeros_like(heads),
            load=np.zeros(len(direction.capacity)),
            queues=np.full((2, TICKS), NONE),
            kept=np.empty(most + 1, dtype=np.int64),
            closed=np.empty(most + 1),
            counts=np.array([1, 0, _RANKS]),
            halt=halt,
        )
        leaves, used = direction.stops["earliest"][-1], len(direction.breaks) * ONE_BREAK
        table.labels[0] = (0.0, leaves, used, 0, NONE, NONE, NONE, 0, len(arcs) - 1, 0)
        table.seen[0] = work.queues[:, 0] = 0
        self.finished: bool = _label(direction, table, work, guide)
        self.made, kept, dropped = work.counts.tolist()
        self._kept, self.costs = work.kept[:kept], work.closed[:kept]
        self.least = float(self.costs.min(initial=np.inf))
        self.valid = guide.ceiling if self.finished else -np.inf
        if dropped < _RANKS:
            self.valid -= (guide.ceiling - guide.floor) * (1 - dropped / _RANKS)

    @cached_property
    def completions(self) -> Completions:
        table, stops, limits = self._table, self._direction.stops, self._direction.limits
        rates = _unless_zero(self.asked.rates - self.asked.charges)
        return Completions.of(
            stops,
            table.paired,
            limits,
            rates,
            table.penalties,
            table.labels,
            table.seen,
            self._kept,
        )

    def narrowed(self) -> PricingGraph:
        """The graph without the arcs that no route below `valid` drives."""
        arcs = self.asked.graph.arcs.copy()
        onward = arcs.T if self.asked.is_backward else arcs
        for side, words in enumerate(np.hsplit(self._pass.driven, 2)):
            onward[:, side:-1:2] = unpack(words, len(self.asked.paired))
        return self.asked.graph._replace(arcs=arcs)

    def varied(self, count: int) -> Ints:
        """The `stops` of the cheapest walks that end at different stops."""
        order = cheapest(self.costs, np.inf, 20 * len(self._direction.stops))
        order = order[np.argsort(self.costs[order])]
        _, firsts = np.unique(self._table.labels["stop"][self._kept[order]], return_index=True)
        return self.stops(order[np.sort(firsts)[:count]])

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
    """False if the table is too small, or the run ends."""
    for tick in range(TICKS):
        while work.queues[0, tick] != NONE:
            label = work.queues[0, tick]
            work.queues[0, tick], rank = table.labels[label].queue, table.labels[label].rank
            if rank == DOMINATED or _is_cut(work, rank):
                continue
            if work.halt[0] or not _extend_all(direction, table, work, guide, label):
                return False
    return True


@inner
def _extend_all(
    direction: Direction, table: Buckets, work: _Pass, guide: Guide, label: int
) -> bool:
    """Drive a label on to every stop that may come next. False if the table is full."""
    old, words, seen = table.labels[label], len(table.paired), table.seen
    here = old.stop
    slot = slot_of(direction.stops, here, old.time)
    take_in_hand(direction, table, here, slot)
    if not enter_past(table, label):
        return True
    aboard, credit = _take_stock(direction, table, work, guide, label)
    is_over = not aboard and work.is_last[here]
    work.kept[work.counts[_KEPT]] = label
    work.closed[work.counts[_KEPT]] = _cost_home(direction, work, old) if is_over else np.inf
    work.counts[_KEPT] += 1
    for at in range(2 * words):
        side, w = (1, at - words) if at >= words else (0, at)
        word = work.arcs[here, at] & direction.reach[here, slot, at] & ~seen[label, at]
        opens = side == direction.is_backward
        if not opens:
            word &= ~table.paired[w] | seen[label, (1 - side) * words + w]
        while word:
            bit, stop = word & -word, 128 * w + 2 * lowest_bit(word) + side
            word ^= bit
            is_paired = bit & table.paired[w] != 0
            if is_paired and opens and not _has_room(direction, work.load, stop >> 1):
                continue
            way = _Way(stop, at, bit, aboard - (is_paired and not opens), credit)
            for breaks in range(breaks_left(old.used) + 1):
                if work.counts[_MADE] == len(work.kept):
                    return False
                if _extend(direction, table, work, guide, label, way, breaks):
                    work.driven[here, at] |= bit
    return True


@inner
def _take_stock(
    direction: Direction, table: Buckets, work: _Pass, guide: Guide, label: int
) -> tuple[int, float]:
    """Weigh the requests aboard. Returns their number, and the credit for the label's stops."""
    words, count, credit = len(table.paired), 0, 0.0
    for unit in range(len(work.load)):
        work.load[unit] = 0.0
    for w in range(words):
        word = (table.seen[label, w] ^ table.seen[label, words + w]) & table.paired[w]
        while word:
            for unit in range(len(work.load)):
                work.load[unit] += direction.loads[64 * w + lowest_bit(word), unit]
            count, word = count + 1, word & (word - 1)
        for side in range(2 if guide.is_given else 0):
            word = table.seen[label, side * words + w] & guide.recalled[side * words + w]
            while word:
                credit += guide.credit[128 * w + 2 * lowest_bit(word) + side]
                word &= word - 1
    return count, credit


@inner
def _has_room(direction: Direction, load: Floats, request: int) -> bool:
    has_room = True
    for unit in range(len(load)):
        has_room &= fits(load[unit] + direction.loads[request, unit], direction.capacity[unit])
    return has_room


@inner
def _cost_home(direction: Direction, work: _Pass, label: Record) -> float:
    depot, left = len(direction.stops) - 1, breaks_left(label.used)
    length, lag, uses = leg_between(direction, label.stop, depot)
    end = next_start(direction, label.stop, depot, label.time, lag, left, left)
    if end == np.inf or not is_within(label.used + (uses & work.counted), direction.limits):
        return np.inf
    return label.net + work.weight * length + work.haste * lag + charge(work.charges, uses)


@inner
def _extend(
    direction: Direction,
    table: Buckets,
    work: _Pass,
    guide: Guide,
    label: int,
    way: _Way,
    breaks: int,
) -> bool:
    """Add the label, driven on with so many breaks, if it may be of use.

    Returns whether a route that is wanted may drive that arc, even if this label is not needed.
    """
    old, fresh, seen, words = table.labels[label], work.counts[_MADE], table.seen, len(table.paired)
    stop, at, bit, others, credit = way
    length, lag, uses = leg_between(direction, old.stop, stop)
    time = next_start(direction, old.stop, stop, old.time, lag, breaks_left(old.used), breaks)
    used = old.used + (uses & work.counted) - breaks * ONE_BREAK
    if time == np.inf or not is_within(used, direction.limits):
        return False
    cost = old.net + work.weight * length + work.haste * lag + charge(work.charges, uses)
    left = guide.ceiling - cost - credit - charge(guide.rates, used)
    left -= guide.haste * (time - table.labels[0].time)
    if guide.is_given and least_completion(guide.completions, stop, time, used) >= left:
        return False
    slot, net = slot_of(direction.stops, stop, time), cost - work.prize[stop]
    odd = old.odd ^ work.cuts[stop]
    if old.odd or odd:
        net, odd = net + penalty(table.penalties, old.odd & ~odd), odd & work.ahead[stop, slot]
    is_judged = not guide.is_given or work.driven[old.stop, at] & bit != 0
    if is_judged and not others and is_outdone(table, stop, slot, net, time, used):
        return True
    barred = late = 0
    for w in range(words):
        aboard = (seen[label, w] ^ seen[label, words + w]) & table.paired[w]
        for k in (w, words + w):
            seen[fresh, k] = seen[label, k] & (work.near[stop, k] | aboard)
            barred |= seen[fresh, k] & direction.reach[stop, slot, k]
        aboard &= ~bit if at in (w, words + w) else -1
        late |= aboard & ~direction.reach[stop, slot, (1 - direction.is_backward) * words + w]
    if late:  # for the other stop of a request aboard
        return False
    seen[fresh, at] |= bit
    new = table.labels[fresh]
    new.net, new.time, new.used, new.stop, new.parent = net, time, used, stop, label
    new.odd = odd
    take_in_hand(direction, table, stop, slot)
    bucket, rank = bucket_for(table, fresh), 0
    is_needless = is_dominated(table, fresh, bucket)
    if guide.is_given and not (is_needless and is_judged):
        seen[fresh, at] ^= bit
        spare = left - cheapest_completion(
            guide.completions, seen, fresh, stop, time, used, old.odd, left
        )
        seen[fresh, at] ^= bit
        if spare <= 0:
            return False
        rank = int(max(0.0, min(_RANKS - 1, _RANKS * (1 - spare / (guide.ceiling - guide.floor)))))
    if not (is_needless or _is_cut(work, rank)):
        admit(table, fresh, bucket)
        _enqueue(table, work, tick_of(direction.stops, time), rank)
        if not (others or barred or odd):
            note_carefree(table, stop, slot, net, time, used)
    return True


@inner
def _is_cut(work: _Pass, rank: int) -> bool:
    """The highest rank that is kept falls to the lowest as the last room is used."""
    room = (len(work.kept) - work.counts[_MADE]) / (_LAST_ROOM * len(work.kept))
    if (rank / _RANKS) ** 2 <= room:
        return False
    work.counts[_DROPPED] = min(work.counts[_DROPPED], rank)
    return True


@inner
def _enqueue(table: Buckets, work: _Pass, tick: int, rank: int) -> None:
    """The newest label."""
    label = work.counts[_MADE]
    work.counts[_MADE] += 1
    if work.queues[0, tick] == NONE:
        work.queues[0, tick] = label
    else:
        table.labels[work.queues[1, tick]].queue = label
    work.queues[1, tick], table.labels[label].queue, table.labels[label].rank = label, NONE, rank
