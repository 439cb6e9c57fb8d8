"""What a vehicle has done and cost in a day that was planned more than once, by its records."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from spdp._output._tables import counted
from spdp._problem._instance import Instance
from spdp._problem._parts import Vehicle

Calls = Sequence[Mapping[str, Any]]  # as a plan's JSON has them


class Tally(NamedTuple):
    """Its `cost` is 0 where vehicles have none, or the fleet no longer has it."""

    done: list[str]
    profit: float
    distance: float
    cost: float


def tally(day: Instance, name: str, calls: Calls, distance: float, driving: float) -> Tally:
    while [call["action"] for call in calls[-3:]] == ["end", "start", "end"]:
        calls = calls[:-2]  # it has stayed where it was
    stops = (call for call in calls if call["request"] in day._tasks and not call.get("outcome"))
    done = [c["request"] for c in stops if day._tasks[c["request"]][-1].action == c["action"]]
    vehicle = next((v for v in day.vehicles if name in v._names), None)
    cost = _cost(day, vehicle, calls, distance, driving) if vehicle else 0.0
    return Tally(done, math.fsum(day._orders[order].profit for order in done), distance, cost)


def _cost(day: Instance, vehicle: Vehicle, calls: Calls, distance: float, driving: float) -> float:
    """At the recorded times, which need not be the cheapest."""
    duration = calls[-1]["departure"] - calls[0]["departure"]
    work = (c["departure"] - c["start"] for c in calls if c["request"] or c["action"] == "reload")
    by_time = [
        (vehicle.cost_per_hour, driving),
        (vehicle.cost_per_service_hour, math.fsum(work)),
        (vehicle.cost_per_shift_hour, duration),
        (vehicle.cost_per_overtime_hour, duration - (vehicle.overtime_after or 0)),
    ]
    terms = [vehicle.fixed_cost or 0.0, (vehicle.cost_per_distance or 0.0) * distance]
    for call in calls:
        if stop := getattr(day._orders.get(call["request"]), call["action"], None):
            by_time.append((stop.cost_per_late_hour, call["start"] - (stop.soft_latest or 0)))
            terms.append(stop.cost_by_vehicle.get(vehicle.id, 0.0))
    terms += [(rate or 0.0) * max(span, 0.0) / day.hour for rate, span in by_time]
    if (tolls := day._travel[vehicle.profile].costs) is not None:
        sited = (c for c in calls if c["action"] != "break" and c["site"] in day._site_index)
        for a, b in pairwise(sited):
            is_leg = b["action"] != "start" or a["site"] != b["site"]
            terms += [tolls.item(*(day._site_index[c["site"]] for c in (a, b)))] * is_leg
    return math.fsum(terms)


class WholeDay:
    """Of a kept day: what each vehicle has begun, joined to a route for the rest."""

    def __init__(self, instance: Instance) -> None:
        assert instance._kept
        self._day = instance._kept.day
        self._begun = {record["name"]: record for record in instance._kept.begun}
        self._idle = {name: self.of(name, [], 0.0, 0.0) for name in self._begun}

    def of(self, name: str, calls: Calls, distance: float, driving: float) -> Tally:
        begun = self._begun.get(name, {"schedule": [], "distance": 0.0, "driving": 0.0})
        totals = begun["distance"] + distance, begun["driving"] + driving
        return tally(self._day, name, [*begun["schedule"], *calls], *totals)

    def totals(self, tallies: Mapping[str, Tally]) -> dict[str, float]:
        """For a plan whose vehicles with a route have these."""
        day, own = self._day, (self._idle | dict(tallies)).values()
        done = [day._request_index[order] for vehicle in own for order in vehicle.done]
        profit = day._profits.profit(sum(day._profits.units[r] for r in done))
        cost = math.fsum(vehicle.cost for vehicle in own)
        return {
            "day_profit": profit,
            **({"day_cost": cost, "day_margin": profit - cost} if day._has_costs else {}),
            "day_distance": math.fsum(vehicle.distance for vehicle in own),
            "day_requests_served": len(done),
        }


def day_figures(totals: Mapping[str, float]) -> list[tuple[str, str, str]]:
    """For people: a name, a value and a remark for the `totals` of a whole day, if any."""
    if not totals:
        return []
    keys = [key for key in ("cost", "margin", "distance") if f"day_{key}" in totals]
    rest = ", ".join(f"{key} {totals[f'day_{key}']:,.2f}" for key in keys)
    served = counted(int(totals["day_requests_served"]), "request")
    return [("Profit of the whole day", f"{totals['day_profit']:,.15g}", f"{rest}, {served}")]
