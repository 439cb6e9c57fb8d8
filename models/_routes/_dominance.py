"""The labels of a pass of pricing, in a hash table by stop and by tracked requests aboard.

A label dominates another of its bucket that is no cheaper and no sooner, if it may still visit
every stop that the other may.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._problem._array_types import Floats, Ints, Records, record
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import inner
from spdp.models._routes._completion import bucket_of, digest_of
from spdp.models._routes._graph import Direction

NONE = -1

_LABEL = record(
    net="f8",  # weighted cost less prizes
    time="f8",  # when its service starts
    chain="i4",  # the next label of its bucket
    queue="i4",  # and of its tick
    parent="i4",
    stop="i2",
    rank="i2",  # how much its best walk costs, in parts of what is allowed; NONE once dominated
)


@by_reference
class Buckets(NamedTuple):
    labels: Records
    seen: Ints  # [label, word] the stops that it remembers
    tracked: Ints  # [word]
    heads: NDArray[np.int32]  # [bucket]
    carefree: Floats  # [stop, slot, (cost, time)] the cheapest label so far that bars no stop
    blur: float  # times this close count as equal, which loses walks

    @classmethod
    def empty(
        cls, direction: Direction, size: int, buckets: int, tracked: Ints, blur: float
    ) -> "Buckets":
        seen = np.empty((size, 2 * len(tracked)), dtype=np.int64)
        heads = np.full(1 << min(size, buckets).bit_length(), NONE, dtype=np.int32)
        carefree = np.full((*direction.reach.shape[:2], 2), np.inf)
        return cls(np.empty(size, _LABEL), seen, tracked, heads, carefree, blur)


@inner
def bucket_for(table: Buckets, label: int) -> int:
    digest = digest_of(table.seen, label, table.tracked)
    return bucket_of(digest, table.labels[label].stop, len(table.heads))


@inner
def is_outdone(table: Buckets, stop: int, slot: int, cost: float, time: float) -> bool:
    """A quick test for most of what `is_dominated` finds, where no request is tracked."""
    best = table.carefree
    return best[stop, slot, 0] <= cost and best[stop, slot, 1] <= time + table.blur


@inner
def note_carefree(
    direction: Direction, table: Buckets, label: int, slot: int, at: int, bit: int
) -> None:
    """Its own stop, which is this bit of word `at`, is barred to all labels there."""
    new, best, barred = table.labels[label], table.carefree, 0
    for w in range(table.seen.shape[1]):
        barred |= (
            table.seen[label, w] & direction.reach[new.stop, slot, w] & ~(bit if w == at else 0)
        )
    while not barred and slot < best.shape[1] and new.net < best[new.stop, slot, 0]:
        best[new.stop, slot, 0], best[new.stop, slot, 1] = new.net, new.time
        slot += 1


@inner
def is_dominated(direction: Direction, table: Buckets, label: int, slot: int, bucket: int) -> bool:
    """A label that dominates moves to the front, since it is likely to do so again."""
    labels, new = table.labels, table.labels[label]
    before, at, time = NONE, table.heads[bucket], new.time + table.blur
    while at != NONE:
        other = labels[at]
        is_better = (other.net <= new.net) & (other.time <= time) & (other.stop == new.stop)
        if is_better and _allows_all(direction, table, at, label, slot):
            if before != NONE:
                labels[before].chain, other.chain = other.chain, table.heads[bucket]
                table.heads[bucket] = at
            return True
        before, at = at, other.chain
    return False


@inner
def admit(direction: Direction, table: Buckets, label: int, slot: int, bucket: int) -> None:
    """Put a label into its bucket, in the place of those that it dominates."""
    _unlink_worse(direction, table, label, slot, bucket, table.labels[label].time - table.blur)
    table.labels[label].chain, table.heads[bucket] = table.heads[bucket], label


@inner
def tidy(direction: Direction, table: Buckets, label: int, slot: int) -> None:
    """Labels to come are later than the one in hand, so to be sooner than it is of no more use."""
    _unlink_worse(direction, table, label, slot, bucket_for(table, label), -np.inf)


@inner
def _unlink_worse(
    direction: Direction, table: Buckets, label: int, slot: int, bucket: int, since: float
) -> None:
    labels, new = table.labels, table.labels[label]
    before, at = NONE, table.heads[bucket]
    while at != NONE:
        other = labels[at]
        following = other.chain
        is_worse = (other.net >= new.net) & (other.time >= since) & (other.stop == new.stop)
        if is_worse & (at != label) and _allows_all(direction, table, label, at, slot):
            if other.time >= new.time - table.blur:
                other.rank = NONE
            if before == NONE:
                table.heads[bucket] = following
            else:
                labels[before].chain = following
            at = before
        before, at = at, following


@inner
def _allows_all(direction: Direction, table: Buckets, a: int, b: int, slot: int) -> bool:
    """Whether `a` has the same requests aboard as `b`, and may visit every stop that it may."""
    seen, words, stop, clash = table.seen, len(table.tracked), table.labels[a].stop, 0
    for w in range(words):
        opens, closes = direction.is_backward * words + w, (1 - direction.is_backward) * words + w
        tracked = table.tracked[w]
        clash |= (seen[a, opens] ^ seen[a, closes] ^ seen[b, opens] ^ seen[b, closes]) & tracked
        clash |= seen[a, opens] & ~seen[b, opens] & direction.reach[stop, slot, opens]
        clash |= seen[a, closes] & ~seen[b, closes] & direction.reach[stop, slot, closes] & ~tracked
    return not clash
