"""The walks for one plan, on days that are built around a plan that is known to be good."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from spdp import Goal, Instance, Request, Route, Site, Stop, Vehicle, check_plan
from spdp.heuristics import solve_heuristic
from spdp.heuristics._lns._anneal import END, Anneal, AnnealState
from spdp.heuristics._lns._step import WALK
from spdp.heuristics._routes._site_order import nearby_order


def far_ring(stops):
    """One-stop jobs, of which only many together pay for the way there."""
    turns = random.Random(1).sample(range(stops), stops)
    angles = [2 * math.pi * turn / stops for turn in turns]
    ring = [Site(str(i), 130 + 30 * math.cos(a), 30 * math.sin(a)) for i, a in enumerate(angles)]
    requests = [Request(site.id, 600 / stops, 1, None, Stop(site.id)) for site in ring]
    instance = Instance("ring", [Site("hub", 0, 0), *ring], [Vehicle("v", stops, "hub")], requests)
    in_turn = sorted(range(stops), key=lambda i: (turns[i] + stops // 2) % stops)
    return instance, check_plan(instance, [Route("v", list(map(str, in_turn)))])


def full_fleet(seed, vehicles=6, each=8):
    """Windows are drawn around random tours that take the whole day, so all requests just fit."""
    rng, sites, requests, ends = random.Random(seed), [Site("hub", 50, 50)], [], []
    for v in range(vehicles):
        clock, here, stops = 0.0, (50, 50), []
        for i in range(2 * each):
            there = rng.uniform(0, 100), rng.uniform(0, 100)
            clock += math.dist(here, there)
            sites.append(Site(f"{v}-{i}", *there))
            stops.append(Stop(sites[-1].id, max(0, clock - 25), clock + 25, 10))
            clock, here = clock + 10, there
        ends.append(clock + math.dist(here, (50, 50)))
        for i in range(0, 2 * each, 4):
            requests += [Request(f"{v}-{k}", 1, 1, stops[k], stops[k + 2]) for k in (i, i + 1)]
    fleet = [Vehicle("v", 2, "hub", vehicles, latest=max(ends) + 1)]
    return Instance("full", sites, fleet, requests)


@pytest.mark.parametrize("stops", [40, 150])  # a route's places are told apart modulo 64
def test_a_long_route_that_pays_only_as_a_whole_is_found(stops):
    instance, known = far_ring(stops)
    goal = Goal(cost_per_distance=1)
    (plan,) = solve_heuristic(instance, goal=goal, iterations=40, threads=1).points
    assert plan.profit - plan.distance >= known.profit - 1.01 * known.distance


@pytest.mark.parametrize("required", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_fleet_that_is_just_enough_is_filled(seed, required):
    instance = full_fleet(seed)
    instance = replace(
        instance, requests=[replace(r, required=required) for r in instance.requests]
    )
    front = solve_heuristic(instance, goal=Goal(most_profit=True), iterations=40, threads=1)
    assert front.points[0].profit == len(instance.requests)


def test_an_anneal_ends_cold_at_the_true_price_however_many_rounds_it_gets():
    drawn = np.zeros(1, WALK)
    drawn["temperature"], drawn["cooling"], drawn["price_below"], drawn["sinking"] = 50, 0.1, 6, 0.5
    drawn["steps"] = 3e6
    for rounds in (100, 1000):
        anneal, lane, heats = Anneal(requests=1000), np.zeros(1, WALK), []
        for progress in np.arange(0, END, 1 / rounds):
            lane[:] = anneal.steer(lane, drawn, progress, int(1e5 * progress), AnnealState())
            heats.append(lane["temperature"][0])
        assert np.count_nonzero(np.diff(heats) > 0) == 1  # after the short first one
        assert heats[-1] < 1.2
        assert lane["price_below"][0] == pytest.approx(3)


def test_sites_on_a_line_are_ordered_in_stretches():
    places = np.random.default_rng(1).permutation(64).astype(float)
    order = nearby_order(abs(places[:, None] - places))
    assert sorted(order) == list(range(64))
    assert set(np.ptp(places[order].reshape(-1, 4), axis=1)) == {3}
