"""The stops as one vehicle type sees them, in the terms of the paper's problem.

With rules, this is a relaxation: every feasible route fits it, at no more than its true cost.

- `cost` is what the front minimises. A leg's cost includes the work at its end, and a leg from
  the depot the fixed cost.
- A setup counts as part of the leg before it, and a stop's window as the hull of its windows.
- A request with one stop still has two, which follow each other in no time. It weighs nothing.
- Of the load units, only the scarcest counts. Breaks, limits and surcharges do not.
- Where the type may reload, a leg costs and takes no more than its way by a reload.
- A leg without a road is infinite.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from spdp._evaluation._driving import STOP
from spdp._evaluation._rules import NEVER, Rules, to_rules
from spdp._evaluation._stepping import cost_of_task, leg_of, setup_at
from spdp._problem._array_types import Flags, Floats, Ints, Records
from spdp._problem._instance import Instance
from spdp._problem._parts import Stop, by_unit
from spdp._problem._tolerance import most_equal

_SHARED = ["profile", "timing", "speed_factor", "per_distance", "per_time", "per_work"]


class Relaxation(NamedTuple):
    """Times count from the first vehicle's start, as in the checker."""

    cost: Floats  # [stop, stop]; 0 from a depot to itself, since a vehicle may stay at home
    duration: Floats  # [stop, stop]; the same array as `cost` if equal
    stops: Records  # [stop] STOP, with the slack added to `latest`, which may be infinite
    capacity: float  # with the slack added
    is_able: Flags  # [request] False where it lacks a skill, or room in some unit


class Relaxations:
    """[type] its relaxation, made when asked for. Types share their matrices where they can.

    `slack` is a share of the tolerance. With all of it, routes fit just as in the checker.
    """

    def __init__(self, instance: Instance, slack: float = 1.0) -> None:
        self._instance, self._slack = instance, slack
        self._fleet = [group[0] for group in instance._types]
        self.rules = to_rules(instance, slack) if instance._has_rules else None
        keys = [()] * len(self._fleet) if self.rules is None else _keys(self.rules)
        first = {key: kind for kind, key in reversed(list(enumerate(keys)))}
        self.owners = [first[key] for key in keys]  # [type] the type whose matrices it shares
        self._made: dict[int, tuple[Floats, Floats, Records]] = {}

    def __len__(self) -> int:
        return len(self._fleet)

    def __getitem__(self, kind: int) -> Relaxation:
        owner, rules = self.owners[kind], self.rules
        if owner not in self._made:
            self._made[owner] = self._plain() if rules is None else _relaxed(rules, owner)
        cost, duration, stops = self._made[owner]
        if rules is None:
            (room,) = by_unit(self._fleet[kind].capacity, self._instance._units)
            room = most_equal(room, self._slack)
            return Relaxation(
                cost, duration, stops, room, stops["demand"][: -len(self) : 2] <= room
            )
        paired = np.where(rules.is_single.repeat(2)[:, None], 0.0, rules.change)
        unit = int((paired[::2][rules.is_able[kind]].sum(axis=0) / rules.capacity[kind]).argmax())
        stops = stops.copy()
        stops["demand"][: len(paired)] = paired[:, unit]
        return Relaxation(cost, duration, stops, rules.capacity[kind, unit], rules.is_able[kind])

    def _plain(self) -> tuple[Floats, Floats, Records]:
        instance, origin = self._instance, self._instance._time_origin
        pairs = [(t.stop, t.change[0]) for r in instance.requests for t in instance._tasks[r.id]]
        pairs += [(Stop(v.depot or "", v.earliest, v.latest), 0.0) for v in self._fleet]
        records = [
            (stop.earliest - origin, most_equal(stop.latest - origin, self._slack), stop.service, q)
            for stop, q in pairs
        ]
        sites = np.array([instance._site_index[stop.site] for stop, _ in pairs])
        cost = _between(sites, instance._distance_matrix)
        if instance.durations is not None:
            duration = _between(sites, instance.durations)
        else:
            duration = cost if instance.speed == 1 else cost / instance.speed
        depots = np.arange(2 * len(instance.requests), len(sites))
        cost[depots, depots] = duration[depots, depots] = 0.0
        return cost, duration, np.array(records, STOP)


