"""The second half of a step: insert requests where they pay, and find those that do not."""

import math

import numpy as np

from spdp._problem._array_types import Record
from spdp._runtime._jit import inner
from spdp.heuristics._lns._archive import LevelArchive, offer
from spdp.heuristics._lns._neighbours import NEAR_STOPS, Neighbours
from spdp.heuristics._lns._step import LONG_ROUTE, StepState, allowance, density, touch, worth
from spdp.heuristics._routes._data import Data
from spdp.heuristics._routes._insertion import EVERYWHERE, NOWHERE, best_insertion, cheapest_place
from spdp.heuristics._routes._random import below, uniform
from spdp.heuristics._routes._routes import UNSERVED, Routes, insert, is_first_stop, link
from spdp.heuristics._routes._single_places import place_bit

_SMALL_FLEET = 12  # up to here, trying every route is as quick as choosing some
_EVERYWHERE_CHANCE = 0.05
_THOROUGH_CHANCE = 0.1  # of trying all of a long route that is touched
_SERVED_NEIGHBOURS = 12  # that a single is tried beside
_FORCE_CHANCE = 0.37
_BLINK_CHANCE = 0.02  # of passing over the cheapest place


@inner
def _find_places(
    data: Data, routes: Routes, step: StepState, near: Neighbours, request: int
) -> None:
    """Where to try a request: in the touched routes, and in those that pass near it."""
    is_small = len(routes.of) <= _SMALL_FLEET
    everywhere = is_small or uniform(step.random) < _EVERYWHERE_CHANCE
    for v in range(len(routes.of)):
        step.places[v] = EVERYWHERE * np.uint64(everywhere)
    for m in range(step.counts[0].touched):
        step.places[step.touched[m]] = EVERYWHERE
    if data.requests[request].is_single:
        _narrow_places(routes, step, near, 2 * request + 1)
    elif not everywhere:
        for stop in range(2 * request, 2 * request + 2):
            for rank in range(min(near.stops.shape[1], NEAR_STOPS)):
                step.places[routes.vehicle[near.stops[stop, rank] >> 1]] = EVERYWHERE
        routes.totals[0].work += 50


@inner
def _narrow_places(routes: Routes, step: StepState, near: Neighbours, stop: int) -> None:
    """Of a long route, a single mostly tries only the places beside its neighbours."""
    is_thorough, wanted = uniform(step.random) < _THOROUGH_CHANCE, _SERVED_NEIGHBOURS
    for v in range(len(routes.of)):
        if routes.of[v].size > LONG_ROUTE and not (is_thorough and routes.of[v].touched):
            step.places[v] = 0
    for rank in range(min(near.stops.shape[1], 3 * NEAR_STOPS)):
        other = near.stops[stop, rank]
        w, i = routes.vehicle[other >> 1], routes.position[other]
        if w != UNSERVED:
            is_long = routes.of[w].size > LONG_ROUTE
            step.places[w] |= place_bit(i - 1) | place_bit(i) if is_long else EVERYWHERE
            wanted -= 1
            if wanted == 0:
                break
    routes.totals[0].work += 50


@inner
def order_pool(
    data: Data, routes: Routes, step: StepState, near: Neighbours, walk: Record, first: int
) -> None:
    """Sort the pool, with noise, by one of five rules. The request `first` goes in front."""
    rule = uniform(step.random)
    for m in range(step.counts[0].pool):
        request = step.pool[m]
        gain = walk.price_below * data.requests[request].profit + step.penalty[request]
        noise = 1 + 1.6 * uniform(step.random)
        if request == first or routes.vehicle[request] != UNSERVED:
            rank = -math.inf
        elif step.counts[0].mix:
            rank = -density(data, step, request) * (noise + 4)
        elif rule < 0.4:  # the most valuable
            rank = -gain * noise
        elif rule < 0.6:  # the same, but favouring what was served before
            rank = -gain * noise * (4 if m < step.counts[0].removed else 1)
        elif rule < 0.88 and not walk.keeps_all:  # the best bargain
            _find_places(data, routes, step, near, request)
            among = step.places
            place = best_insertion(data, routes, step.memo, request, math.inf, among, NOWHERE, True)
            rank = place[0] - gain * noise
        else:  # the tightest window
            pickup, delivery = data.stops[2 * request], data.stops[2 * request + 1]
            rank = noise * min(pickup.latest - pickup.earliest, delivery.latest - delivery.earliest)
        k = m
        while k and step.rank[k - 1] > rank:
            step.pool[k], step.rank[k] = step.pool[k - 1], step.rank[k - 1]
            k -= 1
        step.pool[k], step.rank[k] = request, rank


