"""Workers that are processes on this machine."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, Self

from spdp import Progress, SpdpError
from spdp.cli._spawning import spawn
from spdp.cli._terminal._watching import say_compiling

Work = Callable[..., Any]  # it is called with the keyword `progress`, as a solver is


class WorkerLost(SpdpError):
    """The worker died before it gave its result."""


class Processes:
    """Each has a pipe of its own: in a shared pool, one death can end every running job.

    A process starts with its first work, and again after it has died.
    """

    def __init__(self, count: int) -> None:
        self._names = [str(number) for number in range(count)]
        self._running: dict[str, tuple[BaseProcess, Connection]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for name in list(self._running):
            self._end(name)

    def names(self) -> list[str]:
        return self._names

    def start(self, name: str, work: Work) -> None:
        if name not in self._running:
            self._running[name] = spawn(_serve)
        with suppress(OSError):  # it is dead, which `result` will find
            self._running[name][1].send(work)

    def result(self, name: str, timeout: float | None = 0) -> Any:
        """What the work returns or raises. Raises `TimeoutError` if it runs on, or `WorkerLost`."""
        _, pipe = self._running[name]
        try:
            message = pipe.recv() if pipe.poll(timeout) else TimeoutError()
        except (EOFError, OSError):
            self._end(name)
            raise WorkerLost("the process of a run died before it gave its result") from None
        if isinstance(message, Progress):
            say_compiling()
            return self.result(name, timeout)
        if isinstance(message, Exception):
            raise message
        return message

    def run(self, works: Sequence[Work], timeout: float | None = None) -> list[Any]:
        """The results of doing these side by side, each in one of the first processes."""
        for name, work in zip(self._names, works, strict=False):
            self.start(name, work)
        return [self.result(name, timeout) for name in self._names[: len(works)]]

    def _end(self, name: str) -> None:
        process, pipe = self._running.pop(name)
        process.kill()
        process.join()
        pipe.close()


def _serve(pipe: Connection) -> None:
    told = threading.Lock()

    def progress(report: Progress) -> None:
        if report.stage == "compiling" and told.acquire(blocking=False):
            pipe.send(report)

    with suppress(EOFError, OSError):
        while True:
            work = pipe.recv()
            try:
                result = work(progress=progress)
            except Exception as error:
                result = error
            pipe.send(result)
