"""The search for the most profit where vehicles are full, unlike, or too few."""

import itertools
import math
import random
from dataclasses import replace

import oracle
import pytest
from proofs import feasible

from spdp import Goal, Instance, Request, Site, Stop, Vehicle
from spdp.heuristics import solve_heuristic

TOP = Goal(most_profit=True)


def top(instance, rounds):
    return solve_heuristic(instance, goal=TOP, iterations=rounds, threads=1).points[-1]


def deliveries(places, loads, fleet):
    sites = [Site("hub", 0, 0), *(Site(str(i), *place) for i, place in enumerate(places))]
    requests = [
        Request(str(i), 1, load, None, Stop(str(i)), required=True) for i, load in enumerate(loads)
    ]
    return Instance("deliveries", sites, fleet, requests)


def cheapest_by_brute_force(places, loads, fleet):
    """Every vehicle in turn takes any set of what is left, in its best order."""
    everything = frozenset(range(len(places)))
    lengths = {frozenset(): 0.0}
    for size in range(1, len(places) + 1):
        for order in itertools.permutations(everything, size):
            path = [(0, 0), *(places[i] for i in order), (0, 0)]
            length = sum(map(math.dist, path, path[1:]))
            lengths[frozenset(order)] = min(length, lengths.get(frozenset(order), math.inf))
    least = {frozenset(): 0.0}
    for vehicle in fleet:
        fitting = [s for s in lengths if s and sum(loads[i] for i in s) <= vehicle.capacity]
        for (done, cost), more in itertools.product(list(least.items()), fitting):
            if not done & more:
                total = cost + vehicle.fixed_cost + vehicle.cost_per_distance * lengths[more]
                least[done | more] = min(total, least.get(done | more, math.inf))
    return least.get(everything)


def test_unlike_vehicles_with_little_room_get_the_brute_force_plan():
    solved = 0
    for seed in range(25):
        rng = random.Random(seed)
        places = [(rng.uniform(-50, 50), rng.uniform(0, 100)) for _ in range(6)]
        loads = [rng.randint(1, 9) for _ in places]
        rooms = [math.ceil(sum(loads) * share) for share in (0.2, 0.3, 0.55, rng.random())]
        fleet = [
            Vehicle(f"v{k}", room, "hub", fixed_cost=rng.randint(0, 99), cost_per_distance=1 + k)
            for k, room in enumerate(rng.sample(rooms, 4))
        ]
        if (least := cheapest_by_brute_force(places, loads, fleet)) is not None:
            assert top(deliveries(places, loads, fleet), 8).cost == pytest.approx(least), seed
            solved += 1
    assert solved > 15


def test_the_most_profit_is_that_of_brute_force_under_any_rules():
    for seed, instance, truth in feasible(range(300, 360), oracle.ruled_instance):
        fronts = (solve_heuristic(instance, goal=TOP, iterations=n, threads=1) for n in (3, 40))
        assert any(oracle.same_front(front, truth[-1:]) for front in fronts), seed


def test_far_customers_get_the_trucks_that_pay_only_when_many_loads_share_one():
    rng = random.Random(1)
    places = [(rng.uniform(990, 1010), rng.uniform(-10, 10)) for _ in range(240)]
    fleet = [
        Vehicle(f"v{room}", room, "hub", 240 // room, fixed_cost=20 * room, cost_per_distance=1)
        for room in (2, 4, 8, 15, 30, 60)
    ]
    assert len(top(deliveries(places, [1] * 240, fleet), 40).routes) == 4


@pytest.mark.parametrize("seed", range(3))
def test_loads_that_fill_the_fleet_but_for_two_units_are_placed(seed):
    rng, loads = random.Random(seed), []
    for _ in range(25):
        cuts = [0, *sorted(rng.sample(range(1, 150), 5)), 150]
        loads += [b - a for a, b in itertools.pairwise(cuts)]
    loads[loads.index(max(loads))] -= 2
    places = [(rng.uniform(-50, 50), rng.uniform(-50, 50)) for _ in loads]
    assert top(deliveries(places, loads, [Vehicle("v", 150, "hub", 25)]), 120).profit == 150


def test_a_walker_leaves_the_near_prizes_for_a_richer_cluster_at_the_edge_of_its_reach():
    rng = random.Random(1)
    near = [(rng.uniform(-30, 0), rng.uniform(-15, 15)) for _ in range(40)]
    far = [(49 + rng.random() / 20, rng.random() / 20) for _ in range(30)]
    day = deliveries(near + far, [0] * 70, [Vehicle("v", 0, "hub", latest=100)])
    prizes = [replace(r, required=False, profit=2 + (int(r.id) >= 40)) for r in day.requests]
    assert top(replace(day, requests=prizes), 30).profit >= 90
