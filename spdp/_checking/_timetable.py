"""When a vehicle does what on a route. This is the checker's one place for waiting and breaks."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from spdp._checking._cheapest import Pause, Ride, ShiftTerms, Timetable, Timing, Visit
from spdp._problem._array_types import Floats
from spdp._problem._instance import Instance
from spdp._problem._parts import Break, Stop, Vehicle, Window, by_unit
from spdp._problem._tasks import Task, clock_windows, ready_for
from spdp._problem._tolerance import TOLERANCE, is_below, least_equal, most_equal

_Way = tuple[float, tuple[int, ...]]  # a time, and the leg of each break behind
_Rest = tuple[Sequence[Window], float, set[int]]  # its duration, and the legs too heavy for it


class Call(NamedTuple):
    """One line of a timetable. `loads` are on leaving, and the totals count from the start."""

    action: Literal["start", "pickup", "delivery", "reload", "break", "end"]
    request: str | None
    part: Stop | Break | None
    site: str | None  # None on the road, and at an open start or end
    arrival: float
    wait: float
    start: float
    setup: float
    service: float  # after the setup
    departure: float
    loads: tuple[float, ...]  # [unit]
    distance: float
    driving: float


class Sweep(NamedTuple):
    """The soonest way along a route, among those that take the most breaks."""

    end: float
    breaks: tuple[int, ...]  # [break] the leg on which it is taken
    late: dict[int, float]  # by task, the arrival where it is after every window
    departures: list[list[_Way]]  # [leg] the soonest for each number of breaks behind
    arrivals: list[list[_Way]]  # [leg] the same at its end


@dataclass
class Trip:
    """A vehicle on a route. Leg i leads to task i, and the last leg to the route's end.

    Its tasks are its stops and its reloads. Clocks count from the instance's origin; only calls
    have the instance's own times.
    """

    instance: Instance
    vehicle: Vehicle
    tasks: Sequence[Task]
    legs: Sequence[tuple[float, float]]  # distance and duration
    work: Sequence[tuple[float, float]]  # [task] setup and service
    cost: float | None = None  # where vehicles have costs

    def __post_init__(self) -> None:
        self.distance = self.driving = 0.0
        for length, duration in self.legs:
            self.distance += length
            self.driving += duration
        tasks, cuts = self.tasks, [i for i, t in enumerate(self.tasks) if t.action == "reload"]
        self.stops, self.reloads = len(tasks) - len(cuts), len(cuts)
        trips = [tasks[a + 1 : b] for a, b in pairwise([-1, *cuts, len(tasks)])]
        self.ready = ready_for(self.vehicle, trips[0]) - self.instance._time_origin  # to leave
        self.loads: list[list[float]] = []  # [unit][leg]
        for u in range(len(self.instance._units)):
            loads, kept = list[float](), 0.0  # the shipments aboard stay there at a reload
            for trip in trips:
                first = kept + math.fsum([task.carried[u] for task in trip])
                loads += accumulate([task.change[u] for task in trip], initial=first)
                for task in trip if cuts else ():
                    kept += task.change[u] if task.request.pickup and task.request.delivery else 0
            self.loads.append(loads)

    @property
    def price(self) -> float:
        return self.distance if self.cost is None else self.cost

    @cached_property
    def timing(self) -> Timing | None:
        """None if leaving sooner does no harm, and no timetable costs more than another."""
        vehicle, tasks = self.vehicle, self.tasks
        is_promised = (t.request.max_ride is not None or t.stop.cost_per_late_hour for t in tasks)
        if not (vehicle._minds_duration or any(is_promised)):
            return None
        origin, hour = self.instance._time_origin, self.instance.hour
        visits, rides = [Visit([(self.ready, math.inf)], 0.0, self.legs[0][1])], []
        pickups: dict[str, int] = {}
        for task, work, (_, drive) in zip(tasks, self.work, self.legs[1:], strict=True):
            stop, longest = task.stop, task.request.max_ride
            due = math.inf if stop.soft_latest is None else stop.soft_latest - origin
            rate = (stop.cost_per_late_hour or 0.0) / hour
            if longest is not None and task.action == "delivery" and task.request.id in pickups:
                rides.append(Ride(pickups[task.request.id], len(visits), longest))
            pickups[task.request.id] = len(visits)
            visits.append(Visit(clock_windows(stop, origin, 0), sum(work), drive, due, rate))
        visits.append(Visit([(self.ready, vehicle.latest - origin)]))
        pauses = [
            Pause(clock_windows(rest, origin, 0), rest.duration, barred, rest.needed_after)
            for rest, barred in zip(vehicle.breaks, map(self._barred, vehicle.breaks), strict=True)
        ]
        return Timing(visits, pauses, rides, *ShiftTerms.of(self.instance, vehicle))

    @cached_property
    def cheapest(self) -> Timetable | None:
        """None without a `timing`, or if no timetable keeps it."""
        return self.timing.cheapest() if self.timing else None

    @cached_property
    def calls(self) -> list[Call]:
        """The cheapest timetable, to the soonest end. It leaves as late as that end allows."""
        if not self.tasks:
            return []
        if self.timing and (best := self.timing.to_hand_out()):
            placed = zip(best.placing, self.vehicle.breaks, strict=True)
            breaks = [(leg, rest) for leg, rest in placed if leg is not None]
            return self.calls_from(best.starts[0], breaks, best.starts[1:])
        origin, rests = self.instance._time_origin, self.vehicle._sure_breaks
        early = self.calls_from(self.ready, [*zip(self.soonest().breaks, rests, strict=False)])
        if not any(call.wait for call in early):
            return early
        end = early[-1].arrival
        back = self._backwards(end - origin, slack=0)
        if back.late or len(back.breaks) < len(rests) or -back.end <= most_equal(self.ready):
            return early
        legs = [len(self.tasks) - leg for leg in reversed(back.breaks)]
        late = self.calls_from(-back.end, [*zip(legs, rests, strict=True)])
        # At the size of Unix times, rounding may just miss a window.
        return late if late[-1].arrival <= most_equal(end) else early

    def soonest(self) -> Sweep:
        """With the breaks that every tour takes, and whatever that does to rides and shift."""
        windows = [task.windows for task in self.tasks]
        return _sweep(self.ready, self.legs, windows, self.work, self._rests())

    def leeway(self) -> Floats:
        """[(soonest, latest), breaks behind, leg] when it can set out on each leg."""
        times = np.full((2, len(self.vehicle._sure_breaks) + 1, len(self.legs)), math.inf)
        back = self._backwards(self.vehicle.latest - self.instance._time_origin, slack=2)
        for side, log in enumerate((self.soonest().departures, back.arrivals)):
            for leg, ways in enumerate(log):
                for clock, breaks in ways:
                    times[side, len(breaks), leg] = clock
        return np.array([times[0], -times[1, ::-1, ::-1]])

    def _backwards(self, end: float, slack: float) -> Sweep:
        """Along the mirrored route, on which time runs backwards from `end`."""

        def mirrored(part: Stop | Break, lasts: float) -> list[Window]:
            windows = clock_windows(part, self.instance._time_origin, slack)
            return sorted([(-b - lasts, -least_equal(a) - lasts) for a, b in windows])

        work = [(0.0, setup + service) for setup, service in self.work]
        windows = [mirrored(t.stop, w) for t, (_, w) in zip(self.tasks, work, strict=True)]
        last, breaks = len(self.tasks), self.vehicle._sure_breaks
        rests = [
            (mirrored(rest, lasts), lasts, {last - leg for leg in barred})
            for rest, (_, lasts, barred) in zip(breaks, self._rests(), strict=True)
        ]
        clock = -most_equal(end, slack)
        return _sweep(clock, self.legs[::-1], windows[::-1], work[::-1], rests[::-1])

    def _rests(self) -> list[_Rest]:
        origin, breaks = self.instance._time_origin, self.vehicle._sure_breaks
        return [(clock_windows(b, origin), b.duration, self._barred(b)) for b in breaks]

    def _barred(self, rest: Break) -> set[int]:
        """The legs that are too heavy for it."""
        barred: set[int] = set()
        if rest.max_load is not None:
            rooms = map(most_equal, by_unit(rest.max_load, self.instance._units, math.inf))
            for loads, room in zip(self.loads, rooms, strict=True):
                barred.update(leg for leg, load in enumerate(loads) if load > room)
        return barred

    def calls_from(
        self, clock: float, breaks: Sequence[tuple[int, Break]], starts: Sequence[float] = ()
    ) -> list[Call]:
        """Leaving at `clock`, with the breaks on these legs.

        All is done as early as it can be, but no sooner than the `starts`, which are in its order.
        """
        origin, calls = self.instance._time_origin, list[Call]()
        loads = list(zip(*self.loads, strict=True))
        here, end = self.vehicle._ends
        distance = driving = 0.0
        planned = iter(starts)

        def start_in(windows: Sequence[Window]) -> float:
            time = next(planned, -math.inf)
            # Rounding must neither show as a wait, nor put a start into the next window.
            if time > clock and is_below(clock, time):
                return next((a for a, _ in windows if abs(a - time) <= TOLERANCE / 1000), time)
            return clock if starts else min(begin(clock, windows), max(clock, windows[-1][0]))

        def add(what: tuple[Any, ...], start: float, work: tuple[float, float], leg: int) -> None:
            nonlocal clock
            arrival, clock = clock, start + work[0] + work[1]
            times = arrival + origin, start - arrival, start + origin, *work, clock + origin
            calls.append(Call._make((*what, here, *times, loads[leg], distance, driving)))

        add(("start", None, None), clock, (0.0, 0.0), 0)
        for leg, (length, duration) in enumerate(self.legs):
            task = self.tasks[leg] if leg < len(self.tasks) else None
            there = task.stop.site if task else end
            for rest in (rest for taken, rest in breaks if taken == leg):
                start = start_in(clock_windows(rest, origin))
                if (driven := min(start - clock, duration)) > 0:  # on until the break may start
                    part = length * (driven / duration)
                    clock, distance, driving = clock + driven, distance + part, driving + driven
                    length, duration = length - part, duration - driven
                    here = None if duration else there
                add(("break", None, rest), start, (0.0, rest.duration), leg)
            here, clock = there, clock + duration
            distance, driving = distance + length, driving + duration
            if task:
                what = task.action, task.request.id or None, task.stop
                add(what, start_in(task.windows), self.work[leg], leg + 1)
        add(("end", None, None), clock, (0.0, 0.0), -1)
        return _without(self.instance._kept.marks, calls) if self.instance._kept else calls


def _without(marks: Container[str], calls: list[Call]) -> list[Call]:
    """The loads that a kept day's marks change are shown as they really are.

    A mark counts from the stop of the request that its description names, or else from the start.
    """
    shown = calls[:1]
    for before, call in pairwise(calls):
        if not (call.request and call.part and call.part.id in marks):
            shown.append(call)
        elif call.loads != before.loads:
            named = (k for k, c in enumerate(shown) if c.request == call.part.description)
            first = next(named, len(shown))
            change = np.subtract(call.loads, before.loads)
            shown[first:] = [
                c._replace(loads=tuple((c.loads + change).clip(min=0).tolist()))
                for c in shown[first:]
            ]
    return shown


def begin(ready: float, windows: Sequence[Window]) -> float:
    """The soonest start in any of these windows, or infinity."""
    for opens, closes in windows:
        if ready <= closes:
            return ready if ready > opens else opens
    return math.inf


def _sweep(
    clock: float,
    legs: Sequence[tuple[float, float]],
    windows: Sequence[Sequence[Window]],
    work: Sequence[tuple[float, float]],
    rests: Sequence[_Rest],
) -> Sweep:
    """A stop that cannot be on time starts on arrival."""
    # Of the ways to a point with equally many breaks behind, only the soonest matters.
    ways: list[_Way] = [(clock, ())]
    late, departures, arrivals = {}, [], []
    for leg, (_, duration) in enumerate(legs):
        departures.append(ways)
        arrivals.append(there := _arrivals(ways, leg, duration, rests))
        if leg == len(work):
            break
        (setup, service), ways = work[leg], []
        for arrival, breaks in there:
            if (start := begin(arrival, windows[leg])) < math.inf:
                ways.append((start + setup + service, breaks))
        if not ways:
            late[leg] = min(there)[0]
            ways = [(arrival + setup + service, breaks) for arrival, breaks in there]
    return Sweep(*there[-1], late, departures, arrivals)


def _arrivals(ways: list[_Way], leg: int, duration: float, rests: Sequence[_Rest]) -> list[_Way]:
    """The soonest way to the end of a leg, for each number of breaks behind, in rising order."""
    if not rests:
        return [(ways[0][0] + duration, ())]
    found: dict[int, _Way] = {}
    for clock, breaks in ways:
        arrival, behind = clock + duration, len(breaks)
        while True:
            if behind not in found or (arrival, breaks) < found[behind]:
                found[behind] = arrival, breaks
            if behind == len(rests):
                break
            windows, lasts, barred = rests[behind]
            if (start := begin(clock, windows)) == math.inf or leg in barred:
                break
            # It drives on until the break may start.
            clock, arrival = start + lasts, (arrival if arrival > start else start) + lasts
            breaks, behind = (*breaks, leg), behind + 1
    return [*found.values()]
