"""Heuristics: they search for fronts."""

from spdp.heuristics._solve import solve_heuristic
from spdp.heuristics._swarm import SwarmSettings

__all__ = ["SwarmSettings", "solve_heuristic"]
