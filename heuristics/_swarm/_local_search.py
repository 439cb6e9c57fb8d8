"""The paper's local searches (section IV.C and the appendix)."""

import math
from typing import NamedTuple

import numpy as np

from spdp._evaluation._stepping import leg_of
from spdp._problem._array_types import Floats, Ints, Records
from spdp._problem._tolerance import least_equal, most_equal
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import by_rules, inner
from spdp.heuristics._routes._data import Data, PlainData, RuledData
from spdp.heuristics._routes._insertion import (
    EVERYWHERE,
    NOWHERE,
    Openings,
    Places,
    best_insertion,
    cheapest_place,
)
from spdp.heuristics._routes._routes import (
    UNSERVED,
    Packed,
    Routes,
    empty_plan,
    insert,
    is_first_stop,
    pack,
    remove,
    unpack,
)


@by_reference
class Scratch(NamedTuple):
    requests: Ints  # the paper's list l, or D in the order of LS2
    numbers: Floats  # sort keys, one per stop at most
    before_search: Packed  # S'
    before_move: Packed  # S''
    memo: Records
    vehicles: Ints  # all
    places: Places  # all


def new_scratch(data: Data, memo: Records) -> Scratch:
    n = len(data.requests)
    plans = empty_plan(data), empty_plan(data)
    fleet = np.arange(len(data.vehicles)), np.full(len(data.vehicles), EVERYWHERE)
    return Scratch(np.zeros(n, np.int64), np.zeros(2 * n), *plans, memo, *fleet)


@inner
def _list_requests(routes: Routes, v: int, requests: Ints) -> int:
    count = 0
    for i in range(1, routes.of[v].size + 1):
        if is_first_stop(routes, routes.visits[v, i].stop):
            requests[count] = routes.visits[v, i].stop >> 1
            count += 1
    return count


@inner
def _may_replace(data: Data, routes: Routes, request: int, other: int) -> bool:
    """Whether `other` is unserved and earns the same. Nothing replaces a required request."""
    return (
        routes.vehicle[other] == UNSERVED
        and other != request
        and data.requests[other].profit == data.requests[request].profit
        and not data.requests[request].required
    )


@inner
def _insert_best(
    data: Data, routes: Routes, scratch: Scratch, request: int, may_open: bool
) -> bool:
    """The paper's BestInsertion(S, d)."""
    among = Openings(scratch.vehicles, scratch.places, may_open, math.inf)
    _, v, i, j = best_insertion(data, routes, scratch.memo, request, math.inf, among, NOWHERE)
    if v == NOWHERE:
        return False
    insert(data, routes, request, v, i, j)
    if not routes.of[v].feasible:  # by rounding alone, with very large times
        remove(data, routes, request)
    return routes.vehicle[request] != UNSERVED


@inner
def _is_beside_a_reload(routes: Routes, v: int, request: int) -> bool:
    visits, i, j = routes.visits[v], routes.position[2 * request], routes.position[2 * request + 1]
    return min(visits[i - 1].stop, visits[i + 1].stop, visits[j - 1].stop, visits[j + 1].stop) < 0


@inner
def vnd(data: Data, routes: Routes, scratch: Scratch) -> None:
    """Algorithm 4: swap requests for unserved ones of equal profit while that shortens a route."""
    for v in range(len(routes.of)):
        route = routes.of[v]
        size, count = _list_requests(routes, v, scratch.requests), 0
        while count < size and not data.halt[0]:
            request = scratch.requests[count]
            if _is_beside_a_reload(routes, v, request):  # which might go with it
                count += 1
                continue
            before, shortest = route.cost, least_equal(route.cost)
            old_i = routes.position[2 * request] - 1
            old_j = max(old_i, routes.position[2 * request + 1] - 2)
            choice, i, j = request, old_i, old_j
            remove(data, routes, request)
            for other in range(len(data.requests) if route.feasible else 0):
                if _may_replace(data, routes, request, other):
                    cost, other_i, other_j = cheapest_place(
                        data, routes, other, v, math.inf, EVERYWHERE, NOWHERE, False
                    )
                    if route.cost + cost < shortest:
                        shortest, choice, i, j = route.cost + cost, other, other_i, other_j
            insert(data, routes, choice, v, i, j)
            # Rounding alone may make the swap late, or no gain, and then the loop would not end.
            if choice != request and not (route.feasible and route.cost < before):
                remove(data, routes, choice)
                choice = request
                insert(data, routes, request, v, old_i, old_j)
            routes.totals[0].work += len(data.requests)
            scratch.requests[count] = choice
            count = count + 1 if choice == request else 0


@inner
def ls1(data: Data, routes: Routes, scratch: Scratch, maxnum: int) -> None:
    """Algorithm 2: spread the shortest routes over the others, then VND. The profit stays."""
    cost, may_open = pack(routes, scratch.before_search), False
    for _ in range(maxnum):
        shortest, v = math.inf, NOWHERE
        for w in range(len(routes.of)):
            if routes.of[w].size and routes.of[w].cost < shortest:
                shortest, v = routes.of[w].cost, w
        if v == NOWHERE:
            break
        pack(routes, scratch.before_move)
        size = _list_requests(routes, v, scratch.requests)
        for k in range(size):
            remove(data, routes, scratch.requests[k])
        for k in range(size):
            routes.vehicle[scratch.requests[k]] = v  # waiting in list l, which is not part of D
        placed = True
        for k in range(size):
            request = scratch.requests[k]
            routes.vehicle[request] = UNSERVED
            placed = _insert_best(data, routes, scratch, request, may_open)
            for other in range(len(data.requests)):
                if not placed and _may_replace(data, routes, request, other):
                    placed = _insert_best(data, routes, scratch, other, may_open)
            placed &= not data.halt[0]
            if not placed:
                break
        if not placed:
            unpack(data, routes, scratch.before_move)
            break
    vnd(data, routes, scratch)
    if routes.totals[0].cost > most_equal(cost, 1.0):
        unpack(data, routes, scratch.before_search)


@inner
def _between_plain(data: PlainData, a: int, b: int) -> float:
    return data.cost[a, b]


@inner
def _between_ruled(data: RuledData, a: int, b: int) -> float:
    """What the leg costs the first vehicle."""
    rules = data.rules
    _, duration, cost = leg_of(
        rules.legs, rules.types[0], rules.tasks[0, a].site, rules.tasks[0, b].site
    )
    return cost if duration < math.inf else math.inf


_between = by_rules(_between_plain, _between_ruled)


@inner
def ls2(data: Data, routes: Routes, scratch: Scratch) -> int:
    """Algorithm 3: insert unserved requests, those nearest to a served one (equation 7) first.

    Returns how many it tried. They stay in `scratch.requests`, in that order.
    """
    n, size = len(data.requests), 0
    for request in range(n):
        if routes.vehicle[request] != UNSERVED:
            continue
        nearest = -1.0 if data.requests[request].required else math.inf
        for other in range(n):
            if routes.vehicle[other] != UNSERVED:
                apart = _between(data, 2 * request, 2 * other)
                nearest = min(nearest, apart + _between(data, 2 * request + 1, 2 * other + 1))
        k, size = size, size + 1
        while k and scratch.numbers[k - 1] > nearest:
            scratch.numbers[k], scratch.requests[k] = (
                scratch.numbers[k - 1],
                scratch.requests[k - 1],
            )
            k -= 1
        scratch.numbers[k], scratch.requests[k] = nearest, request
    routes.totals[0].work += 2 * size * n
    for k in range(size):
        if not data.halt[0]:
            _insert_best(data, routes, scratch, scratch.requests[k], True)
    return size
