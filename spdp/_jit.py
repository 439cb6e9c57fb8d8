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
    return _cached(_jit(function, nogil=True))


def lean_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that neither allocates nor returns arrays.

    It counts no references. Counting costs two atomic operations per array in a named tuple per
    call, which would outweigh the work of a small function and make threads contend.
    """
    return _cached(_jit(function, nogil=True, _nrt=False))


def inner(function: Function) -> Function:
    """Compile a lean function that only kernels call."""
    return _jit(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Like `inner`, without the cost of a call, which passes each array as seven or more words."""
    return _jit(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def merged(function: Function) -> Function:
    """Like `inlined`, for a large function that is called from one place of a lean kernel.

    It is compiled only as part of its caller. Numba would otherwise optimise all that it calls
    once more for each level of nesting, which adds seconds to the first run.
    """
    return _jit(function, inline="always")


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(no_cfunc_wrapper=True, error_model="numpy", **options)(function)


def _cached(compiled: Any) -> Any:
    # Numba notices a change to a kernel's own file only, so the folder is named after every source
    # that the kernel can reach. It lies outside the install, which may be read-only.
    config: Any = numba.config
    chosen = config.CACHE_DIR
    base = chosen or platformdirs.user_cache_dir("spdp")
    config.CACHE_DIR = os.path.join(base, _source_digest(compiled.__module__))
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
    """Load or compile the kernels that a function calls. False if `stop` cut compiling short."""

    def on_compile(report: Progress) -> None:
        if stop is not None and stop.is_set():
            raise _Stopped
        if progress is not None:
            progress(report)

    with suppress(_Stopped), reporting_compilation(on_compile):
        call_kernels()
        return True
    return False
