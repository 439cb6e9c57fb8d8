"""The arguments and options that several commands share."""

import functools
import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from spdp._errors import InputError
from spdp._output._tables import TableFormat

GOAL_PANEL = "Ask for a part of the front"

Command = Callable[..., None]


class Algorithm(StrEnum):
    HPSO_LNS = "hpso-lns"
    HPSO = "hpso"
    HPSO_SELECT = "hpso-select"
    PSO = "pso"
    NSGA2 = "nsga2"


class Model(StrEnum):
    AUTO = "auto"
    ARC = "arc"
    ROUTES = "routes"


def above_zero(value: float | None) -> float | None:
    """An option's callback. Unlike a range, it refuses NaN and infinity too."""
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter(f"must be a finite number above 0, not {value:g}")
    return value


def not_negative(value: float | None) -> float | None:
    """An option's callback. Unlike a range, it refuses NaN and infinity too."""
    if value is not None and not 0 <= value < math.inf:
        raise typer.BadParameter(f"must be a finite number, 0 or more, not {value:g}")
    return value


def cost_per_distance(aim: str, panel: str | None = None) -> Any:
    """The option. `aim` is what the command makes of the best margin."""
    return typer.Option(
        "--cost-per-distance",
        metavar="C",
        callback=not_negative,
        help=f"{aim} the best margin: profit less C times distance. Not for vehicles with costs.",
        rich_help_panel=panel,
    )


def with_flags(
    command: Command, keyword: str, flags: Mapping[str, Any], gather: Callable[[Any], Any]
) -> Command:
    """Replace the command's parameter `keyword` by flags, which are annotations by their names.

    The command is passed what `gather` makes of the values that were given, by name.
    """

    @functools.wraps(command)
    def wrapper(*args: Any, **kwargs: Any) -> None:
        given = {name: value for name in flags if (value := kwargs.pop(name, None)) is not None}
        command(*args, **{keyword: gather(given)}, **kwargs)

    signature = inspect.signature(command, eval_str=True)
    parameters = [value for name, value in signature.parameters.items() if name != keyword]
    parameters += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in flags.items()
    ]
    vars(wrapper)["__signature__"] = signature.replace(parameters=parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def listed_names(flag: str, text: str, known: Sequence[str]) -> list[str]:
    """The names in an option's value such as "exact,hpso", each of them once."""
    from spdp._input._problems import suggestion

    names = list(dict.fromkeys(text.lower().replace(",", " ").split()))
    for name in names or [""]:
        if name not in known:
            choices = ", ".join(known)
            raise InputError(
                f'{flag}: unknown name "{name}" (use {choices}){suggestion(name, known)}'
            )
    return names


InstanceArgument = Annotated[
    Path,
    typer.Argument(
        metavar="INSTANCE",
        help="An instance in any format, or the word `example`.",
        show_default=False,
    ),
]
Format = Annotated[
    TableFormat,
    typer.Option("--format", metavar="FORMAT", help="table, csv, json, markdown or latex."),
]
ModelOption = Annotated[
    Model,
    typer.Option(
        "--model",
        metavar="NAME",
        help="routes packs whole routes, arc is the classic MILP, and auto picks the faster.",
    ),
]
FrontOutput = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FRONT", help="Save the front, routes included."),
]
Start = Annotated[
    Path | None,
    typer.Option(
        "--start",
        metavar="FRONT",
        help="Continue from a saved front. If the day has changed, from what is still feasible.",
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        metavar="SECONDS",
        callback=above_zero,
        help="Stop after this long. Compiling does not count.",
    ),
]
Iterations = Annotated[
    int | None,
    typer.Option(
        "--iterations",
        metavar="N",
        min=0,
        help="Stop a heuristic after N iterations. Unlike a time limit, this repeats exactly.",
    ),
]
Seed = Annotated[
    int, typer.Option("--seed", metavar="N", min=0, help="Seed of the random numbers.")
]
Threads = Annotated[
    int | None,
    typer.Option("--threads", metavar="N", min=1, help="Threads to use; by default every core."),
]
MostProfit = Annotated[
    bool,
    typer.Option(
        "--most-profit",
        help="The plan with the most profit, then the least distance or cost.",
        rich_help_panel=GOAL_PANEL,
    ),
]
MinProfit = Annotated[
    float | None,
    typer.Option(
        "--min-profit",
        metavar="P",
        callback=not_negative,
        help="The shortest plan that earns at least P; with costs, the cheapest.",
        rich_help_panel=GOAL_PANEL,
    ),
]
MaxDistance = Annotated[
    float | None,
    typer.Option(
        "--max-distance",
        metavar="D",
        callback=not_negative,
        help="The plan that earns the most within distance D.",
        rich_help_panel=GOAL_PANEL,
    ),
]
CostPerDistance = Annotated[float | None, cost_per_distance("The plan with", GOAL_PANEL)]
BestMargin = Annotated[
    bool,
    typer.Option(
        "--best-margin",
        help="The plan with the most profit less cost, where vehicles have costs.",
        rich_help_panel=GOAL_PANEL,
    ),
]
MaxCost = Annotated[
    float | None,
    typer.Option(
        "--max-cost",
        metavar="C",
        callback=not_negative,
        help="The plan that earns the most within cost C, where vehicles have costs.",
        rich_help_panel=GOAL_PANEL,
    ),
]
