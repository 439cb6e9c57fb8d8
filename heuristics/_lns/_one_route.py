"""Ruin and recreate for one vehicle under given prizes: the quick way to find a proof's columns."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from spdp._problem._array_types import Flags, Floats
from spdp._problem._instance import Instance
from spdp.heuristics._lns._archive import contents, new_archive
from spdp.heuristics._lns._neighbours import NEAR_STOPS, Neighbours, find_neighbours
from spdp.heuristics._lns._schedule import plain_walks
from spdp.heuristics._lns._step import WALK, new_step
from spdp.heuristics._lns._walk import Lane, walk_on
from spdp.heuristics._routes._data import Data, RuledData, legs_from, to_data, unshared
from spdp.heuristics._routes._routes import END, empty_plan, new_routes

_LEVELS = 2000  # that the prizes are rounded to, so that the archive tells routes apart
_KEPT = 4  # routes of a walk
_MOST_PRIZE = (3.0, 30.0)  # the mean prize in a walk, in typical legs
_HEAT = (0.03, 0.3)  # of the mean prize


class Ground:
    """What the searches of all threads share. It is made when it is first needed."""

    def __init__(self, instance: Instance, halt: Flags) -> None:
        self._instance, self._halt = instance, halt

    @cached_property
    def data(self) -> Data:
        """Without fixed costs, which would make the empty route the best."""
        data = to_data(self._instance)._replace(halt=self._halt)
        if isinstance(data, RuledData):
            data.rules.types["fixed"] = 0.0
        return data

    @cached_property
    def near(self) -> Neighbours:
        return find_neighbours(self.data, hurry=lambda: bool(self._halt[0]))

    @cached_property
    def leg(self) -> float:
        """What it typically costs to drive to a stop nearby."""
        rows = slice(1, len(self.near.stops), 2 + 2 * (len(self.near.stops) // 200))
        near = self.near.stops[rows, :NEAR_STOPS]
        return float(np.take_along_axis(legs_from(self.data, rows)[0], near, 1).mean()) or 1.0


class RouteSearch:
    def __init__(self, ground: Ground, kind: int, rng: np.random.Generator) -> None:
        data, self._ground, self._rng = ground.data, ground, rng
        vehicle, requests = data.vehicles[data.vehicles["type"] == kind][:1], data.requests.copy()
        requests["required"], requests["profit"] = False, 1 + _LEVELS // len(requests)
        types = data.types.copy()
        types["first"], types["end"] = 0, np.arange(len(types)) == kind
        self._data = data = data._replace(vehicles=vehicle, types=types, requests=requests)
        self._routes, self._archive = new_routes(data), new_archive(data)
        self._step = new_step(data, self._routes, int(rng.integers(2**63)))
        self._lane = Lane(unshared(1, WALK), empty_plan(data))
        walk, singles = self._lane.walk, requests["is_single"].mean()
        walk[:] = plain_walks(1, singles)
        walk["vehicles"], walk["ruin"], walk["tries"], walk["turns"] = 1, 7, 7, 0.3 * singles

    def improve(
        self, starts: Sequence[Sequence[int]], weight: float, prizes: Floats, work: int
    ) -> list[list[int]]:
        """The stops of routes whose weighted cost less their prizes is low, without reloads.

        A start that breaks a rule first loses its least prizes.
        """
        data, lane, archive, found = self._data, self._lane, self._archive, []
        gains = np.maximum(prizes, 0.0)
        unit, mean = (gains.sum() or 1.0) / _LEVELS, gains.mean() or 1.0
        data.requests["profit"] = gains / unit
        for stops in starts:
            # Even where cost counts for little, a short route has the time for more.
            scale = self._ground.leg * self._spread(_MOST_PRIZE) / mean
            scale = min(scale, 1 / weight) if weight else scale
            self._step.penalty[:], heat = scale * prizes, scale * mean * self._spread(_HEAT)
            lane.walk["temperature"], lane.walk["steps"], archive.state["size"] = heat, 2**62, 0
            while not self._walk_from(stops, 0):
                worst = min(stops, key=lambda stop: prizes[stop >> 1]) >> 1
                stops = [stop for stop in stops if stop >> 1 != worst]
            self._walk_from(stops, work // len(starts))
            entries = contents(archive)
            best = np.argsort(weight * entries["cost"] - unit * entries["level"])[:_KEPT]
            for plan in archive.plans[entries["row"][best]].tolist():
                found.append([stop for stop in plan[: plan.index(END)] if stop >= 0])
        return [stops for stops in found if stops]

    def _walk_from(self, stops: Sequence[int], work: int) -> bool:
        """Returns whether its last route is feasible."""
        lane, state = self._lane, (self._routes, self._step, self._ground.near, self._archive)
        lane.plan[: len(stops) + 1] = [*stops, END]
        walk_on(self._data, *state, lane, lane.walk, work)
        return bool(self._routes.of["feasible"][0])

    def _spread(self, ends: tuple[float, float]) -> float:
        return float(np.exp(self._rng.uniform(*np.log(ends))))
