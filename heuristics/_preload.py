"""Calls each kernel on an instance of one request, so that it is loaded before it is timed."""

import threading

import numpy as np

from spdp._instance import Instance
from spdp._loading import compiling_aside, load_kernels
from spdp._parts import Request, Site, Stop, Vehicle
from spdp._run import ProgressCallback, Run
from spdp.heuristics._data import to_data
from spdp.heuristics._lns._rounds import LnsSearch
from spdp.heuristics._swarm._move import Swarm, SwarmSettings

_SETTINGS = SwarmSettings(particles=1)
_INSTANCE = Instance(
    "", [Site("s", 0, 0)], [Vehicle("v", 1, "s")], [Request("r", 1, 1, Stop("s"), Stop("s"))]
)


def call_swarm() -> None:
    Swarm(to_data(_INSTANCE), _SETTINGS, 1.0, np.random.default_rng(0)).step()


def call_walks() -> None:
    data = to_data(_INSTANCE)
    data.halt[0] = True
    LnsSearch(Run(_INSTANCE), data, _SETTINGS, 0.0, 1, 1, np.random.default_rng(0)).run()


def load_search(
    walks: bool, swarm: bool, progress: ProgressCallback | None, stop: threading.Event | None
) -> bool:
    """Load the kernels of the walks, the swarm or both. False if `stop` cut compiling short."""
    if not (walks and swarm):
        return load_kernels(call_walks if walks else call_swarm, progress, stop)
    with compiling_aside(call_swarm, progress, stop) as report:
        loaded = load_kernels(call_walks, report, stop)
    return loaded and load_kernels(call_swarm, progress, stop)
