import itertools
import math
import random
from collections import Counter
from dataclasses import replace

import oracle
import pytest
from pytest import approx
from ruled_day import ruled_day

from spdp import CheckError, Route, Stop
from spdp._checking._route_check import drive

MARCH_2 = 1_772_409_600  # 2026, at midnight in UTC


def random_schedules(instance, rng):
    for vehicle, _ in itertools.product(instance.vehicles, range(6)):
        requests = rng.sample(instance.requests, rng.randint(1, len(instance.requests)))
        stops = [r.id for r in requests for stop in (r.pickup, r.delivery) if stop]
        rng.shuffle(stops)
        try:
            yield vehicle, drive(instance, Route(vehicle.id, stops)).calls
        except CheckError:
            continue


def test_a_driver_who_follows_a_schedule_keeps_every_rule():
    seen = Counter()
    for seed in range(300):
        instance = oracle.ruled_instance(seed)
        requests = {request.id: request for request in instance.requests}
        for vehicle, calls in random_schedules(instance, random.Random(seed)):
            assert [c.part for c in calls if c.action == "break"] == list(vehicle.breaks)
            assert calls[0].departure >= vehicle.earliest
            assert calls[-1].arrival <= vehicle.latest + oracle.SLACK
            for before, call in itertools.pairwise(calls):
                assert call.arrival == approx(before.departure + call.driving - before.driving)
                assert call.departure == approx(call.start + call.setup + call.service)
                assert call.start == approx(call.arrival + call.wait)
                assert not call.part or call.start == approx(
                    oracle.soonest(call.part, call.arrival)
                )

            places = [call for call in calls if call.action != "break"]
            visits = [(requests[c.request], c.part, c.action == "pickup") for c in places[1:-1]]
            legs = zip(itertools.pairwise(places), oracle.loads_along(visits), strict=True)
            for (before, call), load in legs:
                leg = call.distance - before.distance, call.driving - before.driving
                assert leg == approx(oracle.road(instance, vehicle, before.site, call.site)[:2])
                assert before.loads == approx([load[unit] for unit in instance._units])
                work = oracle.work_at(call.part, vehicle, before.site) if call.part else 0
                assert call.setup + call.service == work
            seen.update((call.action, call.site is None) for call in calls)
    assert len(seen) == 8
    assert min(seen.values()) >= 10, seen


def test_a_vehicle_leaves_as_late_as_it_can_without_ending_later():
    delayed = Counter()
    for seed in range(400):
        rules = ["windows", "breaks", "setup", "singles"][seed % 3 :]
        instance = oracle.ruled_instance(seed, rules)
        requests = {request.id: request for request in instance.requests}
        for vehicle, calls in random_schedules(instance, random.Random(seed)):
            visits = [
                (requests[c.request], c.part, c.action == "pickup") for c in calls if c.request
            ]
            leaves, ends = calls[0].departure, calls[-1].arrival
            hours = [(leaves, ends), (leaves + 1e-3, ends), (vehicle.earliest, ends - 1e-3)]
            shifts = [replace(vehicle, earliest=a, latest=b) for a, b in hours]
            fits = [oracle.price_of(instance, shift, visits) < math.inf for shift in shifts]
            assert fits == [True, False, False], seed
            delayed[bool(vehicle.breaks)] += leaves > vehicle.earliest
    assert min(delayed[True], delayed[False]) > 50, delayed


@pytest.mark.parametrize(("closes", "departure"), [(math.inf, MARCH_2 - 2400), (3600, 3000)])
def test_a_vehicle_without_hours_leaves_1970_if_its_stops_let_it(closes, departure):
    day = ruled_day(minute=60)
    drop, fetch, *_ = day.requests
    requests = [
        replace(drop, delivery=replace(drop.delivery, latest=closes)),
        replace(fetch, pickup=Stop("d", MARCH_2)),
    ]
    day = replace(day, requests=requests, vehicles=[replace(*day.vehicles, earliest=0, breaks=())])
    calls = drive(day, Route("van", ("drop", "fetch"))).calls
    assert (calls[0].departure, calls[2].start) == (approx(departure, abs=1e-3), MARCH_2)
    assert calls[2].arrival == approx(departure + 2400, abs=1e-3)
