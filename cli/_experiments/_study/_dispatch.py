"""Handing jobs to workers, one job to a worker at a time."""

import time
from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator
from typing import Any, Protocol

from spdp import Front
from spdp.cli._experiments._study._jobs import Job
from spdp.cli._terminal._printing import warn

_ATTEMPTS = 3  # a job that outlives no worker is itself the cause, for example by its memory
_POLL = 0.005  # seconds


class WorkerLost(Exception):
    """The worker died before it gave its result."""


class Workers(Protocol):
    def names(self) -> Collection[str]:
        """The workers that can run side by side now without sharing a core."""

    def start(self, name: str, job: Job) -> Any:
        """Have a worker call `run_job`, and return a handle for `result`."""

    def result(self, name: str, handle: Any) -> Front | str | None:
        """What `run_job` returned, or None while it runs. Raises `WorkerLost`."""


def dispatch(jobs: Iterable[Job], workers: Workers) -> Iterator[tuple[Job, Front | str]]:
    """Each job as it ends, with its front or the reason why it failed."""
    waiting = deque(jobs)
    running: dict[str, tuple[Job, Any]] = {}
    losses: Counter[Job] = Counter()
    while waiting or running:
        ended: list[tuple[Job, Front | str]] = []
        for name, (job, handle) in list(running.items()):
            try:
                if (result := workers.result(name, handle)) is None:
                    continue
                ended.append((job, result))
            except WorkerLost:
                losses[job] += 1
                if losses[job] < _ATTEMPTS:
                    warn(f"{job}: its worker died; running it again")
                    waiting.appendleft(job)
                else:
                    ended.append((job, f"its worker died {_ATTEMPTS} times"))
            del running[name]
        yield from ended
        for name in workers.names():
            if waiting and name not in running:
                job = waiting.popleft()
                running[name] = job, workers.start(name, job)
        time.sleep(_POLL)
