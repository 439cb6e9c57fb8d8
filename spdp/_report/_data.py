"""All that the page says about checked fronts. Its script only shows what is worked out here."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import Any, TypeVar

from spdp._fronts._front import Front, Plan
from spdp._fronts._goal import margin
from spdp._output._progress_bar import Draw, progress_bar
from spdp._planning._dispatch import Dispatch
from spdp._planning._lines import STREETS_CREDIT, Lines, position_of
from spdp._planning._schedule import Duty, duty_of, vehicle_names
from spdp._planning._timed_facts import Facts, figures, format_length, lateness, summed
from spdp._planning._unserved import Explainer
from spdp._problem._instance import Instance
from spdp._problem._parts import Route, by_unit
from spdp._report._cells import Cells
from spdp._report._kept_day import KeptDay
from spdp._report._streets import packed_streets
from spdp._report._style import COLOURS, distance_title, objective_title
from spdp._report._time_axis import TimeAxis

Item = TypeVar("Item")

# Of a request on a route. That is enough for all plans of a few hundred requests.
_MOST_TRIES = 1_200_000


def page_data(
    instance: Instance, fronts: Sequence[Front], labels: Sequence[str], rate: float | None = None
) -> dict[str, Any]:
    depots = {site for vehicle in instance.vehicles for site in vehicle._ends if site is not None}
    day = {
        "objective": instance._objective,
        "priceTitle": objective_title(instance),
        "distanceTitle": distance_title(instance),
        "distanceUnit": instance._length_unit,
        "caveats": list(dict.fromkeys(chain(instance.caveats, *(f.caveats for f in fronts)))),
        "units": instance._units,
        "geographic": any(site.lat is not None for site in instance.sites),
        "sites": [{"id": site.id, "position": position_of(site)} for site in instance.sites],
        "depots": sorted(instance._site_index[site] for site in depots),
        "fleetSize": sum(vehicle.count for vehicle in instance.vehicles),
    }
    if not (plans := _likeliest_first(fronts, 1.0 if instance._has_costs else rate)):
        return day | {"fronts": []}
    with progress_bar.get()() as draw:
        return day | _plans(instance, fronts, labels, plans, draw)


def _likeliest_first(fronts: Sequence[Front], rate: float | None) -> list[Plan]:
    """Their plans, by how many steps lead there from the most profit or the best margin."""
    ranked = []
    for points in (front.points for front in fronts if front.points):
        best = last = len(points) - 1
        if rate is not None:
            best = max(range(len(points)), key=[margin(p, rate) for p in points].__getitem__)
        ranked += [(min(abs(k - best), last - k), plan) for k, plan in enumerate(points)]
    return [plan for _, plan in sorted(ranked, key=lambda pair: pair[0])]


def _plans(
    instance: Instance,
    fronts: Sequence[Front],
    labels: Sequence[str],
    plans: list[Plan],
    draw: Draw,
) -> dict[str, Any]:
    dispatch = Dispatch(instance, plans[0])
    explainer, cells = Explainer(instance, plans, _MOST_TRIES), Cells(dispatch)
    distinct = dict.fromkeys(route for plan in plans for route in plan.routes if route.stops)
    numbers = {route: i for i, route in enumerate(distinct)}
    duties = [duty_of(instance, r, r.vehicle) for r in _drawn(distinct, draw, "timing the routes")]
    facts = list(map(dispatch.timed.of_duty, duties))

    kept = instance._kept and KeptDay(instance, list(distinct), duties, cells)

    def point(plan: Plan) -> dict[str, Any]:
        shown = _point(instance, plan, numbers, explainer, cells)
        shown["figures"] = figures(instance, summed(facts[k] for k in shown["routes"]))
        if kept:
            names = vehicle_names(instance, [route for route in plan.routes if route.stops])
            shown["replan"] = kept.of_plan(shown["routes"], names)
        return shown

    return {
        "kept": kept and kept.so_far(),
        **_routes(instance, duties, facts, cells, draw),
        "requests": [
            {
                "id": request.id,
                "profit": request.profit,
                "quantity": by_unit(request.quantity, instance._units),
                **{task.action: task.site for task in instance._tasks[request.id]},
                "row": cells.of_unserved(request),
            }
            for request in instance.requests
        ],
        "fronts": [
            {
                "label": label,
                "colour": COLOURS[i % len(COLOURS)],
                "complete": front.complete,
                "points": list(map(point, _drawn(front.points, draw, "explaining the plans"))),
            }
            for i, (front, label) in enumerate(zip(fronts, labels, strict=True))
        ],
        "tables": cells.tables(),
    }


def _drawn(items: Collection[Item], draw: Draw, text: str) -> Iterator[Item]:
    for number, item in enumerate(items):
        draw(text, number / len(items))
        yield item


def _point(
    instance: Instance, plan: Plan, numbers: dict[Route, int], explainer: Explainer, cells: Cells
) -> dict[str, Any]:
    routes = [route for route in plan.routes if route.stops]
    unserved = explainer.unserved(plan, easiest_first=True)
    return {
        "profit": plan.profit,
        "price": plan._price,
        "distance": plan.distance,
        "proven": plan.proven,
        "bound": None if plan.proven else plan.lower_bound,
        "routes": [numbers[route] for route in routes],
        "vehicles": list(map(cells.number, vehicle_names(instance, routes))),
        "unserved": [instance._request_index[entry.request.id] for entry in unserved],
        "reasons": list(map(cells.reason, unserved)),
    }


def _routes(
    instance: Instance, duties: Sequence[Duty], facts: Sequence[Facts], cells: Cells, draw: Draw
) -> dict[str, Any]:
    """Each call is a list of the script's `CALL_FIELDS`."""
    axis, lines = TimeAxis(instance, duties), Lines(instance, duties)
    streets = {leg: i for i, leg in enumerate(lines.streets)}

    def fields(duty: Duty, number: int) -> list[Any]:
        call = duty.calls[number]
        request = None if call.request is None else instance._request_index[call.request]
        site = None if call.site is None else instance._site_index[call.site]
        times = (call.arrival, call.start, call.departure)
        leg = lines.leg(duty, number) if streets and site is not None else None
        return [
            *(call.action, request, site, *map(axis.place, times)),
            axis.place(call.start + call.setup) if call.setup else None,
            streets.get(leg) if leg else None,
            lines.position(duty, number) if site is None else None,
            *([format_length(instance, late)] if (late := lateness(call)) else []),
        ]

    def shift(duty: Duty, own: Facts) -> dict[str, Any]:
        if not own:
            return {}
        shown: dict[str, Any] = {"duration": format_length(instance, own["duration"])}
        if overtime := own.get("overtime"):
            begins = axis.place(duty.calls[-1].arrival - overtime)
            shown["overtime"] = {"from": begins, "length": format_length(instance, overtime)}
        return shown

    return {
        "ticks": axis.ticks(),
        "streets": packed_streets(lines.streets.values()),
        "streetsCredit": STREETS_CREDIT if streets else None,
        "routes": [
            {"calls": [fields(d, n) for n in range(len(d.calls))], **d.totals, **cells.of_duty(d)}
            | shift(d, own)
            for d, own in zip(_drawn(duties, draw, "writing the schedules"), facts, strict=True)
        ],
    }
