"""A day at a given time: how far each vehicle has come, and the state of each order."""

import math
from collections.abc import Iterable, Iterator
from itertools import takewhile

from spdp._input._problems import quoted
from spdp._problem._clock import format_time
from spdp._problem._instance import Instance
from spdp._problem._parts import Request, by_unit, is_loaded_at_start
from spdp._problem._running import State
from spdp._replanning._events import OF_A_VEHICLE, Event, Report, news
from spdp._replanning._holding import Standing, standing
from spdp._replanning._plan_file import Begun, Miscarriage, SavedCall, SavedPlan, SavedRoute
from spdp._replanning._sites import ARRIVING, site_meant, with_sites
from spdp._replanning._undoing import is_rebooked, undone
from spdp._replanning._whereabouts import Whereabouts, released
from spdp._sheets._grid import CellError


def is_only_released(request: Request, units: tuple[str, ...]) -> bool:
    """It has to be loaded, but takes no room."""
    return request.release is not None and not any(by_unit(request.quantity, units))


class DaySoFar:
    """The drivers have kept to the plan, but for the events. Vehicles are named as in a plan.

    With `now` None, it is the day as it stood when the plan was made. `day` also has the places
    that were reported, and `on_board` gives the vehicle of each order whose load is on one.
    """

    def __init__(
        self, day: Instance, plan: SavedPlan, now: float | None, events: Iterable[Event] = ()
    ) -> None:
        self.plan, self.now = plan, (plan.kept_at or 0.0) if now is None else now
        self.fleet = day._vehicle_by_name
        self._has_moved, self._before = now is not None, {b.name: b for b in plan.begun}
        self._reports, records = news(day, plan, events, self.now)
        self.log = [*plan.events, *records]
        self.reported = {e.name for e in self.log if e.kind in OF_A_VEHICLE}  # off their schedules
        self._sites = {r.event: _site_of(day, r) for r in self._reports if r.kind == "at"}
        sites = [*(call.site for call in plan.calls), *(begun.site for begun in plan.begun)]
        self.day = with_sites(day, [*sites, *self._sites.values()])
        self.out, self.rebooked = set(plan.out), dict[str, tuple[str, SavedCall]]()
        cancelled = {event.name for event in plan.events if event.kind == "cancel"}
        self._closed = {
            name: state
            for name, state in plan.states.items()
            if state == "failed" or (state == "cancelled" and name in cancelled)
        }
        self._declined = {entry.request for entry in plan.unserved}
        self.standings = dict(self._standings())
        self.day = with_sites(self.day, (begun.site for begun in self.begun.values()))
        for report in self._reports:
            self._take_in(report)
        self._reopen_the_rebooked()
        calls = [call for begun in self.begun.values() for call in begun.schedule if call.request]
        self.held = {(call.request, call.action): call for call in calls if not call.outcome}
        # Once a delivery has not taken place, its load may have gone back to the depot.
        self.picked_up = {name for name, action in self.held if action == "pickup"}
        self.picked_up -= {
            call.request for call in calls if call.outcome and call.action != "pickup"
        }
        self.on_board = {order: name for name in self.begun for order in self._by_the_plan(name)}
        self.on_board |= {order: name for name in self.begun for order in self._left_aboard(name)}
        self.states = self._states()

    @property
    def begun(self) -> dict[str, Begun]:
        return {name: found.begun for name, found in self.standings.items() if found.begun}

    def _standings(self) -> Iterator[tuple[str, Standing]]:
        day, now = self.day, self.now
        stops = (stop for request in day.requests for stop in request._stops)
        setups = {stop.site for stop in stops if stop.setup or stop.setup_by_vehicle}
        firm = set(setups)
        if any(is_only_released(request, day._units) for request in day.requests):
            firm |= {str(v._reload_site) for v in day.vehicles if v.max_reloads}
        named = [*self._before, *self.plan.leaves]
        named += (report.name for report in self._reports if report.kind in OF_A_VEHICLE)
        routes = {name: SavedRoute(name=name, schedule=[]) for name in named}
        cancelled = {report.name for report in self._reports if report.kind == "cancel"}
        for name, route in (routes | {route.name: route for route in self.plan.routes}).items():
            before, leaves = self._before.get(name), self.plan.leaves.get(name, -math.inf)
            own = [r for r in self._reports if r.kind in OF_A_VEHICLE and r.name == name]
            found = standing(route, before, now if self._has_moved else -math.inf, firm)
            coming = [c for c in found.begun.schedule if c.start > now] if found.begun else []
            if own and name in self.fleet:
                places = [self._sites.get(r.event) for r in own if r.kind in ("at", "last-stop")]
                vehicle = Whereabouts(day, self.fleet[name], route, before, leaves)
                found = vehicle.at(now, own, places[-1] if places else None, firm)
            elif any(c.request in cancelled or is_rebooked(day, c, now) for c in coming):
                found = released(found, now)
            else:
                yield name, found if found.begun else found._replace(leaves=leaves)
                continue
            if (begun := found.begun) and begun.site in setups and not _has_worked_there(begun):
                found = found._replace(
                    begun=begun.model_copy(update={"site": begun.site + ARRIVING})
                )
            yield name, found

    def _take_in(self, report: Report) -> None:
        name, request = report.name, self.day._orders.get(report.name)
        if report.kind == "vehicle-out":
            self.out.add(name)
        elif report.kind == "at":
            self.out.discard(name)
        elif report.kind == "reopen":
            self._declined.discard(name)
            if self._closed.pop(name, None) == "failed" and request:
                for vehicle, call in list(self._calls_of(name, outcome="failed")):
                    self._undo(vehicle, call, request, "rebooked")
        elif report.kind == "cancel":
            if request and any(c.action == _last(request) for _, c in self._calls_of(name)):
                cause = "by the plan it is done already; if it is not, add --failed or --last-stop"
                raise report.event._mistake(cause)
            self._closed[name] = "cancelled"
        elif report.kind == "failed" and request and self._closed.get(name) != "failed":
            calls = [pair for pair in self._calls_of(name) if report.action in ("", pair[1].action)]
            if not calls:
                raise report.event._mistake(self._why_not_begun(report))
            self._undo(*calls[-1], request, "failed")
            self._closed[name] = "failed"

    def _why_not_begun(self, report: Report) -> str:
        for name, found in self.standings.items():
            for call in found.ahead:
                if call.request == report.name and report.action in ("", call.action):
                    when = f"{quoted(name)} is there at {format_time(self.day, call.start)}"
                    return f"it is in the future: {when}. If the driver is early, add --last-stop"
        return "the plan has no such stop"

    def _calls_of(self, order: str, outcome: str | None = None) -> Iterator[tuple[str, SavedCall]]:
        for name, begun in self.begun.items():
            yield from (
                (name, c) for c in begun.schedule if (c.request, c.outcome) == (order, outcome)
            )

    def _undo(self, vehicle: str, call: SavedCall, request: Request, outcome: Miscarriage) -> None:
        capacity = self.fleet[vehicle].capacity if vehicle in self.fleet else None
        begun = undone(self.day, self.begun[vehicle], request, call.action, outcome, capacity)
        self.standings[vehicle] = self.standings[vehicle]._replace(begun=begun)
        if outcome == "rebooked":
            self.rebooked.setdefault(request.id, (vehicle, call))

    def _reopen_the_rebooked(self) -> None:
        for name, begun in self.begun.items():
            for call in (c for c in begun.schedule if is_rebooked(self.day, c, self.now)):
                if self._closed.get(order := str(call.request)) != "cancelled":
                    self._undo(name, call, self.day._orders[order], "rebooked")
                    self._closed.pop(order, None)

    def _by_the_plan(self, name: str) -> Iterator[str]:
        """What it has aboard of the stops ahead. Later trips' loads are still at the depot."""
        begun, before, is_this_trip = self.begun[name], self._before.get(name), True
        if begun.is_back or (not self._has_moved and before and before.carries is not None):
            return
        for call in self.standings[name].ahead:
            is_this_trip &= call.action not in ("reload", "end")
            if not (request := self.day._orders.get(call.request or "")):
                continue
            if (request.id, "pickup") in self.held:
                is_loaded = request.id in self.picked_up or is_this_trip
            else:
                is_loaded = is_this_trip and is_loaded_at_start(request, self.day._units)
            if request.delivery and (is_loaded or request.id in begun.loaded):
                yield request.id

    def _left_aboard(self, name: str) -> Iterator[str]:
        """What it has aboard for no stop ahead: since this trip began, that was not delivered."""
        calls, before = self.begun[name].schedule, self._before.get(name)
        trip = list(takewhile(lambda call: call.action not in ("reload", "end"), reversed(calls)))
        orders = [call.request for call in trip if call.outcome and call.action == "delivery"]
        if before and len(calls) - len(trip) <= len(before.schedule):
            orders += before.carries or ()
        ahead = {call.request for call in self.standings[name].ahead if self._has_moved}
        for request in filter(None, (self.day._orders.get(order or "") for order in orders)):
            is_loaded = (request.id, "pickup") in self.held
            is_loaded |= is_loaded_at_start(request, self.day._units)
            if is_loaded and request.id not in ahead and (request.id, "delivery") not in self.held:
                yield request.id

    def _states(self) -> dict[str, State]:
        promised = {
            c.request for found in self.standings.values() for c in found.ahead if c.request
        }
        if not self._has_moved:
            promised |= {name for name, state in self.plan.states.items() if state == "promised"}
        states: dict[str, State] = {}
        for name, request in self.day._orders.items():
            if (name, _last(request)) in self.held:
                states[name] = "done"
            elif name in self._closed:
                states[name] = self._closed[name]
            elif name in promised or name in self.on_board or name in self.rebooked:
                states[name] = "promised"
            else:
                states[name] = "declined" if name in self._declined else "open"
        gone: dict[str, State] = dict.fromkeys(sorted(promised), "cancelled")
        return states | {k: state for k, state in (gone | self._closed).items() if k not in states}


def _last(request: Request) -> str:
    return "delivery" if request.delivery else "pickup"


def _site_of(day: Instance, report: Report) -> str:
    try:
        return site_meant(day, str(report.event.value))
    except CellError as error:
        raise report.event._mistake(str(error)) from None


def _has_worked_there(begun: Begun) -> bool:
    """Then a stop at the site from which it goes on needs no setup."""
    return next(c.site for c in reversed(begun.schedule) if c.action != "break") == begun.site
