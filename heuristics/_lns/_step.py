"""One step of a walk: what it has changed so far, how it is valued, and how it is undone."""

import math
from typing import Any, NamedTuple

import numpy as np

from spdp._evaluation._rules import RELOAD
from spdp._problem._array_types import Flags, Floats, Ints, Record, Records, record
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import inner
from spdp.heuristics._routes._data import Data, unshared
from spdp.heuristics._routes._insertion import EVERYWHERE, Places, new_memo
from spdp.heuristics._routes._overload import overload_cost
from spdp.heuristics._routes._random import State, uniform
from spdp.heuristics._routes._routes import (
    ROUTE,
    TOTALS,
    UNSERVED,
    Routes,
    assign,
    note_if_idle,
    refresh,
    room_for_visits,
)

LONG_ROUTE = 20  # stops; a route with more is too slow to be tried or taken out whole each time

# A walk minimises cost - worth(level) + the penalties of the unserved requests + overloads.
WALK = record(
    start="i8",  # the level that it starts from, and at which the price changes
    price_below="f8",  # the cost that a unit of profit is worth
    price_above="f8",
    duty="f8",  # the penalty for a required request
    overload_price="f8",  # infinite if it must keep every capacity
    pressure="f8",  # how fast an unserved request's penalty grows
    memory="f8",  # the share of that growth which is kept at each update
    patience="i8",  # steps from one update to the next
    temperature="f8",
    cooling="f8",  # per step
    sinking="f8",  # of the prices, per step
    steps="i8",  # still to go
    ruin="f8",  # the most requests that a step takes out
    grafts="f8",  # the share of steps that are grafts
    trades="f8",  # the share that trade requests of little worth for better ones, however far apart
    turns="f8",  # the share that begin by turning or moving a string of singles
    splices="f8",  # the share that begin by splicing two routes
    refits="f8",  # the share that begin by swapping vehicles; above 0, any step may change types
    strings="f8",  # of the other steps, the share that take out strings
    gaps="f8",  # the share of strings whose middle stays
    by_size="f8",  # the share of steps that insert the bulkiest or the remotest request first
    at_random="f8",  # the share that insert in any order
    by_bargain="f8",  # of the other steps, the share that insert the best bargain first; up to 0.4
    restarts="f8",  # the chance for each route that the walk begins by emptying it
    vehicles="i8",  # the most that it puts to use
    tries="i8",  # the most unserved requests that a step tries
    crossings="i8",  # how many pairs of near stops it sifts before a step, for routes to cross at
    probes="?",  # it offers the plan after each removal
    gives_up="?",  # a step as soon as it can no longer be accepted, and offers only its end
    is_steered="?",  # its prices follow how often it is at the top; the kernel does not ask
)
DONOR_ROUTE = record(first="i8", size="i8", chosen="?")  # its place in the packed plan
COUNTS = record(
    pool="i8",
    removed="i8",  # the pool's first requests, which the ruin put there
    touched="i8",
    candidates="i8",
    is_spliced="?",
    saved="i8",  # visits
    penalty="f8",  # the change in the sum of penalties
    allowance="f8",  # below 0 until it is drawn
    mix="f8",  # above 0 in a trade: how much a request's bulk counts, against its being one more
    steps="i8",  # of all walks so far
)


@by_reference
class StepState(NamedTuple):
    penalty: Floats  # [request] for leaving it unserved, in the current walk
    pool: Ints  # the requests that the step may insert
    pooled: Flags  # [request]
    rank: Floats  # [place in the pool] its sort key
    touched: Ints  # the vehicles whose routes have changed
    saved_routes: Records  # [vehicle] ROUTE, as before the step
    saved_visits: Records  # VISIT: the touched routes' visits as before the step, in turn
    saved_loads: Any  # [saved visit, unit] with rules, else None
    saved_times: Any  # likewise
    saved_totals: Records  # [0] TOTALS
    counts: Records  # [0] COUNTS
    donor_vehicle: Ints  # [request] who serves it in the plan that a graft copies from
    donor_routes: Records  # [vehicle] DONOR_ROUTE
    group: Ints  # the donor's vehicles whose routes are copied
    memo: Records
    candidates: Ints  # the vehicles that the request in hand is tried in
    places: Places  # 0 for the others; a spare one at the end stands for UNSERVED, and is never 0
    random: State


def new_step(data: Data, routes: Routes, seed: int) -> StepState:
    n, fleet = len(data.requests), len(data.vehicles)
    random = unshared(1, np.uint64)
    random[0] = seed
    places = unshared(fleet + 1, np.uint64)
    places[UNSERVED] = EVERYWHERE
    visits = room_for_visits(data) + 2 * fleet
    loads, times = (
        None if own is None else np.zeros((visits, own.shape[2]))
        for own in (routes.loads, routes.times)
    )
    return StepState(
        penalty=unshared(n, float),
        pool=unshared(n, np.int64),
        pooled=unshared(n, bool),
        rank=unshared(n, float),
        touched=unshared(fleet, np.int64),
        saved_routes=unshared(fleet, ROUTE),
        saved_visits=unshared(visits, routes.visits.dtype),
        saved_loads=loads,
        saved_times=times,
        saved_totals=unshared(1, TOTALS),
        counts=unshared(1, COUNTS),
        donor_vehicle=unshared(n, np.int64),
        donor_routes=unshared(fleet, DONOR_ROUTE),
        group=unshared(fleet, np.int64),
        memo=new_memo(),
        candidates=unshared(fleet + 1, np.int64),
        places=places,
        random=random,
    )


