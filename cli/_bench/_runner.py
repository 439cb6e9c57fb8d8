"""Running trials one after the other, each with all the cores."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from threading import Event
from typing import Any

from spdp._comparison import reference_front
from spdp._errors import InfeasibleError
from spdp._front import Front
from spdp._goal import Goal
from spdp._instance import Instance
from spdp._run import Progress
from spdp.cli._bench._peers import PeerProcesses, peer_processes
from spdp.cli._bench._trials import NO_RUIN, NO_SWARM, ONE_THREAD, PEERS, Trial
from spdp.cli._watching import say_compiling
from spdp.heuristics import solve_heuristic

_UNTIL_THE_TIME_LIMIT = 10**9  # iterations


class Runner:
    def __init__(self, threads: int, peers: dict[str, PeerProcesses]) -> None:
        self._threads, self._peers = threads, peers

    def run(self, instance: Instance, trial: Trial, seed: int) -> Front:
        """The trial's checked front; an empty one if it cannot place the required requests."""
        if peer := self._peers.get(trial.solver):
            return peer.solve(instance, trial.seconds, seed, top_only=trial.top_only)
        if trial.solver == "hpso":
            return self._swarms(instance, trial, seed)
        return _heuristic(
            instance,
            trial,
            seed=seed,
            threads=1 if trial.ablation == ONE_THREAD else self._threads,
            swarm_share={NO_SWARM: 0.0, NO_RUIN: 1.0}.get(trial.ablation),
            goal=Goal(most_profit=trial.top_only),
        )

    def _swarms(self, instance: Instance, trial: Trial, seed: int) -> Front:
        """HPSO has one thread, so each core runs its own swarm, and their fronts are joined."""
        stop = Event()

        def swarm(i: int) -> Front:
            options = {"iterations": _UNTIL_THE_TIME_LIMIT, "stop": stop}
            return _heuristic(instance, trial, seed=seed * self._threads + i, **options)

        _heuristic(instance, trial, iterations=0)  # loads the kernels, so that all start together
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
def running(solvers: Iterable[str], threads: int) -> Iterator[Runner]:
    with ExitStack() as stack:
        peers = {s: stack.enter_context(peer_processes(s, threads)) for s in solvers if s in PEERS}
        yield Runner(threads, peers)


def _heuristic(instance: Instance, trial: Trial, **options: Any) -> Front:
    options |= {"algorithm": trial.solver, "time_limit": trial.seconds}
    try:
        return solve_heuristic(instance, progress=_mention_compiling, **options)
    except InfeasibleError:
        empty = Front(instance.name, trial.solver, (), fingerprint=instance.fingerprint)
        return replace(empty, objective=instance._objective)


def _mention_compiling(progress: Progress) -> None:
    if progress.stage == "compiling":
        say_compiling()
