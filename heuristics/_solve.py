"""The entry to every heuristic."""

import logging
import threading
from dataclasses import asdict
from typing import Any, Literal, get_args

import numpy as np

from spdp._errors import InputError
from spdp._fronts._front import Front, Plan
from spdp._fronts._goal import Goal
from spdp._problem._instance import Instance
from spdp._runtime._best_effort import with_best_effort
from spdp._runtime._loading import load_kernels, variant_of
from spdp._runtime._recording import Recorder, with_convergence
from spdp._runtime._run import ProgressCallback, Run, thread_count
from spdp._runtime._starting import checked_start, sound_routes
from spdp.heuristics._lns._pace import Pace
from spdp.heuristics._lns._rounds import LnsSearch
from spdp.heuristics._lns._worker import SWARM_SHARE
from spdp.heuristics._own._calling import OwnSolver
from spdp.heuristics._own._code import OwnCode, find_code
from spdp.heuristics._own._front import OWN_TIME_LIMIT, own_front
from spdp.heuristics._plans import failure, to_batch
from spdp.heuristics._preload import call_walks
from spdp.heuristics._routes._data import Data, to_data
from spdp.heuristics._routes._plans import to_plans
from spdp.heuristics._supervision import Search, supervise
from spdp.heuristics._swarm._genetic import Genetic, import_pymoo
from spdp.heuristics._swarm._move import PAPER_ITERATIONS, Swarm, SwarmSettings, call_swarm
from spdp.heuristics._swarm._population import PopulationSearch

Algorithm = Literal["hpso-lns", "hpso", "hpso-select", "pso", "nsga2"]


@with_best_effort
def solve_heuristic(
    instance: Instance,
    *,
    algorithm: Algorithm | str | OwnSolver = "hpso-lns",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    start: Front | None = None,
    goal: Goal | None = None,
    swarm: SwarmSettings | None = None,
    swarm_share: float | None = None,
    progress: ProgressCallback | None = None,
    stop: threading.Event | None = None,
    convergence: bool = False,
) -> Front:
    """Search for the front. No point of the result is proven, and every plan is checked.

    The search ends at `time_limit` seconds, after `iterations`, or when `stop` is set. With
    neither limit, "hpso-lns" takes about a second for every ten requests, and at most 100 seconds.
    The others use one thread and take 100 iterations unless told otherwise. The same `seed`,
    `iterations` and `threads` give the same front.

    The result is never worse than `start`, from which "hpso-lns" goes on. Of a `start` that was
    found before the instance changed, the routes that are still feasible count. `swarm_share` is
    the part of its effort that "hpso-lns" gives to the swarm; the default fades while the swarm
    finds nothing. With `convergence`, the front records how it grew, for `hypervolume_curve`.

    `algorithm` may be your own `solve(instance, seed, time_limit)`, which gets 10 seconds unless
    told otherwise. As "module:function" it runs in a process of its own, which is ended if it
    hangs. As the function itself it runs in this thread. If it fails, `SpdpError` has the cause.

    Raises `InfeasibleError` if it finds no plan that serves every required request.
    """
    _check_options(iterations, seed, swarm_share)
    (goal or Goal())._must_suit(instance._objective)
    if convergence and goal not in (None, Goal()):
        raise InputError("convergence is that of the whole front, so ask for no part of it")
    if not isinstance(algorithm, str) or algorithm not in get_args(Algorithm):
        solver = _own_solver(algorithm)
        if (iterations, swarm_share, swarm or SwarmSettings()) != (None, None, SwarmSettings()):
            unused = "a heuristic of your own is given no iterations and no parameters of the swarm"
            logging.getLogger("spdp").warning(unused)
        load_kernels([(call_swarm, variant_of(instance))], progress, stop)
        limit = OWN_TIME_LIMIT if time_limit is None else time_limit
        run = Run(instance, time_limit=limit, goal=goal, progress=progress, stop=stop)
        return own_front(solver, run, _known_plans(run, start), seed, convergence)
    options: dict[str, Any] = {"iterations": iterations, **asdict(swarm or SwarmSettings())}
    options["threads"] = thread_count(threads)
    if algorithm == "hpso-lns":
        options["swarm_share"] = SWARM_SHARE if swarm_share is None else swarm_share
    else:
        options.update(threads=1, iterations=PAPER_ITERATIONS if iterations is None else iterations)
    if algorithm == "nsga2":
        import_pymoo()
    calls = [call_walks] if algorithm == "hpso-lns" else []
    if options.get("swarm_share") != 0:
        calls.append(call_swarm)
    loaded = load_kernels([(call, variant_of(instance)) for call in calls], progress, stop)

    run = Run(instance, time_limit=time_limit, goal=goal, progress=progress, stop=stop)
    recorder = Recorder(lambda: run.elapsed, float(instance._profits.unit))
    plans = _known_plans(run, start)
    if instance.requests and loaded:
        data = to_data(instance)
        search = _new_search(algorithm, run, data, options, swarm or SwarmSettings(), seed)
        if isinstance(search, LnsSearch):
            search.start_from(to_batch(instance, data, plans))
            if not plans and (routes := tuple(sound_routes(instance))):
                search.mend(to_batch(instance, data, [Plan(0, 0.0, routes)]).plans[0])
        supervise(search, run, data, _seconds_to_finish(run), recorder if convergence else None)
        if isinstance(search, LnsSearch):
            options["steps"] = search.steps
        plans += to_plans(run, search.plans())
        if not plans and data.requests["required"].any() and not run.stop.is_set():
            raise failure(instance, data, search.best_attempt())
    options = {name: value for name, value in options.items() if value is not None}
    front = run.finish(algorithm, plans, options=options, seed=seed)
    if convergence:
        return with_convergence(front, recorder.snapshots, recorder.evaluations)
    return front


