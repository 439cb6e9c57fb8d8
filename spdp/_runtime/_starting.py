"""What a solver takes from the front that it starts from, which may be of a changed day."""

import logging
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from spdp._checking._checker import is_of_another_day
from spdp._checking._route_check import drive
from spdp._errors import CheckError
from spdp._fronts._front import Front, non_dominated
from spdp._problem._instance import Instance
from spdp._problem._parts import Route
from spdp._problem._stranding import only
from spdp._runtime._run import Run

_log = logging.getLogger("spdp")


def checked_start(run: Run, start: Front) -> Front:
    """The start with checked plans and no proof of a point. Another day's loses its bounds too."""
    instance = run.instance
    if not is_of_another_day(start, instance):
        run.checker.front(start)
        return replace(start, points=tuple(run.checker.plan(p.routes) for p in start.points))
    rest_of, plans, whole = cache(partial(_still_feasible, instance)), [], 0
    for point in start.points:
        routes = _within_fleet(instance, list(filter(None, map(rest_of, point.routes))))
        with suppress(CheckError):  # it lacks a request that is now required
            plans += [run.checker.plan(routes)] if routes else []
            whole += routes == list(point.routes)
    if plans:
        partly = f", and {len(plans) - whole:,} more in part" * (len(plans) > whole)
        _log.info(
            "The day has changed since the start was found, so its proofs are dropped. "
            f"Plans that still hold: {whole:,} of {len(start.points):,}{partly}."
        )
    else:
        _log.warning(
            f'the start is of another day ("{start.instance}"), and none of its plans holds here, '
            "even in part; starting without it or its proofs"
        )
    points = non_dominated([*plans, *run.starting_plans()])
    return Front(
        instance.name,
        start.method,
        points,
        fingerprint=instance.fingerprint,
        objective=instance._objective,
    )


def sound_routes(instance: Instance) -> list[Route]:
    """As much of the instance's starting plan as is feasible, required requests aside."""
    routes, seen = [], set[str]()
    for route in instance.starting_plan:
        sound = _still_feasible(instance, route) if seen.isdisjoint(route.stops) else None
        names = set(sound.stops if sound else ())
        for name in [] if sound else [r for r in dict.fromkeys(route.stops) if r not in seen]:
            stops = (stop for stop in route._visits if stop in (None, name) or stop in names)
            if longer := _still_feasible(instance, Route._along(route.vehicle, stops)):
                sound, names = longer, {*names, name}
        routes += [sound] if sound else []
        seen |= names
    return _within_fleet(instance, routes)


def _still_feasible(instance: Instance, route: Route) -> Route | None:
    """The route without the requests that are gone."""
    rest = only(route, instance._request_index)
    try:
        return rest if drive(instance, rest).tasks else None
    except CheckError:
        return None


def _within_fleet(instance: Instance, routes: list[Route]) -> list[Route]:
    used, kept = Counter[str](), []
    for route in routes:
        used[route.vehicle] += 1
        if used[route.vehicle] <= instance._vehicle_by_id[route.vehicle].count:
            kept.append(route)
    return kept
