"""Annealing walks of ruin-and-recreate steps. Every plan on the way is offered to the archive."""

import math
from typing import NamedTuple

import numpy as np

from spdp._arrays import Floats
from spdp._jit import inner, kernel
from spdp.heuristics._archive import Archive, locate, offer
from spdp.heuristics._data import Data, Records
from spdp.heuristics._insertion import NOWHERE, best_insertion, cheapest_place
from spdp.heuristics._neighbours import Neighbours
from spdp.heuristics._random import below, uniform
from spdp.heuristics._routes import UNSERVED, Packed, Routes, insert, pack, remove, unpack
from spdp.heuristics._ruin import (
    choose_at_random,
    choose_related,
    choose_route,
    choose_seed,
    choose_strings,
    choose_unserved,
    exchange_tails,
)
from spdp.heuristics._step import Step, add_to_pool, begin, touch, undo, worth


class Lane(NamedTuple):
    """A walk that outlasts a round, kept until the next."""

    walk: Records  # [0] WALK
    plan: Packed
    penalty: Floats  # [request] for leaving it unserved
    base_penalty: Floats  # [request] what a walk starts with: prohibitive if it is required


@inner
def _take_out(data: Data, routes: Routes, step: Step, penalty: Floats, request: int) -> None:
    """Remove a request, and more of its route while that is late for want of the short cut."""
    v = routes.vehicle[request]
    touch(routes, step, v)
    while True:
        remove(data, routes, request)
        add_to_pool(step, request)
        step.counts[0].penalty += penalty[request]
        if routes.of[v].feasible:
            return
        request = routes.visits[v, 1 + below(step.random, routes.of[v].size)].stop >> 1


@inner
def _order_pool(data: Data, step: Step, penalty: Floats, first: int) -> None:
    """Sort the pool by a rule drawn at random, but with the request `first` in front."""
    rule = uniform(step.random)
    depot = data.vehicles[0].depot
    for m in range(step.counts[0].pool):
        request = step.pool[m]
        pickup, delivery = data.stops[2 * request], data.stops[2 * request + 1]
        rank = 1 + uniform(step.random)
        if request == first:
            rank = -math.inf
        elif rule < step.tune[1]:
            rank *= -data.requests[request].profit
        elif rule < step.tune[1] + step.tune[2]:
            rank *= -data.distance[depot, 2 * request] - data.distance[depot, 2 * request + 1]
        elif rule < step.tune[1] + step.tune[2] + step.tune[3]:
            rank *= min(pickup.latest - pickup.earliest, delivery.latest - delivery.earliest)
        elif rule < step.tune[1] + step.tune[2] + step.tune[3] + step.tune[4]:
            rank *= -penalty[request] - 1e-9
        k = m
        while k and step.rank[k - 1] > rank:
            step.pool[k], step.rank[k] = step.pool[k - 1], step.rank[k - 1]
            k -= 1
        step.pool[k], step.rank[k] = request, rank


@inner
def _recreate(
    data: Data, routes: Routes, step: Step, archive: Archive, walk: Records, penalty: Floats
) -> None:
    """Insert the pool's requests where they pay. The first few are forced, to seed a cluster."""
    totals, may_open = routes.totals[0], np.bool_(True)
    forced = below(step.random, int(step.tune[5])) if uniform(step.random) < step.tune[6] else 0
    greed = 1 + step.tune[7] * uniform(step.random) ** 2
    for _ in range(int(step.tune[8])):
        again = False
        for m in range(step.counts[0].pool):
            request = step.pool[m]
            if routes.vehicle[request] != UNSERVED or data.halt[0]:
                continue
            cost, v, i, j = best_insertion(data, routes, step.memo, request, may_open, NOWHERE)
            if v == NOWHERE:
                continue
            if uniform(step.random) < step.tune[9]:
                barred = i if uniform(step.random) < 0.5 else j
                shunned = v
                cost, v, i, j = best_insertion(data, routes, step.memo, request, may_open, shunned)
                other, other_i, other_j = cheapest_place(data, routes, request, shunned, barred)
                if other < cost:
                    cost, v, i, j = other, shunned, other_i, other_j
                if v == NOWHERE:
                    continue
            gain = worth(walk, totals.level + data.requests[request].profit)
            gain += penalty[request] - worth(walk, totals.level)
            if forced <= 0 and cost > greed * gain:
                again = True
                continue
            forced -= 1
            touch(routes, step, v)
            insert(data, routes, request, v, i, j)
            step.counts[0].penalty -= penalty[request]
            if not routes.of[v].feasible:  # by rounding alone, with very large times
                step.counts[0].penalty = math.inf
                return
            offer(archive, routes)
        if not again:
            break