@inner
def worth(walk: Record, level: int) -> float:
    surplus = level - walk.start
    return surplus * (walk.price_above if surplus > 0 else walk.price_below)


@inner
def allowance(step: StepState, walk: Record) -> float:
    """The most that this step may lose."""
    if step.counts[0].allowance < 0:
        step.counts[0].allowance = -walk.temperature * math.log(1 - uniform(step.random))
    return step.counts[0].allowance


@inner
def loss(routes: Routes, step: StepState, walk: Record) -> float:
    """Of this step so far, without the profit."""
    totals, before = routes.totals[0], step.saved_totals[0]
    overload = overload_cost(totals.overload - before.overload, walk.overload_price)
    return totals.cost - before.cost + overload + step.counts[0].penalty


@inner
def density(data: Data, step: StepState, request: int) -> float:
    """What a request earns for the room that it takes, as this step's trade weighs that."""
    own, mix = data.requests[request], step.counts[0].mix
    return math.inf if own.required else own.profit / (1 - mix + mix * own.bulk)


@inner
def add_to_pool(step: StepState, request: int) -> None:
    if not step.pooled[request]:
        step.pooled[request] = True
        step.pool[step.counts[0].pool] = request
        step.counts[0].pool += 1


@inner
def book(data: Data, routes: Routes, step: StepState, request: int, v: int) -> None:
    """`assign`, for callers that move the stops themselves."""
    assign(data, routes, request, v)
    add_to_pool(step, request)
    step.counts[0].penalty += step.penalty[request] * (1 if v == UNSERVED else -1)


@inner
def _copy_rows(rows: Any, saved: Any, v: int, at: int, size: int, saving: bool) -> None:
    if rows is not None:
        for i in range(size + 2 if saved.shape[1] else 0):
            for u in range(saved.shape[1]):
                if saving:
                    saved[at + i, u] = rows[v, i, u]
                else:
                    rows[v, i, u] = saved[at + i, u]


@inner
def touch(routes: Routes, step: StepState, v: int) -> None:
    """Save route v before its first change in this step."""
    if not routes.of[v].touched:
        counts = step.counts[0]
        step.saved_routes[v] = routes.of[v]
        for i in range(routes.of[v].size + 2):
            step.saved_visits[counts.saved + i] = routes.visits[v, i]
        _copy_rows(routes.loads, step.saved_loads, v, counts.saved, routes.of[v].size, True)
        _copy_rows(routes.times, step.saved_times, v, counts.saved, routes.of[v].size, True)
        counts.saved += routes.of[v].size + 2
        step.touched[counts.touched] = v
        counts.touched += 1
        routes.of[v].touched = True


@inner
def undo(data: Data, routes: Routes, step: StepState) -> None:
    counts, k = step.counts[0], 0
    for m in range(counts.pool):
        routes.vehicle[step.pool[m]] = UNSERVED
    for m in range(counts.touched):
        v = step.touched[m]
        routes.of[v] = step.saved_routes[v]
        note_if_idle(data, routes, v)
        size = routes.of[v].size
        for i in range(size + 2):
            routes.visits[v, i] = step.saved_visits[k + i]
        _copy_rows(routes.loads, step.saved_loads, v, k, size, False)
        _copy_rows(routes.times, step.saved_times, v, k, size, False)
        for i in range(1, size + 1):
            stop = routes.visits[v, i].stop
            if stop != RELOAD:
                twin = stop - data.requests[stop >> 1].is_single
                routes.position[stop], routes.position[twin], routes.vehicle[stop >> 1] = i, i, v
        k += size + 2
    work = routes.totals[0].work
    routes.totals[0] = step.saved_totals[0]
    routes.totals[0].work = work + 4 * k


@inner
def begin(routes: Routes, step: StepState) -> None:
    """Forget the last step, and start the next."""
    counts = step.counts[0]
    for m in range(counts.pool):
        step.pooled[step.pool[m]] = False
    for m in range(counts.touched):
        routes.of[step.touched[m]].touched = routes.of[step.touched[m]].is_cut = False
    counts.pool = counts.touched = counts.saved = 0
    counts.penalty = counts.mix = 0.0
    counts.is_spliced = False
    counts.allowance, counts.steps = -1.0, counts.steps + 1
    step.saved_totals[0] = routes.totals[0]


@inner
def refresh_touched(data: Data, routes: Routes, step: StepState) -> bool:
    """After their stops were changed in place. Returns whether they are all feasible."""
    feasible = True
    for m in range(step.counts[0].touched):
        refresh(data, routes, step.touched[m])
        feasible &= routes.of[step.touched[m]].feasible
    return feasible
