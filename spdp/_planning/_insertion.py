"""The least that a request adds to the price of a plan whose other stops keep their order.

Sift, then check: the checker drives the places that the sieve leaves, from the lowest bound up.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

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
# `refused` has a bit for each rule to which it has lost a place.
_PLACE = {"first": "i2", "last": "i2", "is_new_trip": "?"}
_OFFER = record(price="f8", distance="f8", refused="u4", is_checked="?", **_PLACE)


class Cheapest(NamedTuple):
    """[request]. Where it fits nowhere, the price is infinite."""

    route: Ints
    price: Floats
    distance: Floats
    is_new_trip: Flags
    rules: list[frozenset[str]]  # to each of which it lost a place


class Insertions:
    """Of the requests that are asked of each route. Plans share most of their routes."""

    def __init__(self, instance: Instance, asked: Mapping[Route, Flags]) -> None:
        self._instance, self._sieve = instance, Sieve(instance)
        self._bits: dict[str, int] = {}  # by rule
        self._known = cache(lambda route: self._sifted(route, asked[route]))

    def cheapest(self, routes: Sequence[Route], requests: Ints) -> Cheapest:
        """Among equals, the first route. One without stops is an idle vehicle."""
        tables = [self._known(route)[1] for route in routes]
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
        is_new_trip = np.array([table["is_new_trip"] for table in tables])[best, requests]
        refused = np.bitwise_or.reduce([table["refused"] for table in tables])[requests]
        masks = np.where(price == math.inf, refused, 0).tolist()
        named = {m: frozenset(r for r, bit in self._bits.items() if m & bit) for m in set(masks)}
        return Cheapest(best, price, distance, is_new_trip, [named[mask] for mask in masks])

    def inserted(self, route: Route, request: int) -> Route:
        """At the place that `cheapest` has found for it there."""
        place = self._known(route)[1][request].item()[-len(_PLACE) :]
        return with_request(self._instance, route, request, *place)

    def _bit(self, rule: str) -> int:
        return self._bits.setdefault(rule, 1 << len(self._bits))

    def _sifted(self, route: Route, wanted: Flags) -> tuple[Trip, Records]:
        trip, offers = drive(self._instance, route), np.zeros(len(self._instance.requests), _OFFER)
        offers["price"] = math.inf
        for request, *place, bound, refused in self._sieve.places(trip, np.flatnonzero(wanted)):
            before = offers["price"][request]  # a new trip comes later, so it loses a tie
            np.minimum.at(offers["price"], request, bound)
            lowest = np.flatnonzero(
                (bound == offers["price"][request]) & (bound < before - _ROUNDING)
            )
            for name, column in zip(_PLACE, place, strict=True):
                offers[name][request[lowest]] = column[lowest]
            for rule, losers in refused.items():
                offers["refused"][losers] |= self._bit(rule)
        offers["price"] = offers["price"].round(_DECIMALS)
        offers["is_checked"] = offers["price"] == math.inf
        return trip, offers

    def _check(self, route: Route, request: int) -> float:
        trip, offers = self._known(route)

        def extra(*place: Any) -> tuple[float, bool, float, tuple[Any, ...]]:
            longer = with_request(self._instance, route, request, *place)
            if isinstance(found := examine(self._instance, longer), Trip):
                price = round(found.price - trip.price, _DECIMALS)
                return price, place[-1], found.distance - trip.distance, place
            for breach in found:
                offers["refused"][request] |= self._bit(breach.rule)
            return math.inf, False, math.inf, place

        bound, _, _, _, *lowest = offers[request].item()
        if (best := extra(*lowest))[0] > bound + _ROUNDING:
            # The other places are seldom needed, and would take much memory to keep.
            batches = self._sieve.places(trip, np.array([request]))
            places = (row for b in batches for row in zip(b.bound, *b[1:4], strict=True))
            for bound, *place in sorted(places):
                if place != lowest and best[0] > bound + _ROUNDING:
                    best = min(best, extra(*place))
        price, is_new_trip, distance, (first, last, _) = best
        offers[request] = (
            price,
            distance,
            offers["refused"][request],
            True,
            first,
            last,
            is_new_trip,
        )
        return price
