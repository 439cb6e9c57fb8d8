import itertools
import math
from collections import Counter

import oracle
import pytest
import timed_oracle

from spdp import Break, Instance, Request, Route, Site, Stop, Vehicle, check_plan
from spdp._checking._route_check import examine
from spdp._planning import _detours
from spdp._planning._reasons import impossible_requests, obstacles
from spdp._planning._schedule import has_setups

LINE = [Site("hub", 0, 0), Site("a", 10, 0), Site("b", 20, 0)]


def servable(instance):
    routes = (oracle.shortest_routes(instance, vehicle) for vehicle in instance.vehicles)
    return {name for sets in routes for served in sets for name in served}


@pytest.mark.parametrize("steps", [0, 3, 20_000])
def test_claims_are_true_and_without_a_matrix_none_is_missing(steps, monkeypatch):
    monkeypatch.setattr(_detours, "_MOST_SEARCH_STEPS", steps)
    claims = 0
    for seed in range(400):
        instance = oracle.tiny_instance(seed, most_requests=3)
        impossible = {r.id for r in instance.requests} - servable(instance)
        claimed = set(impossible_requests(instance))
        assert claimed <= impossible, seed
        if instance.distances is None and instance.durations is None:
            assert claimed == impossible, seed
        claims += len(claimed)
    assert claims > 100


@pytest.mark.parametrize(
    ("quantity", "pickup", "delivery", "reason"),
    [
        (11, Stop("a"), Stop("b"), "too heavy for any vehicle: its quantity is 11, the largest"),
        (1, Stop("a", 0, 9), Stop("b"), "no vehicle can be at the pickup by 9"),
        (1, Stop("a", service=1), Stop("b", 0, 20), "pick it up and be at the delivery by 20"),
        (1, Stop("a"), Stop("b", 90), "be back at its depot"),
        (8, Stop("a", 50), Stop("b"), "no vehicle that is large enough can serve it"),
    ],
)
def test_the_reason_names_the_rule(quantity, pickup, delivery, reason):
    fleet = [Vehicle("van", 5, "hub", latest=100), Vehicle("lorry", 10, "hub", latest=50)]
    instance = Instance("line", LINE, fleet, [Request("r", 1, quantity, pickup, delivery)])
    assert reason in impossible_requests(instance)["r"]


@pytest.mark.parametrize(("opens", "impossible"), [(0, []), (5, ["far"])])
def test_a_detour_counts_only_while_its_stops_are_open(opens, impossible):
    # hub -> b takes 50, but 2 through a, where another request stops.
    durations = [[0, 1, 50], [1, 0, 1], [1, 1, 0]]
    requests = [
        Request("far", 1, 1, Stop("b", 0, 2), Stop("hub")),
        Request("near", 1, 1, Stop("a", opens), Stop("hub")),
    ]
    instance = Instance("detour", LINE, [Vehicle("van", 5, "hub")], requests, durations=durations)
    assert list(impossible_requests(instance)) == impossible


def test_claims_are_true_under_every_rule():
    kinds, missed = Counter(), 0
    for seed in range(600):
        instance = oracle.ruled_instance(seed, most_requests=3)
        impossible, claims = (
            {r.id for r in instance.requests} - servable(instance),
            obstacles(instance),
        )
        assert set(claims) <= impossible, seed
        if instance._travels_by_position and not has_setups(instance):
            assert set(claims) == impossible, seed
        kinds.update(claim.kind for claim in claims.values())
        missed += len(impossible) - len(claims)
    assert len(kinds) == 6, kinds
    assert missed < kinds.total() / 5


CLOSED = [[0, 10, math.inf], [10, 0, math.inf], [20, 10, 0]]


@pytest.mark.parametrize(
    ("van", "job", "roads", "kind", "reason"),
    [
        ({}, {"skills": ["ice"]}, None, "no_skill", 'no vehicle has the skill "ice"'),
        ({}, {"quantity": {"m3": 3}}, None, "too_heavy", 'in "m3", its quantity is 3'),
        ({}, {}, CLOSED, "no_road", "no vehicle can pick it up and be at the delivery"),
        ({}, {"pickup": Stop("a", windows=[(0, 2), (5, 9)])}, None, "out_of_reach", "pickup by 9"),
        ({"latest": 45, "breaks": [Break(10)]}, {}, None, "no_break", "take its breaks"),
        ({"max_stops": 1}, {}, None, "over_limit", "within its max_stops"),
        ({"max_distance": 39}, {}, None, "over_limit", "within its max_distance"),
        ({"max_driving": 79, "speed_factor": 0.5}, {}, None, "over_limit", "its max_driving"),
    ],
)
def test_each_rule_has_its_reason(van, job, roads, kind, reason):
    fleet = [Vehicle("van", {"kg": 5, "m3": 2}, "hub", **van)]
    request = Request("r", 1, **{"quantity": {}, "pickup": Stop("a"), "delivery": Stop("b")} | job)
    found = obstacles(Instance("line", LINE, fleet, [request], distances=roads))["r"]
    assert found.kind == kind
    assert reason in found.text


