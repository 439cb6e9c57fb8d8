"""Drives one route by every rule. It works from the instance, not from any solver's arrays."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from spdp._errors import CheckError
from spdp._problem._instance import Instance
from spdp._problem._parts import COSTS, Route, Vehicle, Window, by_unit, windows_of
from spdp._problem._tasks import Task, clock_windows
from spdp._problem._tolerance import most_equal


class Trip(NamedTuple):
    """A feasible route. Leg i leads to task i, and the last leg to the route's end."""

    distance: float
    cost: float | None  # where vehicles have costs
    tasks: list[Task]
    legs: list[tuple[float, float]]  # distance and duration
    work: list[tuple[float, float]]  # [task] setup and service
    loads: list[list[float]]  # [unit][leg]
    breaks: tuple[int, ...]  # [break] the leg on which it is taken


class _Rest(NamedTuple):
    """A break, as one route can take it."""

    duration: float
    windows: list[Window]
    barred: set[int]  # the legs on which the load is too heavy for it


Way = tuple[float, tuple[int, ...]]  # a time, and the leg of each break behind


def drive(instance: Instance, route: Route) -> Trip:
    """Raises `CheckError` with a rule that the route breaks."""
    vehicle = instance._vehicle_by_id.get(route.vehicle)
    if vehicle is None:
        raise CheckError(f'unknown vehicle "{route.vehicle}"')
    if not route.stops:
        return Trip(0.0, 0.0 if instance._has_costs else None, [], [], [], [], ())
    tasks = _tasks(instance, vehicle, route.stops)
    start, end = (None if site is None else instance._site_index[site] for site in vehicle._ends)
    sites = [start, *(task.site for task in tasks), end]
    legs = _legs(instance, vehicle, sites)
    work = [
        (task.stop.setup if task.site != before else 0.0, task.stop.service)
        if not (task.stop.setup_by_vehicle or task.stop.service_by_vehicle)
        else _own_work(task, vehicle, before)
        for before, task in zip(sites, tasks, strict=False)
    ]
    distance = driving = 0.0
    for length, duration in legs:
        distance, driving = distance + length, driving + duration
    trip = Trip(distance, None, tasks, legs, work, _loads(instance, vehicle, tasks), ())
    breaks = _keep_time(instance, vehicle, trip)
    _keep_limits(vehicle, max_stops=len(tasks), max_distance=distance, max_driving=driving)
    cost = _cost(instance, vehicle, trip, sites) if instance._has_costs else None
    return Trip(distance, cost, tasks, legs, work, trip.loads, breaks)


def begin(ready: float, windows: Sequence[Window]) -> float:
    """The soonest start in any of these windows, or infinity."""
    for opens, closes in windows:
        if ready <= closes:
            return ready if ready > opens else opens
    return math.inf


def _tasks(instance: Instance, vehicle: Vehicle, names: Sequence[str]) -> list[Task]:
    known, tasks = instance._tasks, []
    visits: dict[str, int] = {}
    for name in names:
        if (own := known.get(name)) is None:
            raise CheckError(f'unknown request "{name}"')
        done = visits.get(name, 0)
        if done == len(own):
            raise CheckError(f'request "{name}" is visited more than {("once", "twice")[done - 1]}')
        visits[name] = done + 1
        tasks.append(own[done])
    for name, done in visits.items():
        if done < len(known[name]):
            raise CheckError(f'pairing: request "{name}" is picked up but not delivered')
        for skill in known[name][0].request.skills:
            if skill not in vehicle.skills:
                needs = f'request "{name}" needs "{skill}"'
                raise CheckError(f'skills: {needs}, which vehicle "{vehicle.id}" lacks')
    return tasks


def _legs(
    instance: Instance, vehicle: Vehicle, sites: Sequence[int | None]
) -> list[tuple[float, float]]:
    leg, legs = instance._leg_by_index, []
    for i, j in pairwise(sites):
        if i is None or j is None:
            legs.append((0.0, 0.0))
            continue
        legs.append(leg(i, j, vehicle))
        if legs[-1][0] == math.inf:
            way = f'from "{instance.sites[i].id}" to "{instance.sites[j].id}"'
            raise CheckError(f'no road: vehicle "{vehicle.id}" cannot drive {way}')
    return legs


def _own_work(task: Task, vehicle: Vehicle, before: int | None) -> tuple[float, float]:
    stop = task.stop
    setup = stop.setup_by_vehicle.get(vehicle.id, stop.setup) if task.site != before else 0.0
    return setup, stop.service_by_vehicle.get(vehicle.id, stop.service)


