"""Calls each kernel on an instance of one request, so that it is loaded before it is timed."""

import threading

import numpy as np

from spdp._runtime._loading import compiling_aside, load_kernels, one_request
from spdp._runtime._run import ProgressCallback, Run
from spdp.heuristics._lns._pace import Pace
from spdp.heuristics._lns._rounds import LnsSearch
from spdp.heuristics._routes._data import to_data
from spdp.heuristics._swarm._move import Swarm, SwarmSettings

_SETTINGS = SwarmSettings(particles=1)


def call_swarm(has_rules: bool) -> None:
    Swarm(to_data(one_request(has_rules)), _SETTINGS, 1.0, np.random.default_rng(0)).step()


def call_walks(has_rules: bool) -> None:
    run = Run(one_request(has_rules))
    data = to_data(run.instance)
    data.halt[0] = True
    LnsSearch(run, data, _SETTINGS, 0.0, 1, Pace(run, 1, 0.0), np.random.default_rng(0)).run()


def load_search(
    walks: bool,
    swarm: bool,
    has_rules: bool,
    progress: ProgressCallback | None,
    stop: threading.Event | None,
) -> bool:
    """Load the kernels of the walks, the swarm or both. False if `stop` cut compiling short."""
    if not (walks and swarm):
        return load_kernels(call_walks if walks else call_swarm, has_rules, progress, stop)
    with compiling_aside(call_swarm, has_rules, progress, stop) as report:
        loaded = load_kernels(call_walks, has_rules, report, stop)
    return loaded and load_kernels(call_swarm, has_rules, progress, stop)
