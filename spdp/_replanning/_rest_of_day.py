"""The rest of a day as an instance of its own, said in the rules that any fleet can have."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from spdp._problem._instance import Instance
from spdp._problem._parts import Request, Route, Stop, Vehicle, by_unit
from spdp._problem._profile import Matrix, Profile
from spdp._replanning._holding import Standing
from spdp._replanning._plan_file import Begun
from spdp._replanning._vehicles import going_on


def each_vehicle(*kinds: Vehicle) -> list[str]:
    """The names that a plan gives to the vehicles of these kinds."""
    return [kind._name(number + 1) for kind in kinds for number in range(kind.count)]


def is_loaded_at_start(request: Request, units: tuple[str, ...]) -> bool:
    return request.pickup is None and any(by_unit(request.quantity, units))


class RestOfDay:
    """`standings` are by the vehicle's name. The others are idle.

    A vehicle that has begun becomes one of its own, and a skill ties to it what it carries. If it
    is not back yet, it has a `mark`: a required visit where it stands. That makes every plan drive
    it home, and holds the load that stays aboard until then.
    """

    def __init__(self, day: Instance, standings: Mapping[str, Standing], now: float) -> None:
        self._day, self._standings, self.now = day, standings, now
        self._begun = {name: s.begun for name, s in standings.items() if s.begun}
        calls = (call for begun in self._begun.values() for call in begun.schedule)
        self._held = {(call.request, call.action) for call in calls}
        self.promised = {c.request for s in standings.values() for c in s.ahead if c.request}
        self.left = {r.id: rest for r in day.requests if (rest := self._rest_of(r))}
        self.aboard = {r.id: name for name in self._begun for r in self._aboard(name)}
        self._tied = {s.awaited: name for name, s in standings.items() if s.awaited} | self.aboard
        self._skills = {skill for vehicle in day.vehicles for skill in vehicle.skills}
        self._skills |= {skill for request in day.requests for skill in request.skills}
        self._ids = {v.id: self._ids_of(v) for v in day.vehicles}
        self._at_depot = _unused("at the depot", self._skills)
        self.vehicles = [rest for vehicle in day.vehicles for rest in self._going_on(vehicle)]
        self.marks = {
            v.id: self._mark(v, begun)
            for v in self.vehicles
            if (begun := self._begun.get(v.id)) and not begun.is_back
        }

    def instance(self, **more: Any) -> Instance:
        day = self._day
        at = [day._site_index[self._begun[name].site] for name in self.marks]
        profiles = {
            name: Profile(*(_standing_is_free(matrix, at) for matrix in profile._matrices))
            for name, profile in day.profiles.items()
        }
        return replace(
            day,
            vehicles=self.vehicles,
            requests=[*map(self._bound, self.left.values()), *self.marks.values()],
            distances=_standing_is_free(day.distances, at),
            durations=_standing_is_free(day.durations, at),
            profiles=profiles,
            starting_plan=list(self._routes()),
            **more,
        )

    def _rest_of(self, request: Request) -> Request | None:
        if (request.id, "delivery" if request.delivery else "pickup") in self._held:
            return None
        return replace(request, pickup=None) if (request.id, "pickup") in self._held else request

    def _aboard(self, name: str) -> Iterator[Request]:
        for call in () if self._begun[name].is_back else self._standings[name].ahead:
            if (request := self.left.get(call.request or "")) and (
                (request.id, "pickup") in self._held
                or is_loaded_at_start(request, self._day._units)
            ):
                yield request

    def _ids_of(self, vehicle: Vehicle) -> list[str]:
        names = each_vehicle(vehicle)
        return names if any(name in self._begun for name in names) else [vehicle.id]

    def _skill_of(self, name: str) -> str:
        return _unused(f"is {name}", self._skills)

    def _going_on(self, vehicle: Vehicle) -> Iterator[Vehicle]:
        for name in self._ids[vehicle.id]:
            standing = self._standings.get(name, Standing(None, []))
            begun, skills = standing.begun, list(vehicle.skills)
            if self._begun and (not begun or (begun.is_back and begun.site == vehicle._ends[0])):
                skills.append(self._at_depot)
            if begun:
                skills.append(self._skill_of(name))
            count = vehicle.count if name == vehicle.id else 1
            own = replace(vehicle, id=name, count=count, skills=skills)
            if rest := going_on(own, standing, self.now):
                yield rest

    def _mark(self, vehicle: Vehicle, begun: Begun) -> Request:
        units = self._day._units
        load = np.array(by_unit(begun.schedule[-1].aboard, units))
        for request in self._aboard(vehicle.id):
            load = load - by_unit(request.quantity, units)
        stays = dict(zip(units, load.round(9).clip(min=0).tolist(), strict=True))
        name = _unused(f"{vehicle.id} under way", self._day._request_index)
        return Request(
            name,
            profit=0,
            quantity=stays.get("", stays),
            pickup=None,
            delivery=Stop(begun.site, vehicle.earliest, vehicle.earliest, id=name),
            required=True,
            return_quantity=stays.get("", stays),
            skills=[self._skill_of(vehicle.id)],
        )

    def _bound(self, request: Request) -> Request:
        skills = list(request.skills)
        if request.id in self._tied:
            skills.append(self._skill_of(self._tied[request.id]))
        elif self._begun and is_loaded_at_start(request, self._day._units):
            skills.append(self._at_depot)
        return replace(
            request,
            pickup=request.pickup and self._renamed(request.pickup),
            delivery=request.delivery and self._renamed(request.delivery),
            required=request.required or request.id in self.promised,
            skills=skills,
        )

    def _renamed(self, stop: Stop) -> Stop:
        if not (stop.service_by_vehicle or stop.setup_by_vehicle):
            return stop
        working = {vehicle.id for vehicle in self.vehicles}
        service, setup = (
            {
                name: time
                for old, time in times.items()
                for name in self._ids[old]
                if name in working
            }
            for times in (stop.service_by_vehicle, stop.setup_by_vehicle)
        )
        return replace(stop, service_by_vehicle=service, setup_by_vehicle=setup)

    def _routes(self) -> Iterator[Route]:
        """What is left of the plan."""
        working = {vehicle.id for vehicle in self.vehicles}
        for vehicle in self._day.vehicles:
            for name in each_vehicle(vehicle):
                ahead = self._standings[name].ahead if name in self._standings else ()
                stops = [self.marks[name].id] if name in self.marks else []
                stops += [c.request for c in ahead if c.request and c.request in self.left]
                own = name if name in self._ids[vehicle.id] else vehicle.id
                if stops and own in working:
                    yield Route(own, tuple(stops))


def _unused(name: str, taken: Container[str]) -> str:
    return _unused(f"{name}'", taken) if name in taken else name


def _standing_is_free(matrix: Matrix | None, sites: list[int]) -> Matrix | None:
    """The leg to a mark is no leg, whatever the matrix has from a site to itself."""
    if matrix is None or not matrix[sites, sites].any():
        return matrix
    matrix = matrix.copy()
    matrix[sites, sites] = 0
    return matrix