def _keys(rules: Rules) -> list[Any]:
    """[type] all that its matrices depend on."""
    reloads = rules.reloads[["site", "service"]].tolist()
    rows = zip(rules.types[_SHARED].tolist(), rules.types["max_reloads"], reloads, strict=True)
    return [(shared, reload if most else None) for shared, most, reload in rows]


def _between(sites: Ints, matrix: Floats) -> Floats:
    """Row by row, which is several times as fast as indexing both axes at once."""
    chosen = np.empty((len(sites), len(sites)))
    for row, site in zip(chosen, sites, strict=True):
        matrix[site].take(sites, out=row, mode="clip")
    return chosen


def _relaxed(rules: Rules, owner: int) -> tuple[Floats, Floats, Records]:
    kind, first_depot = rules.types[owner], len(rules.change)
    tasks = rules.tasks[kind["timing"]]
    origins = np.append(tasks["site"][:first_depot], rules.types["start"])
    distance, duration = np.empty((2, len(tasks), len(tasks)))

    def legs(site: Any, ends: Records) -> tuple[Floats, Floats]:
        with np.errstate(invalid="ignore"):  # a rate of 0 on a leg without a road
            _, time, cost = leg_of(rules.legs, kind, site, ends["site"])
        setup = setup_at(ends, site)
        cost += cost_of_task(kind, ends, setup + ends["service"])
        return np.where(time < math.inf, cost, math.inf), time + setup

    for tail, site in enumerate(origins):
        distance[tail], duration[tail] = legs(site, tasks)
    if kind["max_reloads"]:
        reload, inner = rules.reloads[owner], slice(first_depot)
        (cost, time), onward = legs(origins[inner], reload), legs(reload["site"], tasks[inner])
        ways = zip((distance, duration), (cost, time + reload["service"]), onward, strict=True)
        for matrix, there, back in ways:
            for row, first in zip(matrix[inner, inner], there, strict=True):
                np.minimum(row, first + back, out=row)
    distance[first_depot:] += rules.types["fixed"][:, None]
    singles, depots = 2 * np.flatnonzero(rules.is_single), np.arange(first_depot, len(tasks))
    for matrix in (distance, duration):
        for head in np.flatnonzero(tasks["turn"] < math.inf):
            matrix[:first_depot, head][tasks["turn"][:first_depot] > tasks["turn"][head]] = math.inf
        matrix[singles] = matrix[:, singles + 1] = math.inf
        matrix[singles, singles + 1] = matrix[depots, depots] = 0.0
    return distance, duration, relaxed_stops(rules, owner)


def relaxed_stops(rules: Rules, kind: int) -> Records:
    """[stop] STOP without its demand. Its window bounds the start of service, after the setup."""
    tasks = rules.tasks[rules.types["timing"][kind]]
    stops = np.zeros(len(tasks), STOP)
    stops["earliest"] = tasks["earliest"] + _sure_setups(rules, tasks)
    stops["latest"] = np.where(tasks["latest"] < NEVER, tasks["latest"] + tasks["setup"], math.inf)
    stops["service"] = tasks["service"]
    stops["service"][2 * np.flatnonzero(rules.is_single)] = 0.0
    return stops


def closed_times(rules: Rules, kind: int) -> tuple[Ints, Floats]:
    """Stops in rising order, and for each two times in its window between which none starts."""
    tasks = rules.tasks[rules.types["timing"][kind]]
    stops = np.arange(len(tasks)).repeat(tasks["last"] - tasks["first"])
    rows = tasks["first"][stops] + np.arange(len(stops)) - np.searchsorted(stops, stops)
    closes = rules.windows[rows, 1] + tasks["setup"][stops]
    opens = rules.windows[rows + 1, 0] + _sure_setups(rules, tasks)[stops]
    return stops, np.column_stack([closes, opens])


def _sure_setups(rules: Rules, tasks: Records) -> Floats:
    """[stop] its setup, unless a vehicle could come from the same site."""
    sites = np.delete(tasks["site"][: len(rules.change)], 2 * np.flatnonzero(rules.is_single))
    reloads = rules.reloads["site"][rules.types["max_reloads"] > 0]
    origins = np.concatenate([sites, rules.types["start"], reloads])
    visits = np.bincount(origins, minlength=rules.legs.shape[1])
    return tasks["setup"] * (visits[tasks["site"]] == 1)
