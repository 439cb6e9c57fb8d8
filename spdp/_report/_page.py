"""The report as one HTML file that needs no network. Its script shows what is worked out here."""

import html
import json
import math
from collections.abc import Sequence
from functools import cache, partial
from importlib.resources import files
from string import Template
from typing import Any

from spdp._clock import format_time
from spdp._front import Front, Plan, Route
from spdp._instance import Instance
from spdp._planning._choice import knee
from spdp._planning._schedule import Call, schedule, vehicle_names
from spdp._planning._unserved import NO_ROOM, Explainer
from spdp._report._style import COLOURS, distance_title

_MOST_TICKS = 9
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)  # minutes
_SCRIPTS = ("dom.js", "front.js", "map.js", "timeline.js", "page.js")


def page(instance: Instance, fronts: Sequence[Front], labels: Sequence[str]) -> str:
    """The page of checked fronts."""
    from plotly.offline import get_plotlyjs

    def asset(name: str) -> str:
        return (files("spdp._report") / name).read_text(encoding="utf-8")

    data = json.dumps(_data(instance, fronts, labels), separators=(",", ":"), allow_nan=False)
    return Template(asset("page.html")).substitute(
        title=html.escape(instance.name),
        style=asset("page.css"),
        data=data.replace("<", "\\u003c"),  # so that no id can end the script element
        plotly=get_plotlyjs(),
        script="\n".join(map(asset, _SCRIPTS)),
    )


def _data(instance: Instance, fronts: Sequence[Front], labels: Sequence[str]) -> dict[str, Any]:
    explainer = Explainer(instance)
    distinct = dict.fromkeys(r for f in fronts for p in f.points for r in p.routes if r.stops)
    numbers = {route: i for i, route in enumerate(distinct)}
    schedules = [schedule(instance, route) for route in distinct]
    return {
        "distanceTitle": distance_title(instance),
        "noRoom": NO_ROOM,
        "geographic": any(site.lat is not None for site in instance.sites),
        "sites": [
            {"id": s.id, "x": s.lon if s.x is None else s.x, "y": s.lat if s.y is None else s.y}
            for s in instance.sites
        ],
        "depots": sorted({instance._site_index[v.depot] for v in instance.vehicles}),
        "fleetSize": sum(vehicle.count for vehicle in instance.vehicles),
        "requests": _requests(instance, explainer),
        **_timeline(instance, schedules),
        "fronts": [
            {
                "label": label,
                "colour": COLOURS[i % len(COLOURS)],
                "complete": front.complete,
                "knee": front.points.index(knee(front.points)) if front.points else None,
                "points": [_point(instance, plan, numbers, explainer) for plan in front.points],
            }
            for i, (front, label) in enumerate(zip(fronts, labels, strict=True))
        ],
    }


def _requests(instance: Instance, explainer: Explainer) -> list[dict[str, Any]]:
    return [
        {
            "id": request.id,
            "profit": request.profit,
            "quantity": request.quantity,
            "pickup": instance._site_index[request.pickup.site],
            "delivery": instance._site_index[request.delivery.site],
            "obstacle": found.text if (found := explainer.obstacles.get(request.id)) else None,
        }
        for request in instance.requests
    ]


def _point(
    instance: Instance, plan: Plan, numbers: dict[Route, int], explainer: Explainer
) -> dict[str, Any]:
    """`extra` has an entry for each unserved request, in the instance's order."""
    routes = [route for route in plan.routes if route.stops]
    served = {name for route in routes for name in route.stops}
    extra = zip(instance.requests, explainer.extra_distances(plan).round(2).tolist(), strict=True)
    return {
        "profit": plan.profit,
        "distance": plan.distance,
        "proven": plan.proven,
        "bound": None if plan.proven else plan.lower_bound,
        "routes": [numbers[route] for route in routes],
        "vehicles": vehicle_names(instance, routes),
        "extra": [None if e == math.inf else e for r, e in extra if r.id not in served],
    }


def _timeline(instance: Instance, schedules: list[list[Call]]) -> dict[str, Any]:
    """The routes as rows of the script's `CALL_FIELDS`, with times as percentages of the axis."""
    opens = min((calls[0].start for calls in schedules), default=0.0)
    span = max((calls[-1].start for calls in schedules), default=0.0) - opens or 1.0
    text = cache(partial(format_time, instance))

    def place(time: float) -> float:
        return round(100 * (time - opens) / span, 2)

    def row(call: Call) -> list[Any]:
        times = (call.arrival, call.start, call.departure)
        request = None if call.request is None else instance._request_index[call.request]
        amounts = (round(call.load, 6), round(call.distance, 2))
        site = instance._site_index[call.site]
        return [call.action, request, site, *map(place, times), *map(text, times), *amounts]

    step = _tick_step(span, instance.time_notation != "number")
    ticks = range(math.ceil(opens / step), math.floor((opens + span) / step) + 1)
    return {
        "ticks": [[place(k * step), text(k * step)] for k in ticks],
        "routes": [[row(call) for call in calls] for calls in schedules],
    }


def _tick_step(span: float, is_clock: bool) -> float:
    least = span / _MOST_TICKS
    if is_clock:
        return next((s for s in _CLOCK_STEPS if s >= least), 1440 * math.ceil(least / 1440))
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)
