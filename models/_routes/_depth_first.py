"""Depth-first search through all packings whose reduced costs fit into a gap."""

from typing import NamedTuple

import numpy as np

from spdp._problem._array_types import Flags, Floats, Ints
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import inner, kernel, lowest_bit
from spdp.models._routes._sets import holds, total


@by_reference
class Candidates(NamedTuple):
    """Columns in rising order of reduced cost, and what a packing of them must respect."""

    sets: Ints  # [column, word]
    cost: Floats  # [column]
    kind: Ints  # [column]
    reduced: Floats  # [column]
    penalty: Floats  # [request] what leaving it out takes from the gap; at most the gap
    profit: Ints  # [request]
    required: Ints  # [word]
    fleet: Ints  # [type]
    most: int  # routes


@by_reference
class _Stack(NamedTuple):
    """One frame per decided request. A frame's columns are a stretch of `lists`."""

    lists: Ints
    begin: Ints
    end: Ints
    cursor: Ints  # the next column to try for the frame's request
    request: Ints  # the request that the frame decides
    column: Ints  # the column being tried, or -1
    routes: Ints
    level: Ints
    cost: Floats
    spent: Floats  # of the gap
    decided: Ints  # [frame, word] the requests served or left out
    served: Ints  # [frame, word]


@by_reference
class _Tallies(NamedTuple):
    ratio: Floats  # [column] reduced cost per unit of its requests' penalties
    share: Floats  # [request] the least ratio of its columns, at most 1
    columns: Ints  # [request] how many serve it
    free: Ints  # [type] vehicles


def search(
    candidates: Candidates,
    level: int,
    cutoff: float,
    profit_dual: float,
    gap: float,
    work: int,
    halt: Flags,
) -> tuple[Ints, bool]:
    """The best packing found under a step, if any, and whether the search reached its end.

    The best is the shortest, or under an infinite cutoff the richest.
    """
    n, words = len(candidates.profit), candidates.sets.shape[1]
    columns = len(candidates.cost)
    stack = _Stack(
        np.empty(min(columns * (n + 2), work + 2 * columns), dtype=np.int64),
        *np.zeros((7, n + 2), dtype=np.int64),
        *np.zeros((2, n + 2)),
        *np.zeros((2, n + 2, words), dtype=np.int64),
    )
    stack.lists[:columns], stack.end[0] = np.arange(columns), columns
    counts = np.zeros(n, dtype=np.int64)
    scratch = _Tallies(np.empty(columns), np.empty(n), counts, candidates.fleet.copy())
    best = np.full(n + 2, -1, dtype=np.int64)
    exhausted = _search(
        candidates, stack, scratch, best, level, cutoff, profit_dual, gap, work, halt
    )
    return best[best >= 0], exhausted


@kernel
def _search(
    given: Candidates,
    stack: _Stack,
    scratch: _Tallies,
    best: Ints,
    level: int,
    cutoff: float,
    profit_dual: float,
    gap: float,
    work: int,
    halt: Flags,
) -> bool:
    for c in range(len(given.cost)):
        scratch.ratio[c] = given.reduced[c] / max(total(given.sets, c, given.penalty), 1e-300)
    top = 0
    if not _choose_request(given, stack, scratch, top, level, gap):
        return True
    while top >= 0:
        if work < 0 or halt[0]:
            return False
        if not _try_next(given, stack, scratch, top, gap):
            top -= 1
            continue
        child = top + 1
        is_under = stack.level[child] >= level and stack.cost[child] < cutoff
        if is_under and _serves_required(given, stack, child):
            for frame in range(len(best)):
                best[frame] = stack.column[frame] if frame < child else -1
            if cutoff == np.inf:
                gap -= profit_dual * (stack.level[child] + 1 - level)
                level = stack.level[child] + 1
            else:
                gap -= cutoff - stack.cost[child]
                cutoff = stack.cost[child]
        if stack.routes[child] < given.most:
            work -= _filter_columns(given, stack, scratch, top, level, cutoff, gap)
            if _choose_request(given, stack, scratch, child, level, gap):
                top = child
    return True


