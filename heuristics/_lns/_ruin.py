"""The first half of a step: choose the requests to take out, and the unserved ones to try."""

import math

from spdp._evaluation._rules import RELOAD
from spdp._problem._array_types import Record
from spdp._runtime._jit import inner
from spdp.heuristics._lns._neighbours import Neighbours
from spdp.heuristics._lns._step import (
    LONG_ROUTE,
    StepState,
    add_to_pool,
    book,
    density,
    refresh_touched,
    touch,
)
from spdp.heuristics._routes._data import Data
from spdp.heuristics._routes._random import below, uniform
from spdp.heuristics._routes._routes import UNSERVED, Routes, remove

_UNSERVED_SEED_CHANCE = 0.07  # for each of the first three
_MOST_DRAWS = 16


@inner
def choose_seed(routes: Routes, step: StepState) -> int:
    """The stop around which the step works. Unserved ones get a share however few they are."""
    n = len(routes.vehicle)
    request = below(step.random, n)
    chance = _UNSERVED_SEED_CHANCE * min(3, n - routes.totals[0].served)
    unserved = uniform(step.random) < chance
    if routes.totals[0].served != (n if unserved else 0):
        while (routes.vehicle[request] == UNSERVED) != unserved:
            request = below(step.random, n)
    return 2 * request + (uniform(step.random) < 0.5)


@inner
def choose_strings(
    routes: Routes, step: StepState, near: Neighbours, walk: Record, seed: int, count: int
) -> None:
    """Runs of consecutive stops near the seed, one per route. Some leave a run in their middle."""
    longest = 1 + below(step.random, 2 * count + 1)
    for rank in range(near.stops.shape[1]):
        stop = near.stops[seed, rank]
        v = routes.vehicle[stop >> 1]
        if step.counts[0].pool >= count:
            break
        if v == UNSERVED or routes.of[v].is_cut:
            continue
        touch(routes, step, v)
        size, routes.of[v].is_cut = routes.of[v].size, True
        length = 1 + below(step.random, min(size, longest))
        has_gap = length > 1 and uniform(step.random) < walk.gaps
        kept = below(step.random, size - length + 1) if has_gap else 0
        span = length + kept
        first = max(1, min(routes.position[stop] - below(step.random, span), size + 1 - span))
        gap = first + 1 + below(step.random, length - 1)
        choose_visits(routes, step, v, first, gap)
        choose_visits(routes, step, v, gap + kept, first + span)


@inner
def choose_visits(routes: Routes, step: StepState, v: int, first: int, end: int) -> None:
    for i in range(first, end):
        if routes.visits[v, i].stop != RELOAD:
            add_to_pool(step, routes.visits[v, i].stop >> 1)


@inner
def choose_related(
    routes: Routes, step: StepState, near: Neighbours, seed: int, count: int
) -> None:
    """Requests with both ends near those of the seed's request."""
    for rank in range(near.requests.shape[1]):
        request = int(near.requests[seed >> 1, rank])
        if step.counts[0].pool >= count:
            break
        if routes.vehicle[request] != UNSERVED and uniform(step.random) < 0.8:
            add_to_pool(step, request)


@inner
def choose_at_random(routes: Routes, step: StepState, count: int) -> None:
    for _ in range(4 * count):
        request = below(step.random, len(routes.vehicle))
        if step.counts[0].pool < count and routes.vehicle[request] != UNSERVED:
            add_to_pool(step, request)


@inner
def choose_by_density(
    data: Data, routes: Routes, step: StepState, count: int, served: bool
) -> None:
    """For a trade: served requests that earn little for their room, or unserved that earn much."""
    for _ in range(count):
        best, choice = -math.inf, UNSERVED
        for _ in range(2 + below(step.random, _MOST_DRAWS)):
            request = below(step.random, len(routes.vehicle))
            merit = density(data, step, request) * (-1 if served else 1)
            if merit > best and (routes.vehicle[request] != UNSERVED) == served:
                best, choice = merit, request
        if choice != UNSERVED:
            add_to_pool(step, choice)


@inner
def choose_route(routes: Routes, step: StepState) -> None:
    """A whole route; a long one, which takes as long as many steps, more seldom."""
    v = routes.vehicle[below(step.random, len(routes.vehicle))]
    if v != UNSERVED and uniform(step.random) * routes.of[v].size ** 2 < LONG_ROUTE**2:
        choose_visits(routes, step, v, 1, routes.of[v].size + 1)


@inner
def choose_routes(routes: Routes, step: StepState, chance: float) -> None:
    for v in range(len(routes.of) if chance else 0):
        if uniform(step.random) < chance:
            choose_visits(routes, step, v, 1, routes.of[v].size + 1)


@inner
def choose_unserved(
    routes: Routes, step: StepState, near: Neighbours, seed: int, most: int
) -> None:
    """Unserved requests near the seed and near what was taken out, and a few from anywhere."""
    counts, count = step.counts[0], 1 + below(step.random, most)
    removed = counts.pool
    full = removed + count
    if routes.vehicle[seed >> 1] == UNSERVED:
        add_to_pool(step, seed >> 1)
    for _ in range(3):
        share = min(full, counts.pool + count // 2 + 1)
        for rank in range(near.stops.shape[1]):
            if counts.pool >= share:
                break
            request = near.stops[seed, rank] >> 1
            if routes.vehicle[request] == UNSERVED and uniform(step.random) < 0.6:
                add_to_pool(step, request)
        if removed:
            seed = 2 * step.pool[below(step.random, removed)] + (uniform(step.random) < 0.5)
    for _ in range(1 + below(step.random, most // 4)):
        request = below(step.random, len(routes.vehicle))
        if routes.vehicle[request] == UNSERVED:
            add_to_pool(step, request)


@inner
def take_out(data: Data, routes: Routes, step: StepState, request: int) -> None:
    """Remove a request, and more of its route while that is late for want of the short cut."""
    v = routes.vehicle[request]
    touch(routes, step, v)
    while True:
        remove(data, routes, request)
        add_to_pool(step, request)
        step.counts[0].penalty += step.penalty[request]
        if routes.of[v].feasible:
            return
        i = 1 + below(step.random, routes.of[v].size)
        request = routes.visits[v, i + (routes.visits[v, i].stop == RELOAD)].stop >> 1


@inner
def take_out_all(data: Data, routes: Routes, step: StepState) -> bool:
    """Remove the pool's requests at once. Returns whether the plan is still feasible."""
    for m in range(step.counts[0].pool):
        touch(routes, step, routes.vehicle[step.pool[m]])
        book(data, routes, step, step.pool[m], UNSERVED)
    for m in range(step.counts[0].touched):
        v, kept = step.touched[m], 0
        visits = routes.visits[v]
        for i in range(1, routes.of[v].size + 1):
            if visits[i].stop == RELOAD or routes.vehicle[visits[i].stop >> 1] != UNSERVED:
                kept += 1
                visits[kept].stop = visits[i].stop
        routes.of[v].size = kept
    return refresh_touched(data, routes, step)
