"""Which vehicles are alike, and what sets one apart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from spdp._problem._parts import BY_VEHICLE, Request, Stop, Vehicle

if TYPE_CHECKING:
    from spdp._problem._instance import Instance

OwnTimes = tuple[tuple[int, str, float], ...]


def grouped_by_type(instance: Instance) -> list[list[Vehicle]]:
    """The fleet, grouped by type. Vehicles of one type differ in nothing that binds a route."""
    times = own_times(instance)
    asked = {skill for request in instance.requests for skill in request.skills}
    types: dict[tuple[Vehicle, OwnTimes], list[Vehicle]] = {}
    for v in instance.vehicles:
        start, end = v._ends
        breaks = [replace(rest, id=None, description=None) for rest in v.breaks]
        bare = replace(v, id="", count=1, description=None, depot=None, start=start, end=end)
        bare = replace(bare, reload_site=v._reload_site if v.max_reloads else None)
        bare = replace(bare, skills=asked.intersection(v.skills), breaks=breaks)
        types.setdefault((bare, times[v.id]), []).append(v)
    return list(types.values())


def own_times(instance: Instance) -> dict[str, OwnTimes]:
    """By the vehicle's id: each service, setup and cost that is given for it alone."""
    times: dict[str, list[tuple[int, str, float]]] = {v.id: [] for v in instance.vehicles}
    for i, stop in enumerate(stop for request in instance.requests for stop in request._stops):
        for name in BY_VEHICLE:
            for vehicle, time in getattr(stop, name).items():
                times[vehicle].append((i, name, time))
    return {vehicle: tuple(own) for vehicle, own in times.items()}


def with_vehicles_named(request: Request, ids: Mapping[str, Sequence[str]]) -> Request:
    """For a fleet in which each vehicle has become those with these `ids`."""

    def renamed(stop: Stop | None) -> Stop | None:
        changes: dict[str, Any] = {
            key: {name: value for old, value in given.items() for name in ids[old]}
            for key in BY_VEHICLE
            if (given := getattr(stop, key, None))
        }
        return replace(stop, **changes) if stop and changes else stop

    return replace(request, pickup=renamed(request.pickup), delivery=renamed(request.delivery))
