"""Changes to routes that removing and inserting one request at a time cannot make."""

from spdp._evaluation._rules import RELOAD
from spdp._problem._array_types import Record, Records
from spdp._runtime._jit import inner
from spdp.heuristics._lns._neighbours import NEAR_STOPS, Neighbours
from spdp.heuristics._lns._ruin import choose_visits
from spdp.heuristics._lns._step import StepState, add_to_pool, book, touch
from spdp.heuristics._routes._data import NONE, Data
from spdp.heuristics._routes._overload import overload_by_crossing, overload_cost
from spdp.heuristics._routes._random import below, uniform
from spdp.heuristics._routes._routes import UNSERVED, Routes, link, may_follow, may_reload, refresh


@inner
def _matching_cut(
    data: Data, routes: Routes, step: StepState, v: int, i: int, w: int, side: int
) -> int:
    """At random, a visit of route w where it can swap tails with route v at visit i; or -1.

    With a `side` of 0 or 1, that visit or the next must be one between two trips.
    """
    a, b = routes.visits[v], routes.visits[w]
    choice, choices = -1, 0
    for j in range(routes.of[w].size + 1):
        if (
            b[j].aboard == 0
            and (side == NONE or _is_between_trips(routes, w, j + side))
            and may_follow(data, v, a[i], b[j + 1])
            and may_follow(data, w, b[j], a[i + 1])
        ):
            choices += 1
            if below(step.random, choices) == 0:
                choice = j
    return choice


@inner
def _is_between_trips(routes: Routes, v: int, i: int) -> bool:
    return i == 0 or i > routes.of[v].size or routes.visits[v, i].stop == RELOAD


@inner
def exchange_tails(
    data: Data, routes: Routes, step: StepState, near: Neighbours, seed: int
) -> bool:
    """Let two vehicles swap the rest of their tours at moments when both are empty.

    Unlike vehicles may swap their whole tours. Returns whether the plan is still feasible.
    """
    v = routes.vehicle[seed >> 1]
    w = routes.vehicle[near.stops[seed, below(step.random, near.stops.shape[1])] >> 1]
    if w in (v, UNSERVED) or uniform(step.random) < 0.2:
        w = below(step.random, len(routes.of))
    if v in (w, UNSERVED):
        return True
    i, side = routes.position[seed] - 1, NONE
    if may_reload(data) and uniform(step.random) < 0.7:  # whole trips
        while not _is_between_trips(routes, v, i):
            i -= 1
        side = below(step.random, 2) if i else 0
        i -= side
    while routes.visits[v, i].aboard:
        i -= 1
    j = _matching_cut(data, routes, step, v, i, w, side)
    if j < 0:
        if data.vehicles[v].type == data.vehicles[w].type:
            return True
        i = j = 0
    return swap_tails(data, routes, step, v, i, w, j)


@inner
def cross_routes(
    data: Data, routes: Routes, step: StepState, near: Neighbours, walk: Record
) -> bool:
    """Sift pairs of near stops for one that makes a swap of tails cheap, and make that swap.

    The step has touched nothing if there is none. Returns whether the plan is still feasible.
    """
    for _ in range(walk.crossings):
        routes.totals[0].work += 30
        stop = below(step.random, len(near.stops))
        other = near.stops[stop, below(step.random, min(near.stops.shape[1], NEAR_STOPS))]
        v, w = routes.vehicle[stop >> 1], routes.vehicle[other >> 1]
        if v == w or min(v, w) == UNSERVED:
            continue
        a, i = routes.visits[v], routes.position[stop]
        b, j = routes.visits[w], routes.position[other] - 1
        if a[i].aboard or b[j].aboard:
            continue
        if may_follow(data, v, a[i], b[j + 1]) and may_follow(data, w, b[j], a[i + 1]):
            new = link(data, v, a[i], b[j + 1])[0] + link(data, w, b[j], a[i + 1])[0]
            overload = overload_by_crossing(data, routes, v, i, w, j)
            new += overload_cost(overload, walk.overload_price)
            if new - a[i].cost - b[j].cost < 3 * walk.temperature * uniform(step.random):
                return swap_tails(data, routes, step, v, i, w, j)
    return True


@inner
def splice_routes(data: Data, routes: Routes, step: StepState, near: Neighbours, seed: int) -> None:
    """Let two routes swap their tails at near stops, whatever they have aboard there.

    The pool gets those requests, and the stops at each seam that are in the way. The routes are
    valid again once the pool is taken out.
    """
    other = near.stops[seed, below(step.random, min(near.stops.shape[1], NEAR_STOPS))]
    v, w = routes.vehicle[seed >> 1], routes.vehicle[other >> 1]
    if v == w or min(v, w) == UNSERVED:
        return
    side = below(step.random, 2)
    i, j = routes.position[seed] - side, routes.position[other] - 1 + side
    _clear_seam(data, routes, step, v, i, w, j)
    _clear_seam(data, routes, step, w, j, v, i)
    _move_tails(routes, step, v, i, w, j)
    step.counts[0].is_spliced = True


