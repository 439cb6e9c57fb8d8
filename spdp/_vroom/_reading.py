"""A problem as VROOM reads it, as an instance whose richest plan is the best in VROOM's ranking."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from spdp._errors import InputError, Problem, RoutingError
from spdp._formats._vroom._differences import order_of_breaks, vrooms_speed
from spdp._formats._vroom._reader import instance_of, warn_of_unused_types
from spdp._formats._vroom._shape import (
    PLAN_MODE,
    Truck,
    VroomDay,
    VroomStep,
    day_from,
    parts_of,
    warn_of_ignored,
)
from spdp._formats._vroom._strictness import refused_entries, refused_values
from spdp._geo._by_road import routing, with_advice, with_roads
from spdp._geo._roads._network import RoadNetwork
from spdp._geo._roads._sources import usual_name
from spdp._input._problems import MOST_PROBLEMS, KeyPath, keeping_quiet, log, quoted, refusal
from spdp._input._speed import Speed
from spdp._problem._instance import Instance
from spdp._sheets._options import ReadOptions

# openrouteservice names its profiles by family, as in driving-hgv.
_FAMILIES = {"driving": "car", "cycling": "bicycle", "foot": "foot"}


class VroomInput(NamedTuple):
    """The instance has the day's vehicles, and its jobs and then its shipments, in their order."""

    file: str
    day: VroomDay
    instance: Instance
    steps: list[list[VroomStep]]  # [vehicle]
    has_distances: bool


def read_input(
    document: dict[str, Any],
    file: str,
    roads: RoadNetwork | None,
    speed: Speed | None,
    *,
    geometry: bool,
    plan_mode: bool,
) -> VroomInput:
    day = _day_from(document, file)
    steps = [truck.steps for truck in day.vehicles]
    for truck in day.vehicles:
        truck.profile = _profile_of(truck, day, roads, file)
        truck.steps = [] if plan_mode else truck.steps  # they need be no plan
    has_positions = _has_positions(day)
    if geometry and not has_positions:
        raise refusal(file, "geometry needs [lon, lat] for every task, start and end")
    lacks = {truck.profile: kind for truck in day.vehicles if (kind := _needs(truck, day))}
    unmeasured = {t.profile for t in day.vehicles if not _is_given(day, t.profile, "distances")}
    is_wanted = has_positions and (lacks or (geometry and unmeasured))
    asked = roads.offered() if roads and is_wanted else None
    instance = _instance_of(day, ReadOptions(roads=asked, speed=speed), file)
    _refuse(refused_entries(day, instance), file)
    guessed = {name for name in unmeasured if not asked or asked.name_of(name) not in asked.sources}
    if speed is None or asked:
        for name, kind in lacks.items():
            if name in guessed or not asked:
                raise RoutingError(Problem(_no_roads(name, kind), file=file))
    with routing():
        instance = with_roads(instance, asked, file, "m")
    has_distances = not guessed or bool(lacks and speed and has_positions)
    return VroomInput(file, day, _ranked(day, instance), steps, has_distances)


def _day_from(document: dict[str, Any], file: str) -> VroomDay:
    orders = (document.get(key) for key in ("jobs", "shipments"))
    ours = [
        "profit"
        for group in orders
        if isinstance(group, list)
        for order in group
        if isinstance(order, dict) and order.pop("profit", None) is not None
    ]
    day = day_from(document, file)
    _refuse(refused_values(day, document), file)
    if day.vehicles and not day.orders():
        raise refusal(file, "there are no jobs and no shipments")
    others = (key for _, part in parts_of(day) for key in part.model_extra or ())
    warn_of_ignored([*ours, *(key for key in others if key not in PLAN_MODE)], file)
    warn_of_unused_types(day, file)
    return day


def _instance_of(day: VroomDay, options: ReadOptions, file: str) -> Instance:
    """With the breaks in VROOM's order. A mistake in one is placed where the problem has it."""
    orders = list(map(order_of_breaks, day.vehicles))
    for truck, order in zip(day.vehicles, orders, strict=True):
        truck.breaks = [truck.breaks[k] for k in order]

    def placed(problem: Problem) -> Problem:
        match problem.place:
            case ("vehicles", int(i), "breaks", int(k), *rest):
                return replace(problem, place=("vehicles", i, "breaks", orders[i][k], *rest))
        return problem

    try:
        with keeping_quiet():  # it would tell of distances that nothing uses
            return instance_of(day, options, file)
    except InputError as error:
        raise InputError(
            map(placed, (with_advice(error) if options.roads else error).problems)
        ) from None


def _refuse(mistakes: Iterable[tuple[str, KeyPath]], file: str) -> None:
    if problems := [Problem(cause, path, file) for cause, path in mistakes]:
        raise InputError(problems[:MOST_PROBLEMS])


def _profile_of(truck: Truck, day: VroomDay, roads: RoadNetwork | None, file: str) -> str:
    """Its own if there are matrices or roads for that, and else the nearest that has some."""
    name, given = truck.profile or "car", day.given_matrices()
    sources = roads.sources if roads else {}
    if name in given:
        return name
    near = usual_name(name)
    if near not in sources:
        near = _FAMILIES.get(name.partition("-")[0], near)
    if day.path_of("car", "durations") == ("matrix",) and given:
        return name if near != "car" and usual_name(name) in sources else "car"
    if near != usual_name(name) and (near in sources or near in given):
        log.warning("%s: the profile %s is driven as %s", file, quoted(name), near)
    return near if near in sources or near in given else name


def _has_positions(day: VroomDay) -> bool:
    places = [(task.location, task.location_index) for _, task in day.tasks()]
    places += [
        end for t in day.vehicles for end in ((t.start, t.start_index), (t.end, t.end_index))
    ]
    return all(position is not None or row is None for position, row in places)


def _is_given(day: VroomDay, profile: str, kind: str) -> bool:
    return getattr(day.given_matrices().get(profile), kind, None) is not None


def _needs(truck: Truck, day: VroomDay) -> str | None:
    """A kind of matrix that its plan depends on, and that the problem lacks."""
    minds_distance = truck.costs.per_km or truck.max_distance is not None
    kinds = ["durations", *["distances"] * bool(minds_distance)]
    return next((kind for kind in kinds if not _is_given(day, truck.profile, kind)), None)


def _no_roads(profile: str, kind: str) -> str:
    return (
        f"the profile {quoted(profile)} has no {kind}, and there are no roads to ask. Give "
        "matrices, or start spdp with --roads for a map or a server, or with --speed for straight "
        "lines"
    )


def _ranked(day: VroomDay, instance: Instance) -> Instance:
    """Each task earns 1, and a point of its priority more than all tasks together."""
    point = 1 + sum(len(request._stops) for request in instance.requests)
    requests = [
        replace(request, profit=len(request._stops) * (1 + point * int(order.priority)))
        for order, request in zip(day.orders(), instance.requests, strict=True)
    ]
    vehicles = [replace(v, speed_factor=vrooms_speed(v.speed_factor)) for v in instance.vehicles]
    return instance._with(requests=requests, vehicles=vehicles)
