"""Loading kernels before a solver's clock starts, and compiling them on the first run."""

import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from numba.core import event

from spdp._instance import Instance
from spdp._parts import Request, Site, Stop, Vehicle
from spdp._run import Progress, ProgressCallback, thread_count

COMPILING = Progress("compiling")
# What the kernels are first called on.
ONE_REQUEST = Instance(
    "", [Site("s", 0, 0)], [Vehicle("v", 1, "s")], [Request("r", 1, 1, Stop("s"), Stop("s"))]
)


class _Stopped(BaseException):
    """Not an Exception, which Numba would take for a typing failure."""


def load_kernels(
    call_kernels: Callable[[], object],
    progress: ProgressCallback | None,
    stop: threading.Event | None,
) -> bool:
    """Load or compile the kernels that a function calls. False if `stop` cut compiling short."""

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            if stop is not None and stop.is_set():
                raise _Stopped
            if progress is not None:
                progress(COMPILING)

        def on_end(self, _: event.Event) -> None:
            pass

    _skip_blas_probe()
    with suppress(_Stopped), event.install_listener("numba:compile", Listener()):
        call_kernels()
        return True
    return False


def _skip_blas_probe() -> None:
    """Numba imports all of scipy.linalg to learn whether BLAS is there: a fifth of the start-up.

    The answer only chooses how `np.correlate` and `np.convolve` are compiled.
    """
    modules: dict[str, Any] = sys.modules
    blas = "scipy.linalg.cython_blas"
    if blas not in modules and "numba.np.arraymath" not in modules:
        modules[blas] = None  # makes its import fail at once
        try:
            with suppress(ImportError):
                import_module("numba.np.arraymath")
        finally:
            modules.pop(blas, None)


@contextmanager
def compiling_aside(
    call_kernels: Callable[[], object],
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
            code = f"from {call_kernels.__module__} import {name}; {name}()"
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
