"""Algorithms 1 to 4, on sites along a line with the depot at 0."""

from dataclasses import replace

import numpy as np
import pytest

from spdp import Instance, Request, Site, Stop, Vehicle
from spdp._problem._generator import generate_instance
from spdp.heuristics._routes._data import to_data
from spdp.heuristics._swarm._encoding import upper_bounds
from spdp.heuristics._swarm._evaluation import Evaluator


def stages(requests, position, count=1, capacity=10, latest=1000, **options):
    """(level, distance) as decoded, after LS1 and after LS2. A request is (profit, from, to)."""
    sites = [Site(str(x), x, 0) for x in range(-20, 21)]
    requests = [
        Request(f"r{k}", profit, 1, Stop(str(a)), Stop(str(b)))
        for k, (profit, a, b) in enumerate(requests)
    ]
    fleet = [Vehicle("van", capacity, "0", count, latest=latest)]
    evaluate = Evaluator(to_data(Instance("line", sites, fleet, requests)), maxnum=10, **options)
    return [(s.level, s.cost) for s in evaluate(np.array(position, dtype=float))]


def test_the_lower_key_is_the_pickup_and_keys_order_the_stops():
    # 0 1 2 4 3 0 is 8 long, and 0 2 1 4 3 0 is 10.
    requests = [(1, 1, 4), (1, 2, 3)]
    assert stages(requests, [3, 1, 2, 4, 0, 0])[0] == (2, 8)
    assert stages(requests, [3, 2, 1, 4, 0, 0])[0] == (2, 10)


def test_a_request_that_overloads_is_dropped_and_ls2_finds_it_another_place():
    # With room for one, r1 fits only after r0's delivery: 0 1 2 3 4 0.
    found = stages([(1, 1, 2), (2, 3, 4)], [1, 3, 2, 4, 0, 0], capacity=1)
    assert found == [(1, 4), (1, 4), (3, 8)]


def test_ls1_spreads_the_shortest_route_over_the_others():
    assert stages([(1, 1, 2), (2, 3, 4)], [1, 2, 3, 4, 0, 1], count=2)[:2] == [(3, 12), (3, 8)]


def test_ls1_restores_the_plan_when_a_request_fits_nowhere_else():
    found = stages([(1, -1, -2), (2, 3, 4)], [1, 2, 3, 4, 0, 1], count=2, latest=8)
    assert found == [(3, 12)] * 3


def test_vnd_swaps_a_request_for_a_nearer_one_of_equal_profit_only():
    position = [1, 2, 3, 4, 0, 0]
    assert stages([(1, 9, 10), (1, -1, -2)], position, latest=20)[:2] == [(1, 20), (1, 4)]
    assert stages([(1, 9, 10), (2, -1, -2)], position, latest=20)[:2] == [(1, 20), (1, 20)]


def test_ls2_tries_the_request_nearest_to_a_served_one_first():
    # r1 and r2 are both dropped at first. The day then has time for one: r2 is nearer to r0.
    requests = [(1, 1, 2), (4, -3, -4), (2, 3, 4)]
    found = stages(requests, [1, 9, 2, 3, 4, 5, 0, 0, 0], capacity=1, latest=12)
    assert found[2] == (3, 8)


def test_a_vehicle_key_outside_the_fleet_leaves_its_request_out():
    requests = [(1, 1, 2), (2, 3, 4)]
    assert stages(requests, [1, 2, 3, 4, 0.5, -0.5])[0] == (1, 4)
    assert stages(requests, [1, 2, 3, 4, 1.0, 0.5])[0] == (2, 8)


def test_every_insertion_of_ls2_can_be_offered():
    requests = [(1, 1, 2), (8, 7, 8), (2, 3, 4), (4, 20, -20)]
    found = stages(requests, [*range(8), 0, -1, -1, -1], latest=20, every_insertion=True)
    assert list(dict.fromkeys(found)) == [(1, 4), (3, 8), (11, 16)]


def test_an_improved_plan_that_serves_everything_decodes_from_its_keys():
    data = to_data(generate_instance(20, windows="wide", vehicles=10))
    evaluate, rng = Evaluator(data, maxnum=10), np.random.default_rng(1)
    for _ in range(20):
        improved = evaluate(rng.random(30).round(1) * upper_bounds(data))[2]
        assert improved.level == data.requests["profit"].sum()
        assert np.array_equal(evaluate(improved.position)[0].plan, improved.plan)


def share_that_decodes_to_itself(instances, stage, **options):
    same, rng = [], np.random.default_rng(1)
    for data in map(to_data, instances):
        evaluate, bounds = Evaluator(data, maxnum=10, **options), upper_bounds(data)
        for _ in range(10):
            for improved in evaluate(rng.random(len(bounds)).round(1) * bounds)[stage]:
                assert options or ((improved.position >= 0) & (improved.position <= bounds)).all()
                same.append(np.array_equal(evaluate(improved.position)[0].plan, improved.plan))
    return np.mean(same)


def days(**rules):
    """With `rules` for the vehicles, every third request also has only one stop."""
    for windows in ("tight", "wide"):
        day = generate_instance(60, windows=windows)
        requests = [
            replace(r, pickup=None) if rules and k % 3 == 0 else r
            for k, r in enumerate(day.requests)
        ]
        yield replace(day, requests=requests, vehicles=[replace(day.vehicles[0], **rules)])


@pytest.mark.parametrize("rules", [{}, {"max_stops": 9}], ids=["plain", "ruled"])
def test_an_improved_plan_that_leaves_requests_out_decodes_from_its_keys(rules):
    after_ls1, after_ls2, all_stages = slice(1, 2), slice(2, 3), slice(None)
    assert share_that_decodes_to_itself(days(**rules), after_ls2) == 1
    assert share_that_decodes_to_itself(days(**rules), after_ls1) >= 0.8
    options = {"free_keys": True, "every_insertion": True}
    assert share_that_decodes_to_itself(days(**rules), all_stages, **options) == 1
