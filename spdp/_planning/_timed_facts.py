"""A plan's trips, lateness, durations and overtime. A day shows only those that its rules allow."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import chain, pairwise
from typing import Any

from spdp._checking._timetable import Call
from spdp._planning._schedule import Duty
from spdp._problem._clock import format_span, has_clock, minutes_of
from spdp._problem._instance import Instance
from spdp._problem._parts import Stop, by_unit
from spdp._problem._tolerance import most_equal

Facts = dict[str, Any]


def timed_keys(instance: Instance) -> list[str]:
    """The columns that this day adds to a schedule."""
    fleet, requests = instance.vehicles, instance.requests
    begun = chain.from_iterable(_begun(instance).values())
    reloads = any(v.max_reloads for v in fleet) or any(c["action"] == "reload" for c in begun)
    late = any(stop.soft_latest is not None for r in requests for stop in r._stops)
    overtime = any(v.overtime_after is not None for v in fleet)
    shown = {"late": late, "duration": reloads or instance._has_timed_rules, "overtime": overtime}
    shown |= dict.fromkeys(("trip", "to_unload", "to_load"), reloads)
    return [key for key, is_shown in shown.items() if is_shown]


class TimedFacts:
    """In the instance's own units."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self.keys = instance, timed_keys(instance)

    def of_calls(self, duty: Duty) -> list[Facts]:
        """A reload counts to the trip that it begins."""
        facts = self._trips(duty) if "trip" in self.keys else [{} for _ in duty.calls]
        if "late" in self.keys:
            for own, call in zip(facts, duty.calls, strict=True):
                own["late"] = lateness(call)
        return facts

    def of_duty(self, duty: Duty) -> Facts:
        if not self.keys:
            return {}
        vehicle, hour = self._instance._vehicle_by_id[duty.vehicle], self._instance.hour
        facts: Facts = {"duration": duty.calls[-1].arrival - duty.calls[0].departure}
        if "overtime" in self.keys:
            facts["overtime"] = _beyond(facts["duration"], vehicle.overtime_after)
            facts["overtime_cost"] = (
                facts["overtime"] * (vehicle.cost_per_overtime_hour or 0) / hour
            )
        if "late" in self.keys:
            stops = ((lateness(c), c.part) for c in duty.calls if isinstance(c.part, Stop))
            late = [(span, stop.cost_per_late_hour or 0) for span, stop in stops if span]
            facts |= {"late_stops": len(late), "late": math.fsum(span for span, _ in late)}
            facts["late_cost"] = math.fsum(span * rate for span, rate in late) / hour
        if "trip" in self.keys:
            facts["trips"] = 1 + sum(call.action == "reload" for call in duty.calls)
        return facts

    def _trips(self, duty: Duty) -> list[Facts]:
        """On a kept day they go on from the records of what the vehicle has begun."""
        calls, orders = duty.calls, self._instance._orders
        begun = _begun(self._instance).get(duty.name, [])
        trip, aboard = 1 + sum(call["action"] == "reload" for call in begun), list[str]()
        for record in begun:
            aboard = [] if record["action"] in ("reload", "end") else aboard
            aboard += [record["request"]] if record.get("collects") else []
        facts: list[Facts] = [{"trip": trip, "to_unload": [], "to_load": []}]
        # What a vehicle under way delivers before its next reload is aboard already.
        to_load = [] if begun and begun[-1]["action"] != "end" else facts[0]["to_load"]
        for before, call in pairwise(calls):
            trip += call.action == "reload"
            facts.append({"trip": trip})
            if call.action in ("reload", "end"):
                facts[-1] |= {"to_unload": aboard, "to_load": (to_load := [])}
                aboard = []
            elif call.request is not None:
                request = orders[call.request]
                amounts = by_unit(request.quantity, self._instance._units)
                if request.pickup is None and (any(amounts) or request.release is not None):
                    to_load.append(request.id)
                # A kept day's marks may collect for a delivery, which only the loads tell.
                loads = zip(before.loads, amounts, call.loads, strict=True)
                returns = call.action == "delivery" and any(
                    b > most_equal(a - q) for a, q, b in loads
                )
                facts[-1]["collects"] = returns or request.delivery is None
                aboard += [request.id] * facts[-1]["collects"]
        return facts


def summed(duties: Iterable[Facts]) -> Facts:
    total: Counter[str] = Counter()
    for facts in duties:
        total.update(facts)
    return dict(total)


def figures(instance: Instance, total: Facts) -> list[tuple[str, str, str]]:
    """For people: a name, a value and a remark for each of a plan's `summed` facts."""
    found = [("Time on duty", format_length(instance, total["duration"]), "")] if total else []
    if "overtime" in total:
        cost = f"costs {total['overtime_cost']:,.2f}" * bool(total["overtime"])
        found.append(("Overtime", format_length(instance, total["overtime"]), cost))
    if "late" in total:
        remark = f"by {format_length(instance, total['late'])}, costs {total['late_cost']:,.2f}"
        found.append(("Late stops", f"{total['late_stops']:,}", remark * bool(total["late"])))
    if "trips" in total:
        found.append(("Trips", f"{total['trips']:,}", ""))
    return found


def shift_text(instance: Instance, facts: Facts) -> str:
    """Of one duty."""
    if not facts:
        return ""
    text, overtime = f"lasts {format_length(instance, facts['duration'])}", facts.get("overtime")
    return f"{text}, of which {format_length(instance, overtime)} is overtime" if overtime else text


def handling_text(facts: Facts) -> str:
    """Of one call, as "unload a, b; load c"."""
    lists = ((verb, facts.get(f"to_{verb}")) for verb in ("unload", "load"))
    return "; ".join(f"{verb} {', '.join(names)}" for verb, names in lists if names)


def lateness(call: Call) -> float:
    return _beyond(call.start, call.part.soft_latest) if isinstance(call.part, Stop) else 0.0


def format_length(instance: Instance, span: float) -> str:
    """As "7 h 30 min", or as a plain number where times are no times of the day."""
    if not has_clock(instance) or (minutes := minutes_of(instance, span)) < 1:
        return format_span(instance, span)
    parts = zip(divmod(round(minutes), 60), ("h", "min"), strict=True)
    return " ".join(f"{number} {unit}" for number, unit in parts if number)


def _beyond(time: float, limit: float | None) -> float:
    return time - limit if limit is not None and time > most_equal(limit) else 0.0


def _begun(instance: Instance) -> dict[str, list[Facts]]:
    """By the name of a vehicle, the records of the calls that a kept day has behind it."""
    return {v["name"]: v["schedule"] for v in instance._kept.begun} if instance._kept else {}
