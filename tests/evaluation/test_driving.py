"""The shared arithmetic against the oracle, for one stop and for arrays of them."""

import itertools

import numpy as np
import oracle
import pytest

from spdp._evaluation._driving import (
    STOP,
    can_start_by,
    fits,
    is_on_time,
    latest_start,
    leg,
    load_after,
    service_end,
    service_start,
)
from spdp._evaluation._relaxation import Relaxations


def forwards(relaxation, tour):
    clock, load, distance = relaxation.stops[tour[0]]["earliest"], 0.0, 0.0
    for i in range(1, len(tour)):
        stop = relaxation.stops[tour[i]]
        length, duration = leg(relaxation, tour[i - 1], tour[i])
        start, load = service_start(stop, clock, duration), load_after(stop, load)
        if not (is_on_time(stop, start) and fits(load, relaxation.capacity)):
            return np.inf
        clock, distance = service_end(stop, start), distance + length
    return distance


def backwards(relaxation, tour):
    due, load, distance = relaxation.stops[tour[-1]]["latest"], 0.0, 0.0
    for i in range(len(tour) - 2, -1, -1):
        stop = relaxation.stops[tour[i]]
        length, duration = leg(relaxation, tour[i], tour[i + 1])
        due, load = latest_start(stop, due, duration), load - stop["demand"]
        if not (can_start_by(stop, due) and fits(load, relaxation.capacity)):
            return np.inf
        distance += length
    return distance


@pytest.mark.parametrize("drive", [forwards, backwards])
def test_stepping_over_stops_gives_the_shortest_route_of_two_requests(drive):
    served = []
    orders = [o for o in itertools.permutations(range(4)) if o.index(0) < o.index(1)]
    orders = [o for o in orders if o.index(2) < o.index(3)]
    for instance in (oracle.tiny_instance(seed, 2) for seed in range(150)):
        if len(instance.requests) == 2:
            relaxation = Relaxations(instance)[0]
            truth = oracle.shortest_routes(instance, instance.vehicles[0])
            shortest = min(drive(relaxation, np.array([4, *order, 4])) for order in orders)
            assert shortest == pytest.approx(truth.get(frozenset({"r0", "r1"}), np.inf))
            served.append(shortest < np.inf)
    assert any(served) and not all(served)


def test_an_array_of_stops_is_stepped_over_at_once():
    stops = np.array([(5, 9, 2, 1), (0, 3, 1, -1)], STOP)
    start = service_start(stops, 1.0, np.array([1.0, 3.0]))
    assert service_end(stops, start).tolist() == [7, 5]
    assert is_on_time(stops, start).tolist() == [True, False]
    assert latest_start(stops, 10.0, 1.0).tolist() == [7, 3]
