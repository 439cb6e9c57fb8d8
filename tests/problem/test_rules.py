"""The rules of real fleets in an instance: the checker, validation and the fingerprint."""

import copy
import math
import pickle
import random
from dataclasses import replace

import oracle
import pytest
from proofs import on_a_line

from spdp import (
    Break,
    CheckError,
    InputError,
    Instance,
    Profile,
    Request,
    Route,
    Site,
    Stop,
    Vehicle,
    check_plan,
)

VAN = Vehicle("van", 5, "0")
JOB = Request("a", 1, 1, Stop("2"), Stop("4"))


def day(vehicle=None, request=None, **travel):
    requests, fleet = [replace(JOB, **request or {})], [replace(VAN, **vehicle or {})]
    return replace(on_a_line([]), requests=requests, vehicles=fleet, **travel)


def test_the_checker_agrees_with_the_oracle_on_random_routes():
    verdicts = []
    for seed in range(600):
        instance, rng = oracle.ruled_instance(seed), random.Random(seed)
        instance = replace(
            instance, requests=[replace(r, required=False) for r in instance.requests]
        )
        for vehicle in instance.vehicles * 4:
            chosen = rng.sample(instance.requests, rng.randint(1, len(instance.requests)))
            order = [r for r in chosen for stop in (r.pickup, r.delivery) if stop]
            rng.shuffle(order)
            picks = [bool(r.pickup) and r not in order[:i] for i, r in enumerate(order)]
            visits = [
                (r, r.pickup if p else r.delivery, p) for r, p in zip(order, picks, strict=True)
            ]
            try:
                price = oracle.price(
                    check_plan(instance, [Route(vehicle.id, [r.id for r in order])])
                )
            except CheckError:
                price = math.inf
            assert price == pytest.approx(oracle.price_of(instance, vehicle, visits)), seed
            verdicts.append(price < math.inf)
    assert 0.1 < sum(verdicts) / len(verdicts) < 0.9


@pytest.mark.parametrize(
    ("instance", "stops", "words"),
    [
        (day(request={"skills": ["crane"]}), "aa", 'skills: request "a" needs "crane"'),
        (day({"max_stops": 1}), "aa", "comes to 2, above its max_stops 1"),
        (day({"max_driving": 7}), "aa", "comes to 8, above its max_driving 7"),
        (day(request={"pickup": None}), "aa", "visited more than once"),
        (day(request={"pickup": None, "quantity": 6}), "a", "what it starts with overloads"),
        (day({"capacity": {"kg": 9, "m3": 1}}, {"quantity": {"m3": 2}}), "aa", "2 m3 aboard"),
        (day({"breaks": [Break(9, 1, 1)]}, {"delivery": Stop("4", 0, 9)}), "aa", "its break 1"),
        (day(distances=[[math.inf] * 10] * 10), "aa", 'no road: .* from "0" to "2"'),
    ],
)
def test_a_broken_rule_is_named(instance, stops, words):
    with pytest.raises(CheckError, match=words):
        check_plan(instance, [Route("van", stops)])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"request": {"quantity": {"kg": 1}}}, 'quantity.kg: no vehicle has a capacity in "kg"'),
        ({"vehicle": {"capacity": {"kg": 1}}}, "quantity must name its units"),
        ({"vehicle": {"capacity": dict.fromkeys(map(str, range(33)), 1)}}, "the limit is 32"),
        ({"request": {"pickup": Stop("2", windows=[(1, 2), (9, 3)])}}, r"windows\[1\]: latest"),
        ({"request": {"pickup": Stop("2", 1, windows=[(1, 2)])}}, "but not both"),
        ({"request": {"pickup": Stop("2", windows=(1, 2))}}, "pairs"),
        ({"request": {"pickup": Stop("2", setup_by_vehicle={"bus": 1})}}, 'unknown vehicle "bus"'),
        ({"request": {"pickup": None, "delivery": None}}, "needs a pickup, a delivery or both"),
        ({"request": {"return_quantity": 1}}, "only a request without a pickup"),
        ({"request": {"skills": "crane"}}, "skills must be a list of names"),
        ({"vehicle": {"latest": 10, "breaks": [Break(5, 6)]}}, "does not fit into the shift"),
        ({"vehicle": {"breaks": [Break(5, 6), Break(1, 0, 9)]}}, "after the breaks before it"),
        ({"vehicle": {"profile": "bike"}}, 'unknown profile "bike"'),
        ({"vehicle": {"end": "moon"}}, 'end: unknown site "moon"'),
        ({"vehicle": {"speed_factor": 0}}, "speed_factor 0 is out of range"),
        ({"vehicle": {"fixed_cost": -1}}, "fixed_cost is negative"),
        ({"profiles": {"bike": Profile(durations=[[0]])}}, "profiles.bike.durations: wrong shape"),
    ],
)
def test_a_mistake_is_named_with_its_place(changes, words):
    with pytest.raises(InputError, match=words):
        day(**changes)


def test_each_rule_changes_the_fingerprint_and_labels_and_order_do_not():
    prints = {oracle.ruled_instance(3, [rule], 9).fingerprint for rule in oracle.RULES}
    assert len(prints - {oracle.ruled_instance(3, [], 9).fingerprint}) == len(oracle.RULES)
    windows = [(0, 5), (7, 9)]
    one = day({"skills": ["x", "y"]}, {"pickup": Stop("2", windows=windows)})
    other = {"pickup": Stop("2", windows=windows[::-1], id="7", description="back door")}
    assert one.fingerprint == day({"skills": ["y", "x"]}, other).fingerprint
    assert day({"cost_per_hour": 1}).fingerprint != day({"cost_per_hour": 1}, hour=1).fingerprint


def test_an_instance_keeps_its_own_copy_and_travels_to_other_processes():
    capacity = {"kg": 5}
    instance = day({"capacity": capacity}, {"quantity": 0})
    capacity["kg"] = 0
    assert instance.vehicles[0].capacity == {"kg": 5}
    instance = oracle.ruled_instance(1, oracle.RULES)
    assert pickle.loads(pickle.dumps(instance)) == instance


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_no_matrix_of_a_copy_can_be_edited(duplicate):
    legs = [[0, 1], [1, 0]]
    sites, van = [Site("a", 0, 0), Site("b", 3, 4)], Vehicle("van", 1, "a")
    given = {"distances": legs, "durations": legs, "profiles": {"bike": Profile(*[legs] * 3)}}
    for travel in ({}, given):
        instance = Instance("day", sites, [van], [], **travel)
        known = instance.fingerprint, instance.leg("a", "b")
        twin = duplicate(instance)
        assert (twin.fingerprint, twin.leg("a", "b")) == known
        matrices = [twin.distances, twin.durations, *(m for t in twin._travel.values() for m in t)]
        assert not any(m.flags.writeable for m in matrices if hasattr(m, "flags"))