def _own_solver(algorithm: object) -> OwnCode | OwnSolver:
    if isinstance(algorithm, OwnCode) or callable(algorithm):
        return algorithm
    if isinstance(algorithm, str) and ":" in algorithm:
        return find_code(algorithm)
    known = ", ".join(get_args(Algorithm))
    raise InputError(f'unknown algorithm "{algorithm}"; use {known}, or module:function')


def _known_plans(run: Run, start: Front | None) -> list[Plan]:
    return run.starting_plans() if start is None else list(checked_start(run, start).points)


def _check_options(iterations: int | None, seed: int, share: float | None) -> None:
    for name, value in (("iterations", iterations), ("seed", seed)):
        if value is not None and value < 0:
            raise InputError(f"{name} must be at least 0, not {value}")
    if share is not None and not 0 <= share <= 1:
        raise InputError(f"the swarm's share must be from 0 to 1, not {share}")


def _new_search(
    algorithm: str, run: Run, data: Data, options: dict[str, Any], swarm: SwarmSettings, seed: int
) -> Search:
    rng, iterations = np.random.default_rng(seed), options["iterations"]
    if algorithm == "hpso-lns":
        share, pace = options["swarm_share"], Pace(run, iterations, _seconds_to_finish(run))
        return LnsSearch(run, data, swarm, share, options["threads"], pace, rng)
    if algorithm == "nsga2":
        return PopulationSearch(data, Genetic(data, swarm, rng), swarm.particles, iterations)
    unit = float(run.instance._profits.unit)
    searches, selects = algorithm != "pso", algorithm == "hpso-select"
    population = Swarm(
        data, swarm, unit, rng, local_search=searches, free_keys=selects, every_insertion=selects
    )
    return PopulationSearch(data, population, swarm.particles, iterations)


def _seconds_to_finish(run: Run) -> float:
    """About how long it takes to unpack and check the front, which grows with both its sizes."""
    if run.goal != Goal():
        return 0.0
    rate = 2e-5 if run.instance._has_rules else 3e-6
    slower = 3 if run.instance._has_timed_rules else 1
    return min(slower * min(rate * len(run.instance.requests) ** 2, 1.0), run.time_limit / 4)