@inner
def _clear_seam(
    data: Data, routes: Routes, step: StepState, v: int, i: int, w: int, j: int
) -> None:
    """Between route v up to visit i and route w after visit j."""
    a, b, end = routes.visits[v], routes.visits[w], routes.of[w].size + 1
    last, first = i, j + 1
    while (last or first < end) and not may_follow(data, v, a[last], b[first]):
        if first == end or (last and below(step.random, 2)):
            last -= 1
        else:
            first += 1
    choose_visits(routes, step, v, last + 1, i + 1)
    choose_visits(routes, step, w, j + 1, first)
    for k in range(1, last + 1 if a[i].aboard else 0):
        if a[k].stop != RELOAD and routes.position[a[k].stop | 1] > i:
            add_to_pool(step, a[k].stop >> 1)


@inner
def swap_tails(data: Data, routes: Routes, step: StepState, v: int, i: int, w: int, j: int) -> bool:
    """Returns whether both routes are still feasible."""
    _move_tails(routes, step, v, i, w, j)
    refresh(data, routes, v)
    refresh(data, routes, w)
    return routes.of[v].feasible and routes.of[w].feasible


@inner
def _move_tails(routes: Routes, step: StepState, v: int, i: int, w: int, j: int) -> None:
    """Those after visit i of route v and visit j of route w."""
    a, b = routes.visits[v], routes.visits[w]
    size_a, size_b = routes.of[v].size, routes.of[w].size
    touch(routes, step, v)
    touch(routes, step, w)
    for k in range(1, max(size_a - i, size_b - j) + 1):
        from_a = a[i + k].stop if i + k <= size_a else -1
        if j + k <= size_b:
            a[i + k].stop = b[j + k].stop
            _give(routes, a[i + k].stop, v, i + k)
        if i + k <= size_a:
            b[j + k].stop = from_a
            _give(routes, from_a, w, j + k)
    routes.of[v].size, routes.of[w].size = i + size_b - j, j + size_a - i


@inner
def _give(routes: Routes, stop: int, v: int, i: int) -> None:
    if stop != RELOAD:
        routes.vehicle[stop >> 1], routes.position[stop] = v, i


@inner
def _reverse(visits: Records, i: int, j: int) -> None:
    for k in range((j + 1 - i) >> 1):
        visits[i + k].stop, visits[j - k].stop = visits[j - k].stop, visits[i + k].stop


@inner
def turn_string(data: Data, routes: Routes, step: StepState, near: Neighbours, seed: int) -> bool:
    """Bring two near singles of a route together, by reversing those between or moving a string.

    Returns whether there was such a change, and it is feasible.
    """
    other = near.stops[seed, below(step.random, min(near.stops.shape[1], NEAR_STOPS))]
    v = routes.vehicle[seed >> 1]
    if v == UNSERVED or v != routes.vehicle[other >> 1]:
        return False
    visits, a, b = routes.visits[v], routes.position[seed], routes.position[other]
    is_forwards = below(step.random, 2)  # the later one is brought to the earlier
    i, j = min(a, b) + is_forwards, max(a, b) - 1 + is_forwards
    for k in range(i, j + 1):
        if visits[k].stop != RELOAD and not data.requests[visits[k].stop >> 1].is_single:
            return False
    if i >= j:
        return False
    touch(routes, step, v)
    _reverse(visits, i, j)
    if uniform(step.random) < 0.6:  # the two parts change places, and each may keep its direction
        cut = i + below(step.random, j - i)
        for first, last in ((i, cut), (cut + 1, j)):
            if uniform(step.random) < 0.7:
                _reverse(visits, first, last)
    refresh(data, routes, v)
    return routes.of[v].feasible


@inner
def shuffle_in(data: Data, routes: Routes, step: StepState) -> bool:
    """Put a few of the pool's requests at random places of one route, and only then test it.

    Without the triangle inequality, requests may fit together though none of them fits alone.
    """
    v = below(step.random, len(routes.of))
    visits, route = routes.visits[v], routes.of[v]
    touch(routes, step, v)
    for m in range(min(step.counts[0].pool, 2 + below(step.random, 3))):
        if routes.vehicle[step.pool[m]] != UNSERVED:
            continue
        book(data, routes, step, step.pool[m], v)
        place, request = 0, step.pool[m]
        for stop in range(2 * request + data.requests[request].is_single, 2 * request + 2):
            place += 1 + below(step.random, route.size + 1 - place)
            for k in range(route.size, place - 1, -1):
                visits[k + 1].stop = visits[k].stop
            visits[place].stop = stop
            route.size += 1
        if may_reload(data) and uniform(step.random) < 0.3:
            place = 1 + below(step.random, route.size)
            for k in range(route.size, place - 1, -1):
                visits[k + 1].stop = visits[k].stop
            visits[place].stop = RELOAD
            route.size += 1
    refresh(data, routes, v)
    return route.feasible
