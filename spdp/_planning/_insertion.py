"""The least extra distance at which each request can join a route."""

import math
from functools import lru_cache

import numpy as np

from spdp._arrays import Floats, Ints, RouteCodec, to_arrays
from spdp._front import Route
from spdp._instance import Instance

_ROUTES_REMEMBERED = 8192  # neighbouring plans of a front share most of their routes


class Insertions:
    """Tries every pair of places, keeping the route's own stops in their order.

    Nothing assumes the triangle inequality, so an extra distance may be negative.
    """

    def __init__(self, instance: Instance) -> None:
        self._arrays = to_arrays(instance)
        self._codec = RouteCodec(instance)
        self._pickups = 2 * np.arange(len(instance.requests))
        self.extra_distances = lru_cache(_ROUTES_REMEMBERED)(self._extra_distances)

    def _extra_distances(self, route: Route) -> Floats:
        """[request], infinite where it does not fit. A route without stops is an idle vehicle."""
        kind, stops = self._codec.tour(route)
        depot = 2 * len(self._pickups) + kind
        return self._cheapest(np.array([depot, *stops, depot]), self._arrays.capacity[kind])

    def _cheapest(self, tour: Ints, capacity: float) -> Floats:
        """Place every pickup in every gap, then drive on and try its delivery in each later gap.

        A candidate is one request with one place for its pickup. Gap g follows `tour[g]`.
        """
        a = self._arrays
        departure, latest_arrival = self._times(tour)
        room = capacity - np.cumsum(a.demand[tour[:-1]])
        start = a.duration[tour[:-1]][:, self._pickups] + departure[:, None]
        start = np.maximum(start, a.earliest[self._pickups])
        fits = (start <= a.latest[self._pickups]) & (a.demand[self._pickups] <= room[:, None])
        gap, request = np.nonzero(fits)
        here = 2 * request
        clock = start[gap, request] + a.service[here]
        extra = a.distance[tour[gap], here] - a.distance[tour[gap], tour[gap + 1]]
        best = np.full(len(self._pickups), math.inf)
        while len(gap):
            delivery, ahead = 2 * request + 1, tour[gap + 1]
            start = np.maximum(clock + a.duration[here, delivery], a.earliest[delivery])
            onward = start + a.service[delivery] + a.duration[delivery, ahead]
            fits = (start <= a.latest[delivery]) & (onward <= latest_arrival[gap + 1])
            total = extra + a.distance[here, delivery] + a.distance[delivery, ahead]
            np.minimum.at(best, request[fits], total[fits])

            start = np.maximum(clock + a.duration[here, ahead], a.earliest[ahead])
            on_time = start <= np.minimum(a.latest[ahead], a.latest[delivery])
            on = np.flatnonzero(on_time & (gap + 1 < len(room)))
            on = on[a.demand[2 * request[on]] <= room[gap[on] + 1]]
            gap, request, passed = gap[on] + 1, request[on], ahead[on]
            extra = extra[on] + a.distance[here[on], passed] - a.distance[passed, tour[gap + 1]]
            here, clock = passed, start[on] + a.service[passed]
        return best

    def _times(self, tour: Ints) -> tuple[Floats, Floats]:
        """When each stop but the last is left, and the latest arrivals that keep all on time."""
        a = self._arrays
        legs = a.duration[tour[:-1], tour[1:]].tolist()
        earliest, service = a.earliest[tour].tolist(), a.service[tour].tolist()
        departure, latest = [earliest[0]], a.latest[tour].tolist()
        for i in range(1, len(legs)):
            departure.append(max(departure[-1] + legs[i - 1], earliest[i]) + service[i])
        for i in reversed(range(len(legs))):
            latest[i] = min(latest[i], latest[i + 1] - legs[i] - service[i])
        return np.array(departure), np.array(latest)
