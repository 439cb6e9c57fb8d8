"""Requests that no plan can serve, and why."""

import math
from typing import Literal, NamedTuple

import numpy as np

from spdp._arrays import vehicle_types
from spdp._clock import format_time
from spdp._instance import Instance
from spdp._parts import Request, Stop, Vehicle
from spdp._tolerance import TOLERANCE

_MOST_SEARCH_STEPS = 20_000  # about a second on the largest instance
_ROUNDING = 1e-12  # relative; by rounding alone a detour can beat a straight line


class Obstacle(NamedTuple):
    kind: Literal["too_heavy", "out_of_reach"]
    text: str


class _Miss(NamedTuple):
    """The first deadline that a vehicle misses: 0 the pickup's, 1 the delivery's, 2 its own."""

    leg: int
    late_by: float
    deadline: float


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
    found = {r.id: _obstacle(instance, r, fleet, roads) for r in instance.requests}
    return {name: obstacle for name, obstacle in found.items() if obstacle}


def _obstacle(
    instance: Instance, request: Request, fleet: list[Vehicle], roads: "_Roads"
) -> Obstacle | None:
    able = [v for v in fleet if request.quantity <= v.capacity + TOLERANCE]
    if not able:
        most = max(v.capacity for v in fleet)
        sizes = f"its quantity is {request.quantity:.12g}, the largest capacity {most:.12g}"
        return Obstacle("too_heavy", f"too heavy for any vehicle: {sizes}")
    if any(roads.miss(v, request, detours=False) is None for v in able):
        return None
    misses = []
    for vehicle in able:
        if (miss := roads.miss(vehicle, request, detours=True)) is None:
            return None
        misses.append(miss)
    nearest = max(misses, key=lambda miss: (miss.leg, -miss.late_by))
    who = "no vehicle" if len(able) == len(fleet) else "no vehicle that is large enough"
    deadline = format_time(instance, nearest.deadline)
    what = (
        f"can be at the pickup by {deadline}",
        f"can pick it up and be at the delivery by {deadline}",
        "can serve it and be back at its depot within its hours",
    )[nearest.leg]
    return Obstacle("out_of_reach", f"cannot be reached in time: {who} {what}")


class _Roads:
    """Lower bounds on arrival times. Clocks count from the instance's origin, as in the checker."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        stops = [stop for r in instance.requests for stop in (r.pickup, r.delivery)]
        origin = instance._time_origin
        self._site = np.array([instance._site_index[stop.site] for stop in stops], dtype=int)
        self._earliest = np.array([stop.earliest - origin for stop in stops], dtype=float)
        self._latest = np.array([stop.latest - origin + TOLERANCE for stop in stops], dtype=float)
        self._service = np.array([stop.service for stop in stops], dtype=float)
        self._steps_left = _MOST_SEARCH_STEPS

    def miss(self, vehicle: Vehicle, request: Request, *, detours: bool) -> _Miss | None:
        """The first deadline missed on the direct tour or, with `detours`, on every tour."""
        origin = self._instance._time_origin
        here, clock = vehicle.depot, vehicle.earliest - origin
        home = Stop(vehicle.depot, vehicle.earliest, vehicle.latest)
        for leg, stop in enumerate((request.pickup, request.delivery, home)):
            latest = stop.latest - origin + TOLERANCE
            arrival = clock + self._instance.leg(here, stop.site)[1]
            if detours and arrival > stop.earliest - origin:
                arrival = self._soonest(here, clock, stop.site, arrival, latest)
            if arrival > latest:
                return _Miss(leg, arrival - latest, stop.latest)
            here, clock = stop.site, max(arrival, stop.earliest - origin) + stop.service
        return None

    def _soonest(self, here: str, clock: float, there: str, direct: float, latest: float) -> float:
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
        site, target = instance._site_index[here], instance._site_index[there]
        departure = np.full(len(self._site), math.inf)
        unsettled = np.ones(len(self._site), dtype=bool)
        best = direct
        while clock < best and clock <= latest:
            if self._steps_left == 0:
                return clock
            self._steps_left -= 1
            best = min(best, clock + matrix.item(site, target) / speed)
            start = np.maximum(clock + matrix[site, self._site] / speed, self._earliest)
            is_open = unsettled & (start <= self._latest)
            np.minimum(departure, start + self._service, out=departure, where=is_open)
            stop = int(departure.argmin())
            site, clock = self._site[stop], float(departure[stop])
            departure[stop], unsettled[stop] = math.inf, False
        return best
