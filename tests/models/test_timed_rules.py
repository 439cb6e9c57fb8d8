"""The route model against brute force, under shifts, rides, lateness, reloads and releases."""

import math
import random
from dataclasses import replace
from functools import partial

import oracle
import pytest
import timed_oracle
from proofs import (
    PATHS,
    StopAfter,
    assert_claims_hold,
    assert_proves,
    force,
    on_a_line,
    pairs,
    solve_cold,
)
from timed_oracle import feasible, timed_instance

from spdp import InputError, Instance, Request, Site, Stop, Vehicle
from spdp.models._routes import _flow, _rounds

ROUTE_PATHS = [path for path in PATHS if path != "arc"]


@pytest.mark.parametrize("rule", timed_oracle.RULES)
def test_each_rule_gives_the_brute_force_front(rule):
    assert_proves(feasible(range(15), partial(timed_instance, rules=[rule])))


@pytest.mark.parametrize("path", ROUTE_PATHS)
def test_each_path_gives_the_brute_force_front_under_old_and_new_rules(path, monkeypatch):
    seeds = range(40 if "pricing" in path else 100)
    assert_proves(feasible(seeds), model=force(path, monkeypatch))


@pytest.mark.parametrize("path", ["listing", "pricing"])
def test_a_run_that_is_cut_short_claims_only_what_is_true(path, monkeypatch):
    model, unfinished = force(path, monkeypatch), 0
    for seed, instance, truth in feasible(range(60)):
        front = solve_cold(instance, model=model, threads=1, stop=StopAfter(5 + 3 * (seed % 20)))
        assert_claims_hold(front, truth)
        unfinished += not front.complete
    assert unfinished


def test_a_label_that_is_sooner_and_shorter_may_have_the_longer_shift():
    # Both ways reach 3 at minute 30. The short one must leave by minute 1, and then waits.
    fixed = Request("early", 1, 0, None, Stop("1", latest=20), required=True)
    requests = [
        replace(fixed, delivery=Stop("1", latest=27)),
        replace(fixed, id="other", delivery=Stop("2", latest=26)),
        replace(fixed, id="late", delivery=Stop("3", earliest=30)),
    ]
    durations = [[abs(a - b) for b in range(10)] for a in range(10)]
    durations[0][1] = 15
    instance = on_a_line(requests, durations=durations)
    instance = replace(instance, vehicles=[Vehicle("van", 1, "0", max_duration=10)])
    assert pairs(solve_cold(instance)) == [(3, 8)]


def test_the_arc_model_refuses_a_rule_by_its_name():
    ride = Request("ride", 1, 1, Stop("1"), Stop("2"), max_ride=5)
    with pytest.raises(InputError, match="max_ride"):
        solve_cold(on_a_line([ride]), model="arc")


def day_of_rides(seed):
    """Short legs and long rides, so that they overlap in chains. One end of each has a window."""
    rng = random.Random(f"rides {seed}")
    ids = "abcdef"
    legs = [[0 if a == b else rng.randint(1, 4) for b in ids] for a in ids]

    def request(number):
        opens, (a, b) = rng.randint(0, 25), rng.sample(ids, 2)
        ends = [Stop(a, service=rng.randint(0, 1)), Stop(b, service=rng.randint(0, 1))]
        side = rng.randrange(2)
        ends[side] = replace(ends[side], earliest=opens, latest=opens + rng.choice([1, 4, 12]))
        ride = legs[ids.index(a)][ids.index(b)] + rng.choice([0, 3, 6, 10])
        required = rng.random() < 0.2
        return Request(f"r{number}", rng.randint(1, 3), 1, *ends, required, max_ride=ride)

    fleet = [
        Vehicle(name, rng.randint(2, 3), rng.choice(ids), rng.randint(1, 2), latest=40)
        for name in ("bus", "van")[: rng.randint(1, 2)]
    ]
    fleet[0] = replace(fleet[0], max_duration=rng.choice([None, 15, 25]))
    distances = [[leg and leg + rng.randint(0, 3) for leg in row] for row in legs]
    requests = [request(number) for number in range(4)]
    return Instance(
        f"rides-{seed}", [*map(Site, ids)], fleet, requests, distances=distances, durations=legs
    )


def only_fragments(monkeypatch, *, are_cut):
    """Returns the flows that were made."""
    flows = []

    def flow_of(*arguments):
        flows.append(_flow.flow_of(*arguments))
        return flows[-1]

    monkeypatch.setattr(_rounds, "flow_of", flow_of)
    monkeypatch.setattr(_rounds, "_list_and_pack", lambda *_: None)
    monkeypatch.setattr(_rounds.Attempts, "settle", lambda *_: None)
    if are_cut:
        monkeypatch.setattr(_flow, "_MOST_STOPS", (0, 10**6))
    return flows


@pytest.mark.parametrize("are_cut", [False, True])
def test_fragments_alone_give_the_brute_force_front(are_cut, monkeypatch):
    flows = only_fragments(monkeypatch, are_cut=are_cut)
    assert_proves(feasible(range(40), day_of_rides))
    carrying = sum((flow.moves["after"] >= 0).any() for flow in flows)
    assert len(flows) > 30 and (carrying > 20 if are_cut else carrying == 0)


@pytest.mark.parametrize("are_cut", [False, True])
def test_fragments_keep_the_rules_that_only_the_evaluator_knows(are_cut, monkeypatch):
    flows = only_fragments(monkeypatch, are_cut=are_cut)
    rules = ["max_ride", "max_duration", "needed_after", *set(oracle.RULES) - {"singles"}]
    for seed in range(25, 65):
        own = ["max_ride", *random.Random(seed).sample(sorted(rules), 5)]
        instance = timed_instance(seed, own)
        truth, before = timed_oracle.brute_force(instance), len(flows)
        if truth is not None:
            front = solve_cold(instance, threads=1)
            assert_claims_hold(front, truth)
            assert front.complete or len(flows) == before, seed
    assert len(flows) > 20


def test_fragments_that_are_cut_short_claim_only_what_is_true(monkeypatch):
    only_fragments(monkeypatch, are_cut=True)
    bounded = 0
    for seed, instance, truth in feasible(range(40), day_of_rides):
        front = solve_cold(instance, threads=1, stop=StopAfter(15 + 2 * seed))
        assert_claims_hold(front, truth)
        bounded += not front.complete and any(0 < bound < math.inf for _, bound in front.bounds)
    assert bounded
