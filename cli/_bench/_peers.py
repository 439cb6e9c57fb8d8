"""PyVRP and OR-Tools, each in processes of its own: OR-Tools and highspy cannot share one."""

import importlib
import multiprocessing
import signal
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing.pool import Pool
from multiprocessing.synchronize import Barrier

from spdp._arrays import RouteCodec
from spdp._errors import SpdpError
from spdp._front import Front
from spdp._goal import Goal
from spdp._instance import Instance
from spdp._run import Run
from spdp.cli._bench._scaling import Scaled, scale
from spdp.cli._bench._sweep import Tours, price_count, share_prices, sweep

_PATIENCE = 300  # seconds beyond its limit, after which a peer is taken to have crashed
_starting_line: Barrier  # set in each of a peer's processes


class PeerProcesses:
    """One process for each core. They start each run together, after their imports."""

    def __init__(self, name: str, pool: Pool, size: int) -> None:
        self._name, self._pool, self._size = name, pool, size

    def solve(self, instance: Instance, seconds: float, seed: int, *, top_only: bool) -> Front:
        """The checked front. Scaling, starting processes and checking are not on the clock."""
        run = Run(instance, time_limit=seconds, goal=Goal(most_profit=top_only))
        problem, codec = scale(instance), RouteCodec(instance)
        count = 0 if top_only else price_count(self._name, problem, seconds, self._size)
        tasks = [
            (self._name, problem, prices, seconds, (seed * self._size + i) % 2**31)
            for i, prices in enumerate(share_prices(count, self._size))
        ]
        try:
            results = self._pool.starmap_async(_work, tasks, 1).get(2 * seconds + _PATIENCE)
        except multiprocessing.TimeoutError:
            raise SpdpError(f'{self._name} gave no answer for "{instance.name}"') from None
        plans = [run.checker.plan(codec.routes(tours)) for found, _ in results for tours in found]
        front = run.finish(
            self._name, plans, options={"threads": self._size, "prices": count}, seed=seed
        )
        return replace(front, seconds=max(took for _, took in results))


@contextmanager
def peer_processes(name: str, size: int) -> Iterator[PeerProcesses]:
    context = multiprocessing.get_context("spawn")
    with context.Pool(size, _begin, [context.Barrier(size)]) as pool:
        yield PeerProcesses(name, pool, size)


def _begin(barrier: Barrier) -> None:
    global _starting_line
    _starting_line = barrier
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends us


def _work(
    name: str, problem: Scaled, prices: Sequence[float], seconds: float, seed: int
) -> tuple[list[Tours], float]:
    search = importlib.import_module(f"spdp.cli._bench._{name}").search
    _starting_line.wait()
    started = time.perf_counter()
    return sweep(search, problem, prices, seconds, seed), time.perf_counter() - started
