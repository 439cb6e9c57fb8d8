"""The labels of a pass of pricing, in a hash table by stop and by paired requests aboard.

A label dominates another of its bucket that is no cheaper and no sooner, if it has used no more
of any resource and may still visit every stop that the other may. To miss that costs only time.

A bucket has two lists. The *recent* one is a short cache, which stops most labels before they are
made. The *past* one has those that were extended, which are all soon enough, in the order of cost.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._problem._array_types import Floats, Ints, Record, Records, record
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import inner
from spdp.models._routes._completion import bucket_of, digest_of
from spdp.models._routes._graph import Direction
from spdp.models._routes._penalties import penalty
from spdp.models._routes._resources import is_within

NONE = -1
DOMINATED = -2

_RECENT, _PAST = range(2)
_MOST_RECENT = 16  # labels that one is compared with
_MOST_PAST = 200
_MOST_WEEDED = 8

_LABEL = record(
    net="f8",  # weighted cost less prizes
    time="f8",  # when its service starts
    used="i8",  # the resources that are counted, and the breaks left
    odd="i8",  # the cuts of which it has served one request, and may serve another
    recent="i4",  # the next label of each list
    past="i4",
    queue="i4",  # and of its tick
    parent="i4",
    stop="i2",
    rank="i2",  # how much its best walk costs, in parts of what is allowed; or DOMINATED
)
_CAREFREE = record(net="f8", time="f8", used="i8")


@by_reference
class Buckets(NamedTuple):
    labels: Records
    seen: Ints  # [label, word] the stops that it remembers
    paired: Ints  # [word]
    heads: NDArray[np.int32]  # [bucket, list]
    carefree: Records  # [stop, slot] the cheapest label so far that bars no stop
    of_use: Ints  # [word] the stops that matter to the label in hand
    penalties: Floats  # [cut]
    blur: float  # times this close count as equal, which loses walks

    @classmethod
    def empty(
        cls,
        direction: Direction,
        size: int,
        buckets: int,
        paired: Ints,
        penalties: Floats,
        blur: float,
    ) -> "Buckets":
        seen = np.empty((size, 2 * len(paired)), dtype=np.int64)
        heads = np.full((1 << min(size, buckets).bit_length(), 2), NONE, dtype=np.int32)
        carefree = np.zeros(direction.reach.shape[:2], _CAREFREE)
        carefree["net"] = np.inf
        return cls(
            np.empty(size, _LABEL),
            seen,
            paired,
            heads,
            carefree,
            np.zeros_like(seen[0]),
            penalties,
            blur,
        )


@inner
def bucket_for(table: Buckets, label: int) -> int:
    digest = digest_of(table.seen, label, table.paired)
    return bucket_of(digest, table.labels[label].stop, len(table.heads))


@inner
def is_outdone(table: Buckets, stop: int, slot: int, net: float, time: float, used: int) -> bool:
    """A quick test for a label that arrives with no other request aboard."""
    best = table.carefree[stop, slot]
    return (best.net <= net) & (best.time <= time + table.blur) & is_within(best.used, used)


@inner
def note_carefree(table: Buckets, stop: int, slot: int, net: float, time: float, used: int) -> None:
    best = table.carefree[stop]
    while slot < len(best) and net < best[slot].net:
        best[slot].net, best[slot].time, best[slot].used = net, time, used
        slot += 1


@inner
def take_in_hand(direction: Direction, table: Buckets, stop: int, slot: int) -> None:
    """Before a label there is compared."""
    words = len(table.paired)
    for w in range(words):
        opens, closes = direction.is_backward * words + w, (1 - direction.is_backward) * words + w
        table.of_use[opens] = direction.reach[stop, slot, opens]
        table.of_use[closes] = direction.reach[stop, slot, closes] & ~table.paired[w]


@inner
def is_dominated(table: Buckets, label: int, bucket: int) -> bool:
    """A recent label that dominates moves to the front, since it is likely to do so again."""
    labels, new, heads = table.labels, table.labels[label], table.heads
    before, at = NONE, heads[bucket, _RECENT]
    for _ in range(_MOST_RECENT):
        if at == NONE:
            return False
        other = labels[at]
        if _is_better(other, new, table.blur) and _allows_all(table, at, label):
            if before != NONE:
                labels[before].recent, other.recent = other.recent, heads[bucket, _RECENT]
                heads[bucket, _RECENT] = at
            return True
        before, at = at, other.recent
    return _place_in_past(table, label, bucket) == DOMINATED


@inner
def admit(table: Buckets, label: int, bucket: int) -> None:
    """Put a new label first among the recent ones, in the place of those that it dominates."""
    labels, new = table.labels, table.labels[label]
    new.recent, table.heads[bucket, _RECENT] = table.heads[bucket, _RECENT], label
    before, at = label, new.recent
    for _ in range(_MOST_RECENT):
        if at == NONE:
            break
        other = labels[at]
        if _is_better(new, other, table.blur) and _allows_all(table, label, at):
            labels[before].recent, other.rank = other.recent, DOMINATED
        else:
            before = at
        at = other.recent


@inner
def enter_past(table: Buckets, label: int) -> bool:
    """Of a label whose time has come. False if it is dominated after all.

    Labels to come are later than this one, so to be sooner than it is of no more use.
    """
    labels, new, bucket = table.labels, table.labels[label], bucket_for(table, label)
    before = _place_in_past(table, label, bucket)
    if before == DOMINATED:
        return False
    if before == NONE:
        new.past, table.heads[bucket, _PAST] = table.heads[bucket, _PAST], label
    else:
        new.past, labels[before].past = labels[before].past, label
    before, at = label, new.past
    for _ in range(_MOST_WEEDED):
        if at == NONE:
            break
        if _is_better(new, labels[at], np.inf) and _allows_all(table, label, at):
            labels[before].past = labels[at].past
        else:
            before = at
        at = labels[at].past
    return True


@inner
def _place_in_past(table: Buckets, label: int, bucket: int) -> int:
    """The label that this one would follow, or NONE, or DOMINATED."""
    new, before, at = table.labels[label], NONE, table.heads[bucket, _PAST]
    for _ in range(_MOST_PAST):
        if at == NONE or table.labels[at].net > new.net:
            break
        other = table.labels[at]
        if _is_better(other, new, table.blur) and _allows_all(table, at, label):
            return DOMINATED
        before, at = at, other.past
    return before


@inner
def _is_better(a: Record, b: Record, blur: float) -> bool:
    return (
        (a.net <= b.net)
        & (a.time <= b.time + blur)
        & (a.stop == b.stop)
        & is_within(a.used, b.used)
    )


@inner
def _allows_all(table: Buckets, a: int, b: int) -> bool:
    """Whether `a` has the same requests aboard as `b`, and may visit every stop that it may.

    And whether it stays as cheap, even if it pays each penalty that only `b` can avoid.
    """
    seen, words, clash = table.seen, len(table.paired), 0
    for w in range(words):
        pickups, deliveries = seen[a, w] ^ seen[b, w], seen[a, words + w] ^ seen[b, words + w]
        clash |= (pickups ^ deliveries) & table.paired[w]
        clash |= pickups & seen[a, w] & table.of_use[w]
        clash |= deliveries & seen[a, words + w] & table.of_use[words + w]
    if clash:
        return False
    first, second = table.labels[a], table.labels[b]
    return first.net + penalty(table.penalties, first.odd & ~second.odd) <= second.net
