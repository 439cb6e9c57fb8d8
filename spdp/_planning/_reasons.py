"""Requests that no plan can serve, and why."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from spdp._checking._route_check import examine
from spdp._checking._timetable import Trip
from spdp._planning._misses import BREAKS, LIMITS, RIDE, Miss, Misses, with_terms
from spdp._problem._array_types import Flags, Floats
from spdp._problem._clock import format_span, format_time
from spdp._problem._instance import Instance
from spdp._problem._parts import Request, Route, by_unit, windows_of
from spdp._problem._tasks import Task
from spdp._problem._tolerance import most_equal


class Obstacle(NamedTuple):
    kind: Literal[
        "no_skill",
        "too_heavy",
        "no_road",
        "out_of_reach",
        "released_late",
        "ride_too_long",
        "no_break",
        "over_limit",
        "no_vehicle",
        "excluded",
        "declined",
    ]
    text: str


def impossible_requests(instance: Instance) -> dict[str, str]:
    """The reason, by id, for requests that are in no feasible plan.

    Every claim is true without the triangle inequality. With a travel matrix, setups or reloads, a
    request that is impossible may be left out, since deciding that is as hard as routing.
    """
    return {name: obstacle.text for name, obstacle in obstacles(instance).items()}


def obstacles(instance: Instance) -> dict[str, Obstacle]:
    """What `impossible_requests` says, with the kind of each reason."""
    fleet = _Fleet(instance)
    found = {name: fleet.obstacle(request) for name, request in instance._orders.items()}
    return {name: obstacle for name, obstacle in found.items() if obstacle}


def obstacle_of(instance: Instance, request: Request) -> Obstacle | None:
    return _Fleet(instance).obstacle(request)


class _Fleet:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._misses = instance, Misses(instance)
        homeward = instance._kept.homeward if instance._kept else ()
        self._types = [group[0] for group in instance._types if group[0].id not in homeward]
        capacities = [by_unit(vehicle.capacity, instance._units) for vehicle in self._types]
        self._capacities = np.array(capacities, dtype=float).reshape(-1, len(instance._units))
        self._room = np.vectorize(most_equal, [float])(self._capacities)

    def obstacle(self, request: Request) -> Obstacle | None:
        """A skill of our own making is never named, and limits no figure about the fleet."""
        instance, ties = self._instance, self._instance._ties
        own = [ties[skill] for skill in request.skills if skill in ties]
        if bar := next((tie for tie in reversed(own) if tie.bars), None):
            return Obstacle(bar.kind, bar.words)  # type: ignore[arg-type]
        is_skilled, is_able = self._able(request)
        words = "; ".join(tie.words for tie in own)
        carrier = instance._kept and instance._kept.aboard.get(request.id)
        if carrier and not is_skilled.any():
            return Obstacle("no_vehicle", f"it is aboard {carrier}, which does no more today")
        words = f"it is aboard {carrier}" if carrier else words
        if is_able.any():
            who = "vehicle with its skills" if instance._needs(request) else "vehicle"
            who = "vehicle" if is_skilled.all() else "vehicle that may take it" if own else who
            found = self._out_of_reach(request, who, is_skilled, is_able)
            return found and found._replace(text=f"{found.text}; {words}" if own else found.text)
        if unfit := self._whole._unfit(replace(request, skills=instance._needs(request))):
            return unfit
        if own:
            return Obstacle("no_vehicle", f"no vehicle that may take it can carry it; {words}")
        return Obstacle("no_vehicle", "no vehicle that can carry it is still on duty")

    @cached_property
    def _whole(self) -> "_Fleet":
        """With the vehicles whose day is over."""
        return _Fleet(self._instance._kept.day) if self._instance._kept else self

    def _peak(self, request: Request) -> Floats:
        units = self._instance._units
        return np.maximum(by_unit(request.quantity, units), by_unit(request.return_quantity, units))

    def _able(self, request: Request) -> tuple[Flags, Flags]:
        """[type] whether it has the skills, and whether also the room."""
        is_skilled, skills = np.ones(len(self._types), dtype=bool), set(request.skills)
        if skills:
            is_skilled[:] = [skills.issubset(vehicle.skills) for vehicle in self._types]
        return is_skilled, is_skilled & (self._peak(request) <= self._room).all(axis=1)

    def _unfit(self, request: Request) -> Obstacle | None:
        is_skilled, is_able = self._able(request)
        if not is_skilled.any():
            return self._no_skill(request)
        who = "vehicle" if is_skilled.all() else "vehicle with its skills"
        most = self._capacities[is_skilled].max(axis=0)
        return None if is_able.any() else self._too_heavy(who, self._peak(request), most)

    def _out_of_reach(
        self, request: Request, who: str, is_skilled: Flags, is_able: Flags
    ) -> Obstacle | None:
        tasks = self._instance._tasks[request.id]
        able = np.flatnonzero(is_able)
        alone = (Route(self._types[k].id, (request.id,) * len(tasks)) for k in able)
        if any(isinstance(examine(self._instance, route), Trip) for route in alone):
            return None
        vehicles = [self._types[k] for k in able]
        if not (misses := self._misses.of_all(vehicles, tasks)):
            return None
        joint = " and" if who.endswith("take it") else " that"
        who += f"{joint} is large enough" * (len(able) < int(is_skilled.sum()))
        found = self._missed(f"no {who}", tasks, misses)
        if request.release is not None:
            without = self._misses.of_all(vehicles, with_terms(tasks, release=None))
            if not without or max(without).stage > max(misses).stage:
                when, what = format_time(self._instance, request.release), found.text.split(": ", 1)
                return Obstacle("released_late", f"released too late, at {when}: {what[1]}")
        return found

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

    def _missed(self, nobody: str, tasks: Sequence[Task], misses: Sequence[Miss]) -> Obstacle:
        """What is said of the furthest stage holds for the vehicles that fail sooner, too."""
        stage = max(miss.stage for miss in misses)
        furthest = [miss for miss in misses if miss.stage == stage]
        figures = min(furthest, key=lambda miss: miss.excess).figures
        figures = figures and f"; {figures}"
        if stage == LIMITS:
            what = f"serve it within its {' and '.join(sorted({m.cause for m in furthest}))}"
            return Obstacle("over_limit", f"over a limit: {nobody} can {what}{figures}")
        if stage == RIDE:
            longest = format_span(self._instance, tasks[0].request.max_ride or 0.0)
            what = f"deliver it within its max_ride of {longest}{figures}"
            return Obstacle("ride_too_long", f"its ride would be too long: {nobody} can {what}")
        if stage == BREAKS:
            what = f"serve it and take its breaks{figures}"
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