def has_a_route(instance, name):
    """By the checker, among all orders of all sets of requests, with reloads anywhere."""
    others = [request.id for request in instance.requests if request.id != name]
    sets = (c for size in range(len(others) + 1) for c in itertools.combinations(others, size))
    for chosen, vehicle in itertools.product(sets, instance.vehicles):
        stops = [request for request in (name, *chosen) for _ in instance._tasks[request]]
        gaps, counts = range(1, len(stops)), range(vehicle.max_reloads + 1)
        cuts = [reloads for count in counts for reloads in itertools.combinations(gaps, count)]
        for order, reloads in itertools.product(set(itertools.permutations(stops)), cuts):
            if not isinstance(examine(instance, Route(vehicle.id, order, reloads)), list):
                return True
    return False


def test_claims_are_true_under_timed_rules():
    said, missed = Counter(), 0
    for seed in range(200):
        instance = timed_oracle.timed_instance(seed, most_requests=3)
        claims = obstacles(instance)
        for request in instance.requests:
            is_possible = has_a_route(instance, request.id)
            assert not (is_possible and request.id in claims), seed
            missed += not is_possible and request.id not in claims
        said.update(claim.kind for claim in claims.values())
    assert len(said) == 7, said
    assert missed < said.total() / 4


@pytest.mark.parametrize(
    ("van", "job", "kind", "reason"),
    [
        ({}, {"max_ride": 9}, "ride_too_long", "of 9; on van, the drive takes at least 10"),
        (
            {},
            {"max_ride": 20, "pickup": Stop("a", 0, 15, 2), "delivery": Stop("b", 50)},
            "ride_too_long",
            "its windows keep it aboard for at least 33",
        ),
        (
            {"breaks": [Break(5, 15, 15)]},
            {"max_ride": 12, "pickup": Stop("a", 0, 10)},
            "ride_too_long",
            "no vehicle can deliver it within its max_ride of 12",
        ),
        ({"max_duration": 39}, {}, "over_limit", "lasts at least 40, and may last 39"),
        (
            {"breaks": [Break(5, 0, 0, needed_after=30)]},
            {"pickup": Stop("a", 0, 10)},
            "no_break",
            "lasts at least 40, and needs a break if it lasts over 30",
        ),
        (
            {},
            {"pickup": None, "delivery": Stop("b", 0, 30), "release": 11},
            "released_late",
            "released too late, at 11: no vehicle can be at the delivery by 30",
        ),
        (
            {"latest": 50},
            {"pickup": None, "release": 11},
            "released_late",
            "at 11: no vehicle can serve it and be back at its depot within its hours",
        ),
    ],
)
def test_each_timed_rule_has_its_reason_with_figures(van, job, kind, reason):
    request = Request("r", 1, 1, **{"pickup": Stop("a"), "delivery": Stop("b")} | job)
    found = obstacles(Instance("line", LINE, [Vehicle("van", 5, "hub", **van)], [request]))["r"]
    assert found.kind == kind
    assert found.text.endswith(reason)


@pytest.mark.parametrize(
    ("van", "job", "stops", "durations"),
    [
        # The way through the reload site is quicker.
        ({}, {"pickup": Stop("hub"), "max_ride": 2}, "rr", [[0, 1, 50], [1, 0, 1], [1, 1, 0]]),
        # It is released at a site that is nearer than the start.
        ({}, {"delivery": Stop("b", 0, 40), "release": 30}, "or", None),
        # The break falls before its release, or needs an empty van.
        ({"breaks": [Break(1, 0, 5)]}, {"release": 30}, "or", None),
        ({"breaks": [Break(1, 0, 5, max_load=0)]}, {}, "or", None),
        # The reload saves its setup.
        ({"latest": 30}, {"delivery": Stop("a", setup=20)}, "or", None),
    ],
)
def test_a_reload_can_make_a_request_possible(van, job, stops, durations):
    fleet = [Vehicle("van", 5, "hub", max_reloads=1, reload_site="a", **van)]
    request = Request("r", 1, 1, **{"pickup": None, "delivery": Stop("b")} | job)
    requests = [request, Request("o", 1, 0, None, Stop("hub"))]
    instance = Instance("line", LINE, fleet, requests, durations=durations)
    assert isinstance(examine(instance, Route("van", "r" * stops.count("r"))), list)
    assert check_plan(instance, [Route("van", stops, [1])])
    assert obstacles(instance) == {}