@inner
def _try_next(given: Candidates, stack: _Stack, scratch: _Tallies, top: int, gap: float) -> bool:
    """Serve the frame's request by its next column, or at last leave it out, in the next frame."""
    request, child = stack.request[top], top + 1
    if stack.column[top] >= 0:
        scratch.free[given.kind[stack.column[top]]] += 1
        stack.column[top] = -1
    at, end = stack.cursor[top], stack.end[top]
    if at > end:
        return False
    while at < end and not holds(given.sets, stack.lists[at], request):
        at += 1
    if at < end and stack.spent[top] + given.reduced[stack.lists[at]] >= gap:
        at = end
    stack.cursor[top] = at + 1
    stack.routes[child], stack.level[child] = stack.routes[top], stack.level[top]
    stack.cost[child], stack.spent[child] = stack.cost[top], stack.spent[top]
    for w in range(given.sets.shape[1]):
        taken = given.sets[stack.lists[at], w] if at < end else 0
        stack.served[child, w] = stack.served[top, w] | taken
        stack.decided[child, w] = stack.decided[top, w] | taken
    if at == end:
        stack.decided[child, request >> 6] |= 1 << (request & 63)
        stack.spent[child] += given.penalty[request]
        return stack.spent[child] < gap
    c = stack.column[top] = stack.lists[at]
    scratch.free[given.kind[c]] -= 1
    stack.routes[child] += 1
    stack.level[child] += total(given.sets, c, given.profit)
    stack.cost[child] += given.cost[c]
    stack.spent[child] += given.reduced[c]
    return True


@inner
def _serves_required(given: Candidates, stack: _Stack, frame: int) -> bool:
    missing = 0
    for w in range(len(given.required)):
        missing |= given.required[w] & ~stack.served[frame, w]
    return missing == 0


@inner
def _filter_columns(
    given: Candidates,
    stack: _Stack,
    scratch: _Tallies,
    top: int,
    level: int,
    cutoff: float,
    gap: float,
) -> int:
    """Give the next frame the columns that still fit. Returns the work done."""
    child, sets, lists = top + 1, given.sets, stack.lists
    room, reach = gap - stack.spent[child], cutoff - stack.cost[child]
    is_last = stack.routes[child] + 1 == given.most
    first_word = stack.decided[child, 0]
    at, stop = stack.begin[top], stack.end[top]
    end = stack.begin[child] = stop
    while at < stop and given.reduced[lists[at]] < room:
        c = lists[at]
        at += 1
        clash = sets[c, 0] & first_word
        if clash:
            continue
        for w in range(1, sets.shape[1]):
            clash |= sets[c, w] & stack.decided[child, w]
        if clash or given.cost[c] >= reach or not scratch.free[given.kind[c]]:
            continue
        if not is_last or stack.level[child] + total(sets, c, given.profit) >= level:
            lists[end] = c
            end += 1
    stack.end[child] = end
    return at - stack.begin[top] + 8 * (end - stop) + len(given.profit)


@inner
def _choose_request(
    given: Candidates, stack: _Stack, scratch: _Tallies, frame: int, level: int, gap: float
) -> bool:
    """Pick the request to decide next, unless the frame cannot reach the level within the gap.

    A column's reduced cost is shared among its requests in proportion to their penalties, so
    each undecided request takes at least its least share, or its penalty, from the gap.
    """
    if stack.begin[frame] == stack.end[frame]:
        return False
    for request in range(len(given.profit)):
        scratch.share[request], scratch.columns[request] = 1.0, 0
    for at in range(stack.begin[frame], stack.end[frame]):
        c = stack.lists[at]
        for w in range(given.sets.shape[1]):
            word = given.sets[c, w]
            while word:
                request = 64 * w + lowest_bit(word)
                scratch.share[request] = min(scratch.share[request], scratch.ratio[c])
                scratch.columns[request] += 1
                word &= word - 1
    room = left = gap - stack.spent[frame]
    reachable, best = stack.level[frame], -1.0
    for request in range(len(given.profit)):
        if not holds(stack.decided, frame, request):
            left -= given.penalty[request] * scratch.share[request]
            if scratch.columns[request]:
                reachable += given.profit[request]
                urgency = min(given.penalty[request] / room + 0.01, 1.0) / scratch.columns[request]
                if urgency > best:
                    best, stack.request[frame] = urgency, request
    stack.cursor[frame], stack.column[frame] = stack.begin[frame], -1
    return left > 0 and reachable >= level
