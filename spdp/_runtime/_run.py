"""What every solver's run has in common: a clock, a way to stop, progress and a checked end."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from spdp._checking._checker import Checker
from spdp._checking._ties import settle_ties
from spdp._errors import CheckError, InputError
from spdp._fronts._front import Front, Plan, non_dominated
from spdp._fronts._goal import Goal
from spdp._problem._instance import Instance
from spdp._runtime._same_drivers import with_same_drivers
from spdp._version import __version__


@dataclass(frozen=True)
class Progress:
    """A solver's report: what it is doing, how many points it has, and its share done if known.

    The stage "compiling" is reported only when kernels really are compiled.
    """

    stage: str
    points: int = 0
    fraction: float | None = None


ProgressCallback = Callable[[Progress], None]


def thread_count(threads: int | None) -> int:
    """`threads`, or by default the number of cores that this process may use."""
    if threads is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if threads < 1:
        raise InputError(f"threads must be at least 1, not {threads}")
    return threads


class Run:
    """One call of a solver. Make it after the kernels are loaded: its clock starts at once."""

    def __init__(
        self,
        instance: Instance,
        *,
        time_limit: float | None = None,
        goal: Goal | None = None,
        progress: ProgressCallback | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        if time_limit is not None and not time_limit > 0:
            raise InputError(f"the time limit must be above 0, not {time_limit}")
        self.instance = instance
        self.checker = Checker(instance)
        self.goal = goal or Goal()
        self.goal._must_suit(instance._objective)
        self.time_limit = math.inf if time_limit is None else time_limit
        self.stop = stop or threading.Event()
        self._progress = progress
        self._started = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and 0 once the run is asked to stop."""
        return 0.0 if self.stop.is_set() else max(0.0, self.time_limit - self.elapsed)

    @property
    def over(self) -> bool:
        return self.remaining == 0

    def report(self, stage: str, points: int = 0, fraction: float | None = None) -> None:
        if self._progress is not None:
            self._progress(Progress(stage, points, fraction))

    def starting_plans(self) -> list[Plan]:
        """The instance's own starting plan, if it has one that is feasible."""
        routes, is_kept = self.instance.starting_plan, bool(self.instance._kept)
        try:
            return (
                [self.checker.plan(routes, [r.vehicle for r in routes if is_kept])]
                if routes
                else []
            )
        except CheckError as error:
            verdict = "kept plan has to change" if is_kept else "starting plan is not used"
            first, *others = str(error).split("\n")
            more = f" (and {len(others):,} more)" * bool(others)
            logging.getLogger("spdp").warning("the %s: %s%s", verdict, first, more)
            return []

    def finish(
        self,
        method: str,
        plans: Iterable[Plan],
        *,
        options: Mapping[str, Any],
        complete: bool = False,
        seed: int | None = None,
        as_is: bool = False,  # no plan gives way to one that ties with it
    ) -> Front:
        """The checked front of these plans, cut to the goal. Every solver returns through here."""
        if not any(request.required for request in self.instance.requests):
            plans = [*plans, Plan(0, 0.0, (), proven=True)]
        points = non_dominated(plans)
        asked = {k: v for k, v in asdict(self.goal).items() if v is not None and v is not False}
        if self.time_limit < math.inf:
            asked["time_limit"] = self.time_limit
        answer = self.goal.select(points)
        answer = answer if as_is else settle_ties(self.instance, self.checker, answer)
        if (kept := self.instance._kept) and not as_is:
            before = {name: [stop.request for stop in stops] for name, stops in kept.ahead.items()}
            answer = tuple(with_same_drivers(self.instance, answer, before))
        self.report("checking", len(answer))
        complete = complete and self.goal == Goal()
        front = Front(
            self.instance.name,
            method,
            answer,
            complete=complete,
            fingerprint=self.instance.fingerprint,
            version=__version__,
            options={**options, **asked},
            seed=seed,
            objective=self.instance._objective,
            caveats=tuple(self.instance.caveats),
        )
        self.checker.front(front)
        return replace(front, seconds=self.elapsed, interrupted=self.stop.is_set())
