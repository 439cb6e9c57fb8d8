"""The searches under shifts, rides, lateness, reloads and releases."""

import itertools
import math
import random
from dataclasses import replace
from functools import partial

import oracle
import pytest
import timed_oracle
from proofs import on_a_line
from timed_oracle import feasible, timed_instance

from spdp import (
    CheckError,
    Goal,
    Instance,
    Request,
    Route,
    Site,
    Stop,
    Vehicle,
    check_plan,
)
from spdp._evaluation._arrays import RouteCodec
from spdp._runtime._jit import kernel
from spdp.heuristics import solve_heuristic
from spdp.heuristics._lns import _worker
from spdp.heuristics._lns._anneal import Anneal
from spdp.heuristics._lns._shares import WorkShares
from spdp.heuristics._plans import to_batch
from spdp.heuristics._routes._data import to_data
from spdp.heuristics._routes._insertion import EVERYWHERE, NOWHERE, cheapest_place
from spdp.heuristics._routes._routes import new_routes, unpack
from spdp.models import solve_exact


@pytest.mark.parametrize("rules", [*([rule] for rule in timed_oracle.RULES), None], ids=str)
def test_the_default_search_finds_the_brute_force_front(rules):
    seeds = range(12 if rules else 100)
    for seed, instance, truth in feasible(seeds, partial(timed_instance, rules=rules)):
        fronts = (solve_heuristic(instance, iterations=rounds, threads=1) for rounds in (1, 5, 60))
        assert any(oracle.same_front(front, truth) for front in fronts), seed


def _cheapest(data, routes, plan, request):
    unpack(data, routes, plan)
    return cheapest_place(data, routes, request, 0, math.inf, EVERYWHERE, NOWHERE, False)[0]


def with_request(route, request):
    """Each way to add it, in a day without reloads."""
    stops, more = route.stops, (request.id,) * (len(request._stops) - 1)
    for i, j in itertools.combinations_with_replacement(range(len(stops) + 1), 2):
        yield Route(route.vehicle, (*stops[:i], *more, *stops[i:j], request.id, *stops[j:]))


def test_the_cheapest_place_is_the_cheapest_that_the_checker_accepts():
    cheapest, placed = kernel(_cheapest), 0
    choices = [*(rule for rule in timed_oracle.RULES if rule != "reloads"), *oracle.RULES]
    for seed in range(150):
        rng = random.Random(seed)
        instance = timed_instance(seed, [rng.choice(choices[:7]), *rng.sample(choices, 6)], 6)
        requests = [replace(request, required=False) for request in instance.requests]
        instance = replace(instance, requests=requests)
        data, route = to_data(instance), Route(RouteCodec(instance).vehicles[0][0], ())
        for number, request in enumerate(instance.requests):
            plan, options = check_plan(instance, [route]), {}
            for new in with_request(route, request):
                try:
                    options[new] = oracle.price(check_plan(instance, [new]))
                except CheckError:
                    continue
            packed = to_batch(instance, data, [plan]).plans[0]
            extra = cheapest(data, new_routes(data), packed, number)
            least = min(options.values(), default=math.inf)
            assert oracle.price(plan) + extra == pytest.approx(least), seed
            if options:
                route, placed = rng.choice(list(options)), placed + 1
    assert placed > 100


def roomy_day(seed, has_reloads):
    """Fourteen requests, and more vans than they need."""
    rng = random.Random(seed)
    sites = [Site(str(i), rng.uniform(0, 20), rng.uniform(0, 20)) for i in range(29)]

    def request(r):
        opens = rng.randint(40, 200)
        stop = Stop(str(2 * r + 2), opens, opens + 20, 3)
        if has_reloads and r % 3:
            return Request(f"r{r}", 1 + r, 2, None, stop, release=max(0, opens - 100))
        return Request(f"r{r}", 1 + r, 1, Stop(str(2 * r + 1), service=3), stop, max_ride=35)

    van = Vehicle("van", 4, "0", 6, max_duration=150, max_reloads=2 * has_reloads)
    return Instance("roomy", sites, [van], [*map(request, range(14))])


@pytest.mark.parametrize("has_reloads", [False, True])
def test_the_walk_that_keeps_all_requests_reaches_the_proven_top(has_reloads, monkeypatch):
    def shares_in(now, usual=_worker.shares_in):
        return usual(now) if now.unserved else WorkShares(0, 0, 0, 0, anneal=1)

    def steer(self, *arguments, usual=Anneal.steer):
        walks.append(usual(self, *arguments))
        return walks[-1]

    goal, walks = Goal(most_profit=True), []
    days = [roomy_day(seed, has_reloads) for seed in range(3)]
    tops = [solve_exact(day, goal=goal, threads=1).points[0] for day in days]
    monkeypatch.setattr(_worker, "shares_in", shares_in)
    monkeypatch.setattr(_worker, "_EASY_STEPS", math.inf)  # so small a day takes more in one round
    monkeypatch.setattr(Anneal, "steer", steer)
    for day, top in zip(days, tops, strict=True):
        front = solve_heuristic(day, goal=goal, iterations=30, threads=1, swarm_share=0)
        assert top.proven and oracle.same_front(front, [(105, top.distance)])
        assert walks[-1]["gaps"]  # which no other walk has


def test_days_with_and_without_timed_rules_get_their_own_kernels_in_one_process():
    for limit, profit in ((None, 2), (10, 1), (None, 2)):
        requests = [Request(site, 1, 0, None, Stop(site)) for site in "19"]
        day = replace(on_a_line(requests), vehicles=[Vehicle("v", 1, "0", max_duration=limit)])
        assert solve_heuristic(day, iterations=2, threads=1).points[-1].profit == profit
        assert solve_exact(day, warm_start=False).points[-1].profit == profit
