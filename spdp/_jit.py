"""How kernels are compiled and cached."""

import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core import event

from spdp._run import Progress, ProgressCallback

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls and that may allocate. It releases the GIL."""
    return _compile(function)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call, and that neither allocates nor returns arrays.

    It counts no references. Counting costs two atomic operations per array in a named tuple per
    call, which would outweigh the work of a small function and make threads contend.
    """
    return numba.njit(  # type: ignore[call-overload]
        function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy"
    )


def _compile(function: Function) -> Function:
    compiled: Any = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy")(function)  # type: ignore[call-overload]
    # Numba notices a change to a kernel's own file only, so the folder is named after every source
    # that the kernel can reach. It lies outside the install, which may be read-only.
    config: Any = numba.config
    chosen = config.CACHE_DIR
    base = chosen or platformdirs.user_cache_dir("spdp")
    config.CACHE_DIR = os.path.join(base, _source_digest(function.__module__))
    try:
        with suppress(RuntimeError):  # no folder can be written, so each process compiles
            compiled.enable_caching()
    finally:
        config.CACHE_DIR = chosen
    return compiled


@cache
def _source_digest(module_name: str) -> str:
    """A digest of a module and of the modules whose kernels and named tuples it can reach."""
    reached, todo = {module_name, __name__}, [module_name]
    while todo:
        for value in list(vars(sys.modules[todo.pop()]).values()):
            is_tuple = isinstance(value, type) and issubclass(value, tuple)
            if (is_tuple or numba.extending.is_jitted(value)) and value.__module__ not in reached:
                reached.add(value.__module__)
                todo.append(value.__module__)
    digest = hashlib.sha256()
    for name in sorted(reached):
        digest.update(Path(sys.modules[name].__file__ or "").read_bytes())
    return digest.hexdigest()[:16]


@contextmanager
def reporting_compilation(progress: ProgressCallback | None) -> Iterator[None]:
    """Report the stage "compiling" whenever a kernel is not in the cache."""

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            if progress is not None:
                progress(Progress("compiling"))

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


class _Stopped(BaseException):
    """Not an Exception, which Numba would take for a typing failure."""


def load_kernels(
    call_kernels: Callable[[], object],
    progress: ProgressCallback | None,
    stop: threading.Event | None,
) -> bool:
    """Load or compile the kernels that a function calls. False if `stop` was set while compiling."""

    def on_compile(report: Progress) -> None:
        if stop is not None and stop.is_set():
            raise _Stopped
        if progress is not None:
            progress(report)

    with suppress(_Stopped), reporting_compilation(on_compile):
        call_kernels()
        return True
    return False
