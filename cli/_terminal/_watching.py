"""Watching long work: a progress bar, and Ctrl-C or SIGTERM as a request to stop."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from spdp._output._tables import counted
from spdp.cli._terminal._printing import progress_bar, say

if TYPE_CHECKING:
    from spdp import Front, Progress

_SAME_KEYPRESS = 1.0  # seconds; a wrapper such as make passes on a signal that we also get
_GRACE = 0.5  # seconds that a solver has to answer before we take it to be still compiling


@cache
def say_compiling() -> None:
    """Once, however many solvers a command runs."""
    say("Compiling the solver. This is done once, and takes 10 seconds or more.")


def mention_compiling(progress: Progress) -> None:
    if progress.stage == "compiling":
        say_compiling()


def watched(solve: Callable[..., Front], label: str, signals: list[float]) -> Front | None:
    """Call `solve(progress=, stop=)` under a bar, and stop it once there are `signals`.

    It runs in a thread, since a signal is not seen while compiled code runs in this one. None if
    the user insists, or stops a solver that is compiling and has nothing: the thread then runs on.
    """
    future: Future[Front] = Future()
    stop, compiling, has_points, told = threading.Event(), False, False, False

    def report(progress: Progress) -> None:
        nonlocal compiling, has_points
        compiling, has_points = progress.stage == "compiling", has_points or progress.points > 0
        mention_compiling(progress)
        points = counted(progress.points, "point") if progress.points else ""
        draw(" · ".join(filter(None, (label, progress.stage, points))), progress.fraction)

    def work() -> None:
        try:
            future.set_result(solve(progress=report, stop=stop))
        except BaseException as error:
            future.set_exception(error)

    with progress_bar() as draw:
        threading.Thread(target=work, daemon=True).start()
        while not wait([future], timeout=0.05).done:
            if not signals:
                continue
            stop.set()
            waited = time.monotonic() - signals[0]
            insists = signals[-1] - signals[0] > _SAME_KEYPRESS
            if insists or (compiling and not has_points and waited > _GRACE):
                return None
            if waited > _SAME_KEYPRESS and not told:
                told = True
                say("Stopping. Press Ctrl-C again to quit at once and lose what was found.")
        return replace(future.result(), interrupted=bool(signals))


@contextmanager
def signals_held() -> Iterator[list[float]]:
    """Note the time of each Ctrl-C and SIGTERM instead of raising KeyboardInterrupt."""
    times: list[float] = []
    before = {
        number: signal.signal(number, lambda *_: times.append(time.monotonic()))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield times
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