def _loads(instance: Instance, vehicle: Vehicle, tasks: Sequence[Task]) -> list[list[float]]:
    loads = []
    for u, room in enumerate(by_unit(vehicle.capacity, instance._units)):
        first = math.fsum([task.carried[u] for task in tasks])
        loads.append(list(accumulate([task.change[u] for task in tasks], initial=first)))
        if max(loads[u]) > most_equal(room):
            leg, load = next(pair for pair in enumerate(loads[u]) if pair[1] > most_equal(room))
            who = f'request "{tasks[leg - 1].request.id}"' if leg else "what it starts with"
            aboard = f"{load:.12g} {instance._units[u]}".strip()
            raise CheckError(
                f'capacity: {who} overloads vehicle "{vehicle.id}": '
                f"{aboard} aboard, room for {room:.12g}"
            )
    return loads


def _keep_time(instance: Instance, vehicle: Vehicle, trip: Trip) -> tuple[int, ...]:
    """The leg of each break, on a way that ends soonest."""
    origin, rests = instance._time_origin, rests_on(instance, vehicle, trip)
    # Of the ways to leave a stop with equally many breaks behind, only the soonest matters.
    ways: list[Way] = [(vehicle.earliest - origin, ())]
    for leg, task in enumerate(trip.tasks):
        arrivals, ways = _arrivals(rests, trip, leg, ways), []
        setup, service = trip.work[leg]
        for arrival, breaks in arrivals:
            if (start := begin(arrival, task.windows)) < math.inf:
                ways.append((start + setup + service, breaks))
        if not ways:
            latest = max(closes for _, closes in windows_of(task.stop))
            raise CheckError(
                f'time window: the {task.action} of request "{task.request.id}" is late: '
                f"it starts at {min(arrivals)[0] + origin:.12g}, after its latest {latest:.12g}"
            )
    arrivals = _arrivals(rests, trip, len(trip.tasks), ways)
    back, breaks = max(arrivals, key=lambda way: len(way[1]))
    if len(breaks) < len(vehicle.breaks):
        raise CheckError(
            f'breaks: vehicle "{vehicle.id}" cannot take its break {len(breaks) + 1} '
            "and keep its stops on time"
        )
    if back > most_equal(vehicle.latest - origin):
        raise CheckError(
            f'working hours: vehicle "{vehicle.id}" returns late: '
            f"at {back + origin:.12g}, after its latest {vehicle.latest:.12g}"
        )
    return breaks


def rests_on(instance: Instance, vehicle: Vehicle, trip: Trip) -> list[_Rest]:
    rests = []
    for rest in vehicle.breaks:
        rooms = map(most_equal, by_unit(rest.max_load, instance._units, math.inf))
        limited = [pair for pair in zip(trip.loads, rooms, strict=True) if pair[1] < math.inf]
        barred = {leg for loads, most in limited for leg, load in enumerate(loads) if load > most}
        rests.append(_Rest(rest.duration, clock_windows(rest, instance._time_origin), barred))
    return rests


def _arrivals(rests: Sequence[_Rest], trip: Trip, leg: int, ways: list[Way]) -> list[Way]:
    """The soonest way to the end of a leg, for each number of breaks behind."""
    duration = trip.legs[leg][1]
    if not rests:
        return [(ways[0][0] + duration, ())]
    found = []
    for clock, breaks in ways:
        arrival = clock + duration
        found.append((arrival, breaks))
        for rest in rests[len(breaks) :]:
            start = begin(clock, rest.windows)
            if start == math.inf or leg in rest.barred:
                break
            # It drives on until the break may start.
            clock, arrival = start + rest.duration, max(arrival, start) + rest.duration
            breaks = (*breaks, leg)
            found.append((arrival, breaks))
    return list({len(way[1]): way for way in sorted(found, reverse=True)}.values())


def _keep_limits(vehicle: Vehicle, **used: float) -> None:
    for name, amount in used.items():
        if (most := getattr(vehicle, name)) is not None and amount > most_equal(most):
            raise CheckError(
                f'limit: the route of vehicle "{vehicle.id}" comes to {amount:.12g}, '
                f"above its {name} {most:.12g}"
            )


def _cost(instance: Instance, vehicle: Vehicle, trip: Trip, sites: Sequence[int | None]) -> float:
    fixed, per_distance, per_hour, per_service_hour = (getattr(vehicle, c) or 0.0 for c in COSTS)
    driving = math.fsum(duration for _, duration in trip.legs)
    working = math.fsum(setup + service for setup, service in trip.work)
    by_time = (per_hour * driving + per_service_hour * working) / instance.hour
    terms = [fixed, per_distance * trip.distance, by_time]
    if (costs := instance._travel[vehicle.profile].costs) is not None:
        terms += [costs.item(i, j) for i, j in pairwise(sites) if i is not None and j is not None]
    return math.fsum(terms)
