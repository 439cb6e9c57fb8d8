"""Handing jobs to workers, one job to a worker at a time."""

import time
from collections import Counter, deque
from collections.abc import Iterable, Iterator

from spdp import Front
from spdp._output._tables import counted
from spdp._runtime._run import thread_count
from spdp.cli._experiments._processes import Processes, WorkerLost
from spdp.cli._experiments._study._cluster import DaskWorkers
from spdp.cli._experiments._study._jobs import StudyJob
from spdp.cli._terminal._printing import warn

_ATTEMPTS = 3  # a job that outlives no worker is itself the cause, for example by its memory
_POLL = 0.005  # seconds


def local_workers(wanted: int | None, threads: int) -> Processes:
    """As many as the cores have room for, and no more than `wanted`."""
    cores = thread_count(None)
    room = max(1, cores // threads)
    if (wanted or 1) > room or threads > cores:
        warn(
            f"this machine has {counted(cores, 'core')}: using {counted(room, 'worker')} "
            f"of {counted(threads, 'thread')}"
        )
    return Processes(min(wanted or room, room))


def dispatch(
    jobs: Iterable[StudyJob], workers: Processes | DaskWorkers
) -> Iterator[tuple[StudyJob, Front | str]]:
    """Each job as it ends, with its front or the reason why it failed."""
    waiting = deque(jobs)
    running: dict[str, StudyJob] = {}
    losses: Counter[StudyJob] = Counter()
    while waiting or running:
        for name, job in list(running.items()):
            try:
                yield job, workers.result(name)
            except TimeoutError:
                continue
            except WorkerLost:
                losses[job] += 1
                if losses[job] < _ATTEMPTS:
                    warn(f"{job}: its worker died; running it again")
                    waiting.appendleft(job)
                else:
                    yield job, f"its worker died {_ATTEMPTS} times"
            del running[name]
        for name in workers.names():
            if waiting and name not in running:
                running[name] = waiting.popleft()
                workers.start(name, running[name])
        time.sleep(_POLL)
