from itertools import combinations

import oracle

from spdp import Goal
from spdp._runtime._run import Run
from spdp.models._arc._too_much import too_much_for_a_route
from spdp.models._proof._network import networks_of
from spdp.models._proof._proof import Proof


def test_no_route_serves_such_a_set_and_on_a_map_they_are_all_the_smallest():
    sizes = set()
    for seed in range(150):
        instance = oracle.tiny_instance(seed)
        ids = [request.id for request in instance.requests]
        networks = networks_of(Proof(instance, Goal(), Run(instance), threads=1, memory=1))
        for network, (vehicle, *_) in zip(networks, instance._types, strict=True):
            served = oracle.shortest_routes(instance, vehicle).keys()
            found = {frozenset(ids[r] for r in group) for group in too_much_for_a_route(network)}
            assert not any(group <= route for group in found for route in served), seed
            if instance.distances is None and instance.durations is None:
                groups = {frozenset(c) for size in (2, 3, 4) for c in combinations(ids, size)}
                smallest = {g for g in groups - served if all(g - {r} in served for r in g)}
                assert found == smallest, seed
            sizes |= {len(group) for group in found}
    assert sizes >= {2, 3}
