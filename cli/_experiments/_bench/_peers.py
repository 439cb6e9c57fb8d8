"""The peers, each in processes of its own: OR-Tools and highspy cannot share one."""

import importlib
import multiprocessing
import signal
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing.pool import Pool
from multiprocessing.synchronize import Barrier
from typing import Any, NamedTuple

from spdp._errors import SpdpError
from spdp._evaluation._arrays import RouteCodec
from spdp._fronts._front import Front
from spdp._fronts._goal import Goal
from spdp._problem._instance import Instance
from spdp._runtime._run import Run
from spdp.cli._experiments._bench._scaling import in_pairs, scale
from spdp.cli._experiments._bench._sweep import Tours, price_count, share_prices
from spdp.cli._experiments._bench._vroom_problem import unstatable, vroom_problem

_PATIENCE = 300  # seconds beyond its limit, after which a peer is taken to have crashed
_TOP_SHARE = 0.4  # of VROOM's time for a front, at most, goes to the whole problem
_starting_line: Barrier  # set in each of a peer's processes


class _Found(NamedTuple):
    plans: list[Tours]
    seconds: float


def obstacle(solver: str, instance: Instance) -> str | None:
    """Why this solver cannot be given this very problem."""
    if solver == "vroom":
        return (rule := unstatable(instance)) and f"it cannot state {rule}"
    if solver == "pyvrp" and in_pairs(instance)._has_rules:
        return "it is set up only for instances without rules or costs, apart from one-stop jobs"
    if solver == "ortools" and instance._has_rules:
        return "it is set up only for instances without rules or costs"
    return None


class PeerProcesses:
    """One process for each core. They start each run together, after their imports."""

    def __init__(self, name: str, pool: Pool, size: int) -> None:
        self._name, self._pool, self._size = name, pool, size

    def solve(self, instance: Instance, seconds: float, seed: int, goal: Goal) -> Front:
        """The checked front. Scaling, starting processes and checking are not on the clock."""
        run, top_only = Run(instance, time_limit=seconds, goal=goal), goal.most_profit
        seeds = [(seed * self._size + i) % 2**31 for i in range(self._size)]
        options, codec = {"threads": self._size}, RouteCodec(instance)
        try:
            if self._name == "vroom":
                found = self._by_offers(instance, seconds, seeds, top_only)
            elif goal._rate is not None:
                price = float(instance._profits.unit) / max(goal._rate, 1e-100)
                problem = scale(instance, price)
                calls: list[tuple[Any, ...]] = [
                    ("best_margin", problem, price, seconds, own) for own in seeds
                ]
                found = self._together(calls, seconds)
            else:
                problem = scale(instance)
                count = 0 if top_only else price_count(self._name, problem, seconds, self._size)
                shares = zip(share_prices(count, self._size), seeds, strict=True)
                calls = [("trace", problem, prices, seconds, own) for prices, own in shares]
                found, options["prices"] = self._together(calls, seconds), count
        except multiprocessing.TimeoutError:
            raise SpdpError(f'{self._name} gave no answer for "{instance.name}"') from None
        plans = [run.checker.plan(codec.routes(tours)) for tours in found.plans]
        front = run.finish(self._name, plans, options=options, seed=seed)
        return replace(front, seconds=found.seconds)

    def _by_offers(
        self, instance: Instance, seconds: float, seeds: Sequence[int], top_only: bool
    ) -> _Found:
        """VROOM has threads of its own for the top plan. For the rest, each core works alone."""
        problem, first = vroom_problem(instance), seconds * (1 if top_only else _TOP_SHARE)
        plans, took = self._together([("top_plans", problem, first, self._size)], first)
        if plans and not top_only:
            calls = [
                ("lower_plans", problem, plans[0], seconds - took, seed, i, self._size)
                for i, seed in enumerate(seeds)
            ]
            lower = self._together(calls, seconds)
            plans, took = plans + lower.plans, took + lower.seconds
        kinds = [int(vehicle["type"]) for vehicle in problem.vehicles]
        return _Found([[(kinds[v], stops) for v, stops in tours] for tours in plans], took)

    def _together(self, calls: Sequence[tuple[Any, ...]], seconds: float) -> _Found:
        """Each call names a function of the peer, then its arguments. Other processes idle."""
        tasks = [(self._name, *call) for call in calls]
        tasks += [(self._name,)] * (self._size - len(calls))
        results = self._pool.starmap_async(_work, tasks, 1).get(2 * seconds + _PATIENCE)
        plans = [tours for found in results for tours in found.plans]
        return _Found(plans, max(found.seconds for found in results))


@contextmanager
def peer_processes(name: str, size: int) -> Iterator[PeerProcesses]:
    context = multiprocessing.get_context("spawn")
    with context.Pool(size, _begin, [context.Barrier(size)]) as pool:
        yield PeerProcesses(name, pool, size)


def _begin(barrier: Barrier) -> None:
    global _starting_line
    _starting_line = barrier
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends us


def _work(name: str, function: str = "", *arguments: Any) -> _Found:
    module = importlib.import_module(f"spdp.cli._experiments._bench._{name}")
    _starting_line.wait()
    started = time.perf_counter()
    plans = getattr(module, function)(*arguments) if function else []
    return _Found(plans, time.perf_counter() - started)
