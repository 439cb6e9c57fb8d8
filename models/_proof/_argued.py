"""The rules under which a route is never the worse for being sooner, shorter or lighter.

Dominance between labels rests on that, and so does leaving requests out to find a conflict. Both
are off under any other rule, until it has been argued here and the labels count it.
"""

from spdp._problem._fingerprint import rules_used
from spdp._problem._instance import Instance

ARGUED = {
    *("windows", "setup", "service_by_vehicle", "setup_by_vehicle", "return_quantity", "skills"),
    *("start", "end", "profile", "speed_factor", "breaks", "max_load"),
    *("max_stops", "max_distance", "max_driving"),
    *("fixed_cost", "cost_per_distance", "cost_per_hour", "cost_per_service_hour"),
}


def is_argued(instance: Instance) -> bool:
    return rules_used(instance) <= ARGUED
