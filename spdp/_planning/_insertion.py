"""The least extra cost at which a request can join a route, under every rule.

It tries every place, or pair of places, and keeps the route's own stops in their order. Nothing
assumes the triangle inequality, so an extra cost may be negative. Without costs, read distance.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spdp._evaluation._arrays import RouteCodec
from spdp._evaluation._rules import Rules, to_rules
from spdp._evaluation._stepping import NEVER, leg_of, setup_at
from spdp._planning._clocks import Clocks
from spdp._problem._array_types import Flags, Floats, Ints, Records
from spdp._problem._instance import Instance
from spdp._problem._parts import Route

_BATCH = 150_000  # trials times legs: enough to hide NumPy's overhead, in little memory


def cheapest_insertions(instance: Instance, asked: Mapping[Route, Flags]) -> dict[Route, Floats]:
    """[(cost, distance), request] that each asked request adds; infinite where it does not fit.

    A route without stops is an idle vehicle.
    """
    rules, codec = to_rules(instance), RouteCodec(instance)
    found = {route: np.full((2, len(instance.requests)), math.inf) for route in asked}
    groups: dict[tuple[int, bool], list[_Question]] = defaultdict(list)
    for route, wanted in asked.items():
        kind, stops = codec.tour(route, in_pairs=False)
        for is_single in (False, True):
            requests = np.flatnonzero(wanted & rules.is_able[kind] & (rules.is_single == is_single))
            if len(requests) and len(stops) + 2 - is_single <= rules.types["max_stops"][kind]:
                groups[kind, is_single].append(_Question(route, stops, requests))
    with np.errstate(invalid="ignore"):  # a rate of 0 on a leg without a road
        for (kind, _), questions in groups.items():
            for batch in _batches(questions):
                extra = _Trials(rules, kind, batch).cheapest()
                for route, _, requests in batch:
                    found[route][:, requests], extra = np.split(extra, [len(requests)], axis=1)
    return found


class _Question(NamedTuple):
    route: Route
    stops: list[int]
    requests: Ints


def _batches(questions: Sequence[_Question]) -> Iterator[list[_Question]]:
    batch, trials = [], 0
    for question in sorted(questions, key=lambda question: len(question.stops)):
        batch.append(question)
        trials += len(question.requests)
        if trials * (len(question.stops) + 1) >= _BATCH:
            yield batch
            batch, trials = [], 0
    if batch:
        yield batch


class _Ways(NamedTuple):
    """Vehicles on their way, each about to leave a site."""

    trial: Ints
    site: Ints
    clocks: Floats  # [breaks taken, way]
    extra: Floats  # [(cost, distance, driving), way] beyond the route's own legs so far

    def where(self, kept: Flags) -> "_Ways":
        chosen = np.flatnonzero(kept)
        return self if len(chosen) == len(kept) else self.take(chosen)

    def take(self, chosen: Ints) -> "_Ways":
        return _Ways._make(part.take(chosen, axis=-1) for part in self)

    def beside(self, other: "_Ways") -> "_Ways":
        return _Ways._make(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True))


class _Trials:
    """A trial is one request and one route. All are driven side by side, a leg at a time.

    They share a vehicle type and the request's number of stops. Leg i leads to `tours[i]`.
    """

    def __init__(self, rules: Rules, kind: int, questions: Sequence[_Question]) -> None:
        self._rules, self._type, self._clocks = rules, rules.types[kind], Clocks(rules, kind)
        self._tasks = rules.tasks[self._type["timing"]]
        self._request = np.concatenate([question.requests for question in questions])
        self._route = np.repeat(np.arange(len(questions)), [len(q.requests) for q in questions])
        self._is_single = rules.is_single[self._request[0]]
        sizes = np.array([len(question.stops) for question in questions])
        self._last_leg = sizes[self._route]
        self._tours = np.full((sizes.max() + 1, len(questions)), len(rules.change) + kind)
        for tour, question in zip(self._tours.T, questions, strict=True):
            tour[: len(question.stops)] = question.stops

        tasks, legs = self._tasks[self._tours], np.arange(len(self._tours))[:, None]
        self._origins = np.insert(tasks["site"][:-1], 0, self._type["start"], axis=0)
        own = self._leg(self._origins, tasks)[0]
        self._own = np.where((legs <= sizes) & (sizes > 0), own, 0.0)  # [total, leg, route]
        self._own[0, 0, sizes == 0] = -self._type["fixed"]
        limits = [[math.inf], [self._type["max_distance"]], [self._type["max_driving"]]]
        self._spare = limits - self._own.sum(axis=1)  # [total, route]

        stops, is_stop = np.where(legs < sizes, self._tours, 1), (legs < sizes)[..., None]
        is_carried = is_stop & rules.is_single[stops // 2, None]
        first = (rules.change[stops - 1] * is_carried).sum(axis=0)
        changes = np.insert((rules.change[stops] * is_stop)[:-1], 0, first, axis=0)
        self._loads = changes.cumsum(axis=0).transpose(0, 2, 1).copy()  # [leg, unit, route]
        # [unit, trial] what the request adds before its last stop, and after it
        self._aboard = rules.change[2 * self._request].T.copy()
        self._left = self._aboard + rules.change[2 * self._request + 1].T

    def cheapest(self) -> Floats:
        """[(cost, distance), trial]"""
        size, leave_by = len(self._request), self._last_departures()
        best = np.full((2, size), math.inf)
        pickups, lasts = 2 * self._request, 2 * self._request + 1
        clocks = np.full((self._type["breaks"] + 1, size), math.inf)
        clocks[0] = self._type["departure"]
        start = _Ways(np.arange(size), self._origins[0, self._route], clocks, np.zeros((3, size)))
        nobody, nothing = start.where(np.zeros(size, bool)), np.zeros_like(self._aboard)
        # `loaded` has the request aboard. `empty` is yet to pick it up, so a route needs only one.
        firsts = start.where(np.diff(self._route, prepend=-1) > 0)
        empty, loaded = (nobody, start) if self._is_single else (firsts, nobody)
        opens, closes = (self._tasks[end][[pickups, lasts]] for end in ("earliest", "latest"))
        for leg, tour in enumerate(self._tours):
            own, ahead = self._own[:, leg], tour[self._route]
            for ways in (empty, loaded):
                ways.extra[...] -= own.take(self._route[ways.trial], axis=1)
            # A new stop that opens after the next one closes is not worth a try.
            may_pick, may_finish = opens <= self._tasks["latest"][tour][self._route]
            picking = self._for_each_trial(empty, may_pick, closes[0])
            loaded = loaded.beside(self._visit(picking, leg, pickups, nothing))
            done = self._visit(loaded.where(may_finish[loaded.trial]), leg, lasts, self._aboard)
            done = self._visit(done, leg, ahead, self._left)
            is_in_time = (done.clocks <= leave_by[leg].take(done.trial, axis=1)).any(axis=0)
            is_within = done.extra <= self._spare.take(self._route[done.trial], axis=1)
            trial, _, _, extra = done.where(is_in_time & is_within.all(axis=0))
            np.minimum.at(best[0], trial, extra[0])
            is_best = extra[0] == best[0, trial]
            best[1, trial[is_best]] = extra[1, is_best]
            goes_on = leg < self._last_leg
            leave_until = np.where(goes_on, closes[1], -math.inf)
            is_hopeful = loaded.clocks.min(axis=0) <= leave_until[loaded.trial]
            loaded = self._visit(loaded.where(is_hopeful), leg, ahead, self._aboard)
            empty = self._visit(empty.where(goes_on[empty.trial]), leg, ahead, nothing)
        return best

    def _for_each_trial(self, ways: _Ways, wanted: Flags, closes: Floats) -> _Ways:
        """A copy of its route's way for each wanted trial whose stop is not yet closed."""
        routes, soonest = self._route[ways.trial], np.full(self._tours.shape[1], math.inf)
        soonest[routes] = ways.clocks.min(axis=0)
        trial = np.flatnonzero(wanted & (soonest[self._route] <= closes))
        return ways.take(routes.searchsorted(self._route[trial]))._replace(trial=trial)

    def _visit(self, ways: _Ways, leg: int, stops: Ints, added: Floats) -> _Ways:
        """Those that can go on to their trial's stop, with this added to the leg's own load."""
        if not len(ways.trial):
            return ways
        tasks = self._tasks.take(stops[ways.trial])
        load = self._loads[leg].take(self._route[ways.trial], axis=1)
        totals, work = self._leg(ways.site, tasks)
        arrival = self._clocks.arrive(ways.clocks, totals[2], load + added.take(ways.trial, axis=1))
        clocks = self._clocks.start(tasks, arrival) + work
        there = _Ways(ways.trial, tasks["site"], clocks, ways.extra + totals)
        return there.where(clocks.min(axis=0) < math.inf)

    def _last_departures(self) -> Floats:
        """[leg, breaks taken, trial] from the leg's end, once the request is served."""
        at_end = np.full((self._type["breaks"] + 1, 1), -math.inf)
        at_end[-1] = NEVER
        leave_by = np.empty((len(self._tours), len(at_end), len(self._route)))
        leave_by[-1] = at_end
        for leg in range(len(self._tours) - 1, 0, -1):
            tasks = self._tasks.take(self._tours[leg])
            totals, work = self._leg(self._origins[leg], tasks)
            due = self._clocks.last_start(
                tasks.take(self._route), leave_by[leg] - work[self._route]
            )
            load = self._loads[leg].take(self._route, axis=1) + self._left
            last = self._clocks.leave(due, totals[2, self._route], load)
            leave_by[leg - 1] = np.where(leg <= self._last_leg, last, at_end)
        return leave_by

    def _leg(self, sites: Ints, tasks: Records) -> tuple[Floats, Floats]:
        """Its cost, distance and driving time, and the time of the work at its end."""
        distance, duration, cost = leg_of(self._rules.legs, self._type, sites, tasks["site"])
        work = setup_at(tasks, sites) + tasks["service"]
        return np.array([cost + self._type["per_work"] * work, distance, duration]), work
