"""What the screen shows of a plan and of the front. The plan has the data of the report's page."""

import json
from dataclasses import replace
from typing import Any

from spdp._checking._checker import Checker
from spdp._desk._day import DeskDay, is_same_point
from spdp._desk._state import Itineraries
from spdp._desk._wording import plainly
from spdp._errors import CheckError
from spdp._fronts._front import Front, Plan
from spdp._fronts._front_tables import served
from spdp._fronts._goal import Goal
from spdp._input._problems import keeping_quiet
from spdp._planning._schedule import vehicle_names
from spdp._problem._clock import MINUTES_A_DAY, format_time, has_clock, minutes_of
from spdp._problem._instance import Instance
from spdp._quoting._quotes import quote_request
from spdp._quoting._records import quote_record
from spdp._replanning._overruling import overrule
from spdp._report._data import page_data
from spdp._runtime._best_effort import broken_by

_MOST_UNSERVED = 400_000  # in all plans of a front that is sent
_FEWEST_PLANS = 150


def plan_view(day: DeskDay) -> dict[str, Any] | None:
    if (routes := day.routes()) is None:
        return None
    shown, plan, front = day.shown(), day.checked(routes), day.front()
    rival = next(iter(Goal(min_profit=plan.profit).select(front.points)), None) if front else None
    is_found = rival and is_same_point(rival, plan)
    if rival and is_found:
        plan = replace(plan, proven=rival.proven, lower_bound=rival.lower_bound)
    streets = day.around.roads if shown.sites[0].lat is not None else None
    object.__setattr__(shown, "_streets", streets and streets.offered(is_cached=True))
    data = page_data(shown, [Front(shown.name, "", (plan,))], ["Plans"])
    data["tables"]["texts"] = list(data["tables"]["texts"])
    for number in data["fronts"][0]["points"][0]["reasons"]:
        data["tables"]["texts"][number] = plainly(data["tables"]["texts"][number])
    handed = day.state.handed and json.loads(day.around.store.content(day.state.handed.plan))
    return {
        "data": data | {"tiles": day.around.tiles if data["geographic"] else None},
        "routes": routes,
        "vehicles": list(shown._vehicle_by_id),
        "fleet": list(day.whole()._vehicle_by_name),
        "pins": list(day.pins()),
        "excluded": day.state.excluded,
        "broken": broken_by(shown, plan),
        "atRisk": _at_risk(day.rest()) if day.state.revision else [],
        "isFound": bool(is_found),
        "rival": rival and rival._price,
        "newSheets": handed and handed.get("new_sheets"),
        "states": (
            shown._kept.states
            if day.state.revision and shown._kept
            else handed and handed["states"]
        ),
        "clock": handed and _clock(shown, handed),
    }


def _at_risk(rest: Instance) -> list[str]:
    """What would go wrong if the drivers went on as planned."""
    try:
        routes = rest.starting_plan
        Checker(rest._with(_breakable=frozenset())).plan(routes, vehicle_names(rest, routes))
    except CheckError as error:
        text = str(error).replace("required but not served", "nobody would serve")
        return list(map(plainly, text.split("\n")))
    return []


def _clock(day: Instance, plan: dict[str, Any]) -> dict[str, Any]:
    """When the plan that is out begins, and the minutes of the day between which it is driven."""
    times = [call["departure"] for route in plan["routes"] for call in route["schedule"]]
    first = plan.get("kept_at", min(times, default=day._time_origin))
    span = [minutes_of(day, time) for time in (first, max([first, *times]))]
    midnight = span[0] - span[0] % MINUTES_A_DAY
    minutes = [time - midnight for time in span] if has_clock(day) else None
    return {"first": format_time(day, first), "minutes": minutes}


def front_view(day: DeskDay) -> dict[str, Any] | None:
    """Of a very large front, every so many plans."""
    if (front := day.front()) is None:
        return None
    instance, points = day.to_plan(), front.points
    orders = {name: instance._request_index[name] for name in instance._orders}
    stride = 1 + len(points) // max(_FEWEST_PLANS, _MOST_UNSERVED // max(len(orders), 1))
    best = day.best_of(front) if points else None

    def point(plan: Plan) -> dict[str, Any]:
        own = served(plan)
        figures = {"profit": plan.profit, "price": plan._price, "distance": plan.distance}
        proof = {"proven": plan.proven, "bound": None if plan.proven else plan.lower_bound}
        return figures | proof | {"unserved": [k for name, k in orders.items() if name not in own]}

    last = len(points) - 1
    sent = (plan for k, plan in enumerate(points) if (last - k) % stride == 0 or plan is best)
    return {"complete": front.complete, "points": list(map(point, sent))}


def quote_view(day: DeskDay, routes: Itineraries, order: str) -> dict[str, Any]:
    """With the routes that serve it. They keep the pins, and while plans stay put every driver."""
    day.state.excluded = [other for other in day.state.excluded if other != order]
    pins, shown, plan = day.pins(), day.shown(), day.checked(routes)
    if day.state.revision and day.state.revision.stays_put:
        pins = {own: name for name, visits in routes.items() for own in visits if own}
    pinned = overrule(shown, pins={r: v for r, v in pins.items() if r in routes.get(v, ())})
    with keeping_quiet():
        quote = quote_request(pinned, plan, order)
    record = quote_record(pinned, quote, 1.0 if shown._has_costs else day.state.rate)
    record["reason"] = quote.reason and plainly(quote.reason)
    return record | {"routes": quote.plan and day.routes_of(quote.plan, pinned)}
