"""Workers that are processes on this machine."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from spdp import Front, Progress
from spdp._runtime._run import thread_count
from spdp.cli._experiments._study._dispatch import WorkerLost
from spdp.cli._experiments._study._jobs import Job, run_job
from spdp.cli._terminal._printing import warn
from spdp.cli._terminal._start_up import skip_blas_probe
from spdp.cli._terminal._watching import counted, say_compiling


class LocalWorkers:
    """Each has a pipe of its own: in a shared pool, one death would end every running job."""

    def __init__(self, count: int) -> None:
        self._names = [str(number) for number in range(count)]
        self._processes: dict[str, tuple[BaseProcess, Connection]] = {}

    def names(self) -> list[str]:
        return self._names

    def start(self, name: str, job: Job) -> Connection:
        if name not in self._processes:
            self._processes[name] = _spawn()
        _, pipe = self._processes[name]
        with suppress(OSError):  # it is dead, which `result` will find
            pipe.send(job)
        return pipe

    def result(self, name: str, handle: Connection) -> Front | str | None:
        try:
            message = handle.recv() if handle.poll() else None
        except (EOFError, OSError):
            self._end(name)
            raise WorkerLost from None
        if not isinstance(message, Progress):
            return message
        say_compiling()
        return None

    def close(self) -> None:
        for name in list(self._processes):
            self._end(name)

    def _end(self, name: str) -> None:
        process, pipe = self._processes.pop(name)
        process.kill()
        process.join()
        pipe.close()


@contextmanager
def local_workers(wanted: int | None, threads: int) -> Iterator[LocalWorkers]:
    """As many as the cores have room for, and no more than `wanted`."""
    cores = thread_count(None)
    room = max(1, cores // threads)
    if (wanted or 1) > room or threads > cores:
        warn(
            f"this machine has {counted(cores, 'core')}: using {counted(room, 'worker')} "
            f"of {counted(threads, 'thread')}"
        )
    workers = LocalWorkers(min(wanted or room, room))
    try:
        yield workers
    finally:
        workers.close()


def _spawn() -> tuple[BaseProcess, Connection]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,))
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is ours to answer
    try:
        process.start()
    finally:
        signal.signal(signal.SIGINT, handler)
    theirs.close()
    return process, ours


def _serve(pipe: Connection) -> None:
    """A worker's life. It ends with the study's process, even if that is killed outright."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Windows, that is not inherited
    if "fork" in multiprocessing.get_all_start_methods():
        # Nothing forks here. But a library's locks, such as Pyomo's, then need no cleaning up,
        # which a killed process could not do.
        multiprocessing.set_start_method("fork", force=True)
    skip_blas_probe()
    told = threading.Lock()

    def progress(report: Progress) -> None:
        if report.stage == "compiling" and told.acquire(blocking=False):
            pipe.send(report)

    threading.Thread(target=follow_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(run_job(pipe.recv(), progress))
