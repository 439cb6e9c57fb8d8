"""The labelling kernels against brute force, under random prizes."""

import itertools
import math

import numpy as np
import oracle
import pytest
from proofs import climb_slowly

from spdp import Goal
from spdp._runtime._run import Run
from spdp.models._proof._network import networks_of
from spdp.models._proof._proof import Proof
from spdp.models._routes._graph import PricingGraph
from spdp.models._routes._listing import Wanted, enumerate_routes
from spdp.models._routes._pricing import Pricing
from spdp.models._routes._sets import unpack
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


def pricing_of(proof, network, weight, prizes, most=10**5):
    """After a search, which tunes the shares."""
    pricing = Pricing(PrizeShares(PricingGraph.of(network), most, proof.halt), weight, prizes)
    pricing.search(100.0, 10**4)
    return pricing


@pytest.fixture(params=[0, 2, 7], ids="{} neighbours".format)
def short_steps(request, monkeypatch):
    climb_slowly(monkeypatch, request.param)


@pytest.mark.usefixtures("short_steps")
@pytest.mark.parametrize("weight", [0.0, 1.0])
def test_pricing_bounds_every_route_and_listing_keeps_all_within_the_allowance(weight):
    dropped = 0
    for proof, network, prizes, truth in cases(range(50)):
        costs = {members: weight * d - prizes @ members for members, d in truth.items()}
        least = min(costs.values(), default=0.0)
        pricing = pricing_of(proof, network, weight, prizes)
        assert pricing.prove(least + 3, 10**5)
        assert pricing.least <= min(costs.values(), default=math.inf)
        if truth and not proof.instance._has_rules:
            assert pricing.least == pytest.approx(least, abs=1e-9)

        routes = listed(proof, network, pricing.limits(math.inf, least + 3))
        for members, cost in costs.items():
            if cost < least + 3 - 1e-9:
                assert routes[members] == pytest.approx(truth[members])
        dropped += len(truth) - len(routes)
    assert dropped


@pytest.mark.usefixtures("short_steps")
def test_a_pricing_that_is_short_of_labels_claims_only_what_holds():
    partial = 0
    for (proof, network, prizes, truth), labels in itertools.product(cases(range(60)), (12, 30)):
        costs = {members: d - prizes @ members for members, d in truth.items()}
        least = min(costs.values(), default=0.0)
        pricing = pricing_of(proof, network, 1.0, prizes)
        is_whole = pricing.prove(least + 8, labels)
        assert pricing.least <= min(costs.values(), default=math.inf)
        if pricing.valid > -math.inf:
            routes = listed(proof, network, pricing.limits(math.inf, pricing.valid))
            assert all(members in routes for members in costs if costs[members] < pricing.valid)
            partial += not is_whole and pricing.valid > least
    assert partial


def test_both_give_up_at_their_limits():
    proof, network, prizes, _ = max(cases(range(10)), key=lambda case: len(case[3]))
    limits = [Wanted.below(math.inf)]
    assert not pricing_of(proof, network, 1.0, prizes, most=3).prove(100.0, 3)
    assert enumerate_routes([network], limits, 3, 1e9, proof.halt) is None
    assert enumerate_routes([network], limits, 10**6, 500, proof.halt) is None
    proof.halt[0] = True
    assert not pricing_of(proof, network, 1.0, prizes).prove(100.0, 10**5)
    assert enumerate_routes([network], limits, 10**6, 1e9, proof.halt) is None
