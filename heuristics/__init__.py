"""Heuristics: they search for fronts. `Decoder` and `Archive` are parts for one of your own."""

from spdp._fronts._curve import hypervolume_curve
from spdp.heuristics._solve import solve_heuristic
from spdp.heuristics._swarm._archive import Archive
from spdp.heuristics._swarm._decoder import Decoder
from spdp.heuristics._swarm._move import SwarmSettings

__all__ = ["Archive", "Decoder", "SwarmSettings", "hypervolume_curve", "solve_heuristic"]
