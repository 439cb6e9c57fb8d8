"""Every solver behind one call, by the name that the command line gives it."""

from __future__ import annotations

from dataclasses import fields
from itertools import product
from typing import TYPE_CHECKING, Any, get_args

import spdp

if TYPE_CHECKING:
    from spdp import Front, Instance
    from spdp._runtime._run import ProgressCallback
    from spdp.heuristics import SwarmSettings
    from spdp.heuristics._own._code import OwnCode

EXACT = "exact"
OWN = "module:function"  # stands for any heuristic of the user's


def is_own(solver: str) -> bool:
    return ":" in solver


def code_of(solver: str) -> OwnCode | None:
    """The source of a user's heuristic as it is now. Raises `InputError` if there is none."""
    if not is_own(solver):
        return None
    from spdp.heuristics._own._code import find_code

    return find_code(solver)


def solve(instance: Instance, solver: Any, /, **options: Any) -> Front:
    """`solver` is "exact" or an algorithm. Each parameter of the swarm is an option of its own."""
    if solver == EXACT:
        from spdp.models import solve_exact

        return solve_exact(instance, **options)
    from spdp.heuristics import solve_heuristic

    swarm = swarm_among(options)
    others = {name: value for name, value in options.items() if not hasattr(swarm, name)}
    return solve_heuristic(instance, algorithm=solver, swarm=swarm, **others)


def load_solvers(progress: ProgressCallback | None = None) -> None:
    """Every kernel, for every kind of instance."""
    from spdp._runtime._loading import Variant, load_kernels
    from spdp.heuristics._preload import call_walks
    from spdp.heuristics._swarm._move import call_swarm
    from spdp.models._routes._rounds import call_kernels

    load_kernels(list(product((call_walks, call_swarm, call_kernels), get_args(Variant))), progress)


def empty_front(instance: Instance, method: str) -> Front:
    return spdp.Front(
        instance.name, method, (), fingerprint=instance.fingerprint, objective=instance._objective
    )


def swarm_among(options: dict[str, Any]) -> SwarmSettings:
    from spdp.heuristics import SwarmSettings

    names = {field.name for field in fields(SwarmSettings)} & options.keys()
    return SwarmSettings(**{name: options[name] for name in names})
