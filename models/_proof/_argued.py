"""The rules under which a route is never the worse for being sooner, shorter or lighter.

Dominance between labels rests on that, and so does leaving requests out to find a conflict. Both
are off under any other rule, until it has been argued here and the labels count it.
"""

from typing import Any

from spdp._problem._fingerprint import rules_of
from spdp._problem._instance import Instance

ARGUED = {
    *("windows", "setup", "service_by_vehicle", "setup_by_vehicle", "return_quantity", "skills"),
    *("start", "end", "profile", "speed_factor", "breaks", "max_load"),
    *("max_stops", "max_distance", "max_driving"),
    *("fixed_cost", "cost_per_distance", "cost_per_hour", "cost_per_service_hour"),
}


def is_argued(instance: Instance) -> bool:
    requests, vehicles = instance.requests, instance.vehicles
    stops = (stop for request in requests for stop in request._stops)
    breaks = (rest for vehicle in vehicles for rest in vehicle.breaks)
    parts: list[Any] = [*requests, *vehicles, *stops, *breaks]
    return all(rules_of(part).keys() <= ARGUED for part in parts)
