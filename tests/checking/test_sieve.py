import itertools
import random
from collections import Counter

import numpy as np
import oracle
import pytest

from spdp import Route
from spdp._checking import _sieve
from spdp._checking._route_check import drive, examine
from spdp._checking._sieve import Sieve, with_request
from spdp._checking._timetable import Trip


def checked_places(instance, route, requests):
    """{(request, first leg, last leg): the trip, or its breaches}"""
    legs = range(len(route.stops) + 1)
    return {
        (r, i, j): examine(instance, with_request(instance, route, r, i, j))
        for r in requests
        for i, j in itertools.combinations_with_replacement(legs, 2)
        if i == j or len(instance.requests[r]._stops) == 2
    }


@pytest.mark.parametrize("rules", [None, ["windows", "breaks", "setup", "singles"]])
def test_the_sieve_keeps_every_place_that_holds_and_few_others(rules, monkeypatch):
    monkeypatch.setattr(_sieve, "_BATCH", 20)
    seen = Counter()
    for seed in range(80):
        instance, rng = oracle.ruled_instance(seed, rules, most_requests=7), random.Random(seed)
        sieve, route = Sieve(instance), Route(rng.choice(instance.vehicles).id, ())
        while route:
            left = np.flatnonzero([r.id not in route.stops for r in instance.requests])
            trip, checked = drive(instance, route), checked_places(instance, route, left)
            holding = {place: found for place, found in checked.items() if isinstance(found, Trip)}
            batches = (zip(*batch, strict=True) for batch in sieve.places(trip, left))
            bounds = {(r, i, j): bound for batch in batches for r, i, j, bound in batch}
            for place, found in holding.items():
                assert bounds[place] == pytest.approx(found.price - trip.price, abs=1e-9), seed
            seen.update(held=len(holding), kept=len(bounds), tried=len(checked))
            route = holding and with_request(instance, route, *rng.choice(list(holding)))
    assert seen["held"] > 500
    assert seen["kept"] - seen["held"] < (seen["tried"] - seen["held"]) / 10, seen
