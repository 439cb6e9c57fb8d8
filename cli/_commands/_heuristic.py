"""`spdp heuristic`."""

from pathlib import Path
from typing import Annotated

import typer

from spdp._fronts._goal import Goal
from spdp._output._tables import TableFormat
from spdp.cli._flags import _options as options
from spdp.cli._flags._goal import solves_for_a_goal
from spdp.cli._flags._parameters import Parameters, tunes_the_swarm
from spdp.cli._flags._reading import Reader, reads_instances
from spdp.cli._terminal._solve_and_show import solve_and_show

_KEPT_REQUESTS_A_SECOND = 25  # while vehicles drive on, a late answer is soon a wrong one
_STAYING_PUT = 0.125  # of that time, since little is left to decide

AlgorithmOption = Annotated[
    str,
    typer.Option(
        "--algorithm",
        metavar="NAME",
        help="hpso-lns is the strongest, hpso is the paper's, pso is that without local search, "
        "hpso-select is our reading of it that can leave requests out, "
        "nsga2 is a genetic baseline, and module:function is one of your own.",
    ),
]
ConvergenceOption = Annotated[
    Path | None,
    typer.Option(
        "--convergence",
        metavar="FILE",
        help="Write the hypervolume against time and evaluations, as CSV, JSON or a figure.",
    ),
]


@reads_instances
@tunes_the_swarm
@solves_for_a_goal
def heuristic(
    instance: options.InstanceArgument,
    *,
    reader: Reader,
    goal: Goal,
    parameters: Parameters,
    algorithm: AlgorithmOption = "hpso-lns",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 1,
    threads: options.Threads = None,
    start: options.Start = None,
    output: options.FrontOutput = None,
    convergence: ConvergenceOption = None,
    table_format: options.Format = TableFormat.TABLE,
) -> None:
    """Search for the front: quick at any size, but without proof.

    Without a limit, hpso-lns takes about a second for every 10 requests, and at most 100.
    Ctrl-C saves the front so far.

    With --keep, the default limit is a second for every 25 requests that are left.
    With --stay-put, it is an eighth of that.

    \b
    Examples:
      spdp heuristic example -o front.json
      spdp heuristic orders.csv --fleet fleet.csv --time-limit 10
      spdp heuristic lr101.txt --vehicles 5 --most-profit
      spdp heuristic example --cost-per-distance 2
      spdp heuristic example --algorithm hpso --iterations 100 --seed 2
      spdp heuristic example --algorithm mine:solve --convergence curve.csv
    """
    algorithm = options.algorithm_named(algorithm)
    problem = reader.read(instance)
    if problem._kept and time_limit is None and iterations is None:
        time_limit = max(1.0, len(problem.requests) / _KEPT_REQUESTS_A_SECOND)
        time_limit *= _STAYING_PUT if reader.options.get("stay_put") else 1
    limits = {"time_limit": time_limit, "iterations": iterations}
    solve_and_show(
        problem,
        algorithm,
        {"seed": seed, "threads": threads, **limits, **parameters},
        inputs=[instance, *reader.files],
        output=output,
        start=start,
        goal=goal,
        table_format=table_format,
        curve=convergence,
    )
