"""How kernels are compiled and cached."""

import hashlib
import inspect
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.extending import overload, register_jitable

from spdp._evaluation import _driving, _stepping
from spdp._problem import _tolerance

Function = TypeVar("Function", bound=Callable[..., Any])

_INLINED: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": True}
_FOR_KERNELS: Any = {**_INLINED, "no_cfunc_wrapper": True, "error_model": "numpy"}
_DISPATCHED: dict[Callable[..., Any], str] = {}  # the module of each result of `by_rules`
_SHARED = [_driving, _stepping, _tolerance]  # plain Python that kernels may call too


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
    # Said outright, since a function would else take it over from an inlined caller.
    return _jit(function, **{**_INLINED, "forceinline": False})


def inlined(function: Function) -> Function:
    """Like `inner`, without the cost of a call, which passes each array as seven or more words."""
    return _jit(function, **_INLINED)


def merged(function: Function) -> Function:
    """Like `inlined`, for a large function that is called from one place of a lean kernel.

    It is compiled only as part of its caller. Numba would otherwise optimise all that it calls
    once more for each level of nesting, which adds seconds to the first run.
    """
    return _jit(function, inline="always")


def by_rules(plain: Callable[..., Any], ruled: Callable[..., Any]) -> Callable[..., Any]:
    """One name for two inlined functions: `ruled` serves where the first argument has `rules`.

    The choice is made when a kernel is compiled, so neither kind of instance pays for the other.
    """

    def either(*arguments: Any) -> Any:
        raise TypeError("only kernels can call this")

    def choose(data: Any, *_: Any) -> Any:
        rules = dict(zip(data.fields, data.types, strict=True)).get("rules", numba.none)
        return inspect.unwrap(plain if rules == numba.none else ruled)

    overload(either, _FOR_KERNELS, strict=False)(choose)
    _DISPATCHED[either] = plain.__module__
    return either


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    options.update(no_cfunc_wrapper=True, error_model="numpy")
    return numba.njit(**options)(function)


class _ForgivingCache(FunctionCache):
    """A cache that is damaged, as by a power cut, or that has no room costs only time."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling raises errors of any type
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # it reads the index first
            super().save_overload(sig, data)


def _cached(compiled: Any) -> Any:
    # Numba notices a change to a kernel's own file only, so the folder is named after every source
    # that the kernel can reach. It lies outside the install, which may be read-only.
    config: Any = numba.config
    chosen = config.CACHE_DIR
    base = chosen or platformdirs.user_cache_dir("spdp")
    config.CACHE_DIR = os.path.join(base, _source_digest(compiled.__module__))
    try:
        with suppress(RuntimeError):  # no folder can be written, so each process compiles
            compiled._cache = _ForgivingCache(compiled.py_func)
    finally:
        config.CACHE_DIR = chosen
    return compiled


@cache
def _source_digest(module_name: str) -> str:
    """A digest of a module and of the modules whose kernels and named tuples it can reach."""
    reached, todo = {module_name, __name__, *(m.__name__ for m in _SHARED)}, [module_name]
    while todo:
        for value in list(vars(sys.modules[todo.pop()]).values()):
            if (home := _home(value)) and home not in reached:
                reached.add(home)
                todo.append(home)
    digest = hashlib.sha256()
    for name in sorted(reached):
        digest.update(Path(sys.modules[name].__file__ or "").read_bytes())
    return digest.hexdigest()[:16]


def _home(value: Any) -> str | None:
    """The module that defines a kernel or a named tuple."""
    if inspect.isfunction(value):
        return _DISPATCHED.get(value)
    is_tuple = isinstance(value, type) and issubclass(value, tuple)
    return value.__module__ if is_tuple or numba.extending.is_jitted(value) else None


def _share_with_kernels() -> None:
    """The shared modules do not import Numba, so that commands which solve nothing start fast."""
    # NumPy's versions would test for NaN, and take far longer to compile.
    scalar = {_driving.later: lambda a, b: max(a, b), _driving.sooner: lambda a, b: min(a, b)}
    for module in _SHARED:
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ != module.__name__:
                continue
            if function in scalar:
                overload(function, _FOR_KERNELS, strict=False)(lambda a, b, f=scalar[function]: f)
            else:
                register_jitable(**_FOR_KERNELS)(function)


_share_with_kernels()
