"""The shortest plan found at each profit level, dominated ones too: they are stepping stones.

Where there are too many levels for that, a plan gives way to those that dominate it from within
`grain` levels, and a full archive drops the plans that add least to the front.
"""

import math
from typing import NamedTuple

import numpy as np

from spdp._problem._array_types import Floats, Ints, Records, record
from spdp._problem._tolerance import TOLERANCE, most_equal
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import inner, kernel
from spdp.heuristics._routes._data import Data, unshared
from spdp.heuristics._routes._routes import END, Packed, Routes, empty_plan, pack

# Of equal plans, the one with fewer vehicles stays. A fresh one is not yet shared.
ENTRY = record(level="i8", cost="f8", row="i4", vehicles="i2", fresh="?")
STATE = record(
    size="i8",
    grain="i8",
    min_level="i8",  # the plans that answer these two questions are never dropped
    max_cost="f8",
    rate="f8",  # nor is a plan whose margin at this rate beats its neighbours'; NaN for none
    draws="i8",  # steers which entries are weighed for dropping
)
_MOST_PLANS = 8192
_MOST_STOPS = 4_000_000  # bounds memory, and the time to check and write the front
_COARSE_LEVELS = 1024
_REJECTED = -1


@by_reference
class LevelArchive(NamedTuple):
    entries: Records  # ENTRY, the first `size` by rising level; the others hold the free rows
    plans: Packed  # [row]
    state: Records  # [0] STATE


class Batch(NamedTuple):
    """Plans on their way to an archive."""

    levels: Ints
    costs: Floats
    plans: Packed


def new_archive(
    data: Data, min_level: int = 0, max_cost: float = math.inf, rate: float | None = None
) -> LevelArchive:
    width, total = len(empty_plan(data)), int(data.requests["profit"].sum())
    capacity = min(_MOST_PLANS, _MOST_STOPS // width, total + 1)
    entries = np.zeros(capacity + 1, ENTRY)
    entries["row"] = np.arange(len(entries))
    grain = 0 if total < capacity else total // min(_COARSE_LEVELS, capacity // 2)
    state = unshared(1, STATE)
    state[0] = 0, grain, min_level, max_cost, math.nan if rate is None else rate, 0
    return LevelArchive(entries, np.zeros((len(entries), width), dtype=np.int16), state)


def contents(archive: LevelArchive) -> Records:
    return archive.entries[: archive.state["size"][0]]


def front_of(archive: LevelArchive) -> Records:
    """The entries that no other dominates."""
    entries = contents(archive)
    shortest_above = np.minimum.accumulate(entries["cost"][::-1])[::-1]
    return entries[entries["cost"] < np.append(shortest_above[1:], math.inf)]


def improves(archive: LevelArchive, levels: Ints, costs: Floats) -> bool:
    """Whether any of these points would be on the front."""
    front = front_of(archive)
    rivals = np.append(front["cost"], math.inf)[np.searchsorted(front["level"], levels)]
    return bool((costs + TOLERANCE < rivals).any())


def take_fresh(archive: LevelArchive) -> Batch:
    """The plans that came since the last call."""
    entries = contents(archive)
    fresh = entries[entries["fresh"]]
    entries["fresh"] = False
    return Batch(fresh["level"].copy(), fresh["cost"].copy(), archive.plans[fresh["row"]])


@inner
def locate(archive: LevelArchive, level: int) -> int:
    """The index of the first entry at or above a level."""
    low, span = 0, archive.state[0].size
    while span > 1:
        half = span >> 1
        low += half * (archive.entries[low + half - 1].level < level)
        span -= half
    return low + (span == 1 and archive.entries[low].level < level)


@inner
def _drop(archive: LevelArchive, index: int) -> None:
    entries, state = archive.entries, archive.state[0]
    row = entries[index].row
    state.size -= 1
    for k in range(index, state.size):
        entries[k] = entries[k + 1]
    entries[state.size].row = row


@inner
def _least_useful(archive: LevelArchive) -> int:
    """Of a sample of the inner entries, the one that alone covers the least area."""
    entries, state = archive.entries, archive.state[0]
    least, choice = math.inf, 1
    for _ in range(32):
        state.draws += 1
        k = 1 + state.draws * 7919 % (state.size - 2)
        below, entry, above = entries[k - 1], entries[k], entries[k + 1]
        area = (entry.level - below.level) * (above.cost - entry.cost)
        asked = below.level < state.min_level <= entry.level
        asked |= entry.cost <= state.max_cost < above.cost
        margin = entry.level - state.rate * entry.cost
        is_peak = margin >= below.level - state.rate * below.cost
        asked |= is_peak and margin >= above.level - state.rate * above.cost
        if area < least and not asked:
            least, choice = area, k
    return choice


@inner
def _admit(archive: LevelArchive, level: int, cost: float, vehicles: int, fresh: bool) -> int:
    """The row that the plan is to be written to, or _REJECTED."""
    entries, state = archive.entries, archive.state[0]
    k = locate(archive, level)
    has_rival = k < state.size and entries[k].level - level <= state.grain
    if has_rival and entries[k].cost <= most_equal(cost, 0.25):
        is_tie = entries[k].level == level and cost <= most_equal(entries[k].cost, 1e-3)
        if not (is_tie and vehicles < entries[k].vehicles):
            return _REJECTED
    if k == state.size or entries[k].level != level:
        row = entries[state.size].row
        for m in range(state.size, k, -1):
            entries[m] = entries[m - 1]
        entries[k].row = row
        state.size += 1
    entries[k].level, entries[k].cost, entries[k].fresh = level, cost, fresh
    row, entries[k].vehicles = entries[k].row, vehicles
    while k and level - entries[k - 1].level <= state.grain and entries[k - 1].cost >= cost:
        k -= 1
        _drop(archive, k)
    if state.size == len(entries):
        _drop(archive, _least_useful(archive))
    return row


@inner
def offer(archive: LevelArchive, routes: Routes) -> None:
    """Keep the plan, whose routes must be feasible, if it is the best at its level."""
    totals = routes.totals[0]
    totals.work += 30
    if totals.missing == 0 and totals.overloaded == 0:
        row = _admit(archive, totals.level, totals.cost, totals.vehicles, True)
        if row != _REJECTED:
            # The running total drifts, so a plan that costs nothing could seem to cost below 0.
            totals.cost = pack(routes, archive.plans[row])
            entry = archive.entries[locate(archive, totals.level)]
            if entry.row == row:  # a full archive may have dropped it at once
                entry.cost = totals.cost


@kernel
def offer_batch(archive: LevelArchive, batch: Batch, fresh: bool) -> None:
    for k in range(len(batch.levels)):
        plan, vehicles = batch.plans[k], 0
        for i in range(1, len(plan)):
            vehicles += (plan[i] == END) & (plan[i - 1] != END)
        row = _admit(archive, batch.levels[k], batch.costs[k], vehicles, fresh)
        if row != _REJECTED:
            for i in range(len(plan)):
                archive.plans[row, i] = plan[i]
