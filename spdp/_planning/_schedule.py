"""Each vehicle's day in a plan."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from spdp._checking._route_check import drive
from spdp._checking._timetable import Call
from spdp._problem._instance import Instance
from spdp._problem._parts import Route


class Duty(NamedTuple):
    """One vehicle's work. `name` tells apart the vehicles that share the id `vehicle`."""

    name: str
    vehicle: str
    calls: list[Call]
    cost: float | None

    @property
    def totals(self) -> dict[str, float]:
        distance = {"distance": self.calls[-1].distance}
        return distance if self.cost is None else {"cost": self.cost, **distance}

    @property
    def requests(self) -> set[str]:
        return {call.request for call in self.calls if call.request is not None}

    @property
    def visits(self) -> list[tuple[str | None, str]]:
        """The request and the action of each stop and reload."""
        return [(c.request, c.action) for c in self.calls if c.request or c.action == "reload"]


def duty_of(instance: Instance, route: Route, name: str) -> Duty:
    trip = drive(instance, route)
    return Duty(name, route.vehicle, trip.calls, trip.cost)


def has_setups(instance: Instance) -> bool:
    return any(s.setup or s.setup_by_vehicle for r in instance.requests for s in r._stops)


def vehicle_names(instance: Instance, routes: Sequence[Route]) -> list[str]:
    """A name for each route's vehicle: its id, with a number if the fleet has several of it."""
    used: Counter[str] = Counter()
    names = []
    for route in routes:
        used[route.vehicle] += 1
        names.append(instance._vehicle_by_id[route.vehicle]._name(used[route.vehicle]))
    return names


def spoken(instance: Instance, name: str) -> str:
    """A vehicle's name in a sentence. Without rules it stays as released plans have it."""
    return f"vehicle {name}" if name.isdigit() and instance._has_rules else name