@inner
def _choose_place(
    data: Data,
    routes: Routes,
    step: StepState,
    near: Neighbours,
    walk: Record,
    request: int,
    limit: float,
) -> tuple[int, int, int]:
    """(v, i, j) of the cheapest place below the limit, or now and then of a runner-up."""
    _find_places(data, routes, step, near, request)
    among, may_open = step.places, routes.totals[0].vehicles < walk.vehicles
    _, v, i, j = best_insertion(data, routes, step.memo, request, limit, among, NOWHERE, may_open)
    if v == NOWHERE or uniform(step.random) >= _BLINK_CHANCE:
        return v, i, j
    barred = i if uniform(step.random) < 0.5 else j
    elsewhere = best_insertion(data, routes, step.memo, request, limit, among, v, may_open)
    _, i, j = cheapest_place(data, routes, request, v, elsewhere[0], EVERYWHERE, barred, False)
    return elsewhere[1:] if i == NOWHERE else (v, i, j)


@inner
def insert_pool(
    data: Data,
    routes: Routes,
    step: StepState,
    near: Neighbours,
    archive: LevelArchive,
    walk: Record,
) -> bool:
    """Returns whether the plan is feasible, which only rounding of very large times can spoil.

    The first few requests may be forced in, and all may cost more than they are worth: a cluster
    pays only once several of its requests are served.
    """
    forced = below(step.random, 4) if uniform(step.random) < _FORCE_CHANCE else 0
    greed = 1 + 0.7 * uniform(step.random) ** 2
    for m in range(step.counts[0].pool):
        request, level = step.pool[m], routes.totals[0].level
        if routes.vehicle[request] != UNSERVED or data.halt[0]:
            continue
        gain = worth(walk, level + data.requests[request].profit) - worth(walk, level)
        limit = math.inf if forced > 0 else greed * (gain + step.penalty[request])
        v, i, j = _choose_place(data, routes, step, near, walk, request, limit)
        if v != NOWHERE:
            forced -= 1
            if not _place(data, routes, step, request, v, i, j):
                return False
            offer(archive, routes)
    return True


@inner
def restore_pool(
    data: Data, routes: Routes, step: StepState, near: Neighbours, walk: Record
) -> bool:
    """Insert all of it. Returns False as soon as the step can no longer be accepted."""
    most = step.saved_totals[0].cost + allowance(step, walk)
    for m in range(step.counts[0].pool):
        request, limit = step.pool[m], most - routes.totals[0].cost
        if routes.vehicle[request] == UNSERVED:
            v, i, j = _choose_place(data, routes, step, near, walk, request, limit)
            if v == NOWHERE or not _place(data, routes, step, request, v, i, j):
                return False
    return True


@inner
def _place(
    data: Data, routes: Routes, step: StepState, request: int, v: int, i: int, j: int
) -> bool:
    """Returns whether the route is still feasible."""
    touch(routes, step, v)
    insert(data, routes, request, v, i, j)
    step.counts[0].penalty -= step.penalty[request]
    return routes.of[v].feasible


@inner
def least_worthwhile(data: Data, routes: Routes, step: StepState, walk: Record) -> int:
    """The request on the touched routes whose detour most exceeds its worth, or NOWHERE."""
    level, best, choice = routes.totals[0].level, 0.0, NOWHERE
    for m in range(step.counts[0].touched):
        v = step.touched[m]
        visits, size = routes.visits[v], routes.of[v].size
        routes.totals[0].work += 5 * size
        for i in range(1, size + 1):
            if not is_first_stop(routes, visits[i].stop):
                continue
            request, j = visits[i].stop >> 1, routes.position[visits[i].stop | 1]
            saving = visits[i - 1].cost + visits[i].cost + (j > i) * visits[j].cost
            loss = worth(walk, level) - worth(walk, level - data.requests[request].profit)
            if j == i and size > 1 and saving - loss - step.penalty[request] <= best:
                continue  # even before the leg that would close the gap
            if j <= i + 1:
                saving -= link(data, v, visits[i - 1], visits[j + 1])[0]
            else:
                saving += visits[j - 1].cost
                saving -= link(data, v, visits[i - 1], visits[i + 1])[0]
                saving -= link(data, v, visits[j - 1], visits[j + 1])[0]
            if saving - loss - step.penalty[request] > best:
                best, choice = saving - loss - step.penalty[request], request
    return choice
