"""Annealing walks of ruin-and-recreate steps. Every plan on the way is offered to the archive."""

from typing import NamedTuple

from spdp._problem._array_types import Record, Records
from spdp._runtime._jit import inner, kernel
from spdp.heuristics._lns._archive import LevelArchive, locate, offer
from spdp.heuristics._lns._graft import choose_donor, graft
from spdp.heuristics._lns._merging import merge_trips
from spdp.heuristics._lns._neighbours import Neighbours
from spdp.heuristics._lns._recreate import insert_pool, least_worthwhile, order_pool
from spdp.heuristics._lns._refitting import refit, swap_vehicles
from spdp.heuristics._lns._rewiring import (
    cross_routes,
    exchange_tails,
    shuffle_in,
    splice_routes,
    turn_string,
)
from spdp.heuristics._lns._ruin import (
    choose_at_random,
    choose_by_density,
    choose_related,
    choose_route,
    choose_routes,
    choose_seed,
    choose_strings,
    choose_unserved,
    take_out,
    take_out_all,
)
from spdp.heuristics._lns._step import StepState, allowance, begin, loss, undo, worth
from spdp.heuristics._routes._data import Data
from spdp.heuristics._routes._insertion import NOWHERE
from spdp.heuristics._routes._random import below, uniform
from spdp.heuristics._routes._routes import UNSERVED, Packed, Routes, pack, unpack

_SEED_FIRST_CHANCE = 0.8
_SHUFFLE_CHANCE = 0.15
_REFIT_CHANCE = 0.06  # after a ruin, when its routes seem to fit smaller vehicles
_MERGE_CHANCE = 0.5  # for each reload that a ruin has made needless


class Lane(NamedTuple):
    """A walk that outlasts a round, kept until the next."""

    walk: Records  # [0] WALK
    plan: Packed


