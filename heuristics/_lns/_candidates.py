"""The routes, and the places in them, where a step tries a request."""

import numpy as np

from spdp._runtime._jit import inner
from spdp.heuristics._lns._neighbours import NEAR_STOPS, Neighbours
from spdp.heuristics._lns._step import LONG_ROUTE, StepState
from spdp.heuristics._routes._data import NONE, Data
from spdp.heuristics._routes._insertion import EVERYWHERE
from spdp.heuristics._routes._random import uniform
from spdp.heuristics._routes._routes import UNSERVED, Routes, idle_vehicle
from spdp.heuristics._routes._single_places import place_bit

_SMALL_FLEET = 12  # up to here, trying every route is as quick as choosing some
_EVERYWHERE_CHANCE = 0.03
_THOROUGH_CHANCE = 0.15  # that a single tries all of a long route that is touched
_SERVED_NEIGHBOURS = 10  # that a single is tried beside


@inner
def find_candidates(
    data: Data, routes: Routes, step: StepState, near: Neighbours, request: int
) -> None:
    """The routes that pass near it, the touched ones, and an idle vehicle of each type."""
    step.counts[0].candidates, is_single = 0, data.requests[request].is_single
    everywhere = len(routes.of) <= _SMALL_FLEET or uniform(step.random) < _EVERYWHERE_CHANCE
    is_thorough = not is_single or uniform(step.random) < _THOROUGH_CHANCE
    if is_single:
        _beside_neighbours(routes, step, near, 2 * request + 1)
    elif not everywhere:
        for k in range(2 * min(near.stops.shape[1], NEAR_STOPS)):
            v = routes.vehicle[near.stops[2 * request + (k & 1), k >> 1] >> 1]
            if v != UNSERVED:
                _add(step, v, EVERYWHERE)
    for k in range(len(routes.of) if everywhere else step.counts[0].touched):
        v = k if everywhere else step.touched[k]
        size = routes.of[v].size
        if size and (size <= LONG_ROUTE or not is_single or (is_thorough and routes.of[v].touched)):
            _add(step, v, EVERYWHERE)
    for number in range(len(data.types)):
        v = idle_vehicle(data, routes, number)
        if v != NONE:
            _add(step, v, EVERYWHERE)
    routes.totals[0].work += 20 + 40 * (is_single or not everywhere)


@inner
def _beside_neighbours(routes: Routes, step: StepState, near: Neighbours, stop: int) -> None:
    """Of a long route, a single mostly tries only these places."""
    wanted = _SERVED_NEIGHBOURS
    for rank in range(min(near.stops.shape[1], 3 * NEAR_STOPS)):
        other = near.stops[stop, rank]
        v, i = routes.vehicle[other >> 1], routes.position[other]
        if v != UNSERVED:
            is_long = routes.of[v].size > LONG_ROUTE
            _add(step, v, place_bit(i - 1) | place_bit(i) if is_long else EVERYWHERE)
            wanted -= 1
            if wanted == 0:
                break


@inner
def _add(step: StepState, v: int, places: np.uint64) -> None:
    k, counts = step.listed[v], step.counts[0]
    if k >= counts.candidates or step.candidates[k].vehicle != v:
        k = step.listed[v] = counts.candidates
        step.candidates[k].vehicle, step.candidates[k].places = v, 0
        counts.candidates += 1
    step.candidates[k].places |= places
