"""From a position to its plans: as decoded, after LS1, and after LS2 (section V.C)."""

from typing import Any, NamedTuple

import numpy as np

from spdp._problem._array_types import Floats, Ints
from spdp._runtime._jit import kernel
from spdp.heuristics._routes._data import Data
from spdp.heuristics._routes._insertion import new_memo
from spdp.heuristics._routes._routes import (
    UNSERVED,
    Packed,
    Routes,
    empty_plan,
    new_routes,
    pack,
    remove,
    unpack,
)
from spdp.heuristics._swarm._encoding import Sequence, construct_tours, encode, sequence_of
from spdp.heuristics._swarm._local_search import Scratch, ls1, ls2, new_scratch

DECODE, LS1, LS2, _UNDO = range(4)  # the steps; the last takes back one insertion of LS2


class Decoded(NamedTuple):
    """A plan, and a position that stands for it."""

    level: int
    cost: float
    missing: int  # required requests that it does not serve
    plan: Packed
    position: Floats


class Stages(NamedTuple):
    """The fields of `Decoded`, with a row for each stage of one position, or for each position."""

    levels: Ints
    costs: Floats
    missing: Ints
    plans: Packed
    positions: Floats

    def take(self, rows: Any) -> "Stages":
        """A copy of the rows that a NumPy index picks."""
        chosen = np.arange(len(self.levels))[rows].ravel()
        return Stages._make(array[chosen] for array in self)


class Evaluator:
    """Decodes positions. With `maxnum`, it also applies the local searches.

    With `every_insertion`, the plans that LS2 passes through come before its last one. With
    `free_keys`, a plan's position may leave a request out by a vehicle key outside the fleet.
    """

    def __init__(
        self,
        data: Data,
        maxnum: int | None,
        *,
        free_keys: bool = False,
        every_insertion: bool = False,
    ) -> None:
        self._data = data
        self._maxnum = maxnum or 0
        self._free_keys = free_keys
        searches = [LS1, LS2] + [_UNDO] * (every_insertion * len(data.requests))
        self._steps = np.array([DECODE] + searches * (maxnum is not None), np.int64)
        self._routes = new_routes(data)
        self._scratch = new_scratch(data, new_memo())
        self._empty = empty_plan(data)

    @property
    def work(self) -> int:
        return int(self._routes.totals["work"][0])

    def empty_stages(self, positions: Floats) -> Stages:
        count = len(positions)
        numbers = np.zeros(count, np.int64), np.zeros(count), np.zeros(count, np.int64)
        return Stages(*numbers, np.repeat(self._empty[None], count, axis=0), positions)

    def apply(self, step: int, stages: Stages) -> None:
        """Take one step from the plan of each row, in place. To be decoded, it must be empty."""
        steps = np.full(len(stages.levels), step, np.int64)
        self._develop(stages.positions if step == DECODE else stages.positions[:0], steps, stages)

    def _develop(self, positions: Floats, steps: Ints, stages: Stages, chain: bool = False) -> int:
        sequence = sequence_of(positions, self._data.requests["required"])
        state = self._data, self._routes, self._scratch
        return _take_steps(*state, sequence, self._maxnum, self._free_keys, steps, chain, stages)

    def __call__(self, position: Floats) -> list[Decoded]:
        stages = self.empty_stages(np.repeat(position[None], len(self._steps), axis=0))
        filled = self._develop(position[None], self._steps, stages, chain=True)
        numbers = stages.levels.tolist(), stages.costs.tolist(), stages.missing.tolist()
        if len(self._steps) <= 3:
            return list(map(Decoded, *numbers, stages.plans, stages.positions))
        # Copies, or each plan that a repository keeps would keep all the rows alive.
        rows = (map(np.copy, array[:filled]) for array in (stages.plans, stages.positions))
        solutions = list(map(Decoded, *numbers, *rows))
        return solutions[:2] + solutions[:1:-1]


@kernel
def _take_steps(
    data: Data,
    routes: Routes,
    scratch: Scratch,
    sequence: Sequence,
    maxnum: int,
    free_keys: bool,
    steps: Ints,
    chain: bool,
    stages: Stages,
) -> int:
    """Each row takes its step from its own plan, or in a `chain` from that of the row before.

    Returns how many rows it has filled.
    """
    tried = 0
    for row in range(len(steps)):
        if row == 0 or not chain:
            unpack(data, routes, stages.plans[row])
        if steps[row] == DECODE:
            construct_tours(data, routes, sequence, row)
        else:
            if steps[row] == LS1:
                ls1(data, routes, scratch, maxnum)
            elif steps[row] == LS2:
                tried = ls2(data, routes, scratch)
            else:
                while tried and routes.vehicle[scratch.requests[tried - 1]] == UNSERVED:
                    tried -= 1
                if not tried:
                    return row
                remove(data, routes, scratch.requests[tried - 1])
            encode(data, routes, stages.positions[row], scratch.numbers, free_keys)
        stages.costs[row] = pack(routes, stages.plans[row])
        stages.levels[row] = routes.totals[0].level
        stages.missing[row] = routes.totals[0].missing
    return len(steps)
