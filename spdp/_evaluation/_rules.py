"""Every rule of an instance as arrays. Stops and types are numbered as in `_arrays`.

Legs are kept by site and profile, and a type's factors are applied as they are read, so that a
mixed fleet takes no more memory than a plain one. `_evaluator` drives routes on them.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from spdp._evaluation._promises import NO_PROMISE, narrowed, promises_of
from spdp._problem._array_types import Flags, Floats, Ints, Records, record
from spdp._problem._fleet import own_times
from spdp._problem._instance import Instance, Travel
from spdp._problem._parts import COSTS, LIMITS, Break, Request, Stop, Vehicle, Window, by_unit
from spdp._problem._tasks import clock_windows
from spdp._problem._tolerance import most_equal

NEVER = 1e300  # later than any time, and yet sooner than the end of a leg without a road
RELOAD = -2  # in a route, in place of a stop's number

TASK = record(  # a stop, a reload, the end of a route, or a break
    earliest="f8",
    latest="f8",  # at most NEVER
    service="f8",
    setup="f8",
    fee="f8",  # what it costs beyond its time
    turn="f8",  # infinite without one
    site="i8",
    first="i4",  # of its rows in `windows`
    last="i4",
)
TYPE = record(
    start="i8",  # site
    departure="f8",
    profile="i8",
    timing="i8",  # its row of `tasks`
    first_break="i8",
    breaks="i8",  # those that every route takes
    first_pause="i8",
    pauses="i8",  # all of its breaks
    is_load_bound="?",  # some break has a `max_load`
    speed_factor="f8",
    fixed="f8",
    per_distance="f8",
    per_time="f8",  # these two include `per_shift`
    per_work="f8",
    **dict.fromkeys(LIMITS, "f8"),
    max_reloads="i8",
    minds_duration="?",
    max_duration="f8",
    per_shift="f8",
    overtime_after="f8",
    per_overtime="f8",
)


class Rules(NamedTuple):
    """Times count from the first vehicle's start, and every limit has the slack added.

    The limits that only `_scheduling` keeps have none, since a cost may depend on them.

    One more site, the last, stands for an open start or end: no leg to or from it counts.
    """

    legs: Floats  # [profile, from, to, (distance, time, perhaps cost)]; no road takes forever
    types: Records  # [type] TYPE
    tasks: Records  # [timing, stop] TASK; a type's depot is its end
    breaks: Records  # [break] TASK
    windows: Floats  # [window, (opens, closes)] those of one task apart and in rising order
    is_single: Flags  # [request] it has one stop, the odd one
    is_able: Flags  # [type, request] it has the skills, and room for this request alone
    change: Floats  # [stop, unit] in the load; for a single's even stop, its load from the start
    capacity: Floats  # [type, unit]
    max_load: Floats  # [break, unit]
    needed_after: Floats  # [break] below 0 if every route takes it
    closes: Floats  # [window] without the slack
    reloads: Records  # [type] TASK
    promises: Records  # [stop] PROMISE
    has_timed_rules: Literal[True] | None  # if not, none of the next three is true
    has_reloads: bool
    has_releases: bool
    is_timed: bool  # a release, a promise or a route's duration may matter


def to_rules(instance: Instance, slack: float = 1.0, order: Ints | None = None) -> Rules:
    """`slack` is a share of the tolerance. With all of it, routes fit just as in the checker.

    Sites are numbered in this `order`, by default the instance's.
    """
    order = np.arange(len(instance.sites)) if order is None else order
    fleet, requests = [group[0] for group in instance._types], instance.requests
    profiles = list(dict.fromkeys(vehicle.profile for vehicle in fleet))
    legs = _legs([instance._travel[name] for name in profiles], order)
    table, times = _TaskTable(instance, slack, order), own_times(instance)
    timings = {times[vehicle.id]: vehicle for vehicle in fleet}
    stops = [stop for r in requests for stop in (r._stops[0], r._stops[-1])]
    ends = [table.end(vehicle) for vehicle in fleet]
    places = [table.place(stop, stop.site) for stop in stops]
    tasks = [
        [*(_task(*pair, vehicle) for pair in zip(stops, places, strict=True)), *ends]
        for vehicle in timings.values()
    ]
    lists = [*(v._sure_breaks for v in fleet), *(v.breaks for v in fleet)]
    breaks, counts = [rest for own in lists for rest in own], [len(own) for own in lists]
    rests, reloads = [table.rest(rest) for rest in breaks], [table.reload(v) for v in fleet]
    promises = promises_of(instance, len(fleet))

    types = np.zeros(len(fleet), TYPE)
    types["start"] = [table.site(vehicle._ends[0]) for vehicle in fleet]
    types["departure"] = [vehicle.earliest - instance._time_origin for vehicle in fleet]
    types["profile"] = [profiles.index(vehicle.profile) for vehicle in fleet]
    rows = {own: row for row, own in enumerate(timings)}
    types["timing"] = [rows[times[vehicle.id]] for vehicle in fleet]
    types["breaks"], types["pauses"] = np.reshape(counts, (2, -1))
    types["first_break"], types["first_pause"] = (np.cumsum(counts) - counts).reshape(2, -1)
    types["is_load_bound"] = [any(b.max_load is not None for b in v.breaks) for v in fleet]
    types["speed_factor"] = [vehicle.speed_factor for vehicle in fleet]
    types["max_reloads"] = [vehicle.max_reloads for vehicle in fleet]
    types["minds_duration"] = [vehicle._minds_duration for vehicle in fleet]
    types["max_duration"] = [math.inf if v.max_duration is None else v.max_duration for v in fleet]
    _set_rates(types, instance, fleet)
    for name in LIMITS:
        limits = (getattr(vehicle, name) for vehicle in fleet)
        types[name] = [math.inf if most is None else most_equal(most, slack) for most in limits]

    def room(amounts: Sequence[Sequence[float]]) -> Floats:
        values = [most_equal(most, slack) for amount in amounts for most in amount]
        return np.array(values, dtype=float).reshape(-1, len(instance._units))

    capacity = room([by_unit(vehicle.capacity, instance._units) for vehicle in fleet])
    change = _changes(instance)
    return Rules(
        legs=legs,
        types=types,
        tasks=narrowed(np.array(tasks, TASK), promises),
        breaks=np.array(rests, TASK),
        windows=np.array(table.windows, dtype=float),
        is_single=np.array([len(request._stops) == 1 for request in requests], dtype=bool),
        is_able=_abilities(fleet, requests, change, capacity),
        change=change,
        capacity=capacity,
        max_load=room([by_unit(rest.max_load, instance._units, math.inf) for rest in breaks]),
        needed_after=np.array(
            [-1 if b.needed_after is None else b.needed_after for b in breaks], float
        ),
        closes=np.array(table.closes, dtype=float),
        reloads=np.array(reloads, TASK),
        promises=promises,
        has_timed_rules=instance._has_timed_rules or None,
        has_reloads=bool(types["max_reloads"].any()),
        has_releases=bool((promises["release"] > -math.inf).any()),
        is_timed=bool(types["minds_duration"].any() or (promises != NO_PROMISE).any()),
    )


_Place = tuple[float, float, int, int, int]  # a TASK without its work, its fee and its turn


class _TaskTable:
    def __init__(self, instance: Instance, slack: float, order: Ints) -> None:
        self._instance, self._slack = instance, slack
        self._numbers = {instance.sites[i].id: number for number, i in enumerate(order.tolist())}
        self.windows: list[Window] = []
        self.closes: list[float] = []

    def site(self, name: str | None) -> int:
        return len(self._instance.sites) if name is None else self._numbers[name]

    def place(self, part: Stop | Break, site: str | None) -> _Place:
        windows, first = self.windows, len(self.windows)
        for opens, closes in clock_windows(part, self._instance._time_origin, slack=0):
            if len(windows) > first and opens <= windows[-1][1]:
                opens, closes = windows.pop()[0], max(closes, self.closes.pop())
            windows.append((opens, min(most_equal(closes, self._slack), NEVER)))
            self.closes.append(closes)
        return windows[first][0], windows[-1][1], self.site(site), first, len(windows) - 1

    def end(self, vehicle: Vehicle) -> tuple[float, ...]:
        place = self.place(Stop("", vehicle.earliest, vehicle.latest), vehicle._ends[1])
        return _row(place, 0.0)

    def reload(self, vehicle: Vehicle) -> tuple[float, ...]:
        place = self.place(Stop("", vehicle.earliest), vehicle._reload_site)
        return _row(place, vehicle.reload_time)

    def rest(self, rest: Break) -> tuple[float, ...]:
        return _row(self.place(rest, None), rest.duration)


def _row(
    place: _Place, service: float, setup: float = 0.0, fee: float = 0.0, turn: float | None = None
) -> tuple[float, ...]:
    return (*place[:2], service, setup, fee, math.inf if turn is None else turn, *place[2:])


def _task(stop: Stop, place: _Place, vehicle: Vehicle) -> tuple[float, ...]:
    service = stop.service_by_vehicle.get(vehicle.id, stop.service)
    setup = stop.setup_by_vehicle.get(vehicle.id, stop.setup)
    return _row(place, service, setup, stop.cost_by_vehicle.get(vehicle.id, 0.0), stop.turn)


def _legs(profiles: Sequence[Travel], order: Ints) -> Floats:
    size, has_costs = len(profiles[0].distances), any(p.costs is not None for p in profiles)
    legs = np.zeros((len(profiles), size + 1, size + 1, 2 + has_costs))
    for own, travel in zip(legs[:, :size, :size], profiles, strict=True):
        for row, site in zip(own, order, strict=True):
            row[:, 0] = travel.distances[site, order]
            row[:, 1] = travel.times[site, order] / travel.speed
            if travel.costs is not None:
                row[:, 2] = travel.costs[site, order]
        if own.max() == math.inf:
            own[np.isinf(own).any(axis=-1)] = (0.0, math.inf, 0.0)[: 2 + has_costs]
    return legs


def _set_rates(types: Records, instance: Instance, fleet: Sequence[Vehicle]) -> None:
    """Without costs, a unit of distance costs 1."""
    rates = np.array([[getattr(vehicle, name) or 0.0 for name in COSTS] for vehicle in fleet])
    types["fixed"], types["per_distance"] = rates[:, 0], rates[:, 1] if instance._has_costs else 1
    by_time, by_work, types["per_shift"], types["per_overtime"] = rates[:, 2:].T / instance.hour
    types["per_time"], types["per_work"] = (
        by_time + types["per_shift"],
        by_work + types["per_shift"],
    )
    types["overtime_after"] = [vehicle.overtime_after or 0.0 for vehicle in fleet]


def _changes(instance: Instance) -> Floats:
    tasks = (instance._tasks[request.id] for request in instance.requests)
    pairs = [(own[0].change if own[1:] else own[0].carried, own[-1].change) for own in tasks]
    return np.array(pairs, dtype=float).reshape(-1, len(instance._units))


def _abilities(
    fleet: Sequence[Vehicle], requests: Sequence[Request], change: Floats, capacity: Floats
) -> Flags:
    peak = change[::2] + np.maximum(change[1::2], 0.0)
    needs = [frozenset(request.skills) for request in requests]
    skilled = {
        skills: np.array([need <= skills for need in needs], dtype=bool)
        for skills in {frozenset(vehicle.skills) for vehicle in fleet}
    }
    return np.array(
        [
            skilled[frozenset(vehicle.skills)] & (peak <= room).all(axis=1)
            for vehicle, room in zip(fleet, capacity, strict=True)
        ]
    )
