import itertools
import random
from collections import Counter
from dataclasses import replace

import oracle
import pytest

from spdp import CheckError, Instance, Request, Route, Site, Stop, Vehicle, check_plan
from spdp._planning._schedule import vehicle_names
from spdp._planning._unserved import Explainer


def plans_with(instance, plan, name):
    """(plan, changed route's number) for every way to add the request, by the checker."""
    for number, route in enumerate([*plan.routes, *(Route(v.id, ()) for v in instance.vehicles)]):
        for i, j in itertools.combinations_with_replacement(range(len(route.stops) + 1), 2):
            stops = (*route.stops[:i], name, *route.stops[i:j], name, *route.stops[j:])
            routes = list(plan.routes)
            routes[number : number + 1] = [Route(route.vehicle, stops)]
            try:
                yield check_plan(instance, routes), min(number, len(plan.routes))
            except CheckError:
                continue


def test_every_reason_agrees_with_trying_every_place():
    seen = Counter()
    for seed in range(250):
        instance, rng = oracle.tiny_instance(seed, most_requests=6), random.Random(seed)
        optional = [replace(request, required=False) for request in instance.requests]
        instance = replace(instance, requests=optional)
        plan = check_plan(instance, [])
        while plan:
            served = {name for route in plan.routes for name in route.stops}
            unserved, larger = Explainer(instance, [plan]).unserved(plan), []
            assert {u.request.id for u in unserved} == {r.id for r in optional} - served
            for entry in unserved:
                ways = list(plans_with(instance, plan, entry.request.id))
                assert (entry.kind == "fits") == bool(ways), seed
                if ways:
                    distance = pytest.approx(plan.distance + entry.extra_distance, abs=1e-9)
                    assert min(way.distance for way, _ in ways) == distance, seed
                    best = [(way, k) for way, k in ways if way.distance == distance]
                    assert entry.vehicle in {vehicle_names(instance, w.routes)[k] for w, k in best}
                    seen["saves"] += entry.extra_distance < -0.01
                    seen["idle"] += "idle" in entry.reason
                seen[entry.kind] += 1
                larger += [way for way, _ in ways]
            plan = rng.choice(larger) if larger else None
    assert len(seen) == 6
    assert min(seen.values()) >= 10, seen


def test_an_idle_vehicle_is_named_and_a_saving_is_called_one():
    sites = [Site("hub"), Site("a"), Site("b")]
    distances = [[0, 1, 9], [1, 0, 1], [1, 1, 0]]  # hub -> b is shorter through a
    requests = [
        Request("served", 1, 1, Stop("b"), Stop("hub")),
        Request("on the way", 1, 1, Stop("a"), Stop("b")),
        Request("heavy", 1, 5, Stop("a"), Stop("hub")),
    ]
    fleet = [Vehicle("van", 2, "hub"), Vehicle("lorry", 5, "hub", count=2)]
    instance = Instance("detour", sites, fleet, requests, distances=distances)
    plan = check_plan(instance, [Route("van", ("served", "served"))])
    assert [entry.reason for entry in Explainer(instance, [plan]).unserved(plan)] == [
        "fits at 7.00 less distance, on van",
        "fits at 2.00 more distance, on lorry #1, which is idle",
    ]
