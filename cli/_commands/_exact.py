"""`spdp exact`."""

from pathlib import Path
from typing import Annotated

import typer

from spdp._errors import InputError
from spdp._fronts._goal import Goal
from spdp._output._tables import TableFormat
from spdp._runtime._defaults import MEMORY
from spdp.cli._flags import _options as options
from spdp.cli._flags._goal import solves_for_a_goal
from spdp.cli._flags._reading import Reader, reads_instances
from spdp.cli._solving import EXACT
from spdp.cli._terminal._printing import say, warn
from spdp.cli._terminal._solve_and_show import solve_and_show

Memory = Annotated[
    float,
    typer.Option(
        "--memory",
        metavar="GB",
        callback=options.above_zero,
        help="Give the best front known rather than use more memory than this.",
    ),
]
LevelTimeLimit = Annotated[
    float | None,
    typer.Option(
        "--level-time-limit",
        metavar="SECONDS",
        callback=options.above_zero,
        help="Give each level of profit at most this long. It selects the arc model.",
    ),
]
Solver = Annotated[
    str | None,
    typer.Option(
        "--solver",
        metavar="NAME",
        help="One of Pyomo's solvers in place of HiGHS, such as gurobi. It selects the arc model.",
    ),
]
NoWarmStart = Annotated[
    bool,
    typer.Option("--no-warm-start", help="Leave the heuristic out: the model finds each plan."),
]
ModelFile = Annotated[
    Path | None,
    typer.Option(
        "--write-model",
        metavar="FILE",
        help="Export the arc model as .lp or .mps. It is solved too only if -o is given.",
    ),
]


@reads_instances
@solves_for_a_goal
def exact(
    instance: options.InstanceArgument,
    *,
    reader: Reader,
    goal: Goal,
    model: options.ModelOption = "auto",
    time_limit: options.TimeLimit = None,
    level_time_limit: LevelTimeLimit = None,
    no_warm_start: NoWarmStart = False,
    threads: options.Threads = None,
    memory: Memory = MEMORY,
    start: options.Start = None,
    output: options.FrontOutput = None,
    table_format: options.Format = TableFormat.TABLE,
    write_model: ModelFile = None,
    solver: Solver = None,
) -> None:
    """Prove the front, starting from a heuristic one.

    At a limit or Ctrl-C, each point is proven or has a lower bound; --start resumes the proof.

    \b
    Examples:
      spdp exact example -o front.json
      spdp exact lr101.txt --vehicles 5 --time-limit 60 -o partial.json
      spdp exact lr101.txt --vehicles 5 --start partial.json -o front.json
      spdp exact example --most-profit
      spdp exact example --level-time-limit 5 --no-warm-start
      spdp exact example --model arc --write-model example.lp
    """
    problem, inputs = reader.read(instance), [instance, *reader.files]
    if write_model is not None:
        import spdp.models
        from spdp._output._files import ensure_writable

        if model == "routes":
            raise InputError("--write-model exports the arc model; leave out --model routes")
        ensure_writable(write_model, [*inputs, start, output])
        spdp.models.write_model(problem, write_model, min_profit=goal.min_profit)
        if goal != Goal(min_profit=goal.min_profit):
            warn("of the question, only --min-profit is in the exported model")
        say(f"Wrote the arc model to {write_model}")
        if output is None:
            return
    limits = {"time_limit": time_limit, "level_time_limit": level_time_limit, "memory": memory}
    solve_and_show(
        problem,
        EXACT,
        {
            "model": model,
            "warm_start": not no_warm_start,
            "threads": threads,
            "solver": solver,
            **limits,
        },
        inputs=inputs,
        output=output,
        start=start,
        goal=goal,
        table_format=table_format,
    )
