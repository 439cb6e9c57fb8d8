"""The routes, and the places in them, where a step tries a request."""

import numpy as np

from spdp._runtime._jit import inner, lowest_bit
from spdp.heuristics._lns._neighbours import NEAR_STOPS, Neighbours
from spdp.heuristics._lns._step import LONG_ROUTE, StepState
from spdp.heuristics._routes._data import Data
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
    for k in range(step.counts[0].candidates):
        step.places[step.candidates[k]] = 0
    count, is_single = 0, data.requests[request].is_single
    everywhere = len(routes.of) <= _SMALL_FLEET or uniform(step.random) < _EVERYWHERE_CHANCE
    is_thorough = not is_single or uniform(step.random) < _THOROUGH_CHANCE
    if is_single:
        count = _beside_neighbours(routes, step, near, 2 * request + 1)
    elif not everywhere:
        count = _near_a_pair(routes, step, near, request)
    for k in range(len(routes.of) if everywhere else step.counts[0].touched):
        v = k if everywhere else step.touched[k]
        size = routes.of[v].size
        if size and (size <= LONG_ROUTE or not is_single or (is_thorough and routes.of[v].touched)):
            count = _add(step, count, v, EVERYWHERE)
    for number in range(len(data.types)):
        count = _add(step, count, idle_vehicle(data, routes, number), EVERYWHERE)
    step.counts[0].candidates = count
    routes.totals[0].work += 20 + 40 * (is_single or not everywhere)


@inner
def _near_a_pair(routes: Routes, step: StepState, near: Neighbours, request: int) -> int:
    """Returns how many routes. It tells vehicles apart only modulo 64, which is far quicker."""
    bits, count = np.uint64(0), 0
    for stop in range(2 * request, 2 * request + 2):
        for rank in range(1, min(near.stops.shape[1], NEAR_STOPS)):
            v = routes.vehicle[_request_of(near.stops[stop, rank])]
            bits |= np.uint64(v != UNSERVED) << np.uint64(v & 63)
    while bits:
        for v in range(lowest_bit(bits), len(routes.of), 64):
            step.candidates[count], step.places[v] = v, EVERYWHERE
            count += 1
        bits &= bits - np.uint64(1)
    return count


@inner
def _beside_neighbours(routes: Routes, step: StepState, near: Neighbours, stop: int) -> int:
    """Of a long route, a single mostly tries only these places. Returns how many routes."""
    count, wanted = 0, _SERVED_NEIGHBOURS
    for rank in range(min(near.stops.shape[1], 3 * NEAR_STOPS)):
        other = near.stops[stop, rank]
        v, i = routes.vehicle[_request_of(other)], routes.position[other]
        is_short = routes.of[v].size <= LONG_ROUTE
        places = place_bit(i - 1) | place_bit(i) | EVERYWHERE * np.uint64(is_short)
        count = _add(step, count, v, places)
        wanted -= v != UNSERVED
        if wanted == 0:
            break
    return count


@inner
def _request_of(stop: int) -> np.uint64:
    """Unsigned, so that it is not tested for counting from the end."""
    return np.uint64(stop >> 1)


@inner
def _add(step: StepState, count: int, v: int, places: np.uint64) -> int:
    """Returns the new count. UNSERVED is ignored. A branch here would be hard to predict."""
    known = step.places[v]
    step.candidates[count], step.places[v] = v, known | places
    return count + (known == 0)
