"""What each peer can be given. A rule that is not listed for it is refused, never dropped."""

import math

from spdp._problem._fingerprint import rules_used
from spdp._problem._instance import Instance

_SINGLES, _UNITS, _REQUIRED = "one-stop jobs", "several load units", "required requests"
_NO_DEPOT, _NO_ROAD = "vehicles without a depot", "legs without a road"
_RELOADS_WITH_PAIRS = "max_reloads beside requests with two stops"  # PyVRP's end with their trip
_LEG_COSTS = "fixed_cost", "cost_per_distance", "cost_per_hour", "cost_per_service_hour"

_GIVEN = {
    "ortools": {_REQUIRED},
    "pyvrp": {
        *(_REQUIRED, _SINGLES, *_LEG_COSTS, "release", "max_reloads", "reload_time", "reload_site"),
        *("max_duration", "cost_per_shift_hour", "overtime_after", "cost_per_overtime_hour"),
    },
    "vroom": {
        *(_SINGLES, _UNITS, _NO_DEPOT, *_LEG_COSTS, "return_quantity", "skills", "windows"),
        *("setup", "service_by_vehicle", "setup_by_vehicle", "start", "end", "profile"),
        *("speed_factor", "max_stops", "max_distance", "max_driving", "breaks", "max_load"),
    },
}


def obstacle(solver: str, instance: Instance) -> str | None:
    """Why this solver cannot be given this very problem."""
    if solver not in _GIVEN or not (lacking := _rules_in(instance) - _GIVEN[solver]):
        return None
    return f"it cannot be given {', '.join(sorted(lacking))}"


def _rules_in(instance: Instance) -> set[str]:
    requests, vehicles, rules = instance.requests, instance.vehicles, rules_used(instance)
    travels = [instance._travel[profile] for profile in {v.profile for v in vehicles}]
    matrices = [m for t in travels for m in (t.distances, t.times, t.costs) if m is not None]
    has_pairs = any(len(request._stops) == 2 for request in requests)
    others = {
        _REQUIRED: any(request.required for request in requests),
        "a best effort": bool(instance._breakable),
        _SINGLES: any(len(request._stops) == 1 for request in requests),
        _UNITS: len(instance._units) > 1,
        _NO_DEPOT: any(vehicle.depot is None for vehicle in vehicles),
        _NO_ROAD: any(matrix.max() == math.inf for matrix in matrices),
        _RELOADS_WITH_PAIRS: has_pairs and "max_reloads" in rules,
    }
    return rules | {name for name, is_used in others.items() if is_used}