@inner
def _ruin(
    data: Data,
    routes: Routes,
    step: StepState,
    near: Neighbours,
    archive: LevelArchive,
    walk: Record,
    seed: int,
) -> bool:
    """Take a few requests out, by one of several rules. Returns whether the plan is feasible."""
    count = int(0.7 + uniform(step.random) * min(walk.ruin, routes.totals[0].served + 1))
    rule = uniform(step.random)
    if walk.trades and uniform(step.random) < walk.trades:
        step.counts[0].mix = 0.001 + 0.998 * uniform(step.random)
        choose_by_density(data, routes, step, 1 + below(step.random, 4), True)
    elif walk.turns and uniform(step.random) < walk.turns:
        if not turn_string(data, routes, step, near, seed):
            return False
        offer(archive, routes)
        choose_related(routes, step, near, seed, count - 3)
    elif walk.splices and uniform(step.random) < walk.splices:
        splice_routes(data, routes, step, near, seed)
        choose_strings(routes, step, near, walk, seed, count // 5)
    elif walk.refits and uniform(step.random) < walk.refits:
        other = swap_vehicles(data, routes, step, seed)
        if other == NOWHERE:
            return False
        choose_strings(routes, step, near, walk, seed, count // 2 + 1)
        choose_strings(routes, step, near, walk, other, count + 1)
    elif rule < walk.strings:
        choose_strings(routes, step, near, walk, seed, count)
    elif rule < 0.89:
        choose_related(routes, step, near, seed, count)
    elif rule < 0.96:
        if not exchange_tails(data, routes, step, near, seed):
            return False
        offer(archive, routes)
        choose_related(routes, step, near, seed, count - 1)
    elif rule < 0.98:
        choose_route(routes, step)
    else:
        choose_at_random(routes, step, count)
    if step.counts[0].is_spliced or not walk.probes:
        return take_out_all(data, routes, step)
    for m in range(step.counts[0].pool):
        if routes.vehicle[step.pool[m]] != UNSERVED:
            take_out(data, routes, step, step.pool[m])
            offer(archive, routes)
    return True


@inner
def _take_step(
    data: Data,
    routes: Routes,
    step: StepState,
    near: Neighbours,
    archive: LevelArchive,
    walk: Record,
) -> bool:
    """Cross two routes; or ruin or graft, then recreate. Returns whether the plan is feasible."""
    if walk.crossings and step.counts[0].steps & 1:  # in the heat, they would take every step
        if not cross_routes(data, routes, step, near, walk):
            return False
        if step.counts[0].touched:
            offer(archive, routes)
            return True
    seed = choose_seed(routes, step)
    first = NOWHERE
    if routes.vehicle[seed >> 1] == UNSERVED and uniform(step.random) < _SEED_FIRST_CHANCE:
        first = seed >> 1
    if uniform(step.random) < walk.grafts:
        if not graft(data, routes, step, archive.plans[choose_donor(routes, step, archive)]):
            return False
        offer(archive, routes)
        seed = 2 * step.pool[below(step.random, step.counts[0].pool)]
    elif not _ruin(data, routes, step, near, archive, walk, seed):
        return False
    merge_trips(data, routes, step, _MERGE_CHANCE)
    if walk.refits and (step.counts[0].is_spliced or uniform(step.random) < _REFIT_CHANCE):
        refit(data, routes, step, walk)
    step.counts[0].removed = step.counts[0].pool
    if step.saved_totals[0].served < len(routes.vehicle):
        choose_unserved(routes, step, near, seed, walk.tries)
    if step.counts[0].mix:
        choose_by_density(data, routes, step, 2 + below(step.random, 6), False)
    order_pool(data, routes, step, near, walk, first)
    if not data.metric and uniform(step.random) < _SHUFFLE_CHANCE:
        if not shuffle_in(data, routes, step):
            return False
        offer(archive, routes)
    if not insert_pool(data, routes, step, near, archive, walk):
        return False
    is_merged = merge_trips(data, routes, step, 1.0)
    if walk.refits:
        refit(data, routes, step, walk)
    if is_merged or walk.refits or walk.gives_up:
        offer(archive, routes)
    while True:
        request = least_worthwhile(data, routes, step, walk)
        if request == NOWHERE:
            return True
        take_out(data, routes, step, request)
        offer(archive, routes)


@inner
def _press(data: Data, routes: Routes, step: StepState, walk: Record) -> None:
    """Raise the penalties of unserved requests, so that hard ones come to push easy ones out."""
    for request in range(len(routes.vehicle)):
        duty = walk.duty * data.requests[request].required
        extra = (step.penalty[request] - duty) * walk.memory
        if routes.vehicle[request] == UNSERVED:
            extra += walk.pressure * (duty + walk.price_below * data.requests[request].profit)
        step.penalty[request] = duty + extra
    routes.totals[0].work += 2 * len(routes.vehicle)


@kernel
def walk_on(
    data: Data,
    routes: Routes,
    step: StepState,
    near: Neighbours,
    archive: LevelArchive,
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
            if archive.state[0].size:
                index = min(locate(archive, walk.start), archive.state[0].size - 1)
                unpack(data, routes, archive.plans[archive.entries[index].row])
            for request in range(len(step.penalty)):
                step.penalty[request] = walk.duty * data.requests[request].required
            begin(routes, step)
            choose_routes(routes, step, walk.restarts)
            take_out_all(data, routes, step)
        begin(routes, step)
        feasible = _take_step(data, routes, step, near, archive, walk)
        feasible &= totals.vehicles <= max(walk.vehicles, before.vehicles)
        gain = worth(walk, totals.level) - worth(walk, before.level)
        if not feasible or loss(routes, step, walk) - gain > allowance(step, walk):
            undo(data, routes, step)
        totals.work += 300
        walk.temperature *= walk.cooling
        walk.price_below *= walk.sinking
        walk.price_above *= walk.sinking
        walk.steps -= 1
        if walk.pressure and walk.steps % walk.patience == 0:
            _press(data, routes, step, walk)
    begin(routes, step)
    pack(routes, lane.plan)
