"""Running trials one after the other, each with all the cores."""

import math
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any

from spdp import Front, Goal, InfeasibleError, InputError, Instance, reference_front
from spdp.cli._experiments._bench._peers import PeerProcesses
from spdp.cli._experiments._bench._trials import NO_RUIN, NO_SWARM, ONE_THREAD, PEERS, Trial
from spdp.cli._experiments._processes import Processes
from spdp.cli._solving import EXACT, empty_front, solve
from spdp.cli._terminal._watching import mention_compiling

_UNTIL_THE_TIME_LIMIT = 10**9  # iterations
_STATUS = Path("/proc/self/status")


class Runner(ExitStack):
    """What holds for all trials. The peers' processes end with its `with` block."""

    def __init__(self, threads: int, margin: Goal | None, model: str, peak_memory: bool) -> None:
        """`margin` is the question of the best margin, if there is one."""
        if peak_memory and not _STATUS.exists():
            raise InputError("--peak-memory needs Linux")
        super().__init__()
        self.threads, self.margin = threads, margin
        self._model, self._peak_memory = model, peak_memory
        self._peers = {name: self.enter_context(PeerProcesses(name, threads)) for name in PEERS}

    def goal_of(self, trial: Trial) -> Goal:
        return (trial.margin_only and self.margin) or Goal(most_profit=trial.top_only)

    def run(self, instance: Instance, trial: Trial, seed: int) -> Front:
        """The trial's checked front; an empty one if it cannot place the required requests."""
        goal = self.goal_of(trial)
        if peer := self._peers.get(trial.solver):
            return peer.solve(instance, trial.seconds, seed, goal)
        if trial.solver == "hpso" and trial.seconds < math.inf:
            return self._swarms(instance, trial, seed)
        options: dict[str, Any] = {"threads": 1 if trial.ablation == ONE_THREAD else self.threads}
        if trial.solver == EXACT:
            options |= {"model": self._model, "goal": goal}
        else:
            share = {NO_SWARM: 0.0, NO_RUIN: 1.0}.get(trial.ablation)
            options |= {"seed": seed, "swarm_share": share, "goal": goal}
        if not self._peak_memory:
            return _ours(instance, trial, **options)
        with Processes(1) as process:
            return process.run([partial(_with_peak_memory, instance, trial, **options)])[0]

    def _swarms(self, instance: Instance, trial: Trial, seed: int) -> Front:
        """HPSO has one thread, so each core runs its own swarm, and their fronts are joined."""
        stop = Event()

        def swarm(i: int) -> Front:
            options = {"iterations": _UNTIL_THE_TIME_LIMIT, "stop": stop}
            return _ours(instance, trial, seed=seed * self.threads + i, **options)

        _ours(instance, trial, iterations=0)  # loads the kernels, so that all start together
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                fronts = list(pool.map(swarm, range(self.threads)))
            finally:
                stop.set()
        return replace(
            reference_front(fronts),
            method=trial.solver,
            options={"time_limit": trial.seconds, "threads": self.threads},
            seed=seed,
            seconds=max(front.seconds or 0.0 for front in fronts),
        )


def _ours(instance: Instance, trial: Trial, **options: Any) -> Front:
    options.setdefault("progress", mention_compiling)
    try:
        return solve(instance, trial.solver, time_limit=trial.time_limit, **options)
    except InfeasibleError:
        return empty_front(instance, trial.solver)


def _with_peak_memory(instance: Instance, trial: Trial, **options: Any) -> Front:
    """For a process that does nothing else. The front gets the option "peak_mb"."""
    front = _ours(instance, trial, **options)
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", _STATUS.read_text())
    return replace(front, options={**front.options, "peak_mb": int(kibibytes) * 1024 / 1e6})
