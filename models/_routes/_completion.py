"""Completion bounds: the labels of one pass, as ways to finish labels that come the other way."""

from typing import NamedTuple

import numpy as np

from spdp._problem._array_types import Floats, Ints, Records, record
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import inner, kernel
from spdp.models._routes._penalties import penalty
from spdp.models._routes._resources import charge, is_within
from spdp.models._routes._windows import WINDOW, slot_of, tick_of

_COMPLETION = record(net="f8", time="f8", least="f8", used="i8", odd="i8", stop="i4", tick="i4")
_MIXER = 0x2545F4914F6CDD1D


@by_reference
class Completions(NamedTuple):
    """A hash table by stop and by paired requests aboard. A bucket is in the order of ticks.

    For quick tests, a completion is *charged* for its resources, and credited for all that the
    label leaves of them. If the two fit together, that does not raise its cost.
    """

    stops: Records  # of the pass's direction
    paired: Ints  # [word]
    limits: int  # of the resources
    rates: Floats  # [resource] of the charge; may be empty
    penalties: Floats  # [cut]
    first: Ints  # [bucket] its first completion
    completions: Records  # `least` is the least charged cost in its bucket so far
    seen: Ints  # [completion, word] the stops that it remembers
    least: Floats  # [stop, slot] the least charged cost up to that slot, whatever is aboard

    @classmethod
    def of(
        cls,
        stops: Records,
        paired: Ints,
        limits: int,
        rates: Floats,
        penalties: Floats,
        labels: Records,
        seen: Ints,
        kept: Ints,
    ) -> "Completions":
        """`kept` are the labels to index, in the order of their ticks."""
        index = cls(
            *(stops, paired, limits, rates, penalties),
            first=np.zeros((1 << len(kept).bit_length()) + 1, dtype=np.int64),
            completions=np.empty(len(kept), _COMPLETION),
            seen=np.empty((len(kept), seen.shape[1]), dtype=np.int64),
            least=np.full((len(stops), stops["last_slot"][0] + 1), np.inf),
        )
        _fill(index, labels, seen, kept, np.empty(len(kept), dtype=np.int64))
        np.minimum.accumulate(index.least, axis=1, out=index.least)
        return index


_NO_WORDS = np.zeros(0, dtype=np.int64)
NO_COMPLETIONS = Completions(
    *(
        np.zeros(0, WINDOW),
        _NO_WORDS,
        0,
        np.zeros(0),
        np.zeros(0),
        _NO_WORDS,
        np.zeros(0, _COMPLETION),
    ),
    *(_NO_WORDS.reshape(0, 0), np.zeros((0, 0))),
)


@inner
def digest_of(seen: Ints, row: int, paired: Ints) -> int:
    """Of the paired requests that have just one stop in a set, which are those aboard."""
    digest = 0
    for w in range(len(paired)):
        aboard = (seen[row, w] ^ seen[row, len(paired) + w]) & paired[w]
        digest = (digest ^ (digest >> 29) ^ aboard ^ (aboard >> 31)) * _MIXER
    return digest


@inner
def bucket_of(digest: int, stop: int, buckets: int) -> int:
    return (((digest ^ (digest >> 32)) * _MIXER >> 32) + stop) & (buckets - 1)


@inner
def least_completion(index: Completions, stop: int, time: float, used: int) -> float:
    """A quick lower bound on `cheapest_completion`."""
    credit = charge(index.rates, index.limits - used)
    return index.least[stop, slot_of(index.stops, stop, -time)] - credit


@inner
def cheapest_completion(
    index: Completions,
    seen: Ints,
    row: int,
    stop: int,
    time: float,
    used: int,
    odd: int,
    below: float,
) -> float:
    """The least cost from this stop on, or `below` if none is lower.

    `seen[row]` are the stops before it that must not come again, and `odd` are their cuts.
    `time` is on the other clock.
    """
    completions, words, tick = index.completions, len(index.paired), tick_of(index.stops, -time)
    bucket = bucket_of(digest_of(seen, row, index.paired), stop, len(index.first) - 1)
    first = at = index.first[bucket]
    end, room = index.first[bucket + 1], index.limits - used
    credit = charge(index.rates, room)
    while at < end:
        middle = (at + end) >> 1
        at, end = (middle + 1, end) if completions[middle].tick <= tick else (at, middle)
    while at > first and completions[at - 1].least < below + credit:
        at -= 1
        other = completions[at]
        is_cheaper = (other.net < below) & (other.stop == stop) & (other.time <= -time)
        if is_cheaper & is_within(other.used, room):
            clash = 0
            for w in range(words):
                pickups, deliveries = seen[row, w], seen[row, words + w]
                others, other_deliveries = index.seen[at, w], index.seen[at, words + w]
                clash |= pickups & others | deliveries & other_deliveries
                clash |= (pickups ^ deliveries ^ others ^ other_deliveries) & index.paired[w]
            if not clash:
                below = min(below, other.net + penalty(index.penalties, odd & other.odd))
    return below


@kernel
def _fill(index: Completions, labels: Records, seen: Ints, kept: Ints, buckets: Ints) -> None:
    """A counting sort by bucket."""
    first, count = index.first, len(index.first) - 1
    for i in range(len(kept)):
        buckets[i] = bucket_of(digest_of(seen, kept[i], index.paired), labels[kept[i]].stop, count)
        first[buckets[i]] += 1
    for bucket in range(count):
        first[bucket + 1] += first[bucket]
    for i in range(len(kept) - 1, -1, -1):
        first[buckets[i]] -= 1
        old, new = labels[kept[i]], index.completions[first[buckets[i]]]
        new.net, new.time, new.stop, new.used = old.net, old.time, old.stop, old.used
        new.tick, slot = tick_of(index.stops, old.time), slot_of(index.stops, old.stop, old.time)
        new.odd = old.odd
        new.least = old.net + charge(index.rates, old.used)
        index.least[old.stop, slot] = min(index.least[old.stop, slot], new.least)
        for w in range(seen.shape[1]):
            index.seen[first[buckets[i]], w] = seen[kept[i], w]
    for bucket in range(count):
        least = np.inf
        for at in range(first[bucket], first[bucket + 1]):
            least = index.completions[at].least = min(least, index.completions[at].least)
