"""Giving whole routes to vehicles of other types."""

from typing import Any

from spdp._evaluation._rules import RELOAD
from spdp._problem._array_types import Record
from spdp._runtime._jit import if_ruled, inner
from spdp.heuristics._lns._rewiring import swap_tails
from spdp.heuristics._lns._step import StepState
from spdp.heuristics._routes._data import NONE, RuledData
from spdp.heuristics._routes._overload import overload_cost, overload_of
from spdp.heuristics._routes._random import below
from spdp.heuristics._routes._routes import UNSERVED, Routes, idle_vehicle


@if_ruled(NONE)
def swap_vehicles(data: Any, routes: Routes, step: StepState, seed: int) -> int:
    """Let the seed's vehicle swap routes with one of the next size up or down.

    Returns a stop of the other route, or the seed if that was idle. NONE if the swap fails.
    """
    v = routes.vehicle[seed >> 1]
    if v == UNSERVED:
        return NONE
    own = data.types[data.vehicles[v].type]
    other = data.types[own.larger if below(step.random, 2) else own.smaller]
    w = other.first + below(step.random, min(other.end - other.first, routes.totals[0].vehicles))
    stop = routes.visits[w, 1 + below(step.random, routes.of[w].size)].stop
    if routes.of[w].size == 0 or stop == RELOAD:
        stop = seed
    return stop if other.first != own.first and swap_tails(data, routes, step, v, 0, w, 0) else NONE


@if_ruled(None)
def refit(data: Any, routes: Routes, step: StepState, walk: Record) -> None:
    """Each touched route goes to the idle or touched vehicle that suits it best."""
    touched, types = step.counts[0].touched, len(data.types)
    for m in range(touched):
        v, best, choice = step.touched[m], -1e-9, NONE
        for k in range(types + touched if routes.of[v].size else 0):
            w = idle_vehicle(data, routes, k) if k < types else step.touched[k - types]
            if w != NONE and data.vehicles[w].type != data.vehicles[v].type:
                change = _estimate(data, routes, walk, v, w) + _estimate(data, routes, walk, w, v)
                change -= _cost_of_both(routes, walk, v, w)
                if change < best:
                    best, choice = change, w
        routes.totals[0].work += 10 * (types + touched)
        if choice != NONE:
            before = _cost_of_both(routes, walk, v, choice)
            holds = swap_tails(data, routes, step, v, 0, choice, 0)
            if not (holds and _cost_of_both(routes, walk, v, choice) < before):
                swap_tails(data, routes, step, v, 0, choice, 0)


@inner
def _estimate(data: RuledData, routes: Routes, walk: Record, v: int, w: int) -> float:
    """What route v would cost with vehicle w, if all their rates differed by one factor."""
    route, own, other = routes.of[v], data.vehicles[v].type, data.vehicles[w].type
    if route.size == 0:
        return 0.0
    legs = (route.cost - data.rules.types[own].fixed) / data.types[own].leg
    overload = overload_of(data, w, routes.loads[v, route.size + 1])
    cost = data.rules.types[other].fixed + legs * data.types[other].leg
    return cost + overload_cost(overload, walk.overload_price)


@inner
def _cost_of_both(routes: Routes, walk: Record, v: int, w: int) -> float:
    a, b = routes.of[v], routes.of[w]
    return a.cost + b.cost + overload_cost(a.overload + b.overload, walk.overload_price)
