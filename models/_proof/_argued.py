"""The rules for which the proofs' reductions have been argued. They are off under any other."""

from spdp._problem._fingerprint import rules_used
from spdp._problem._instance import Instance

# A route is never the worse for being sooner, shorter or lighter, and costs what its legs cost.
# So requests may be left out to find a conflict.
ARGUED = {
    *("windows", "setup", "service_by_vehicle", "setup_by_vehicle", "return_quantity", "skills"),
    *("start", "end", "profile", "speed_factor", "breaks", "max_load"),
    *("max_stops", "max_distance", "max_driving"),
    *("fixed_cost", "cost_per_distance", "cost_per_hour", "cost_per_service_hour"),
    "cost_by_vehicle",
}
# That does not hold for these, but the labels count them, and so may still dominate each other.
TIMED = {
    *("max_duration", "cost_per_shift_hour", "overtime_after", "cost_per_overtime_hour"),
    *("max_reloads", "reload_time", "reload_site", "release", "max_ride"),
    *("soft_latest", "cost_per_late_hour", "needed_after"),
}


def is_argued(instance: Instance) -> bool:
    return rules_used(instance) <= ARGUED


def is_counted(instance: Instance) -> bool:
    return rules_used(instance) <= ARGUED | TIMED
