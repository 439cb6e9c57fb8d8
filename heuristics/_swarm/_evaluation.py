"""From a position to its plans: as decoded, after LS1, and after LS2 (section V.C)."""

from typing import NamedTuple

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


class Decoded(NamedTuple):
    """A plan, and a position that stands for it."""

    level: int
    cost: float
    missing: int  # required requests that it does not serve
    plan: Packed
    position: Floats


class _Stages(NamedTuple):
    """The fields of `Decoded`, one row per stage."""

    levels: Ints
    costs: Floats
    missing: Ints
    plans: Packed
    positions: Floats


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
        self._most_stages = 1 if maxnum is None else 3 + every_insertion * len(data.requests)
        self._routes = new_routes(data)
        self._scratch = new_scratch(data, new_memo())
        self._empty = empty_plan(data)

    @property
    def work(self) -> int:
        return int(self._routes.totals["work"][0])

    def __call__(self, position: Floats) -> list[Decoded]:
        count = self._most_stages
        stages = _Stages(
            np.zeros(count, np.int64),
            np.zeros(count),
            np.zeros(count, np.int64),
            np.repeat(self._empty[None], count, axis=0),
            np.repeat(position[None], count, axis=0),
        )
        sequence = sequence_of(position, self._data.requests["required"])
        filled = _develop(
            self._data, self._routes, self._scratch, sequence, self._maxnum, self._free_keys, stages
        )
        numbers = stages.levels.tolist(), stages.costs.tolist(), stages.missing.tolist()
        if count <= 3:
            return list(map(Decoded, *numbers, stages.plans, stages.positions))
        # Copies, or each plan that a repository keeps would keep all the rows alive.
        rows = (map(np.copy, array[:filled]) for array in (stages.plans, stages.positions))
        solutions = list(map(Decoded, *numbers, *rows))
        return solutions[:2] + solutions[:1:-1]


@kernel
def _develop(
    data: Data,
    routes: Routes,
    scratch: Scratch,
    sequence: Sequence,
    maxnum: int,
    free_keys: bool,
    stages: _Stages,
) -> int:
    """Returns how many stages it has filled. Those after the third undo LS2, one request each."""
    tried = 0
    for stage in range(len(stages.levels)):
        if stage == 0:
            unpack(data, routes, stages.plans[stage])
            construct_tours(data, routes, sequence)
        else:
            if stage == 1:
                ls1(data, routes, scratch, maxnum)
            elif stage == 2:
                tried = ls2(data, routes, scratch)
            else:
                while tried and routes.vehicle[scratch.requests[tried - 1]] == UNSERVED:
                    tried -= 1
                if not tried:
                    return stage
                remove(data, routes, scratch.requests[tried - 1])
            encode(data, routes, stages.positions[stage], scratch.numbers, free_keys)
        stages.costs[stage] = pack(routes, stages.plans[stage])
        stages.levels[stage] = routes.totals[0].level
        stages.missing[stage] = routes.totals[0].missing
    return len(stages.levels)
