"""When a vehicle does what on a route. This is the checker's one place for waiting and breaks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, compress
from typing import Any, Literal, NamedTuple

import numpy as np

from spdp._problem._array_types import Floats
from spdp._problem._instance import Instance
from spdp._problem._parts import Break, Stop, Vehicle, Window, by_unit
from spdp._problem._tasks import Task, clock_windows
from spdp._problem._tolerance import least_equal, most_equal

_Way = tuple[float, tuple[int, ...]]  # a time, and the leg of each break behind
_Rest = tuple[Sequence[Window], float, set[int]]  # its duration, and the legs too heavy for it


class Call(NamedTuple):
    """One line of a timetable. `loads` are on leaving, and the totals count from the start."""

    action: Literal["start", "pickup", "delivery", "break", "end"]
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

    Clocks count from the instance's origin; only calls have the instance's own times.
    """

    instance: Instance
    vehicle: Vehicle
    tasks: Sequence[Task]
    legs: Sequence[tuple[float, float]]  # distance and duration
    work: Sequence[tuple[float, float]]  # [task] setup and service
    cost: float | None = None  # where vehicles have costs

    def __post_init__(self) -> None:
        self.stops, self.distance, self.driving = len(self.tasks), 0.0, 0.0
        for length, duration in self.legs:
            self.distance += length
            self.driving += duration
        self.loads: list[list[float]] = []  # [unit][leg]
        for u in range(len(self.instance._units)):
            first = math.fsum([task.carried[u] for task in self.tasks])
            self.loads.append([*accumulate([task.change[u] for task in self.tasks], initial=first)])

    @property
    def price(self) -> float:
        return self.distance if self.cost is None else self.cost

    @cached_property
    def calls(self) -> list[Call]:
        """The timetable, to the route's soonest end. It leaves as late as that end allows."""
        if not self.tasks:
            return []
        origin = self.instance._time_origin
        early = self._calls(self.vehicle.earliest - origin, self.soonest().breaks)
        if not any(call.wait for call in early):
            return early
        end = early[-1].arrival
        back = self._backwards(end - origin, slack=0)
        is_whole = not back.late and len(back.breaks) == len(self.vehicle.breaks)
        if not is_whole or -back.end <= most_equal(self.vehicle.earliest - origin):
            return early
        late = self._calls(-back.end, [self.stops - leg for leg in reversed(back.breaks)])
        # At the size of Unix times, rounding may just miss a window.
        return late if late[-1].arrival <= most_equal(end) else early

    def soonest(self) -> Sweep:
        clock = self.vehicle.earliest - self.instance._time_origin
        return _sweep(clock, self.legs, [t.windows for t in self.tasks], self.work, self._rests())

    def leeway(self) -> Floats:
        """[(soonest, latest), breaks behind, leg] when it can set out on each leg."""
        times = np.full((2, len(self.vehicle.breaks) + 1, len(self.legs)), math.inf)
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
        rests = [
            (mirrored(rest, lasts), lasts, {self.stops - leg for leg in barred})
            for rest, (_, lasts, barred) in zip(self.vehicle.breaks, self._rests(), strict=True)
        ]
        clock = -most_equal(end, slack)
        return _sweep(clock, self.legs[::-1], windows[::-1], work[::-1], rests[::-1])

    def _rests(self) -> list[_Rest]:
        instance, rests = self.instance, list[_Rest]()
        for rest in self.vehicle.breaks:
            barred: set[int] = set()
            if rest.max_load is not None:
                rooms = map(most_equal, by_unit(rest.max_load, instance._units, math.inf))
                for loads, room in zip(self.loads, rooms, strict=True):
                    barred.update(leg for leg, load in enumerate(loads) if load > room)
            rests.append((clock_windows(rest, instance._time_origin), rest.duration, barred))
        return rests

    def _calls(self, clock: float, breaks: Sequence[int]) -> list[Call]:
        """Leaving at `clock`, with the breaks on these legs, and all done as early as it can be."""
        origin, calls = self.instance._time_origin, list[Call]()
        loads = list(zip(*self.loads, strict=True))
        here, end = self.vehicle._ends
        distance = driving = 0.0

        def add(what: tuple[Any, ...], start: float, work: tuple[float, float], leg: int) -> None:
            nonlocal clock
            arrival, clock = clock, start + work[0] + work[1]
            times = arrival + origin, start - arrival, start + origin, *work, clock + origin
            calls.append(Call._make((*what, here, *times, loads[leg], distance, driving)))

        add(("start", None, None), clock, (0.0, 0.0), 0)
        for leg, (length, duration) in enumerate(self.legs):
            task = self.tasks[leg] if leg < self.stops else None
            there = task.stop.site if task else end
            for rest in compress(self.vehicle.breaks, (taken == leg for taken in breaks)):
                start = begin(clock, clock_windows(rest, origin))
                if (driven := min(start - clock, duration)) > 0:  # on until the break may start
                    part = length * (driven / duration)
                    clock, distance, driving = clock + driven, distance + part, driving + driven
                    length, duration = length - part, duration - driven
                    here = None if duration else there
                add(("break", None, rest), start, (0.0, rest.duration), leg)
            here, clock = there, clock + duration
            distance, driving = distance + length, driving + duration
            if task:
                start = min(begin(clock, task.windows), max(clock, task.windows[-1][0]))
                add((task.action, task.request.id, task.stop), start, self.work[leg], leg + 1)
        add(("end", None, None), clock, (0.0, 0.0), -1)
        return [c for c in calls if c.request is None or c.request in self.instance._orders]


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
