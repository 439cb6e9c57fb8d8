"""Cuts and branches, on days of short routes whose LPs are full of fractions."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import oracle
import pytest
from proofs import StopAfter, assert_claims_hold, force, solve_cold

from spdp import Break, Goal, Instance, Request, Site, Stop, Vehicle
from spdp.models._routes import _master, _parts
from spdp.models._routes._cuts import capacity_cuts, subset_row_cuts
from spdp.models._routes._demands import Demands


def short_routes(seed):
    """Six requests far from the depot, of which a route takes two or three."""
    rng = random.Random(seed)
    sites = [Site(str(i), 20 * (i > 0) + rng.uniform(0, 9), rng.uniform(0, 9)) for i in range(7)]
    required = rng.choice([0, 0.5, 1])

    def request(i):
        stops = {"pickup": None, "delivery": Stop(str(i), service=rng.choice([0, 2]))}
        if i == 1 and seed % 2:
            stops["pickup"] = Stop(str(rng.randint(2, 6)))
        is_required = rng.random() < required
        return Request(f"r{i}", rng.randint(1, 4), rng.randint(2, 3), required=is_required, **stops)

    rules = [
        {},
        {"max_stops": 3},
        {"max_distance": 62},
        {"latest": 75, "breaks": [Break(8, 20, 30)]},
    ]
    costs = [{}, {"fixed_cost": rng.choice([1, 30]), "cost_per_distance": 1}][seed % 3 == 0]
    van = Vehicle("van", 5, "0", 4, **rng.choice(rules), **costs)
    fleet = [van, replace(van, id="truck", capacity=7, count=1)][: rng.randint(1, 2)]
    return Instance(f"short {seed}", sites, fleet, [request(i) for i in range(1, 7)])


@cache
def case(seed):
    instance = short_routes(seed)
    return instance, oracle.brute_force(instance)


def cases(seeds):
    return [(seed, *case(seed)) for seed in seeds if case(seed)[1] is not None]


@pytest.fixture
def made(monkeypatch):
    """The kinds of cut and split that are made."""
    kinds, cut, split = Counter(), _master.Master.cut, _parts.PlanPart.split

    def count_cut(master, cuts):
        kinds.update("subset row" if divisor > 0 else "capacity" for divisor in cuts.divisor)
        cut(master, cuts)

    def count_split(part, key, halves, places):
        kind = "fleet" if key == _parts.EVERY_STEP else "routes"
        if halves[0].arcs is not None:
            kind = "request" if halves[1].arcs is None else "arc"
        kinds[kind] += 1
        split(part, key, halves, places)

    monkeypatch.setattr(_master.Master, "cut", count_cut)
    monkeypatch.setattr(_parts.PlanPart, "split", count_split)
    return kinds


@pytest.mark.parametrize(
    ("path", "kinds"),
    [
        ("branching", {"subset row", "capacity"}),
        ("pricing in parts", {"subset row", "fleet", "routes", "request", "arc"}),
    ],
)
def test_cuts_and_branches_give_the_brute_force_front(path, kinds, made, monkeypatch):
    force(path, monkeypatch)
    for seed, instance, truth in cases(range(24)):
        front = solve_cold(instance, threads=1 + seed % 2)
        assert front.complete, seed
        assert_claims_hold(front, truth)
    assert kinds <= set(made)


def test_a_tree_that_is_cut_short_claims_only_what_is_true(made, monkeypatch):
    force("pricing in parts", monkeypatch)
    unfinished = 0
    for (_, instance, truth), polls in itertools.product(cases(range(12)), (150, 400)):
        front = solve_cold(instance, threads=1, stop=StopAfter(polls))
        assert_claims_hold(front, truth)
        unfinished += not front.complete and len(front.bounds) > 1
    assert unfinished
    assert made["fleet"]


def test_the_most_profit_is_proven_before_its_cost(monkeypatch):
    force("pricing", monkeypatch)
    seen = 0
    for _, instance, truth in cases(range(12)):
        instance = replace(instance, vehicles=[replace(instance.vehicles[0], count=2)])
        if (truth := oracle.brute_force(instance)) is None:
            continue
        for polls in (int(1.4**power) for power in range(8, 22)):
            goal, stop = Goal(most_profit=True), StopAfter(polls)
            front = solve_cold(instance, goal=goal, threads=1, stop=stop)
            assert_claims_hold(front, truth)
            if front.options["answer_proven"]:
                break
            seen += front.bounds[-1:] == ((truth[-1][0] + 1, math.inf),) and truth[-1][0] < sum(
                request.profit for request in instance.requests
            )
    assert seen


def test_no_packing_breaks_a_cut():
    rng, found = np.random.default_rng(1), Counter()
    sets = np.array(list(itertools.product([False, True], repeat=6)))[1:]
    for _ in range(15):
        fills = rng.integers(1, 5, (1, 6)) / 6.0001
        routes = sets[sets @ fills[0] <= 1]
        members = routes[rng.choice(len(routes), 8, replace=False)]
        values = rng.choice([1 / 3, 1 / 2], 8)
        cuts = subset_row_cuts(members, values).joined(capacity_cuts(members, values, fills))
        assert (values @ cuts.counts(members) > cuts.limit).all()
        found.update(np.sign(cuts.divisor).tolist())

        def packings(left, routes=routes):
            if not left.any():
                yield []
            for route in routes[routes[:, left.argmax()] & (routes <= left).all(axis=1)]:
                yield from ([route, *rest] for rest in packings(left & ~route))

        for packing in packings(np.ones(6, dtype=bool)):
            assert (cuts.counts(np.array(packing)).sum(axis=0) <= cuts.limit).all()
    assert set(found) == {-1, 1}


def test_the_halves_of_a_count_share_its_fleets_and_know_the_cheapest():
    rng = np.random.default_rng(0)

    def fleets(demands):
        counts = np.array([(*c, sum(c)) for c in itertools.product(range(4), repeat=3)])
        return counts[((counts >= demands.fewest) & (counts <= demands.most)).all(axis=1)]

    for _ in range(60):
        demands = Demands(np.zeros(1, bool), np.array([0, 0, 0, 1]), np.array([3, 1, 2, 6]))
        for _ in range(5):
            if halves := demands.counting(rng.integers(-1, 3), rng.integers(0, 5)):
                parts = sorted(fleet for half in halves for fleet in fleets(half).tolist())
                assert parts == fleets(demands).tolist()
                demands = halves[rng.integers(2)]
            prices = rng.normal(size=3)
            least = (fleets(demands)[:, :3] @ prices).min()
            assert demands.cheapest(prices) @ prices == pytest.approx(least)
