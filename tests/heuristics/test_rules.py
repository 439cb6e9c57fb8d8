"""The searches under the rules of real fleets."""

import math
import random
from dataclasses import replace

import numpy as np
import oracle
import pytest
import timed_oracle
from proofs import covers, feasible, on_a_line, pairs

from spdp import CheckError, InfeasibleError, Request, Route, Stop, Vehicle, check_plan
from spdp._evaluation._arrays import RouteCodec
from spdp._problem._generator import generate_instance
from spdp._runtime._jit import kernel
from spdp.heuristics import SwarmSettings, solve_heuristic
from spdp.heuristics._plans import to_batch
from spdp.heuristics._routes._data import to_data
from spdp.heuristics._routes._insertion import EVERYWHERE, NOWHERE, cheapest_place
from spdp.heuristics._routes._routes import new_routes, unpack


@pytest.mark.parametrize("rules", [*([rule] for rule in oracle.RULES), None], ids=str)
def test_the_default_search_finds_the_brute_force_front(rules):
    seeds = range(15) if rules else range(100, 220)
    for seed, instance, truth in feasible(seeds, lambda seed: oracle.ruled_instance(seed, rules)):
        fronts = (solve_heuristic(instance, iterations=rounds, threads=1) for rounds in (1, 5, 60))
        assert any(oracle.same_front(front, truth) for front in fronts), seed


@pytest.mark.parametrize("algorithm", ["hpso", "hpso-select", "pso", "nsga2"])
@pytest.mark.parametrize("is_timed", [False, True])
def test_a_population_keeps_every_rule_and_finds_most_points(algorithm, is_timed):
    found, points, seeds = 0, 0, range(40)
    cases = timed_oracle.feasible(seeds) if is_timed else feasible(seeds, oracle.ruled_instance)
    for _, instance, truth in cases:
        options = {"iterations": 3, "swarm": SwarmSettings(particles=8)}
        try:
            front = pairs(solve_heuristic(instance, algorithm=algorithm, **options))
        except InfeasibleError:
            continue
        assert covers(truth, front)
        found += sum(pytest.approx(point) in front for point in truth)
        points += len(truth)
    assert found > points / 3


def _cheapest(data, routes, plan, request):
    unpack(data, routes, plan)
    return cheapest_place(data, routes, request, 0, math.inf, EVERYWHERE, NOWHERE, False)[0]


def test_the_cheapest_place_is_the_cheapest_that_the_checker_accepts():
    cheapest, placed = kernel(_cheapest), 0
    for seed in range(200):
        instance, rng = oracle.ruled_instance(seed, most_requests=6), random.Random(seed)
        requests = [replace(request, required=False) for request in instance.requests]
        instance = replace(instance, requests=requests)
        if not instance._has_rules:
            continue
        data, (name, *_), stops = to_data(instance), RouteCodec(instance).vehicles[0], ()
        for number, request in enumerate(instance.requests):
            plan, options = check_plan(instance, [Route(name, stops)]), {}
            more = (request.id,) * (len(request._stops) - 1)
            for i in range(len(stops) + 1):
                for j in range(i, len(stops) + 1):
                    new = (*stops[:i], *more, *stops[i:j], request.id, *stops[j:])
                    try:
                        options[new] = oracle.price(check_plan(instance, [Route(name, new)]))
                    except CheckError:
                        continue
            extra = cheapest(
                data, new_routes(data), to_batch(instance, data, [plan]).plans[0], number
            )
            least = min(options.values(), default=math.inf)
            assert oracle.price(plan) + extra == pytest.approx(least), seed
            if options:
                stops, placed = rng.choice(list(options)), placed + 1
    assert placed > 150


def test_a_rule_that_binds_nothing_leaves_the_front_as_it_is():
    plain = generate_instance(30, windows="wide")
    ruled = replace(plain, vehicles=[replace(v, max_distance=1e9) for v in plain.vehicles])
    expected = pairs(solve_heuristic(plain, iterations=60, threads=1))
    assert oracle.same_front(solve_heuristic(ruled, iterations=60, threads=1), expected)


@pytest.mark.parametrize("seed", range(4))
def test_the_first_vehicle_is_filled_like_a_knapsack_before_the_second_is_paid_for(seed):
    rng, room = random.Random(seed), (300, 40)
    loads = [(rng.randint(5, 40), rng.randint(1, 5)) for _ in range(50)]
    profits = [kg + 5 * boxes + rng.randint(0, 15) for kg, boxes in loads]
    most = np.zeros((room[0] + 1, room[1] + 1))
    for profit, (kg, boxes) in zip(profits, loads, strict=True):
        most[kg:, boxes:] = np.maximum(most[kg:, boxes:], most[:-kg, :-boxes] + profit)
    requests = [
        Request(
            f"r{i}", profits[i], {"kg": kg, "boxes": boxes}, None, Stop(rng.choice("123456789"))
        )
        for i, (kg, boxes) in enumerate(loads)
    ]
    capacity = {"kg": room[0], "boxes": room[1]}
    fleet = [Vehicle("van", capacity, "0", 2, fixed_cost=100, cost_per_distance=1)]
    instance = replace(on_a_line([]), requests=requests, vehicles=fleet)
    front = solve_heuristic(instance, iterations=60, threads=1)
    assert max(p.profit for p in front.points if len(p.routes) == 1) >= 0.995 * most.max()


def test_a_search_begins_with_the_starting_plan_if_that_is_feasible(caplog):
    # Every leg takes 100, but those of one tour through all the sites.
    legs = [[1 if j == (i + 1) % 10 else 100 for j in range(10)] for i in range(10)]
    instance = on_a_line(
        [Request(x, 1, 0, None, Stop(x, latest=9)) for x in "123456789"], distances=legs
    )
    options = {"algorithm": "pso", "iterations": 0, "swarm": SwarmSettings(particles=1)}
    for stops, is_feasible in (("123456789", True), ("213456789", False)):
        front = solve_heuristic(replace(instance, starting_plan=[Route("van", stops)]), **options)
        assert ((9, 10) in pairs(front)) == is_feasible
        assert ("the starting plan is not used" in caplog.text) != is_feasible


def test_a_start_that_is_on_time_only_within_the_tolerance_keeps_its_cost():
    # The search allows half of the tolerance, so to it the first route is late.
    late = Request("late", 5, 0, None, Stop("9", latest=9 - 8e-7))
    others = [Request(x, 1, 0, None, Stop(x), skills=["x"]) for x in "123"]
    fleet = [Vehicle("van", 1, "0"), Vehicle("car", 1, "0", skills=["x"])]
    instance = replace(
        on_a_line([late, *others]), vehicles=fleet, starting_plan=[Route("van", ["late"])]
    )
    assert covers(pairs(solve_heuristic(instance, iterations=5, threads=1)), [(8, 24)])
