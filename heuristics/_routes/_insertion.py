"""Where a request fits most cheaply. Each pair of places is tested in constant time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._evaluation._driving import fits, is_on_time, room_beside, service_end, service_start
from spdp._problem._array_types import Ints, Records, record
from spdp._runtime._jit import by_rules, inner
from spdp.heuristics._routes._data import NONE, Data, PlainData
from spdp.heuristics._routes._filtering import Insertion
from spdp.heuristics._routes._overload import added_overload, overload_cost
from spdp.heuristics._routes._random import mix
from spdp.heuristics._routes._routes import Routes
from spdp.heuristics._routes._ruled_places import (
    cheapest_ruled_place,
    has_sharp_filter,
    is_borne_out,
)

NOWHERE = NONE
EVERYWHERE = ~np.uint64(0)
Places = NDArray[np.uint64]  # [vehicle] a bit for each visit, modulo 64, that a request may follow

# What `cheapest_place` said about a route and a request. A search meets the same pairs again and
# again, since most steps are undone and most routes are not touched.
MEMO = record(key="u8", cost="f4", i="i2", j="i2")


def new_memo() -> Records:
    return np.zeros(2**16, MEMO)  # a power of two, and about the size of a core's own cache


@inner
def _cheapest_plain(
    data: PlainData,
    routes: Routes,
    request: int,
    v: int,
    limit: float,
    places: np.uint64,
    barred: int,
    is_unchecked: bool,
) -> tuple[float, int, int]:
    """(extra cost, i, j) for `insert` into route v, or else (limit, NOWHERE, NOWHERE).

    Only places below `limit` count. Neither stop is put after the visit `barred`. `places` is a
    hint, and `is_unchecked` lets the filter's word do. A route without rules needs neither.
    """
    visits, size = routes.visits[v], routes.of[v].size
    p, d = 2 * request, 2 * request + 1
    pickup, delivery = data.stops[p], data.stops[d]
    room = room_beside(pickup, data.vehicles[v].capacity)
    ready = service_end(pickup, pickup.earliest)
    best, best_i, best_j, work = limit, NOWHERE, NOWHERE, 30
    for i in range(size + 1):
        before, after = visits[i], visits[i + 1]
        work += 2
        if not is_on_time(pickup, before.departure):
            break
        if (data.metric and after.deadline < ready) or not fits(before.load, room) or i == barred:
            continue
        start = service_start(pickup, before.departure, data.duration_to[p, before.stop])
        work += 5
        if not is_on_time(pickup, start):
            continue
        clock = service_end(pickup, start)
        into_pickup = data.cost_to[p, before.stop]
        detour = into_pickup + data.cost[p, after.stop] - before.cost
        if data.metric and detour >= best:
            continue
        here, onward, cost = p, data.duration[p, after.stop], into_pickup
        for j in range(i, size + 1):
            after = visits[j + 1]
            work += 6
            start = service_start(delivery, clock, data.duration_to[d, here])
            arrival = service_end(delivery, start) + data.duration[d, after.stop]
            if is_on_time(delivery, start) and arrival <= after.deadline and j != barred:
                cost += data.cost_to[d, here] + data.cost[d, after.stop]
                if cost - visits[j].cost < best:
                    best, best_i, best_j = cost - visits[j].cost, i, j
            start = service_start(after, clock, onward)
            # Without the triangle inequality the delivery may yet win the lost time back.
            due = after.deadline if data.metric else data.stops[after.stop].latest
            if start > due or not is_on_time(delivery, start) or not fits(after.load, room):
                break
            clock = service_end(after, start)
            here, onward, cost = after.stop, after.duration, detour
    routes.totals[0].work += work
    return best, best_i, best_j


cheapest_place = by_rules(_cheapest_plain, cheapest_ruled_place)


class Openings(NamedTuple):
    """Where a request may go."""

    vehicles: Ints
    places: Places
    may_open: bool  # an idle vehicle may be used
    overload_price: float


@inner
def best_insertion(
    data: Data,
    routes: Routes,
    memo: Records,
    request: int,
    limit: float,
    among: Openings,
    shunned: int,
) -> Insertion:
    """(extra cost, v, i, j) of the cheapest place below `limit`; else v is NOWHERE.

    It does not try route `shunned`. The cost includes that of an overload. Where the filter is
    seldom wrong, the evaluator is first asked of the best place of all alone.
    """
    is_unchecked = has_sharp_filter(data)
    while True:
        least, place = _among(data, routes, memo, request, limit, among, shunned, is_unchecked)
        if not is_unchecked or place[1] == NOWHERE or is_borne_out(data, routes, request, place):
            return least, place[1], place[2], place[3]
        is_unchecked = False


@inner
def _among(
    data: Data,
    routes: Routes,
    memo: Records,
    request: int,
    limit: float,
    among: Openings,
    shunned: int,
    is_unchecked: bool,
) -> tuple[float, Insertion]:
    """The least cost, and its place with the cost that it has apart from an overload."""
    least, best = limit, (limit, NOWHERE, 0, 0)
    salt = mix(np.uint64(request + 1 + (is_unchecked << 32)))
    idle_type, work = -1, 20 + 2 * len(among.vehicles)
    for k in range(len(among.vehicles)):
        v = among.vehicles[k]
        if v == shunned:
            continue
        if routes.of[v].size == 0:
            if not among.may_open or data.vehicles[v].type == idle_type:
                continue
            idle_type = data.vehicles[v].type
        surcharge = overload_cost(added_overload(data, routes, request, v), among.overload_price)
        if surcharge and surcharge >= least:
            continue
        places, below = among.places[v], np.float64(np.float32(least - surcharge))
        work += 6
        key = routes.of[v].key ^ salt
        known = memo[key & np.uint64(len(memo) - 1)]
        if places != EVERYWHERE:  # a few places are quicker to try than to look up
            cost, i, j = cheapest_place(
                data, routes, request, v, below, places, NOWHERE, is_unchecked
            )
            work += 10
        else:
            if known.key != key or (known.i == NOWHERE and known.cost < below):
                # A pair that comes back with a higher limit is likely to do so again.
                asked = 2 * abs(below) if known.key == key else below
                place = cheapest_place(
                    data, routes, request, v, asked, places, NOWHERE, is_unchecked
                )
                known.key, (known.cost, known.i, known.j) = key, place
                work += 10
            cost, i, j = known.cost, known.i, known.j
        if cost < below and i != NOWHERE:
            least, best = cost + surcharge, (float(cost), v, int(i), int(j))
    routes.totals[0].work += work
    return least, best
