"""The rest of a day as an instance of its own, said in the rules that any fleet can have."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from spdp._problem._fleet import with_vehicles_named
from spdp._problem._instance import Instance
from spdp._problem._parts import (
    Request,
    Route,
    Vehicle,
    Window,
    as_amount,
    by_unit,
    is_loaded_at_start,
    windows_of,
)
from spdp._problem._profile import Matrix, Profile
from spdp._problem._running import Appointment, Kept, Tie
from spdp._problem._tolerance import most_equal
from spdp._problem._validation import has_costs, units_of
from spdp._replanning._holding import Standing
from spdp._replanning._marks import Marks, unused
from spdp._replanning._so_far import DaySoFar, is_only_released
from spdp._replanning._vehicles import going_on, unbound

_AT_THE_DEPOT = Tie("depot", "its load is at the depot, for a vehicle that is there or may reload")
_OVERDUE = Tie("ride_too_long", "its ride would be too long: no window is left within its max_ride")


class RestOfDay:
    """A vehicle that has begun becomes one of its own, and a skill ties to it what it carries.

    It has `marks` if it is not back yet, or if its shift or its reloads still count. Those that are
    `homeward` only drive to their ends. Loading at the depot takes the time `loading`.
    """

    def __init__(
        self, so_far: DaySoFar, loading: float = 0.0, homeward: Collection[str] = ()
    ) -> None:
        day, standings = so_far.day, so_far.standings
        self._day, self._so_far, self._standings, self.now = day, so_far, standings, so_far.now
        self._begun, self._loading, self.homeward = so_far.begun, loading, homeward
        self.promised = {name for name, state in so_far.states.items() if state == "promised"}
        self.overdue: list[str] = []  # the orders aboard whose rides can no longer be kept
        is_left = {"open", "promised", "declined"}.__contains__
        self.left = {r.id: self._rest_of(r) for r in day.requests if is_left(so_far.states[r.id])}
        self.aboard = {order: name for order, name in so_far.on_board.items() if order in self.left}
        self._tied = {s.awaited: name for name, s in standings.items() if s.awaited} | self.aboard
        self._skills = {skill for vehicle in day.vehicles for skill in vehicle.skills}
        self._skills |= {skill for request in day.requests for skill in request.skills}
        self._ties: dict[str, Tie] = {}
        self._ids = {v.id: self._ids_of(v) for v in day.vehicles}
        self.marks: dict[str, Marks] = {}
        self.loaders: set[str] = set()  # the vehicles that can still take loads from the depot
        self.vehicles = [rest for vehicle in day.vehicles for rest in self._going_on(vehicle)]
        self._reloading = {
            v.id: v.earliest for v in self.vehicles if v.id in self.marks and v.max_reloads
        }
        self._loaded_at = dict(self._planned_loadings())
        self._releases = dict(self._later_releases())

    def instance(self, **more: Any) -> Instance:
        day, requests = self._day, dict(self.left)
        at = [day._site_index[stop.site] for own in self.marks.values() for stop in own.stops]
        profiles = {
            name: Profile(*(_standing_is_free(matrix, at) for matrix in profile._matrices))
            for name, profile in day.profiles.items()
        }
        marks = []
        for name, own in self.marks.items():
            requests |= own.carried
            marks += [replace(mark, skills=[self._skill_of(name)]) for mark in own.own]
        vehicles = [self._skilled(vehicle) for vehicle in self.vehicles]
        rates = (stop.cost_per_late_hour for r in requests.values() for stop in r._stops)
        if any(rate is not None for rate in rates) and not has_costs(vehicles, profiles):
            vehicles[0] = replace(vehicles[0], fixed_cost=0.0)  # those with costs are gone
        if lost := [unit for unit in units_of(day.vehicles) if unit not in units_of(vehicles)]:
            units = [*units_of(vehicles), *lost]  # those with room for them are gone
            room = as_amount(by_unit(vehicles[0].capacity, units), units)
            vehicles[0] = replace(vehicles[0], capacity=room)
        working = {vehicle.id for vehicle in vehicles}
        ids = {old: [name for name in new if name in working] for old, new in self._ids.items()}
        kept = self._kept()
        rest = replace(
            day,
            vehicles=vehicles,
            requests=[
                *(with_vehicles_named(self._bound(r), ids) for r in requests.values()),
                *marks,
            ],
            distances=_standing_is_free(day.distances, at),
            durations=_standing_is_free(day.durations, at),
            profiles=profiles,
            starting_plan=[route for route in self._routes(kept) if route.vehicle in working],
            **more,
        )
        return rest._with(_kept=kept, _ties=self._ties, _streets=day._streets)

    def _kept(self) -> Kept:
        so_far, standings = self._so_far, self._standings
        calls = {name: [c for c in found.ahead if c.request] for name, found in standings.items()}
        for name, call in so_far.rebooked.values():
            calls[name].insert(0, call)
        history = {
            "events": [event.model_dump() for event in so_far.log],
            "out": sorted(so_far.out),
            "leaves": {name: s.leaves for name, s in standings.items() if s.leaves > self.now},
        }
        return Kept(
            day=self._day,
            now=self.now,
            states=so_far.states,
            begun=list(self._records()),
            history={key: value for key, value in history.items() if value},
            ahead={
                name: [Appointment(str(call.request), call.action, call.start) for call in own]
                for name, own in calls.items()
            },
            aboard=self.aboard,
            homeward=frozenset(self.homeward),
            marks=frozenset(str(stop.id) for own in self.marks.values() for stop in own.stops),
            leads={name: [own.own[0].id, *own.carried] for name, own in self.marks.items()},
            collects={r: mark for own in self.marks.values() for r, mark in own.returns.items()},
        )

    def _records(self) -> Iterator[dict[str, Any]]:
        """What each vehicle has begun, for the next plan's JSON."""
        so_far = self._so_far
        for name, begun in self._begun.items():
            record = begun.model_dump(exclude_unset=True, exclude={"loaded"})
            record["carries"] = [order for order, own in so_far.on_board.items() if own == name]
            loaded = [r.id for r, _ in self._aboard(name) if r.id not in so_far.picked_up]
            yield record | ({"loaded": loaded} if loaded and name in self._reloading else {})

    def _rest_of(self, request: Request) -> Request:
        if (pickup := self._so_far.held.get((request.id, "pickup"))) is None:
            return request
        stop = request._stops[-1]
        if request.max_ride is not None:  # what is left of it becomes a deadline
            last = pickup.departure + request.max_ride
            windows = [
                (a, max(a, min(b, last))) for a, b in windows_of(stop) if a <= most_equal(last)
            ]
            if not windows:
                self.overdue.append(request.id)
            elif stop.windows:
                stop = replace(stop, windows=windows)
            else:
                stop = replace(stop, latest=windows[0][1])
        return replace(request, pickup=None, delivery=stop, max_ride=None)

    def _aboard(self, name: str) -> Iterator[tuple[Request, Window]]:
        """Each with the start and the end of its delivery, later by as much as the vehicle is."""
        begun, ahead = self._begun[name], self._standings[name].ahead
        is_late = name in self._so_far.reported and ahead
        lag = max(0.0, begun.free - ahead[0].arrival) if is_late else 0.0
        planned = {call.request: call for call in ahead}
        for request in (self.left[order] for order, own in self.aboard.items() if own == name):
            call = planned.get(request.id)
            times = (
                (call.start + lag, call.departure + lag) if call else self._at_once(name, request)
            )
            yield request, times

    def _at_once(self, name: str, request: Request) -> Window:
        """Of a delivery that is to be tried again, if the vehicle drives straight there."""
        begun, vehicle, task = (
            self._begun[name],
            self._so_far.fleet.get(name),
            self._day._tasks[request.id][-1],
        )
        if vehicle is None:
            return begun.free, begun.free
        start = begun.free + self._day.leg(begun.site, task.stop.site, vehicle.id)[1]
        return start, start + sum(task.work(vehicle, None))

    def _planned_loadings(self) -> Iterator[tuple[str | None, float]]:
        for standing in self._standings.values():
            time = math.inf
            for call in standing.ahead:
                time = call.start if call.action in ("start", "reload") else time
                yield call.request, time

    def _later_releases(self) -> Iterator[tuple[str, float]]:
        """A full vehicle does not keep out a load without weight, but a release after it left does.

        It is put off until all that may reload have gone on, but not beyond the plan's loading.
        """
        for name, request in self.left.items() if self._reloading else ():
            if is_only_released(request, self._day._units) and name not in self.aboard:
                last = most_equal(max(self._reloading.values()), 3)
                yield name, max(request.release or 0.0, min(last, self._loaded_at.get(name, last)))

    def _ids_of(self, vehicle: Vehicle) -> list[str]:
        """Like vehicles stay one kind while only the order of their routes tells them apart."""
        names, apart = vehicle._names, self._begun.keys() | self._so_far.reported
        used = [name for name in names if name in self._standings]
        return [vehicle.id] if apart.isdisjoint(names) and used == names[: len(used)] else names

    def _skill(self, name: str, tie: Tie) -> str:
        self._ties[skill := unused(name, self._skills)] = tie
        return skill

    def _skill_of(self, name: str) -> str:
        return self._skill(f"is {name}", Tie("under_way", f"{name} waits for it"))

    def _skill_for(self, request: str | None) -> str:
        """That of loading this request, or else any."""
        return self._skill(f"may load {request}" if request else "at the depot", _AT_THE_DEPOT)

    def _going_on(self, vehicle: Vehicle) -> Iterator[Vehicle]:
        for name in self._ids[vehicle.id]:
            standing = self._standings.get(name, Standing(None, []))
            count = vehicle.count if name == vehicle.id else 1
            begun = standing.begun
            own = (
                unbound(self._day, vehicle, begun.site)
                if begun and name in self.homeward
                else vehicle
            )
            own = replace(own, id=name, count=count)
            if self._loading and vehicle.max_reloads:
                own = replace(own, reload_time=max(own.reload_time, self._loading))
            elif self._loading and begun and begun.is_back:
                back = begun.free if begun.free > self.now else begun.schedule[-1].arrival
                standing = standing._replace(leaves=back + self._loading)
            if name in self._so_far.out or not (rest := going_on(own, standing, self.now)):
                continue
            # Where reloads are counted, going out again with a load is one of them.
            is_home = begun and begun.is_back and begun.site == vehicle._ends[0]
            if not begun or (rest.max_reloads if vehicle.max_reloads else is_home):
                self.loaders.add(name)
            if begun and (not begun.is_back or rest._minds_duration or rest.max_reloads):
                marks = self.marks[name] = Marks(self._day, rest, begun, [*self._aboard(name)])
                if rest.max_stops is not None:  # which has room for the mark of one under way
                    more = len(marks.stops) - (not begun.is_back)
                    rest = replace(rest, max_stops=rest.max_stops + more)
            yield replace(rest, max_stops=1) if name in self.homeward else rest

    def _skilled(self, vehicle: Vehicle) -> Vehicle:
        skills = list(vehicle.skills)
        if self._begun and vehicle.id in self.loaders:
            left_at = most_equal(self._reloading.get(vehicle.id, -math.inf), 2)
            skills.append(self._skill_for(None))
            skills += [self._skill_for(r) for r, time in self._releases.items() if time > left_at]
        if vehicle.id in self._begun:
            skills.append(self._skill_of(vehicle.id))
        return replace(vehicle, skills=skills)

    def _bound(self, request: Request) -> Request:
        name, skills, units = request.id, list(request.skills), self._day._units
        if name in self._tied:
            skills.append(self._skill_of(self._tied[name]))
        elif self._begun and is_loaded_at_start(request, units):
            skills.append(self._skill_for(name if name in self._releases else None))
        if name in self.overdue:
            skills.append(self._skill("is overdue", _OVERDUE))
        release = None if name in self.aboard else self._releases.get(name, request.release)
        if self._loading and name not in self.aboard and is_loaded_at_start(request, units):
            loaded = min(self.now + self._loading, self._loaded_at.get(name, math.inf))
            release = max(loaded, release or 0.0)
        is_required = request.required or name in self.promised
        return replace(request, required=is_required, skills=skills, release=release)

    def _routes(self, kept: Kept) -> Iterator[Route]:
        """What is left of the plan."""
        for name, vehicle in self._so_far.fleet.items():
            ahead = self._standings[name].ahead if name in self._standings else ()
            visits = [c.request for c in ahead if c.request in self.left or c.action == "reload"]
            visits += [r for r, own in self.aboard.items() if own == name and r not in visits]
            own = name if name in self._ids[vehicle.id] else vehicle.id
            if (route := Route._along(own, kept.marked(name, visits))).stops:
                yield route


def _standing_is_free(matrix: Matrix | None, sites: list[int]) -> Matrix | None:
    """The leg to a mark is no leg, whatever the matrix has from a site to itself."""
    if matrix is None or not matrix[sites, sites].any():
        return matrix
    matrix = matrix.copy()
    matrix[sites, sites] = 0
    return matrix
