"""Watching long work: a progress bar, and Ctrl-C or SIGTERM as a request to stop."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, NoReturn, TypeVar

from spdp.cli._terminal._printing import progress_bar, say

if TYPE_CHECKING:
    from spdp import Progress

Result = TypeVar("Result")

INTERRUPTED = 130
_SAME_KEYPRESS = 1.0  # seconds; a wrapper such as make passes on a signal that we also get
_GRACE = 0.5  # seconds that a solver has to answer before we take it to be still compiling


@cache
def say_compiling() -> None:
    """Once, however many solvers a command runs."""
    say("Compiling the solver. This is done once, and takes 10 to 30 seconds.")


class Watch:
    """Give `report` to a solver as its `progress`, and `stop` as its `stop`."""

    def __init__(self, draw: Callable[[str, float | None], None], label: str) -> None:
        self.stop = threading.Event()
        self._label = label
        self._draw = draw
        self._stage = ""
        self._has_points = False
        self._signals: list[float] = []

    def report(self, progress: Progress) -> None:
        self._stage = progress.stage
        self._has_points |= progress.points > 0
        if progress.stage == "compiling":
            say_compiling()
        points = counted(progress.points, "point") if progress.points else ""
        parts = (self._label, progress.stage, points)
        self._draw(" · ".join(filter(None, parts)), progress.fraction)

    def wait_for(self, work: Callable[[], Result]) -> Result:
        """Do the work in a thread, since a signal is not seen while compiled code runs in this one.

        Raises `Abandoned` if the user insists, or stops a solver that is compiling and has nothing.
        """
        future: Future[Result] = Future()

        def target() -> None:
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=target, daemon=True).start()
        told = False
        while not wait([future], timeout=0.05).done:
            if not self._signals:
                continue
            self.stop.set()
            waited = time.monotonic() - self._signals[0]
            insists = self._signals[-1] - self._signals[0] > _SAME_KEYPRESS
            has_nothing = self._stage == "compiling" and not self._has_points
            if insists or (has_nothing and waited > _GRACE):
                raise Abandoned
            if waited > _SAME_KEYPRESS and not told:
                told = True
                say("Stopping. Press Ctrl-C again to quit at once and lose what was found.")
        if self._signals:
            self.stop.set()
        return future.result()


class Abandoned(Exception):
    """The work still runs in its thread, so the process has to end through `quit_now`."""


@contextmanager
def watching(label: str = "") -> Iterator[Watch]:
    """Draw a bar, and hold back Ctrl-C and SIGTERM."""
    with progress_bar() as draw:
        watch = Watch(draw, label)
        with signals_held(watch._signals):
            yield watch


@contextmanager
def signals_held(times: list[float]) -> Iterator[None]:
    """Note the time of each Ctrl-C and SIGTERM instead of raising KeyboardInterrupt."""
    before = {
        number: signal.signal(number, lambda *_: times.append(time.monotonic()))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def quit_now() -> NoReturn:
    """End the process without waiting for a compiler or a solver in another thread."""
    os._exit(INTERRUPTED)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
