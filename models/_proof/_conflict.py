"""Which required requests cannot be served together."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from spdp._problem._array_types import Floats
from spdp._problem._instance import Instance
from spdp._problem._parts import Stop
from spdp._problem._profile import Profile
from spdp._problem._value_checks import LARGEST_NUMBER
from spdp._runtime._run import Run
from spdp.models._proof._network import close_matrix, networks_of, servable_requests
from spdp.models._proof._proof import Proof

_PROBE_MEMORY = 0.35  # GB; a probe that needs more is given up


class Conflicts:
    """Each question is a small proof of its own, within the time of the main one.

    In doubt the answer is "no conflict", so a set that is named always conflicts.
    """

    def __init__(self, proof: Proof, prove: Callable[[Proof], None]) -> None:
        self._proof, self._instance, self._prove = proof, proof.instance, prove
        self.required = [request.id for request in proof.instance.requests if request.required]
        self.is_probed = False  # to the end

    def probe(self, seconds: float) -> list[str] | None:
        """A conflict among a few of the required requests, which is far easier to prove."""
        if networks := networks_of(self._proof):
            hopeless = self._proof.arrays.required & ~servable_requests(networks)
            if hopeless.any():
                return [self._instance.requests[int(hopeless.argmax())].id]
        memory = min(self._proof.memory, _PROBE_MEMORY)
        run = Run(self._instance, time_limit=max(seconds, 1e-9), stop=self._proof.run.stop)
        for names in self._suspects():
            if run.over:
                break
            if self._is_infeasible(self._relaxed(names), memory, run):
                return names
        self.is_probed = not run.over
        return None

    def smallest(self, conflict: list[str]) -> list[str]:
        """A part of a conflict from which no request can be spared."""
        size = len(conflict)
        while size > 1:
            size, at = (size + 1) // 2, 0
            while at < len(conflict) and not self._proof.over:
                rest = conflict[:at] + conflict[at + size :]
                if rest and self.is_conflict(rest):
                    conflict = rest
                else:
                    at += size
        return conflict

    def is_conflict(self, names: Collection[str]) -> bool:
        memory = self._proof.memory
        if not self._is_infeasible(self._requiring(names), memory):
            return False
        if self._proof.is_metric or self._is_infeasible(self._relaxed(names), memory):
            return True
        # A detour through another request can be the quicker way.
        return self._is_infeasible(self._requiring(names, offer_others=True), memory)

    def _suspects(self) -> Iterator[list[str]]:
        """Ever larger groups: those with the least time, and those that are due at a like time."""
        arrays, tasks = self._proof.arrays, self._instance._tasks
        required = [tasks[name] for name in self.required]
        opens = np.array([own[0].windows[0][0] for own in required])
        closes = np.array([own[-1].windows[-1][1] for own in required])
        by_haste, by_time = np.argsort(closes - opens), np.argsort(closes + opens)
        size = 4 * int(arrays.fleet.sum())
        while size < len(required):
            starts = range(0, len(required) - size // 2, size // 2)
            for group in [by_haste[:size], *(by_time[at : at + size] for at in starts)]:
                yield [self.required[i] for i in sorted(group)]
            size += size // 2

    def _is_infeasible(self, instance: Instance, memory: float, run: Run | None = None) -> bool:
        main = self._proof
        trial = Proof(instance, None, run or main.run, main.threads, memory, main.level_time_limit)
        self._prove(trial)
        return trial.staircase.lower(0) == math.inf

    def _requiring(self, names: Collection[str], offer_others: bool = False) -> Instance:
        requests = [
            replace(request, profit=0, required=request.id in names)
            for request in self._instance.requests
            if offer_others or request.id in names
        ]
        return replace(self._instance, requests=requests)

    def _relaxed(self, names: Collection[str]) -> Instance:
        """These requests alone, with all that a visit to another could do for them.

        That is to make a leg quicker or shorter, to get round a closed road, or to save a setup.
        """
        if not self._proof.is_argued:  # there is no telling what else another could do
            return self._requiring(names, offer_others=True)
        alone = self._requiring(names)
        if self._proof.is_metric:
            return alone

        def unprepared(stop: Stop | None) -> Stop | None:
            return stop and replace(stop, setup=0.0, setup_by_vehicle={})

        requests = [
            replace(r, pickup=unprepared(r.pickup), delivery=unprepared(r.delivery))
            for r in alone.requests
        ]
        own, profiles = self._detours[None], {k: self._detours[k] for k in alone.profiles}
        return replace(
            alone,
            requests=requests,
            distances=own.distances,
            durations=own.durations,
            profiles=profiles,
        )

    @cached_property
    def _detours(self) -> dict[str | None, Profile]:
        def closed(matrix: Floats) -> Floats:
            close_matrix(self._proof, matrix, stay=np.zeros(len(matrix)))
            return np.minimum(matrix * (1 - 1e-13), LARGEST_NUMBER)  # for rounding

        has_rules = self._instance._has_rules  # without them, distance binds nothing
        return {
            name: Profile(
                closed(t.distances.copy()) if has_rules else t.distances, closed(t.times / t.speed)
            )
            for name, t in self._instance._travel.items()
        }
