"""The labelling kernels against brute force, under random prizes."""

import itertools
import math
from dataclasses import replace

import numpy as np
import oracle
import pytest
from proofs import climb_slowly, on_a_line

from spdp import Break, Goal, Request, Stop
from spdp._runtime._run import Run
from spdp.models._proof._network import networks_of
from spdp.models._proof._proof import Proof
from spdp.models._routes._cuts import Cuts
from spdp.models._routes._duals import Duals
from spdp.models._routes._graph import PricingGraph
from spdp.models._routes._listing import Wanted, enumerate_routes
from spdp.models._routes._pricing import Pricing
from spdp.models._routes._sets import pack, unpack
from spdp.models._routes._shares import PrizeShares


def solved(draw, seed):
    instance = draw(seed)
    routes = oracle.shortest_routes(instance, instance.vehicles[0])
    return instance, {
        tuple(request.id in served for request in instance.requests): distance
        for served, distance in routes.items()
        if served
    }


def cases(seeds):
    """The proof, its network, prizes, and the shortest route of each set, for one vehicle."""
    for seed, draw in itertools.product(seeds, (oracle.tiny_instance, oracle.ruled_instance)):
        instance, truth = solved(draw, seed)
        proof = Proof(instance, Goal(), Run(instance), threads=1, memory=1.0)
        prizes = np.random.default_rng(seed).integers(-2, 12, len(instance.requests)) * 1.0
        yield proof, networks_of(proof)[0], prizes, truth


def listed(proof, network, limits):
    columns = enumerate_routes([network], [limits], 10**6, 1e9, proof.halt).columns
    members = map(tuple, unpack(columns.sets, network.requests).tolist())
    return dict(zip(members, columns.cost, strict=True))


@pytest.mark.parametrize("longest", [math.inf, 12.05])
def test_listing_gives_the_shortest_route_of_every_set(longest):
    for proof, network, _, truth in cases(range(100)):
        wanted = {members: distance for members, distance in truth.items() if distance < longest}
        assert listed(proof, network, Wanted.below(longest)) == pytest.approx(wanted)


def duals_of(weight, prizes, seed=None):
    """With a seed, they have some subset-row cuts."""
    rng, n = np.random.default_rng(seed), len(prizes)
    count = 3 * (seed is not None and n >= 3)
    sets = rng.permuted(np.tile(np.arange(n) < 3, (count, 1)), axis=1)
    cuts = Cuts(pack(sets), np.full(count, 2), np.full(count, 1))
    return Duals(weight, 0.0, prizes, np.zeros(1), cuts, -rng.uniform(0, 6, count))


