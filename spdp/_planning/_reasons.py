"""Requests that no plan can serve, and why."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from spdp._checking._route_check import TIME_RULES, breaches_of, examine, sites_along
from spdp._checking._timetable import Trip, begin
from spdp._planning._detours import Detours, Total
from spdp._problem._array_types import Floats
from spdp._problem._clock import format_time
from spdp._problem._fleet import vehicle_types
from spdp._problem._instance import Instance
from spdp._problem._parts import Request, Route, Vehicle, by_unit, windows_of
from spdp._problem._tasks import Task
from spdp._problem._tolerance import most_equal

_BREAKS, _LIMITS = 3, 4  # the stages after the legs


class Obstacle(NamedTuple):
    kind: Literal["no_skill", "too_heavy", "no_road", "out_of_reach", "no_break", "over_limit"]
    text: str


class _Miss(NamedTuple):
    """The first stage that a vehicle fails: a leg by its number, or else `_BREAKS` or `_LIMITS`."""

    stage: int
    cause: str = "time"  # or "road", or the name of a rule


def impossible_requests(instance: Instance) -> dict[str, str]:
    """The reason, by id, for requests that are in no feasible plan.

    Every claim is true without the triangle inequality. With a travel matrix or setups, a request
    that is impossible may be left out, since deciding that is as hard as routing.
    """
    return {name: obstacle.text for name, obstacle in obstacles(instance).items()}


def obstacles(instance: Instance) -> dict[str, Obstacle]:
    """What `impossible_requests` says, with the kind of each reason."""
    fleet = _Fleet(instance)
    found = {request.id: fleet.obstacle(request) for request in instance.requests}
    return {name: obstacle for name, obstacle in found.items() if obstacle}


class _Fleet:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._detours = instance, Detours(instance)
        self._types = [group[0] for group in vehicle_types(instance)]
        capacities = [by_unit(vehicle.capacity, instance._units) for vehicle in self._types]
        self._capacities = np.array(capacities, dtype=float)
        self._room = np.vectorize(most_equal)(self._capacities)
        self._stops_at = Counter(task.site for tasks in instance._tasks.values() for task in tasks)

    def obstacle(self, request: Request) -> Obstacle | None:
        tasks, skills = self._instance._tasks[request.id], set(request.skills)
        is_skilled = np.ones(len(self._types), dtype=bool)
        if skills:
            is_skilled[:] = [skills.issubset(vehicle.skills) for vehicle in self._types]
        if not is_skilled.any():
            return self._no_skill(request)
        units = self._instance._units
        peak = np.maximum(by_unit(request.quantity, units), by_unit(request.return_quantity, units))
        is_able = is_skilled & (peak <= self._room).all(axis=1)
        who = "vehicle" if is_skilled.all() else "vehicle with its skills"
        if not is_able.any():
            return self._too_heavy(who, peak, self._capacities[is_skilled].max(axis=0))
        able = np.flatnonzero(is_able)
        alone = (Route(self._types[k].id, (request.id,) * len(tasks)) for k in able)
        if any(isinstance(examine(self._instance, route), Trip) for route in alone):
            return None
        misses = []
        for k in able:
            if (miss := self._miss(self._types[k], tasks)) is None:
                return None
            misses.append(miss)
        who += " that is large enough" * (len(able) < int(is_skilled.sum()))
        return self._missed(f"no {who}", tasks, misses)

    def _no_skill(self, request: Request) -> Obstacle:
        known = {skill for vehicle in self._types for skill in vehicle.skills}
        lacking = [skill for skill in request.skills if skill not in known]
        names = ", ".join(f'"{skill}"' for skill in lacking[:1] or request.skills)
        what = f"the skill {names}" if lacking else f"all of the skills {names}"
        return Obstacle("no_skill", f"no vehicle has {what}")

    def _too_heavy(self, who: str, peak: Floats, most: Floats) -> Obstacle:
        sizes = "none has room in all units at once"
        for unit, load, room in zip(self._instance._units, peak, most, strict=True):
            if load > most_equal(room):
                sizes = f"its quantity is {load:.12g}, the largest capacity {room:.12g}"
                sizes = f'in "{unit}", {sizes}' if unit else sizes
                break
        return Obstacle("too_heavy", f"too heavy for any {who}: {sizes}")

    def _missed(self, nobody: str, tasks: Sequence[Task], misses: Sequence[_Miss]) -> Obstacle:
        """What is said of the furthest stage holds for the vehicles that fail sooner, too."""
        stage = max(miss.stage for miss in misses)
        if stage == _LIMITS:
            limits = " and ".join(sorted({miss.cause for miss in misses if miss.stage == stage}))
            return Obstacle(
                "over_limit", f"over a limit: {nobody} can serve it within its {limits}"
            )
        if stage == _BREAKS:
            what = "serve it and take its breaks"
            return Obstacle("no_break", f"leaves no room for a break: {nobody} can {what}")
        has_road = any(miss.cause != "road" for miss in misses)
        if stage == len(tasks):
            is_round_trip = all(vehicle.depot is not None for vehicle in self._types)
            is_round_trip &= all(len(set(vehicle._ends)) == 1 for vehicle in self._types)
            what = f"serve it and {'be back at its depot' if is_round_trip else 'end its route'}"
            what += " within its hours" * has_road
        else:
            due = max(closes for _, closes in windows_of(tasks[stage].stop))
            what = f"{'pick it up and ' * stage}be at the {tasks[stage].action}"
            if has_road:
                what += f" by {format_time(self._instance, due)}" if due < math.inf else " in time"
        if has_road:
            return Obstacle("out_of_reach", f"cannot be reached in time: {nobody} can {what}")
        return Obstacle("no_road", f"no road: {nobody} can {what}")

    def _miss(self, vehicle: Vehicle, tasks: Sequence[Task]) -> _Miss | None:
        """The first rule that is broken on every tour with these tasks."""
        instance, origin, detours = self._instance, self._instance._time_origin, self._detours
        sites = sites_along(instance, vehicle, tasks)
        ways = [None if a is None or b is None else (a, b) for a, b in pairwise(sites)]
        # Any other stop at the site may save the setup.
        work = [t.work(vehicle, sites[0] if self._stops_at[t.site] == 1 else t.site) for t in tasks]
        hours = [(vehicle.earliest - origin, most_equal(vehicle.latest - origin))]
        clock = hours[0][0]
        for leg, windows in enumerate([*(task.windows for task in tasks), hours]):
            direct = instance._leg_by_index(*way, vehicle)[1] if (way := ways[leg]) else 0.0
            if (arrival := clock + direct) > windows[0][0] and way:
                arrival = detours.soonest(vehicle, way, clock, max(b for _, b in windows))
            if (clock := begin(arrival, windows)) == math.inf:
                is_cut = way and direct == math.inf == detours.least(vehicle, "driving", way)
                return _Miss(leg, "road" if is_cut else "time")
            clock += sum(work[leg]) if leg < len(tasks) else 0.0

        def least(total: Total) -> list[float]:
            return [detours.least(vehicle, total, way) if way else 0.0 for way in ways]

        lengths = [0.0] * len(ways) if vehicle.max_distance is None else least("distance")
        legs = list(zip(lengths, least("driving"), strict=True))
        for breach in breaches_of(Trip(instance, vehicle, tasks, legs, work)):
            # A break may fall anywhere on a leg, so other stops never make room for one.
            if breach.rule in TIME_RULES and vehicle.breaks:
                return _Miss(_BREAKS)
            if breach.is_lasting:
                return _Miss(_LIMITS, breach.rule)
        return None
