"""Heuristics: they search for fronts."""

from spdp.heuristics._solve import solve_heuristic
from spdp.heuristics._swarm._move import SwarmSettings

__all__ = ["SwarmSettings", "solve_heuristic"]
