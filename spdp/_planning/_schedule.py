"""Each vehicle's day, stop by stop."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from spdp._checker import Visit, drive
from spdp._front import Route
from spdp._instance import Instance


class Call(NamedTuple):
    """One line of a schedule. `load` is on leaving, and `distance` counts from the depot."""

    action: Literal["start", "pickup", "delivery", "end"]
    request: str | None
    site: str
    arrival: float
    wait: float
    start: float
    service: float
    departure: float
    load: float
    distance: float


def schedule(instance: Instance, route: Route) -> list[Call]:
    """The route from depot to depot, with everything done as early as it can be."""
    vehicle = instance._vehicle_by_id[route.vehicle]
    visits: list[Visit] = []
    drive(instance, route, visits)
    opens = vehicle.earliest
    first = Call("start", None, vehicle.depot, opens, 0.0, opens, 0.0, opens, 0.0, 0.0)
    return [first, *map(_call, visits)]


def vehicle_names(instance: Instance, routes: Sequence[Route]) -> list[str]:
    """A name for each route's vehicle: its id, with a number if the fleet has several of it."""
    used: Counter[str] = Counter()
    names = []
    for route in routes:
        used[route.vehicle] += 1
        several = instance._vehicle_by_id[route.vehicle].count > 1
        names.append(f"{route.vehicle} #{used[route.vehicle]}" if several else route.vehicle)
    return names


def _call(visit: Visit) -> Call:
    return Call(
        action="end" if visit.request is None else "pickup" if visit.is_pickup else "delivery",
        request=visit.request,
        site=visit.site,
        arrival=visit.arrival,
        wait=visit.start - visit.arrival,
        start=visit.start,
        service=visit.departure - visit.start,
        departure=visit.departure,
        load=visit.load,
        distance=visit.distance,
    )