def net_costs(duals, truth):
    sets = unpack(duals.cuts.sets, len(duals.request)).astype(int)
    return {
        members: duals.weight * d - duals.request @ members - duals.cut @ (sets @ members // 2)
        for members, d in truth.items()
    }


def pricing_of(proof, network, duals, known, most=10**5, seed=None):
    """With tuned shares; with a seed, with arbitrary multipliers, under which all must hold too."""
    shares = PrizeShares(PricingGraph.of(network), most, proof.halt)
    pricing = Pricing(shares, proof.arrays, duals, known)
    if seed is None:
        pricing.suggest(3)
    else:
        rng, stops = np.random.default_rng(seed), len(shares.graph.arcs)
        tilt = rng.normal(0, 0.3, len(shares._tilt)) * (rng.random(len(shares._tilt)) < 0.7)
        tilt[:stops] *= shares.graph.split > 0
        tilt[1:stops:2] -= np.maximum(tilt[: stops - 1].reshape(-1, 2).sum(axis=1), 0)
        shares._tilt = np.append(tilt[:stops], np.abs(tilt[stops:]))
        shares._haste = rng.choice([0, 0.02])
    return pricing


@pytest.fixture(params=[0, 2, 7], ids="{} neighbours".format)
def short_steps(request, monkeypatch):
    climb_slowly(monkeypatch, request.param)


@pytest.mark.usefixtures("short_steps")
@pytest.mark.parametrize("weight", [0.0, 1.0])
def test_pricing_bounds_every_route_and_listing_keeps_all_within_the_allowance(weight):
    dropped = whole = 0
    for seed, (proof, network, prizes, truth) in enumerate(cases(range(60))):
        duals = duals_of(weight, prizes, seed if seed % 3 else None)
        costs = net_costs(duals, truth)
        least = min(costs.values(), default=0.0)
        pricing = pricing_of(proof, network, duals, least + 1, seed=seed if seed % 5 < 3 else None)
        is_exact = pricing.prove(0.0, 0.0, 10**5)
        assert pricing.least <= min(costs.values(), default=math.inf)
        if is_exact and truth and not proof.instance._has_rules:
            assert pricing.least == pytest.approx(least, abs=1e-7)

        pricing.cover(least + 3, 10**5)
        if pricing.valid >= least + 3:
            routes = listed(proof, network, pricing.limits(math.inf, least + 3))
            for members, cost in costs.items():
                if cost < least + 3 - 1e-9:
                    assert routes[members] == pytest.approx(truth[members])
            dropped, whole = dropped + len(truth) - len(routes), whole + 1
    assert dropped
    assert whole > 70


@pytest.mark.usefixtures("short_steps")
def test_a_pricing_that_is_short_of_labels_claims_only_what_holds():
    partial = 0
    for (proof, network, prizes, truth), labels in itertools.product(cases(range(60)), (12, 30)):
        duals = duals_of(1.0, prizes, labels if labels < 20 else None)
        costs = net_costs(duals, truth)
        least = min(costs.values(), default=0.0)
        pricing = pricing_of(proof, network, duals, least)
        pricing.cover(least + 8, labels)
        assert pricing.least <= min(costs.values(), default=math.inf)
        if pricing.valid > -math.inf:
            routes = listed(proof, network, pricing.limits(math.inf, pricing.valid))
            assert all(members in routes for members in costs if costs[members] < pricing.valid)
            partial += not pricing.is_whole and pricing.valid > least
    assert partial


@pytest.mark.parametrize(
    "rule",
    [
        {"capacity": 5},
        {"capacity": {"kg": 100, "m3": 5}},
        {"max_stops": 2},
        {"max_distance": 7},
        {"max_driving": 7},
        {"latest": 20, "breaks": [Break(9, 3, 6)]},
        {"latest": 20, "breaks": [Break(4, 2, 4), Break(5, 8, 12)]},
    ],
    ids=str,
)
@pytest.mark.parametrize("side", ["pickup", "delivery"])
def test_the_bound_knows_the_rules(rule, side):
    quantity = {"kg": 1, "m3": 2} if isinstance(rule.get("capacity"), dict) else 2
    jobs = [
        Request(
            f"r{x}",
            1,
            quantity,
            **{"pickup": None, "delivery": None, side: Stop(str(x), service=1)},
        )
        for x in range(1, 6)
    ]
    instance = on_a_line([])
    instance = replace(instance, requests=jobs, vehicles=[replace(instance.vehicles[0], **rule)])
    duals, truth = duals_of(1.0, np.full(5, 10.0)), solved(lambda _: instance, 0)[1]
    proof = Proof(instance, Goal(), Run(instance), threads=1, memory=1.0)
    pricing = pricing_of(proof, networks_of(proof)[0], duals, 0.0)
    assert pricing.prove(0.0, 0.0, 10**5)
    assert pricing.least == pytest.approx(min(net_costs(duals, truth).values()))
    assert pricing.least > 10 - 50


def test_the_bound_knows_the_time_between_two_windows():
    twice = Stop("1", windows=[(0, 0.5), (50, 60)])
    jobs = [Request("r", 1, 1, None, twice), Request("s", 1, 1, None, Stop("2", 55, 70))]
    instance = on_a_line([*jobs, Request("t", 1, 1, None, Stop("9", 50, 50, service=10))])
    duals, truth = duals_of(1.0, np.full(3, 20.0)), solved(lambda _: instance, 0)[1]
    proof = Proof(instance, Goal(), Run(instance), threads=1, memory=1.0)
    pricing = pricing_of(proof, networks_of(proof)[0], duals, 0.0)
    assert pricing.prove(0.0, 0.0, 10**5)
    assert (True, True, True) not in truth
    assert pricing.least == pytest.approx(min(net_costs(duals, truth).values()))


def test_both_give_up_at_their_limits():
    proof, network, prizes, _ = max(cases(range(10)), key=lambda case: len(case[3]))
    limits, duals = [Wanted.below(math.inf)], duals_of(1.0, prizes)
    assert not pricing_of(proof, network, duals, 100.0, most=3).prove(0.0, 0.0, 3)
    assert enumerate_routes([network], limits, 3, 1e9, proof.halt) is None
    assert enumerate_routes([network], limits, 10**6, 500, proof.halt) is None
    proof.halt[0] = True
    assert not pricing_of(proof, network, duals, 100.0).prove(0.0, 0.0, 10**5)
    assert enumerate_routes([network], limits, 10**6, 1e9, proof.halt) is None
