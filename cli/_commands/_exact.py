"""`spdp exact`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spdp._errors import InputError
from spdp._fronts._goal import Goal
from spdp._output._tables import TableFormat
from spdp._runtime._defaults import MEMORY
from spdp.cli._flags import _options as options
from spdp.cli._flags._options import Model
from spdp.cli._flags._reading import Reader, reads_instances
from spdp.cli._terminal._printing import say
from spdp.cli._terminal._solve_and_show import solve_and_show

if TYPE_CHECKING:
    from spdp import Front, Instance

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
def exact(
    instance: options.InstanceArgument,
    *,
    reader: Reader,
    model: options.ModelOption = Model.AUTO,
    time_limit: options.TimeLimit = None,
    level_time_limit: LevelTimeLimit = None,
    no_warm_start: NoWarmStart = False,
    threads: options.Threads = None,
    memory: Memory = MEMORY,
    start: options.Start = None,
    output: options.FrontOutput = None,
    table_format: options.Format = TableFormat.TABLE,
    write_model: ModelFile = None,
    most_profit: options.MostProfit = False,
    min_profit: options.MinProfit = None,
    max_distance: options.MaxDistance = None,
    max_cost: options.MaxCost = None,
    cost_per_distance: options.CostPerDistance = None,
    best_margin: options.BestMargin = False,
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
    goal = Goal(
        most_profit=most_profit,
        min_profit=min_profit,
        max_distance=max_distance,
        max_cost=max_cost,
        cost_per_distance=cost_per_distance,
        best_margin=best_margin,
    )
    problem, inputs = reader.read(instance), [instance, *reader.files]
    if write_model is not None:
        if model == Model.ROUTES:
            raise InputError("--write-model exports the arc model; leave out --model routes")
        others = [path for path in (start, output) if path is not None]
        _export(problem, write_model, [*inputs, *others], min_profit)
        if output is None:
            return

    def solve(problem: "Instance", **steering: Any) -> "Front":
        from spdp.models import solve_exact

        limits: dict[str, Any] = {"time_limit": time_limit, "threads": threads, "memory": memory}
        limits |= {"level_time_limit": level_time_limit, "warm_start": not no_warm_start}
        return solve_exact(problem, model=model.value, **limits, **steering)

    solve_and_show(
        problem,
        solve,
        inputs=inputs,
        output=output,
        start=start,
        goal=goal,
        table_format=table_format,
    )


def _export(instance: "Instance", path: Path, others: list[Path], min_profit: float | None) -> None:
    from spdp._output._files import ensure_writable
    from spdp.models import write_model

    ensure_writable(path, others)
    write_model(instance, path, min_profit=min_profit)
    say(f"Wrote the arc model to {path}")
