"""How kernels are declared. With NUMBA_DISABLE_JIT=1 they run as plain Python, for debugging."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types
from numba.core.typing.templates import infer_global
from numba.cpython.unsafe import numbers
from numba.extending import is_jitted, overload

from spdp._evaluation import _driving, _evaluator, _scheduling, _stepping
from spdp._evaluation._rules import Rules
from spdp._problem import _tolerance
from spdp._runtime._by_reference import by_reference
from spdp._runtime._kernel_cache import KernelCache
from spdp._runtime._linking import LinkingCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Counting references would cost two atomic operations for each array that a function touches.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_OPTIONS["pipeline_class"] = LinkingCompiler
_INNER: Any = {**_OPTIONS, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and cannot make arrays."""
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    if compiled is not function:
        compiled._cache = KernelCache(function)
    return compiled


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    compiled: Any = numba.njit(**_INNER)(function)
    if compiled is not function:
        template = compiled.get_call_template
        compiled.get_call_template = lambda kinds, named: template([*map(_wide, kinds)], named)
    return compiled


def _wide(kind: Any) -> Any:
    """Numba would compile a function again for each constant, and each width of integer."""
    kind = types.unliteral(kind)
    return types.int64 if kind in types.signed_domain else kind


def by_rules(plain: Callable[..., Any], ruled: Callable[..., Any]) -> Callable[..., Any]:
    """One name for two inner functions: `ruled` serves where the first argument has `rules`.

    The choice is made when a kernel is compiled, so neither kind of instance pays for the other.
    """

    def either(data: Any, *arguments: Any) -> Any:
        return (plain if getattr(data, "rules", None) is None else ruled)(data, *arguments)

    def choose(data: Any, *_: Any) -> Any:
        return inspect.unwrap(plain if data.members.get("rules") in (None, types.none) else ruled)

    overload(either, _INNER, strict=False)(choose)
    return either


def if_ruled(otherwise: Any) -> Callable[[Function], Any]:
    """Like `inner`, for what only rules need. Without them it returns `otherwise`."""
    return lambda function: by_rules(lambda *_: otherwise, inner(function))


def if_timed(otherwise: Any) -> Callable[[Function], Function]:
    """Like `inner`, for what only the timed rules need. Other kernels are spared compiling it.

    There it returns `otherwise`. Its first argument is `Rules`, or has `rules`.
    """

    def declare(function: Any) -> Any:
        def choose(first: Any, *_: Any) -> Any:
            rules = first.members.get("rules", first)
            is_timed = "is_timed" in getattr(rules, "members", ()) and not rules.off
            return function if is_timed else lambda *_: otherwise

        def either(first: Any, *arguments: Any) -> Any:
            is_timed = getattr(getattr(first, "rules", first), "has_timed_rules", False)
            return function(first, *arguments) if is_timed else otherwise

        overload(either, _INNER, strict=False)(choose)
        return either

    return declare


def lowest_bit(word: Any) -> int:
    """The position of a word's lowest set bit."""
    return (int(word) & -int(word)).bit_length() - 1


def _shared_with_kernels() -> list[Any]:
    """These modules do not import Numba, so that commands which solve nothing start fast."""
    bodies: dict[Any, Any] = {
        function: function
        for module in (_driving, _evaluator, _scheduling, _stepping, _tolerance)
        for _, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__
    }
    # NumPy's versions would test for NaN, and take far longer to compile.
    bodies[_driving.later] = lambda a, b: max(a, b)
    bodies[_driving.sooner] = lambda a, b: min(a, b)
    trailing_zeros: Any = numbers.trailing_zeros
    bodies[lowest_bit] = lambda word: np.int64(trailing_zeros(word))
    timed = if_timed(0.0)(bodies[_scheduling.timetable_cost])
    bodies[_scheduling.timetable_cost] = lambda *arguments: timed(*arguments)
    compiled = {function: inner(body) for function, body in bodies.items()}
    for function, twin in compiled.items():
        if is_jitted(twin):
            infer_global(function, types.Dispatcher(twin))
    return list(compiled.values())


_SHARED = _shared_with_kernels()  # Numba holds them only weakly
by_reference(Rules, "has_timed_rules", ("is_timed", "has_reloads", "has_releases"))
by_reference(_evaluator.Workspace)
