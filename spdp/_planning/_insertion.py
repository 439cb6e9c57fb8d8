"""The least extra distance at which each request can join a route."""

import math
from functools import lru_cache

import numpy as np

from spdp._arrays import Floats, Ints, RouteCodec, to_arrays
from spdp._driving import (
    fits,
    is_on_time,
    latest_start,
    leg,
    load_after,
    room_beside,
    service_end,
    service_start,
)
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
        a, stops = self._arrays, self._arrays.stops
        lengths, durations = leg(a, tour[:-1], tour[1:])
        departure, due, load = self._drive(tour, durations)
        pickups = stops[self._pickups]
        start = service_start(pickups, departure[:, None], a.duration[tour[:-1]][:, self._pickups])
        room = room_beside(pickups, capacity)
        gap, request = np.nonzero(is_on_time(pickups, start) & fits(load[:, None], room))
        here = 2 * request
        clock = service_end(stops.take(here), start[gap, request])
        extra = a.distance[tour[gap], here] - lengths[gap]
        best = np.full(len(self._pickups), math.inf)
        while len(gap):
            last, ahead = 2 * request + 1, tour[gap + 1]
            delivery, following = stops.take(last), stops.take(ahead)
            (length_in, time_in), (length_out, time_out) = leg(a, here, last), leg(a, last, ahead)
            start = service_start(delivery, clock, time_in)
            arrival = service_end(delivery, start) + time_out
            done = is_on_time(delivery, start) & (arrival <= due[gap + 1])
            np.minimum.at(best, request[done], (extra + length_in + length_out)[done])

            length, duration = leg(a, here, ahead)
            start = service_start(following, clock, duration)
            on_time = is_on_time(following, start) & is_on_time(delivery, start)
            on = np.flatnonzero(on_time & (gap + 1 < len(load)))
            on = on[fits(load[gap[on] + 1], room[request[on]])]
            gap, request, here = gap[on] + 1, request[on], ahead[on]
            extra = extra[on] + length[on] - lengths[gap]
            clock = service_end(following, start)[on]
        return best

    def _drive(self, tour: Ints, durations: Floats) -> tuple[Floats, Floats, Floats]:
        """The time and the load on leaving each stop but the last, and the latest arrivals."""
        stops = list(self._arrays.stops[tour])
        departure, load, due = [stops[0]["earliest"]], [0.0], [stops[-1]["latest"]]
        for stop, duration in zip(stops[1:-1], durations, strict=False):
            departure.append(service_end(stop, service_start(stop, departure[-1], duration)))
            load.append(load_after(stop, load[-1]))
        for stop, duration in zip(stops[-2::-1], durations[::-1], strict=True):
            due.append(latest_start(stop, due[-1], duration))
        return np.array(departure), np.array(due[::-1]), np.array(load)
