"""Where a request fits a route most cheaply, under every rule: sift, then evaluate.

The filter knows windows, loads and costs, and has bounds for shifts and rides. The evaluator
mostly bears out its best place. If not, it is asked of every other place that is the best so far.
"""

import math
from typing import Any

import numpy as np

from spdp._evaluation._rules import RELOAD
from spdp._problem._tolerance import most_equal
from spdp._runtime._jit import if_ruled, if_timed, inner
from spdp.heuristics._routes._data import NONE, RuledData
from spdp.heuristics._routes._filtering import Insertion, Place, true_extra
from spdp.heuristics._routes._pair_places import for_pair
from spdp.heuristics._routes._routes import Routes
from spdp.heuristics._routes._single_places import for_single, place_bit, with_new_trip


@inner
def cheapest_ruled_place(
    data: RuledData,
    routes: Routes,
    request: int,
    v: int,
    limit: float,
    places: np.uint64,
    barred: int,
    is_unchecked: bool,
) -> Place:
    rules, number = data.rules, data.vehicles[v].type
    kind, is_single, reloads = rules.types[number], data.requests[request].is_single, 0
    for k in range(2, routes.of[v].size if rules.has_reloads else 0):
        reloads += routes.visits[v, k].stop == RELOAD
    room = kind.max_stops - routes.of[v].size + reloads
    routes.totals[0].work += 20
    if not rules.is_able[number, request] or room < 2 - is_single:
        return limit, NONE, NONE
    if barred != NONE:
        places &= ~place_bit(barred)
    best, doubted = (limit, NONE, NONE), (NONE, NONE)
    while True:
        if is_single:
            extra, i, j = for_single(data, routes, request, v, best[0], places, doubted)
        else:
            extra, i, j = for_pair(data, routes, request, v, best[0], barred, doubted)
        if i == NONE:
            break
        is_trusted = is_unchecked or doubted[0] != NONE
        true = extra if is_trusted else true_extra(data, routes, request, v, i, j, limit)
        if true <= most_equal(extra):
            best = extra, i, j
            break
        best, doubted = (true, i, j) if true < limit else best, (i, j)
    if rules.has_reloads and is_single and reloads < kind.max_reloads:
        return with_new_trip(data, routes, request, v, barred, is_unchecked, best)
    return best


@if_ruled(False)
def has_sharp_filter(data: Any) -> bool:
    return data.has_sharp_filter


@if_timed(True)
def is_borne_out(data: Any, routes: Routes, request: int, place: Insertion) -> bool:
    extra, v, i, j = place
    most = most_equal(extra + 1e-6 * abs(extra))  # the memo keeps few digits
    return true_extra(data, routes, request, v, i, j, most) < math.inf
