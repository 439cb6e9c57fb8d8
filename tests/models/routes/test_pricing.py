"""The labelling kernels against brute force, under random prizes."""

import itertools
import math

import numpy as np
import oracle
import pytest

from spdp import Goal
from spdp._run import Run
from spdp.models._network import networks_of
from spdp.models._proof import Proof
from spdp.models._routes._listing import Limits, enumerate_routes
from spdp.models._routes._pricing import Pricing
from spdp.models._routes._sets import unpack


def cases(seeds):
    """The proof, its network, prizes, and the shortest route of each set, for one vehicle."""
    for seed, draw in itertools.product(seeds, (oracle.tiny_instance, oracle.ruled_instance)):
        instance = draw(seed)
        proof = Proof(instance, Goal(), Run(instance), threads=1, memory=1.0)
        routes = oracle.shortest_routes(instance, instance.vehicles[0])
        truth = {
            tuple(request.id in served for request in instance.requests): distance
            for served, distance in routes.items()
            if served
        }
        prizes = np.random.default_rng(seed).integers(-2, 12, len(instance.requests)) * 1.0
        yield proof, networks_of(proof)[0], prizes, truth


def listed(proof, network, limits):
    columns = enumerate_routes([network], [limits], 10**6, 1e9, proof.halt).columns
    members = map(tuple, unpack(columns.sets, network.requests).tolist())
    return dict(zip(members, columns.distance, strict=True))


@pytest.mark.parametrize("longest", [math.inf, 12.05])
def test_listing_gives_the_shortest_route_of_every_set(longest):
    for proof, network, _, truth in cases(range(200)):
        wanted = {members: distance for members, distance in truth.items() if distance < longest}
        assert listed(proof, network, Limits.of_distance(longest)) == pytest.approx(wanted)


@pytest.mark.parametrize("weight", [0.0, 1.0])
def test_pricing_bounds_every_route_and_listing_keeps_all_within_the_allowance(weight):
    dropped = 0
    for proof, network, prizes, truth in cases(range(300)):
        costs = {members: weight * d - prizes @ members for members, d in truth.items()}
        least = min(costs.values(), default=math.inf)
        pricing = Pricing(network, weight, prizes, 10**5, proof.halt)
        assert pricing.finished
        assert pricing.costs.min() <= least + 1e-9
        if proof.is_metric:
            assert pricing.costs.min() == pytest.approx(least)

        assert pricing.add_ghosts()
        routes = listed(
            proof, network, Limits(math.inf, least + 3, weight, prizes, pricing.endings)
        )
        for members, cost in costs.items():
            if cost < least + 3 - 1e-9:
                assert routes[members] == pytest.approx(truth[members])
        dropped += len(truth) - len(routes)
    assert dropped


def test_both_give_up_at_their_limits():
    proof, network, prizes, _ = max(cases(range(10)), key=lambda case: len(case[3]))
    limits = [Limits.of_distance(math.inf)]
    assert not Pricing(network, 1.0, prizes, 3, proof.halt).finished
    assert enumerate_routes([network], limits, 3, 1e9, proof.halt) is None
    assert enumerate_routes([network], limits, 10**6, 500, proof.halt) is None
    proof.halt[0] = True
    assert not Pricing(network, 1.0, prizes, 10**5, proof.halt).finished
    assert enumerate_routes([network], limits, 10**6, 1e9, proof.halt) is None
