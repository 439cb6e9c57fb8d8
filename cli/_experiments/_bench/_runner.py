"""Running trials one after the other, each with all the cores."""

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any, NamedTuple

from spdp._errors import InfeasibleError
from spdp._fronts._comparison import reference_front
from spdp._fronts._front import Front
from spdp._fronts._goal import Goal
from spdp._problem._instance import Instance
from spdp._runtime._run import Progress
from spdp.cli._experiments._bench._memory import with_peak_memory
from spdp.cli._experiments._bench._peers import PeerProcesses, peer_processes
from spdp.cli._experiments._bench._trials import EXACT, NO_RUIN, NO_SWARM, ONE_THREAD, PEERS, Trial
from spdp.cli._terminal._watching import say_compiling
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact
from spdp.models._model_run import Model

_UNTIL_THE_TIME_LIMIT = 10**9  # iterations


class Setup(NamedTuple):
    """What holds for all trials."""

    threads: int
    margin: Goal | None  # the question of the best margin, if there is one
    model: Model
    peak_memory: bool

    def goal_of(self, trial: Trial) -> Goal:
        return (trial.margin_only and self.margin) or Goal(most_profit=trial.top_only)


class Runner:
    def __init__(self, setup: Setup, peers: dict[str, PeerProcesses]) -> None:
        self._setup, self._threads, self._peers = setup, setup.threads, peers

    def run(self, instance: Instance, trial: Trial, seed: int) -> Front:
        """The trial's checked front; an empty one if it cannot place the required requests."""
        goal = self._setup.goal_of(trial)
        if peer := self._peers.get(trial.solver):
            return peer.solve(instance, trial.seconds, seed, goal)
        if trial.solver == "hpso" and trial.seconds < math.inf:
            return self._swarms(instance, trial, seed)
        options: dict[str, Any] = {"threads": 1 if trial.ablation == ONE_THREAD else self._threads}
        if trial.solver == EXACT:
            options["model"] = self._setup.model
        else:
            share = {NO_SWARM: 0.0, NO_RUIN: 1.0}.get(trial.ablation)
            options |= {"seed": seed, "swarm_share": share, "goal": goal}
        solve = partial(_ours, instance, trial, **options)
        return with_peak_memory(solve) if self._setup.peak_memory else solve()

    def _swarms(self, instance: Instance, trial: Trial, seed: int) -> Front:
        """HPSO has one thread, so each core runs its own swarm, and their fronts are joined."""
        stop = Event()

        def swarm(i: int) -> Front:
            options = {"iterations": _UNTIL_THE_TIME_LIMIT, "stop": stop}
            return _ours(instance, trial, seed=seed * self._threads + i, **options)

        _ours(instance, trial, iterations=0)  # loads the kernels, so that all start together
        with ThreadPoolExecutor(self._threads) as pool:
            try:
                fronts = list(pool.map(swarm, range(self._threads)))
            finally:
                stop.set()
        return replace(
            reference_front(fronts),
            method=trial.solver,
            options={"time_limit": trial.seconds, "threads": self._threads},
            seed=seed,
            seconds=max(front.seconds or 0.0 for front in fronts),
        )


@contextmanager
def running(solvers: Iterable[str], setup: Setup) -> Iterator[Runner]:
    with ExitStack() as stack:
        names = [solver for solver in solvers if solver in PEERS]
        yield Runner(
            setup, {s: stack.enter_context(peer_processes(s, setup.threads)) for s in names}
        )


def _ours(instance: Instance, trial: Trial, **options: Any) -> Front:
    options["time_limit"] = None if trial.seconds == math.inf else trial.seconds
    try:
        if trial.solver == EXACT:
            return solve_exact(instance, progress=_mention_compiling, **options)
        options["algorithm"] = trial.solver
        return solve_heuristic(instance, progress=_mention_compiling, **options)
    except InfeasibleError:
        empty = Front(instance.name, trial.solver, (), fingerprint=instance.fingerprint)
        return replace(empty, objective=instance._objective)


def _mention_compiling(progress: Progress) -> None:
    if progress.stage == "compiling":
        say_compiling()
