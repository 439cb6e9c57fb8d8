"""The second half of a step: insert requests where they pay, and find those that do not."""

import math

from spdp._problem._array_types import Record
from spdp._runtime._jit import inner
from spdp.heuristics._lns._archive import LevelArchive, offer
from spdp.heuristics._lns._candidates import find_candidates
from spdp.heuristics._lns._neighbours import Neighbours
from spdp.heuristics._lns._step import StepState, allowance, density, loss, touch, worth
from spdp.heuristics._routes._data import Data
from spdp.heuristics._routes._filtering import Insertion
from spdp.heuristics._routes._insertion import (
    EVERYWHERE,
    NOWHERE,
    Openings,
    best_insertion,
    cheapest_place,
)
from spdp.heuristics._routes._overload import added_overload, overload_cost
from spdp.heuristics._routes._random import below, uniform
from spdp.heuristics._routes._routes import UNSERVED, Routes, insert, is_first_stop, link

_FORCE_CHANCE = 0.37
_BLINK_CHANCE = 0.03  # of passing over the cheapest place


@inner
def _best_place(
    data: Data,
    routes: Routes,
    step: StepState,
    walk: Record,
    request: int,
    limit: float,
    shunned: int,
) -> Insertion:
    """Among the step's candidates."""
    vehicles = step.candidates[: step.counts[0].candidates]
    may_open = routes.totals[0].vehicles < walk.vehicles
    among = Openings(vehicles, step.places, may_open, walk.overload_price)
    return best_insertion(data, routes, step.memo, request, limit, among, shunned)


@inner
def order_pool(
    data: Data, routes: Routes, step: StepState, near: Neighbours, walk: Record, first: int
) -> None:
    """Sort the pool, with noise, by one of several rules. The request `first` goes in front."""
    own_rule, rule = uniform(step.random), uniform(step.random)
    for m in range(step.counts[0].pool):
        request = step.pool[m]
        gain = walk.price_below * data.requests[request].profit + step.penalty[request]
        noise = 1 + 1.6 * uniform(step.random)
        if request == first or routes.vehicle[request] != UNSERVED:
            rank = -math.inf
        elif step.counts[0].mix:
            rank = -density(data, step, request) * (noise + 4)
        elif own_rule < 0.6 * walk.by_size:
            rank = -data.requests[request].bulk * (noise + 10)
        elif own_rule < walk.by_size:
            rank = -data.requests[request].remoteness
        elif own_rule < walk.by_size + walk.at_random:
            rank = noise
        elif rule < 0.4:  # the most valuable
            rank = -gain * noise
        elif rule < 0.6:  # the same, but favouring what was served before
            rank = -gain * noise * (4 if m < step.counts[0].removed else 1)
        elif rule < 0.6 + walk.by_bargain:
            find_candidates(data, routes, step, near, request)
            place = _best_place(data, routes, step, walk, request, math.inf, NOWHERE)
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
    find_candidates(data, routes, step, near, request)
    _, v, i, j = _best_place(data, routes, step, walk, request, limit, NOWHERE)
    if v == NOWHERE or uniform(step.random) >= _BLINK_CHANCE:
        return v, i, j
    barred = i if uniform(step.random) < 0.5 else j
    elsewhere = _best_place(data, routes, step, walk, request, limit, v)
    surcharge = overload_cost(added_overload(data, routes, request, v), walk.overload_price)
    limit = elsewhere[0] - surcharge
    _, i, j = cheapest_place(data, routes, request, v, limit, EVERYWHERE, barred, False)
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
    """Returns False if the step is given up, or if rounding has made the plan infeasible.

    The first few requests may be forced in, and all may cost more than they are worth: a cluster
    pays only once several of its requests are served.
    """
    forced = below(step.random, 4) if uniform(step.random) < _FORCE_CHANCE else 0
    greed = 1 + 0.7 * uniform(step.random) ** 2
    hoped, relief = 0, 0.0  # the profit and the penalties of the requests that are yet to be tried
    for m in range(step.counts[0].pool if walk.gives_up else 0):
        if routes.vehicle[step.pool[m]] == UNSERVED:
            hoped += data.requests[step.pool[m]].profit
            relief += step.penalty[step.pool[m]]
    for m in range(step.counts[0].pool):
        request, level = step.pool[m], routes.totals[0].level
        if routes.vehicle[request] != UNSERVED or data.halt[0]:
            continue
        profit, penalty = data.requests[request].profit, step.penalty[request]
        gain = worth(walk, level + profit) - worth(walk, level)
        limit = math.inf if forced > 0 else greed * (gain + penalty)
        spare = math.inf  # the most that the rest of the step may cost
        if walk.gives_up:
            hope = worth(walk, level + hoped) - worth(walk, step.saved_totals[0].level) + relief
            spare = allowance(step, walk) + hope - loss(routes, step, walk)
            if spare < 0:
                return False
            limit, hoped, relief = min(limit, spare), hoped - profit, relief - penalty
        v, i, j = _choose_place(data, routes, step, near, walk, request, limit)
        if v != NOWHERE:
            touch(routes, step, v)
            insert(data, routes, request, v, i, j)
            step.counts[0].penalty -= penalty
            if not routes.of[v].feasible:
                return False
            forced -= 1
            if not walk.gives_up:
                offer(archive, routes)
        elif gain + penalty > spare:
            return False
    return True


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
            value = worth(walk, level) - worth(walk, level - data.requests[request].profit)
            value += step.penalty[request]
            if j == i and size > 1 and saving - value <= best:
                continue  # even before the leg that would close the gap
            if j <= i + 1:
                saving -= link(data, v, visits[i - 1], visits[j + 1])[0]
            else:
                saving += visits[j - 1].cost
                saving -= link(data, v, visits[i - 1], visits[i + 1])[0]
                saving -= link(data, v, visits[j - 1], visits[j + 1])[0]
            if saving - value > best:
                best, choice = saving - value, request
    return choice
