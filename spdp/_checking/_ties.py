"""Of plans with equal profit and cost, the better one to show.

It has fewer vehicles, and serves each request of profit 0 that adds nothing. Changes whose legs add
nothing are tried on the checker, the richest plan first, up to a fixed amount of work.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from spdp._checking._checker import Checker
from spdp._checking._route_check import drive
from spdp._errors import CheckError
from spdp._fronts._front import Plan
from spdp._problem._array_types import Floats, Ints
from spdp._problem._fleet import vehicle_types
from spdp._problem._instance import Instance
from spdp._problem._parts import Route
from spdp._problem._tolerance import TOLERANCE, most_equal

_MOST_WORK = 60_000  # stops driven: about a tenth of a second
_WORK_OF_A_LOOK = 30  # at one request and one route
_OPEN = -1  # the site of a start or an end that there is not


def settle_ties(instance: Instance, checker: Checker, plans: Sequence[Plan]) -> tuple[Plan, ...]:
    """The plans, with their figures and their proofs."""
    with np.errstate(invalid="ignore"):  # legs without a road
        ties = _Ties(instance, checker, plans)
        return tuple([ties.settled(plan) for plan in reversed(plans)][::-1])


class _Ties:
    def __init__(self, instance: Instance, checker: Checker, plans: Sequence[Plan]) -> None:
        self._instance, self._checker = instance, checker
        self._type = {v.id: k for k, group in enumerate(vehicle_types(instance)) for v in group}
        self._unpaid = [request.id for request in instance.requests if request.profit == 0]
        self._refused: set[object] = set()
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
            vehicle = group[0].vehicle
            start, end = self._ends(vehicle)
            extra = self._prices(vehicle, lasts[:, None], firsts)
            extra -= self._prices(vehicle, lasts, end)[:, None] + self._prices(
                vehicle, start, firsts
            )
            extra -= self._instance._vehicle_by_id[vehicle].fixed_cost or 0.0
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
                    yield kept, Route(a.vehicle, a.stops + b.stops)

    def _additions(self, plan: Plan) -> Iterator[tuple[list[Route], Route]]:
        served = {name for route in plan.routes for name in route.stops} if self._unpaid else ()
        for name in (name for name in self._unpaid if name not in served):
            for route in plan.routes:
                if self._work > _MOST_WORK:
                    return
                if (route, name) in self._refused:
                    continue
                kept = [other for other in plan.routes if other is not route]
                yield from ((kept, new) for new in self._places(route, name))
                self._refused.add((route, name))

    def _places(self, route: Route, name: str) -> Iterator[Route]:
        """The route with one more request, in each way whose legs add nothing."""
        self._work += _WORK_OF_A_LOOK + len(route.stops)
        vehicle, stops, own = route.vehicle, route.stops, self._instance._tasks[name]
        start, end = self._ends(vehicle)
        sites = np.array([start, *(task.site for task in drive(self._instance, route).tasks), end])
        before, after = sites[:-1], sites[1:]

        def detours(*via: int) -> Floats:
            legs = pairwise([before, *map(np.array, via), after])
            added = sum(self._prices(vehicle, a, b) for a, b in legs)
            return added - self._prices(vehicle, before, after)

        extra = np.full((len(before),) * 2, np.inf)  # [place of its first stop, of its last]
        if len(own) == 2:
            apart = np.triu_indices(len(before), 1)
            extra[apart] = (detours(own[0].site)[:, None] + detours(own[1].site))[apart]
        np.fill_diagonal(extra, detours(*(task.site for task in own)))
        for i, j in np.argwhere(abs(extra) <= TOLERANCE):
            if self._work <= _MOST_WORK:
                yield Route(
                    vehicle, (*stops[:i], *[name][: len(own) - 1], *stops[i:j], name, *stops[j:])
                )

    def _ends(self, vehicle: str) -> tuple[Ints, ...]:
        sites, ends = self._instance._site_index, self._instance._vehicle_by_id[vehicle]._ends
        return tuple(np.array(_OPEN if site is None else sites[site]) for site in ends)

    def _prices(self, name: str, origins: Ints, targets: Ints) -> Floats:
        """Of driving these legs; NaN or infinite without a road."""
        instance, vehicle = self._instance, self._instance._vehicle_by_id[name]
        distances, times, speed, costs = instance._travel[vehicle.profile]
        price = distances[origins, targets]
        if instance._has_costs:
            hours = times[origins, targets] / (speed * vehicle.speed_factor * instance.hour)
            price = price * (vehicle.cost_per_distance or 0) + hours * (vehicle.cost_per_hour or 0)
            price = price + (0 if costs is None else costs[origins, targets])
        return np.where((origins == _OPEN) | (targets == _OPEN), 0.0, price)
