"""From a position to its plans: as decoded, after LS1, and after LS2 (section V.C)."""

from typing import NamedTuple

import numpy as np

from spdp._arrays import Floats, Ints
from spdp._jit import lean_kernel
from spdp.heuristics._data import Data
from spdp.heuristics._insertion import new_memo
from spdp.heuristics._routes import Packed, Routes, empty_plan, new_routes, pack, unpack
from spdp.heuristics._swarm._encoding import Sequence, construct_tours, encode, sequence_of
from spdp.heuristics._swarm._local_search import Scratch, ls1, ls2, new_scratch


class Solution(NamedTuple):
    """A plan, and a position that stands for it."""

    level: int
    distance: float
    missing: int  # required requests that it does not serve
    plan: Packed
    position: Floats


class _Stages(NamedTuple):
    """The fields of `Solution`, one row per stage."""

    levels: Ints
    distances: Floats
    missing: Ints
    plans: Packed
    positions: Floats


class Evaluator:
    """Decodes positions. With `maxnum`, it also applies the local searches."""

    def __init__(self, data: Data, maxnum: int | None) -> None:
        self._data = data
        self._maxnum = maxnum
        self._routes = new_routes(data)
        self._scratch = new_scratch(data, new_memo())
        self._empty = empty_plan(data)

    @property
    def work(self) -> int:
        return int(self._routes.totals["work"][0])

    def __call__(self, position: Floats) -> list[Solution]:
        count = 1 if self._maxnum is None else 3
        stages = _Stages(
            np.zeros(count, np.int64),
            np.zeros(count),
            np.zeros(count, np.int64),
            np.repeat(self._empty[None], count, axis=0),
            np.repeat(position[None], count, axis=0),
        )
        sequence = sequence_of(position, self._data.requests["required"])
        _develop(self._data, self._routes, self._scratch, sequence, self._maxnum or 0, stages)
        numbers = stages.levels.tolist(), stages.distances.tolist(), stages.missing.tolist()
        return list(map(Solution, *numbers, stages.plans, stages.positions))


@lean_kernel
def _develop(
    data: Data, routes: Routes, scratch: Scratch, sequence: Sequence, maxnum: int, stages: _Stages
) -> None:
    for stage in range(len(stages.levels)):
        if stage == 0:
            unpack(data, routes, stages.plans[stage])
            construct_tours(data, routes, sequence)
        else:
            if stage == 1:
                ls1(data, routes, scratch, maxnum)
            else:
                ls2(data, routes, scratch)
            encode(routes, stages.positions[stage], scratch.numbers)
        stages.distances[stage] = pack(routes, stages.plans[stage])
        stages.levels[stage] = routes.totals[0].level
        stages.missing[stage] = routes.totals[0].missing
