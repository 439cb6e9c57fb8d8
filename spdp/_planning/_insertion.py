"""The least that a request adds to the price of a plan whose other stops keep their order.

Sift, then check: the checker drives the places that the sieve leaves, from the lowest bound up.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spdp._checking._route_check import drive, examine
from spdp._checking._sieve import Sieve, with_request
from spdp._checking._timetable import Trip
from spdp._problem._array_types import Flags, Floats, Ints, Records, record
from spdp._problem._instance import Instance
from spdp._problem._parts import Route

_DECIMALS = 9  # of a price, so that rounding errors do not pick among equal places
_ROUNDING = 2 * 10**-_DECIMALS
# Of one request and one route. Until it `is_checked`, it is the place with the lowest bound.
_OFFER = record(price="f8", distance="f8", first="i2", last="i2", is_checked="?")


class Cheapest(NamedTuple):
    """[request]. Where it fits nowhere, the price is infinite."""

    route: Ints
    price: Floats
    distance: Floats
    rules: list[frozenset[str]]  # for each of which the checker refused a place


class Insertions:
    """Of the requests that are asked of each route. Plans share most of their routes."""

    def __init__(self, instance: Instance, asked: Mapping[Route, Flags]) -> None:
        self._instance, self._sieve = instance, Sieve(instance)
        self._known = {route: self._sifted(route, wanted) for route, wanted in asked.items()}
        self._rules: dict[int, dict[Route, set[str]]] = {}

    def cheapest(self, routes: Sequence[Route], requests: Ints) -> Cheapest:
        """Among equals, the first route. One without stops is an idle vehicle."""
        tables = [self._known[route][1] for route in routes]
        prices = np.array([table["price"] for table in tables])
        is_checked = np.array([table["is_checked"] for table in tables])
        while True:
            best = prices.argmin(axis=0)[requests]
            if (is_sure := is_checked[best, requests]).all():
                break
            for k, r in zip(best[~is_sure].tolist(), requests[~is_sure].tolist(), strict=True):
                prices[k, r], is_checked[k, r] = self._check(routes[k], r), True
        price = prices[best, requests]
        distance = np.array([table["distance"] for table in tables])[best, requests]
        rules = [frozenset[str]()] * len(requests)
        for i in np.flatnonzero(price == math.inf).tolist():
            if refused := self._rules.get(requests[i]):
                rules[i] = frozenset().union(*(refused.get(route, ()) for route in routes))
        return Cheapest(best, price, distance, rules)

    def _sifted(self, route: Route, wanted: Flags) -> tuple[Trip, Records]:
        trip, offers = drive(self._instance, route), np.zeros(len(self._instance.requests), _OFFER)
        offers["price"] = math.inf
        for request, first, last, bound in self._sieve.places(trip, np.flatnonzero(wanted)):
            np.minimum.at(offers["price"], request, bound)
            lowest = np.flatnonzero(bound == offers["price"][request])
            offers["first"][request[lowest]] = first[lowest]
            offers["last"][request[lowest]] = last[lowest]
        offers["price"] = offers["price"].round(_DECIMALS)
        offers["is_checked"] = offers["price"] == math.inf
        return trip, offers

    def _check(self, route: Route, request: int) -> float:
        trip, offers = self._known[route]

        def extra(first: int, last: int) -> tuple[float, float]:
            longer = with_request(self._instance, route, request, first, last)
            if isinstance(found := examine(self._instance, longer), Trip):
                return round(found.price - trip.price, _DECIMALS), found.distance - trip.distance
            rules = self._rules.setdefault(request, {}).setdefault(route, set())
            rules.update(breach.rule for breach in found)
            return math.inf, math.inf

        bound, _, *lowest, _ = offers[request].item()
        if (best := extra(*lowest))[0] > bound + _ROUNDING:
            # The other places are seldom needed, and would take much memory to keep.
            for _, firsts, lasts, bounds in self._sieve.places(trip, np.array([request])):
                for bound, *place in sorted(zip(bounds, firsts, lasts, strict=True)):
                    if place != lowest and best[0] > bound + _ROUNDING:
                        best = min(best, extra(*place))
        offers[request] = *best, 0, 0, True
        return best[0]
