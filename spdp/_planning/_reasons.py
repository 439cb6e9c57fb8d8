"""Requests that no plan can serve, and why."""

import math
from typing import Literal, NamedTuple

import numpy as np

from spdp._arrays import capacities_of, stops_of, vehicle_types
from spdp._clock import format_time
from spdp._driving import (
    fits,
    is_on_time,
    load_after,
    service_end,
    service_start,
)
from spdp._instance import Instance
from spdp._parts import Vehicle

_MOST_SEARCH_STEPS = 20_000  # about a second on the largest instance
_ROUNDING = 1e-12  # relative; by rounding alone a detour can beat a straight line


class Obstacle(NamedTuple):
    kind: Literal["too_heavy", "out_of_reach"]
    text: str


class _Miss(NamedTuple):
    """The first deadline that a vehicle misses: 0 the pickup's, 1 the delivery's, 2 its own."""

    leg: int
    late_by: float


def impossible_requests(instance: Instance) -> dict[str, str]:
    """The reason, by id, for requests that are in no feasible plan.

    Every claim is true without the triangle inequality. With a travel matrix, a request that is
    impossible may be left out, since deciding that is as hard as routing.
    """
    return {name: obstacle.text for name, obstacle in obstacles(instance).items()}


def obstacles(instance: Instance) -> dict[str, Obstacle]:
    """What `impossible_requests` says, with the kind of each reason."""
    fleet = [group[0] for group in vehicle_types(instance)]
    roads = _Roads(instance)
    found = {r.id: _obstacle(instance, i, fleet, roads) for i, r in enumerate(instance.requests)}
    return {name: obstacle for name, obstacle in found.items() if obstacle}


def _obstacle(
    instance: Instance, index: int, fleet: list[Vehicle], roads: "_Roads"
) -> Obstacle | None:
    request, able = instance.requests[index], roads.types_with_room(index)
    if not able:
        most = max(v.capacity for v in fleet)
        sizes = f"its quantity is {request.quantity:.12g}, the largest capacity {most:.12g}"
        return Obstacle("too_heavy", f"too heavy for any vehicle: {sizes}")
    if any(roads.miss(kind, index, detours=False) is None for kind in able):
        return None
    misses = []
    for kind in able:
        if (miss := roads.miss(kind, index, detours=True)) is None:
            return None
        misses.append(miss)
    nearest = max(misses, key=lambda miss: (miss.leg, -miss.late_by))
    who = "no vehicle" if len(able) == len(fleet) else "no vehicle that is large enough"
    due = [format_time(instance, stop.latest) for stop in (request.pickup, request.delivery)]
    what = (
        f"can be at the pickup by {due[0]}",
        f"can pick it up and be at the delivery by {due[1]}",
        "can serve it and be back at its depot within its hours",
    )[nearest.leg]
    return Obstacle("out_of_reach", f"cannot be reached in time: {who} {what}")


class _Roads:
    """Lower bounds on arrival times. Stops, types and clocks are those of `spdp._arrays`."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._stops, self._sites = stops_of(instance)
        self._capacities = capacities_of(instance)
        self._first_depot = 2 * len(instance.requests)
        self._steps_left = _MOST_SEARCH_STEPS

    def types_with_room(self, request: int) -> list[int]:
        load = load_after(self._stops[2 * request], 0.0)
        return np.flatnonzero(fits(load, self._capacities)).tolist()

    def miss(self, kind: int, request: int, *, detours: bool) -> _Miss | None:
        """The first deadline missed on the direct tour or, with `detours`, on every tour."""
        here = depot = self._first_depot + kind
        clock = self._stops[depot]["earliest"]
        for number, there in enumerate((2 * request, 2 * request + 1, depot)):
            stop, sites = self._stops[there], (self._sites[here], self._sites[there])
            arrival = clock + self._instance._leg_by_index(*sites)[1]
            if detours and arrival > stop["earliest"]:
                arrival = self._soonest(*sites, clock, arrival, stop["latest"])
            if not is_on_time(stop, arrival):
                return _Miss(number, arrival - stop["latest"])
            here, clock = there, service_end(stop, service_start(stop, arrival, 0.0))
        return None

    def _soonest(self, site: int, target: int, clock: float, direct: float, latest: float) -> float:
        """Dijkstra's search over all stops and their windows, ignoring loads and pairing.

        A result above `latest` only says that every way is late. Once the steps are used up, the
        time reached so far is the bound.
        """
        instance = self._instance
        matrix, speed = instance.durations, 1.0
        if matrix is None:
            matrix, speed = instance.distances, instance.speed
        if matrix is None:
            return direct - _ROUNDING * direct
        stops, sites = self._stops[: self._first_depot], self._sites[: self._first_depot]
        departure = np.full(len(stops), math.inf)
        unsettled = np.ones(len(stops), dtype=bool)
        best = direct
        while clock < best and clock <= latest:
            if self._steps_left == 0:
                return clock
            self._steps_left -= 1
            best = min(best, clock + matrix.item(site, target) / speed)
            start = service_start(stops, clock, matrix[site, sites] / speed)
            is_open = unsettled & is_on_time(stops, start)
            np.minimum(departure, service_end(stops, start), out=departure, where=is_open)
            stop = int(departure.argmin())
            site, clock = sites[stop], float(departure[stop])
            departure[stop], unsettled[stop] = math.inf, False
        return best
