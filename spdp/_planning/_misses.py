"""The first rule that a vehicle breaks on every tour that serves a request."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from spdp._checking._route_check import TIME_RULES, breaches_of, sites_along
from spdp._checking._timetable import Trip, begin
from spdp._planning._detours import Detours, Total, reload_site
from spdp._planning._schedule import spoken
from spdp._problem._clock import format_span
from spdp._problem._instance import Instance
from spdp._problem._parts import Vehicle, Window
from spdp._problem._tasks import Task, ready_for
from spdp._problem._tolerance import most_equal

RIDE, BREAKS, LIMITS = 3, 4, 5  # the stages after the legs


class Miss(NamedTuple):
    """The first stage that a vehicle fails: a leg by its number, or one of those after the legs."""

    stage: int
    cause: str = "time"  # or "road", or the name of a rule
    excess: float = math.inf  # by how much, where there are `figures`
    figures: str = ""


class Misses:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._detours = instance, Detours(instance)
        self._stops_at = Counter(task.site for tasks in instance._tasks.values() for task in tasks)

    def of_all(self, vehicles: Sequence[Vehicle], tasks: Sequence[Task]) -> list[Miss]:
        """Empty unless every vehicle has one."""
        misses = []
        for vehicle in vehicles:
            if (miss := self._miss(vehicle, tasks)) is None:
                return []
            misses.append(miss)
        return misses

    def _miss(self, vehicle: Vehicle, tasks: Sequence[Task]) -> Miss | None:
        """The first rule that is broken on every tour with these tasks."""
        instance, origin, detours = self._instance, self._instance._time_origin, self._detours
        sites = sites_along(instance, vehicle, tasks)
        ways = [None if a is None or b is None else (a, b) for a, b in pairwise(sites)]
        # Any other stop at the site may save the setup, and so may a reload.
        reload = reload_site(instance, vehicle)
        is_apart = [self._stops_at[task.site] == 1 and task.site != reload for task in tasks]
        work = [
            t.work(vehicle, sites[0] if own else t.site)
            for t, own in zip(tasks, is_apart, strict=True)
        ]
        hours = [(vehicle.earliest - origin, most_equal(vehicle.latest - origin))]
        clock, ready = hours[0][0], ready_for(vehicle, tasks) - origin
        for leg, windows in enumerate([*(task.windows for task in tasks), hours]):
            arrival = self._arrival(vehicle, ways[leg], clock if leg else ready, windows)
            if leg == 0 and ready > clock and reload is not None:  # it may be on a later trip
                later = reload, tasks[0].site
                arrival = min(
                    arrival, self._arrival(vehicle, later, ready + vehicle.reload_time, windows)
                )
            if (clock := begin(arrival, windows)) == math.inf:
                way = ways[leg]
                is_cut = way and instance._leg_by_index(*way, vehicle)[1] == math.inf
                is_cut = way and is_cut and detours.least(vehicle, "driving", way) == math.inf
                return Miss(leg, "road" if is_cut else "time")
            clock += sum(work[leg]) if leg < len(tasks) else 0.0

        def least(total: Total) -> list[float]:
            return [detours.least(vehicle, total, way) if way else 0.0 for way in ways]

        lengths = [0.0] * len(ways) if vehicle.max_distance is None else least("distance")
        legs = list(zip(lengths, least("driving"), strict=True))
        if (longest := tasks[0].request.max_ride) is not None:
            setup = tasks[0].work(vehicle, None)[0]
            if miss := self._long_ride(vehicle, tasks, longest, legs[1][1]):
                return miss
            # A setup that is saved here may be spent on another tour, whose ride then starts later.
            tasks = with_terms(tasks, max_ride=longest + setup - work[0][0])
        if reload is not None and len(tasks) == 1:  # other trips neither wait for it nor carry it
            tasks = with_terms(tasks, release=None)
            vehicle = replace(vehicle, breaks=[replace(b, max_load=None) for b in vehicle.breaks])
        return self._breach(Trip(instance, vehicle, tasks, legs, work))

    def _arrival(
        self, vehicle: Vehicle, way: tuple[int, int] | None, clock: float, windows: Sequence[Window]
    ) -> float:
        """No later than the soonest that matters for these windows."""
        if way is None:
            return clock
        if (arrival := clock + self._instance._leg_by_index(*way, vehicle)[1]) <= windows[0][0]:
            return arrival
        return self._detours.soonest(vehicle, way, clock, max(b for _, b in windows))

    def _long_ride(
        self, vehicle: Vehicle, tasks: Sequence[Task], longest: float, drive: float
    ) -> Miss | None:
        """By the drive alone, or by the windows alone."""
        pickup, delivery = tasks
        gap = delivery.windows[0][0] - max(closes for _, closes in pickup.windows)
        gap -= sum(pickup.work(vehicle, None))
        if (ride := max(drive, gap)) <= most_equal(longest, 2):
            return None
        cause = "the drive takes" if drive >= gap else "its windows keep it aboard for"
        figures = f"on {self._named(vehicle)}, {cause} at least {format_span(self._instance, ride)}"
        return Miss(RIDE, "max_ride", ride - longest, figures)

    def _breach(self, trip: Trip) -> Miss | None:
        """Of a trip that is no longer, no heavier and no later than any tour with its tasks."""
        vehicle, span = trip.vehicle, partial(format_span, self._instance)
        for breach in breaches_of(trip):
            # A break may fall anywhere on a leg, so other stops never make room for one.
            if breach.rule in TIME_RULES and vehicle.breaks:
                return Miss(BREAKS)
            if breach.rule == "max_ride":
                return Miss(RIDE, breach.rule)
            if breach.rule in ("needed_after", "max_duration") and (timing := trip.timing):
                is_long = breach.rule == "max_duration"
                sure = [pause for pause in timing.pauses if pause.needed_after is None]
                least = (timing if is_long else timing._replace(pauses=sure)).least_duration()
                figures = f"on {self._named(vehicle)}, the route lasts at least {span(least)}"
                if is_long:
                    figures += f", and may last {span(timing.longest)}"
                    return Miss(LIMITS, breach.rule, least - timing.longest, figures)
                after = min(p.needed_after for p in timing.pauses if p.needed_after is not None)
                figures += f", and needs a break if it lasts over {span(after)}"
                return Miss(BREAKS, breach.rule, least - after, figures)
            if breach.is_lasting:
                return Miss(LIMITS, breach.rule)
        return None

    def _named(self, vehicle: Vehicle) -> str:
        return spoken(self._instance, vehicle.id)


def with_terms(tasks: Sequence[Task], **terms: Any) -> list[Task]:
    return [task._replace(request=replace(task.request, **terms)) for task in tasks]
