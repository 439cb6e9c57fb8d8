"""The first half of a step: choose the requests to take out, and the unserved ones to try."""

from spdp._jit import inner
from spdp.heuristics._data import Data
from spdp.heuristics._neighbours import Neighbours
from spdp.heuristics._random import below, uniform
from spdp.heuristics._routes import UNSERVED, Routes, refresh
from spdp.heuristics._step import Step, add_to_pool, touch


@inner
def choose_seed(routes: Routes, step: Step) -> int:
    """The stop around which the step works. Unserved ones get a share however few they are."""
    n = len(routes.vehicle)
    request = below(step.random, n)
    unserved = uniform(step.random) < step.tune[0]
    if routes.totals[0].served != (n if unserved else 0):
        while (routes.vehicle[request] == UNSERVED) != unserved:
            request = below(step.random, n)
    return 2 * request + (uniform(step.random) < 0.5)


@inner
def choose_strings(routes: Routes, step: Step, near: Neighbours, seed: int, count: int) -> None:
    """Runs of consecutive stops near the seed, one per route."""
    longest = 1 + below(step.random, count + count // 2 + 1)
    for rank in range(near.stops.shape[1]):
        stop = near.stops[seed, rank]
        v = routes.vehicle[stop >> 1]
        if step.counts[0].pool >= count:
            break
        if v == UNSERVED or routes.of[v].touched:
            continue
        touch(routes, step, v)
        size = routes.of[v].size
        length = 1 + below(step.random, min(size, longest))
        first = max(1, min(routes.position[stop] - below(step.random, length), size + 1 - length))
        for i in range(first, first + length):
            add_to_pool(step, routes.visits[v, i].stop >> 1)


@inner
def choose_related(routes: Routes, step: Step, near: Neighbours, seed: int, count: int) -> None:
    """Requests with both ends near those of the seed's request."""
    for rank in range(near.requests.shape[1]):
        request = int(near.requests[seed >> 1, rank])
        if step.counts[0].pool >= count:
            break
        if routes.vehicle[request] != UNSERVED and uniform(step.random) < 0.8:
            add_to_pool(step, request)


@inner
def choose_at_random(routes: Routes, step: Step, count: int) -> None:
    for _ in range(4 * count):
        request = below(step.random, len(routes.vehicle))
        if step.counts[0].pool < count and routes.vehicle[request] != UNSERVED:
            add_to_pool(step, request)


@inner
def choose_route(routes: Routes, step: Step) -> None:
    """A whole route, unless it is very long."""
    v = routes.vehicle[below(step.random, len(routes.vehicle))]
    if v != UNSERVED:
        for i in range(1, min(routes.of[v].size, 40) + 1):
            add_to_pool(step, routes.visits[v, i].stop >> 1)


@inner
def choose_unserved(routes: Routes, step: Step, near: Neighbours, seed: int, count: int) -> None:
    """Unserved requests near the seed and near what was taken out, and one from anywhere."""
    counts = step.counts[0]
    removed, full = counts.pool, counts.pool + count
    if routes.vehicle[seed >> 1] == UNSERVED:
        add_to_pool(step, seed >> 1)
    for _ in range(3):
        share = min(full, counts.pool + count // 2 + 1)
        for rank in range(near.stops.shape[1]):
            if counts.pool >= share or routes.totals[0].served + counts.pool == len(step.pool):
                break
            request = near.stops[seed, rank] >> 1
            if routes.vehicle[request] == UNSERVED and uniform(step.random) < 0.7:
                add_to_pool(step, request)
        if removed:
            seed = 2 * step.pool[below(step.random, removed)] + (uniform(step.random) < 0.5)
    request = below(step.random, len(routes.vehicle))
    if routes.vehicle[request] == UNSERVED:
        add_to_pool(step, request)


@inner
def exchange_tails(data: Data, routes: Routes, step: Step, near: Neighbours, seed: int) -> bool:
    """Let two vehicles swap the rest of their tours at moments when both are empty.

    Returns whether both routes are still feasible.
    """
    v = routes.vehicle[seed >> 1]
    w = routes.vehicle[near.stops[seed, below(step.random, near.stops.shape[1])] >> 1]
    if w in (v, UNSERVED):
        w = below(step.random, len(routes.of))
    if v in (w, UNSERVED):
        return True
    a, b = routes.visits[v], routes.visits[w]
    size_a, size_b = routes.of[v].size, routes.of[w].size
    i = routes.position[seed] - 1
    while a[i].aboard:
        i -= 1
    j, choices = 0, 0
    for k in range(size_b + 1):
        if (
            b[k].aboard == 0
            and a[i].departure + data.duration[a[i].stop, b[k + 1].stop] <= b[k + 1].deadline
            and b[k].departure + data.duration[b[k].stop, a[i + 1].stop] <= a[i + 1].deadline
        ):
            choices += 1
            if below(step.random, choices) == 0:
                j = k
    if choices == 0 and data.vehicles[v].type == data.vehicles[w].type:
        return True
    if choices == 0:
        i = 0
    touch(routes, step, v)
    touch(routes, step, w)
    for k in range(1, max(size_a - i, size_b - j) + 1):
        from_a = a[i + k].stop if i + k <= size_a else -1
        if j + k <= size_b:
            a[i + k].stop = b[j + k].stop
            routes.vehicle[a[i + k].stop >> 1] = v
        if from_a >= 0:
            b[j + k].stop = from_a
            routes.vehicle[from_a >> 1] = w
    routes.of[v].size, routes.of[w].size = i + size_b - j, j + size_a - i
    refresh(data, routes, v)
    refresh(data, routes, w)
    return routes.of[v].feasible and routes.of[w].feasible
