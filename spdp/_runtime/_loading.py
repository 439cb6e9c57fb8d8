"""Loading kernels before a solver's clock starts, and compiling them on the first run."""

import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from numba.core import event

from spdp._problem._instance import Instance
from spdp._problem._parts import Request, Site, Stop, Vehicle
from spdp._runtime._run import Progress, ProgressCallback, thread_count

COMPILING = Progress("compiling")


def one_request(has_rules: bool) -> Instance:
    """What the kernels are first called on. Instances with rules have kernels of their own."""
    vehicle = Vehicle("v", 1, "s", max_stops=2 if has_rules else None)
    return Instance("", [Site("s", 0, 0)], [vehicle], [Request("r", 1, 1, Stop("s"), Stop("s"))])


class _Stopped(BaseException):
    """Not an Exception, which Numba would take for a typing failure."""


def load_kernels(
    call_kernels: Callable[[bool], object],
    has_rules: bool,
    progress: ProgressCallback | None,
    stop: threading.Event | None,
) -> bool:
    """Load or compile the kernels that a function calls. False if `stop` cut compiling short."""

    caller = threading.get_ident()

    class Listener(event.Listener):
        """It hears of all that any thread compiles."""

        def on_start(self, compiling: event.Event) -> None:
            module = compiling.data["dispatcher"].py_func.__module__ or ""
            if threading.get_ident() != caller or not module.startswith("spdp."):
                return
            if stop is not None and stop.is_set():
                raise _Stopped
            if progress is not None:
                progress(COMPILING)

        def on_end(self, _: event.Event) -> None:
            pass

    with suppress(_Stopped), event.install_listener("numba:compile", Listener()):
        call_kernels(has_rules)
        return True
    return False


@contextmanager
def compiling_aside(
    call_kernels: Callable[[bool], object],
    has_rules: bool,
    progress: ProgressCallback | None,
    stop: threading.Event | None,
) -> Iterator[ProgressCallback]:
    """If the block compiles, let a second core fill the cache with the kernels needed after it.

    The block reports to the callback that it is given. `call_kernels` is a module's function. It
    takes a process, since Numba compiles under one lock; if that fails, only the time is lost.
    """
    children: list[subprocess.Popen[bytes]] = []

    def watch(report: Progress) -> None:
        if report == COMPILING and not children and thread_count(None) > 1:
            name = call_kernels.__name__
            path = [str(folder) for folder in sys.path]  # to find the same copy of spdp
            code = f"import sys; sys.path[:] = {path!a}; "
            code += f"from {call_kernels.__module__} import {name}; {name}({has_rules})"
            command, null = [sys.executable, "-P", "-c", code], subprocess.DEVNULL
            with suppress(OSError):
                children.append(subprocess.Popen(command, stdin=null, stdout=null, stderr=null))
        if progress is not None:
            progress(report)

    try:
        yield watch
        while children and children[0].poll() is None and not (stop and stop.is_set()):
            time.sleep(0.05)
    finally:
        for child in children:
            child.kill()
            child.wait()
