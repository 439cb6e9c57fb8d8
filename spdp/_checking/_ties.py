"""Of plans with equal profit and cost, the better one to show.

It has fewer vehicles, and serves each request of profit 0 that adds nothing. Changes that may add
nothing are tried on the checker, the richest plan first, up to a fixed amount of work.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from spdp._checking._checker import Checker
from spdp._checking._route_check import drive
from spdp._checking._sieve import Sieve, end_sites, leg_totals, with_request
from spdp._errors import CheckError
from spdp._fronts._front import Plan
from spdp._problem._instance import Instance
from spdp._problem._parts import Route
from spdp._problem._tolerance import TOLERANCE, most_equal

_MOST_WORK = 60_000  # stops driven: about a tenth of a second
_WORK_OF_A_SIFT = 200  # of one route, before any place
_PLACES_A_STOP = 20  # are sifted in the time that a stop is driven


def settle_ties(instance: Instance, checker: Checker, plans: Sequence[Plan]) -> tuple[Plan, ...]:
    """The plans, with their figures and their proofs."""
    ties = _Ties(instance, checker, plans)
    return tuple([ties.settled(plan) for plan in reversed(plans)][::-1])


class _Ties:
    def __init__(self, instance: Instance, checker: Checker, plans: Sequence[Plan]) -> None:
        self._instance, self._checker = instance, checker
        self._type = instance._type_of
        self._unpaid = np.flatnonzero([request.profit == 0 for request in instance.requests])
        self._refused: set[Route] = set()
        self._free: dict[Route, list[tuple[int, ...]]] = {}
        self._work = 0
        self._links = self._free_links(plans)

    def settled(self, plan: Plan) -> Plan:
        best = plan
        for changes in (self._joinings, self._additions):
            while better := next(filter(None, (self._tie(plan, *c) for c in changes(best))), None):
                best = better
        if best is plan:
            return plan
        return replace(best, proven=plan.proven, lower_bound=plan.lower_bound)

    def _tie(self, plan: Plan, kept: list[Route], new: Route) -> Plan | None:
        """The plan of these routes, if it ties with `plan` far within the tolerance."""
        if new in self._refused:
            return None
        self._work += len(new.stops) + 10
        with suppress(CheckError):
            drive(self._instance, new)
            other = self._checker.plan([*kept, new])
            if max(other._price, plan._price) <= most_equal(min(other._price, plan._price), 1e-3):
                return other
        self._refused.add(new)
        return None

    def _free_links(self, plans: Sequence[Plan]) -> dict[tuple[int, int], set[int]]:
        """By type and a route's last site: the first sites that it can go on to for nothing."""
        groups: dict[int, list[Route]] = {}
        for route in {id(route): route for plan in plans for route in plan.routes}.values():
            groups.setdefault(self._type[route.vehicle], []).append(route)
        links: dict[tuple[int, int], set[int]] = {}
        for kind, group in groups.items():
            firsts, lasts = map(np.unique, zip(*map(self._outer_sites, group), strict=True))
            vehicle = self._instance._vehicle_by_id[group[0].vehicle]
            start, end = end_sites(self._instance, vehicle)
            ways = (lasts[:, None], firsts), (lasts[:, None], end), (start, firsts)
            link, home, out = (leg_totals(self._instance, vehicle, *way)[0] for way in ways)
            extra = link - (home + out) - (vehicle.fixed_cost or 0.0)
            for last, is_free in zip(lasts.tolist(), abs(extra) <= TOLERANCE, strict=True):
                if is_free.any():
                    links[kind, last] = set(firsts[is_free].tolist())
        return links

    def _outer_sites(self, route: Route) -> tuple[int, int]:
        tasks = self._instance._tasks
        return tasks[route.stops[0]][0].site, tasks[route.stops[-1]][-1].site

    def _joinings(self, plan: Plan) -> Iterator[tuple[list[Route], Route]]:
        """One route after another of its type, where the way between them passes their depot."""
        if not self._links or self._work > _MOST_WORK:
            return
        for a in plan.routes:
            kind = self._type[a.vehicle]
            if not (firsts := self._links.get((kind, self._outer_sites(a)[1]))):
                continue
            for b in plan.routes:
                self._work += 1
                if self._work > _MOST_WORK:
                    return
                is_another = b is not a and self._type[b.vehicle] == kind
                if is_another and self._outer_sites(b)[0] in firsts:
                    kept = [r for r in plan.routes if r is not a and r is not b]
                    yield kept, Route._along(a.vehicle, a._visits + b._visits)

    def _additions(self, plan: Plan) -> Iterator[tuple[list[Route], Route]]:
        if not len(self._unpaid) or self._work > _MOST_WORK:
            return
        served = {self._instance._request_index[name] for r in plan.routes for name in r.stops}
        for route in plan.routes:
            kept = [other for other in plan.routes if other is not route]
            for place in self._free_places(route):
                self._work += 1
                if place[0] not in served and self._work <= _MOST_WORK:
                    yield kept, with_request(self._instance, route, *place)

    def _free_places(self, route: Route) -> list[tuple[int, ...]]:
        """Where a request of profit 0 may add nothing: as `with_request` takes them."""
        if route not in self._free and self._work <= _MOST_WORK:
            self._work += _WORK_OF_A_SIFT + len(route.stops) * len(self._unpaid) // _PLACES_A_STOP
            found = self._free[route] = []
            trip = drive(self._instance, route)
            for *places, bound, _ in self._sieve.places(trip, self._unpaid):
                # Where time is paid, a bound may lie far below the cost.
                may_tie = (bound if trip.timing else abs(bound)) <= TOLERANCE
                found += sorted(map(tuple, np.array(places).T[may_tie].tolist()))
                self._work += len(bound) // _PLACES_A_STOP
                if self._work > _MOST_WORK:
                    break
        return self._free.get(route, [])

    @cached_property
    def _sieve(self) -> Sieve:
        return Sieve(self._instance)
