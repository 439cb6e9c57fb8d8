"""What the filters for singles and for pairs share."""

import math

from spdp._evaluation._evaluator import evaluate_route
from spdp._evaluation._rules import Rules
from spdp._evaluation._stepping import cost_of_task, first_start, setup_at
from spdp._problem._array_types import Floats, Record
from spdp._runtime._jit import inner
from spdp.heuristics._routes._data import NONE, RuledData
from spdp.heuristics._routes._routes import Routes, add_stops, evaluation_work
from spdp.heuristics._routes._times import LATENESS

Place = tuple[float, int, int]  # the extra cost, and i and j for `insert`
Insertion = tuple[float, int, int, int]  # the same with the vehicle before i
Doubt = tuple[int, int]  # i and j of a place that the evaluator did not bear out, or NONE


@inner
def better_place(
    data: RuledData, routes: Routes, request: int, v: int, place: Place, doubted: Doubt, best: Place
) -> Place:
    """Once a place is doubted, each other that the filter likes better is evaluated."""
    extra, i, j = place
    if extra < best[0] and doubted[0] != NONE:
        extra = (
            best[0] if (i, j) == doubted else true_extra(data, routes, request, v, i, j, best[0])
        )
    return (extra, i, j) if extra < best[0] else best


@inner
def saving_at_most(data: RuledData, routes: Routes, v: int) -> float:
    """Of a route's surcharge, by one more stop. Only a short cut can save lateness."""
    if not data.rules.is_timed:
        return 0.0
    end = routes.of[v].size + 1
    return routes.visits[v, end].cost - routes.times[v, end, LATENESS] * data.metric


@inner
def true_extra(
    data: RuledData, routes: Routes, request: int, v: int, i: int, j: int, limit: float
) -> float:
    """What route v truly costs more with the request at this place, if that is below the limit."""
    route, number, trial = routes.of[v], data.vehicles[v].type, routes.visits[-1]
    for k in range(route.size + 1):
        trial[k].stop = routes.visits[v, k].stop
    size, below = add_stops(data, trial, route.size, request, i, j), route.cost + limit
    trial[size + 1].stop, loads = trial[0].stop, routes.loads[-1]
    routes.totals[0].work += evaluation_work(data, number, size)
    cost, holds = evaluate_route(data.rules, number, trial, size, loads, routes.space, below)
    return cost - route.cost if holds else math.inf


@inner
def do_task(
    rules: Rules, kind: Record, task: Record, origin: int, arrival: float, cost: float
) -> tuple[float, float, float]:
    """The cost and the clock after a task, and how long it takes."""
    work = setup_at(task, origin) + task.service
    done = first_start(rules.windows, task, arrival) + work
    return cost + cost_of_task(kind, task, work), done, work


@inner
def has_room(rules: Rules, number: int, load: Floats, p: int, after: float) -> bool:
    """For a request's load after its even stop or, with `after` 1, after both its stops."""
    fits = True
    for u in range(len(load)):
        more = rules.change[p, u] + after * rules.change[p + 1, u]
        fits &= load[u] + more <= rules.capacity[number, u]
    return fits
