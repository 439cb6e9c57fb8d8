import itertools
import random
from collections import Counter
from dataclasses import replace

import oracle
import pytest
import timed_oracle

from spdp import Break, CheckError, Instance, Request, Route, Site, Stop, Vehicle, check_plan
from spdp._planning._schedule import vehicle_names
from spdp._planning._unserved import Explainer


def visits_with(visits, stops):
    """On any trip, or on a new one."""
    for gaps in itertools.combinations_with_replacement(range(len(visits), -1, -1), len(stops)):
        longer = list(visits)
        for gap in gaps:
            longer.insert(gap, stops[0])
        yield longer
    for gap, name in enumerate([None, *visits, None]):
        if name is None:
            yield [*[None, *visits][:gap], None, *stops, None, *visits[gap:]]


def plans_with(instance, plan, request):
    """(plan, changed route's number) for every way to add the request, by the checker."""
    for number, route in enumerate([*plan.routes, *(Route(v.id, ()) for v in instance.vehicles)]):
        for visits in visits_with(route._visits, [request.id] * len(request._stops)):
            routes = list(plan.routes)
            routes[number : number + 1] = [Route._along(route.vehicle, visits)]
            try:
                yield check_plan(instance, routes), min(number, len(plan.routes))
            except CheckError:
                continue


def growing_plans(instance, rng):
    """From the empty plan on, each with its ways to add every other request."""
    plan = check_plan(instance, [])
    while plan:
        served = {name for route in plan.routes for name in route.stops}
        others = [request for request in instance.requests if request.id not in served]
        ways = {request.id: list(plans_with(instance, plan, request)) for request in others}
        yield plan, ways
        plan = rng.choice([way for own in ways.values() for way, _ in own] or [None])


@pytest.mark.parametrize(
    ("make", "seeds", "kinds"),
    [
        (oracle.tiny_instance, 100, 6),
        (oracle.ruled_instance, 250, 10),
        (timed_oracle.timed_instance, 150, 13),
    ],
)
def test_every_reason_agrees_with_trying_every_place(make, seeds, kinds):
    seen = Counter()
    for seed in range(seeds):
        instance = make(seed, most_requests=6)
        optional = [replace(request, required=False) for request in instance.requests]
        instance = replace(instance, requests=optional)
        steps = list(growing_plans(instance, random.Random(seed)))
        explainer = Explainer(instance, [plan for plan, _ in steps])
        for plan, ways in steps:
            unserved = explainer.unserved(plan)
            assert [entry.request.id for entry in unserved] == list(ways)
            for entry, own in zip(unserved, ways.values(), strict=True):
                assert (entry.kind == "fits") == bool(own), seed
                if own:
                    extra = entry.extra_distance if plan.cost is None else entry.extra_cost
                    price = pytest.approx(oracle.price(plan) + extra, abs=1e-9)
                    assert min(oracle.price(way) for way, _ in own) == price, seed
                    distance = pytest.approx(plan.distance + entry.extra_distance, abs=1e-9)
                    assert (entry.vehicle, price, distance) in [
                        (vehicle_names(instance, way.routes)[k], oracle.price(way), way.distance)
                        for way, k in own
                    ], seed
                    seen["saves"] += extra < -0.01
                    seen["idle"] += "idle" in entry.reason
                    seen.update(["new trip"] * ("new trip" in entry.reason))
                seen[entry.kind] += 1
    assert len(seen) == kinds
    assert min(seen.values()) >= 5, seen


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


@pytest.mark.parametrize(
    ("van", "ride", "release", "harm"),
    [
        ({}, 12, None, "make a ride too long"),
        ({"max_duration": 44}, None, None, "make a shift too long"),
        ({"breaks": [Break(30, 15, 15, needed_after=44)]}, None, None, "leave no room for a break"),
        ({}, None, 1, "hold up a trip until its release"),
    ],
)
def test_a_timed_rule_that_stands_in_the_way_is_named(van, ride, release, harm):
    sites = [Site(str(k), 10 * k, 0) for k in range(3)]
    requests = [
        Request("served", 1, 1, Stop("1", 10, 10), Stop("2", 0, 25), max_ride=ride),
        Request("other", 1, 1, None, Stop("1", 0, 15, service=5), release=release),
    ]
    instance = Instance("line", sites, [Vehicle("van", 5, "0", **van)], requests)
    plan = check_plan(instance, [Route("van", ["served"] * 2)])
    (entry,) = Explainer(instance, [plan]).unserved(plan)
    assert entry.reason.startswith(f"does not fit into these routes: it would {harm}")