@inner
def _least_worthwhile(data: Data, routes: Routes, step: Step, walk: Records, penalty: Floats) -> int:
    """The request on the touched routes whose detour most exceeds its worth, or NOWHERE."""
    level, best, choice = routes.totals[0].level, 0.0, NOWHERE
    for m in range(step.counts[0].touched):
        v = step.touched[m]
        visits = routes.visits[v]
        routes.totals[0].work += 5 * routes.of[v].size
        for i in range(1, routes.of[v].size):
            if visits[i].stop & 1:
                continue
            request, j = visits[i].stop >> 1, routes.position[visits[i].stop + 1]
            saving = visits[i - 1].distance + visits[i].distance + visits[j].distance
            if j == i + 1:
                saving -= data.distance[visits[i - 1].stop, visits[j + 1].stop]
            else:
                saving += visits[j - 1].distance
                saving -= data.distance[visits[i - 1].stop, visits[i + 1].stop]
                saving -= data.distance[visits[j - 1].stop, visits[j + 1].stop]
            saving -= worth(walk, level) - worth(walk, level - data.requests[request].profit)
            if saving - penalty[request] > best:
                best, choice = saving - penalty[request], request
    return choice


@inner
def _ruin_and_recreate(
    data: Data,
    routes: Routes,
    step: Step,
    near: Neighbours,
    archive: Archive,
    walk: Records,
    penalty: Floats,
) -> bool:
    """Take one step. Returns whether it ends on a feasible plan."""
    seed, way = choose_seed(routes, step), uniform(step.random)
    count = 1 + below(step.random, min(int(step.tune[10]), routes.totals[0].served))
    if way < step.tune[11]:
        choose_strings(routes, step, near, seed, count)
    elif way < step.tune[11] + step.tune[12]:
        choose_related(routes, step, near, seed, count)
    elif way < step.tune[11] + step.tune[12] + step.tune[13]:
        choose_route(routes, step)
    elif way < step.tune[11] + step.tune[12] + step.tune[13] + step.tune[14]:
        if not exchange_tails(data, routes, step, near, seed):
            return False
        offer(archive, routes)
        choose_related(routes, step, near, seed, count - 1)
    else:
        choose_at_random(routes, step, count)
    first = seed >> 1 if routes.vehicle[seed >> 1] == UNSERVED else NOWHERE
    for m in range(step.counts[0].pool):
        if routes.vehicle[step.pool[m]] != UNSERVED:
            _take_out(data, routes, step, penalty, step.pool[m])
            offer(archive, routes)
    choose_unserved(routes, step, near, seed, 1 + below(step.random, int(step.tune[15])))
    _order_pool(data, step, penalty, first if uniform(step.random) < step.tune[16] else NOWHERE)
    _recreate(data, routes, step, archive, walk, penalty)
    if step.counts[0].penalty == math.inf:
        return False
    while step.tune[17]:
        request = _least_worthwhile(data, routes, step, walk, penalty)
        if request == NOWHERE:
            break
        _take_out(data, routes, step, penalty, request)
        offer(archive, routes)
    routes.totals[0].work += 300
    return True


@inner
def _press(data: Data, routes: Routes, lane: Lane) -> None:
    """Raise the penalties of unserved requests, so that hard ones come to push easy ones out."""
    walk = lane.walk[0]
    for request in range(len(routes.vehicle)):
        extra = (lane.penalty[request] - lane.base_penalty[request]) * walk.decay
        if routes.vehicle[request] == UNSERVED:
            extra += walk.pressure * (lane.base_penalty[request] + walk.price_below * data.requests[request].profit)
        lane.penalty[request] = lane.base_penalty[request] + extra
    routes.totals[0].work += 2 * len(routes.vehicle)


@kernel
def walk_on(
    data: Data,
    routes: Routes,
    step: Step,
    near: Neighbours,
    archive: Archive,
    lane: Lane,
    queue: Records,
    work: int,
) -> None:
    """Go on with the lane's walk, then with those in the queue, until the work is done."""
    totals, before, walk, taken = routes.totals[0], step.saved_totals[0], lane.walk[0], 0
    work += totals.work
    unpack(data, routes, lane.plan)
    while totals.work < work and not data.halt[0]:
        if walk.steps <= 0:
            lane.walk[0] = queue[taken % len(queue)]
            taken += 1
            size = archive.state[0].size
            if walk.start >= 0 and size:
                entry = archive.entries[min(locate(archive, walk.start), size - 1)]
                unpack(data, routes, archive.plans[entry.row])
                for request in range(len(lane.penalty)):
                    lane.penalty[request] = lane.base_penalty[request]
        begin(routes, step)
        feasible = _ruin_and_recreate(data, routes, step, near, archive, walk, lane.penalty)
        loss = totals.distance - before.distance + step.counts[0].penalty
        loss -= worth(walk, totals.level) - worth(walk, before.level)
        if not feasible or loss > -walk.temperature * math.log(1 - uniform(step.random)):
            undo(routes, step)
        walk.temperature *= walk.cooling
        walk.steps -= 1
        if walk.pressure and walk.steps % (len(lane.penalty) // 4 + 1) == 0:
            _press(data, routes, lane)
    begin(routes, step)
    pack(routes, lane.plan)
