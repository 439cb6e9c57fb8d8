"""Where a request fits most cheaply. Each pair of places is tested in constant time."""

import numpy as np

from spdp._jit import inlined
from spdp.heuristics._data import NONE, Data, Records, record
from spdp.heuristics._random import mix
from spdp.heuristics._routes import Routes

NOWHERE = NONE
ALL_ROUTES = ~np.uint64(0)

# What `cheapest_place` said about a route and a request. A search meets the same pairs again and
# again, since most steps are undone and most routes are not touched.
MEMO = record(key="u8", cost="f4", i="i2", j="i2")


def new_memo() -> Records:
    return np.zeros(2**16, MEMO)  # a power of two, and about the size of a core's own cache


@inlined
def cheapest_place(
    data: Data, routes: Routes, request: int, v: int, limit: float, barred: int
) -> tuple[float, int, int]:
    """(extra distance, i, j) for `insert` into route v, or else (limit, NOWHERE, NOWHERE).

    Only places below `limit` count. Neither stop is put after the visit `barred`.
    """
    visits, size = routes.visits[v], routes.of[v].size
    p, d = 2 * request, 2 * request + 1
    pickup, delivery = data.stops[p], data.stops[d]
    room = data.vehicles[v].capacity - pickup.demand
    ready = pickup.earliest + pickup.service
    best, best_i, best_j, work = limit, NOWHERE, NOWHERE, 30
    for i in range(size + 1):
        before, after = visits[i], visits[i + 1]
        work += 2
        if before.departure > pickup.latest:
            break
        if (data.metric and after.deadline < ready) or before.load > room or i == barred:
            continue
        clock = max(before.departure + data.duration_to[p, before.stop], pickup.earliest)
        work += 5
        if clock > pickup.latest:
            continue
        clock += pickup.service
        into_pickup = data.distance_to[p, before.stop]
        detour = into_pickup + data.distance[p, after.stop] - before.distance
        if data.metric and detour >= best:
            continue
        here, onward, cost = p, data.duration[p, after.stop], into_pickup
        for j in range(i, size + 1):
            after = visits[j + 1]
            work += 6
            start = max(clock + data.duration_to[d, here], delivery.earliest)
            leaves = start + delivery.service + data.duration[d, after.stop]
            if start <= delivery.latest and leaves <= after.deadline and j != barred:
                cost += data.distance_to[d, here] + data.distance[d, after.stop]
                if cost - visits[j].distance < best:
                    best, best_i, best_j = cost - visits[j].distance, i, j
            clock = max(clock + onward, after.earliest)
            # Without the triangle inequality the delivery may yet win the lost time back.
            due = after.deadline if data.metric else data.stops[after.stop].latest
            if clock > due or clock > delivery.latest or after.load > room:
                break
            clock += after.service
            here, onward, cost = after.stop, after.duration, detour
    routes.totals[0].work += work
    return best, best_i, best_j


@inlined
def best_insertion(
    data: Data,
    routes: Routes,
    memo: Records,
    request: int,
    limit: float,
    among: np.uint64,
    shunned: int,
    may_open: bool,
) -> tuple[float, int, int, int]:
    """(extra distance, v, i, j) of the cheapest place below `limit`; else v is NOWHERE.

    It tries the routes whose bit is set in `among` but `shunned`, and idle vehicles if `may_open`.
    """
    best, best_v, best_i, best_j = np.float64(np.float32(limit)), NOWHERE, 0, 0
    salt, idle_type, work = mix(np.uint64(request + 1)), -1, 20 + len(routes.of)
    for v in range(len(routes.of)):
        if v == shunned:
            continue
        if routes.of[v].size == 0:
            if not may_open or data.vehicles[v].type == idle_type:
                continue
            idle_type = data.vehicles[v].type
        elif not among >> np.uint64(v & 63) & np.uint64(1):
            continue
        work += 6
        key = routes.of[v].key ^ salt
        known = memo[key & np.uint64(len(memo) - 1)]
        if known.key != key or (known.i == NOWHERE and known.cost < best):
            # A pair that comes back with a higher limit is likely to do so again.
            asked = 2 * abs(best) if known.key == key else best
            cost, i, j = cheapest_place(data, routes, request, v, asked, NOWHERE)
            known.key, known.cost, known.i, known.j = key, cost, i, j
            work += 10
        if known.cost < best and known.i != NOWHERE:
            best, best_v, best_i, best_j = known.cost, v, known.i, known.j
    routes.totals[0].work += work
    return best, best_v, best_i, best_j
