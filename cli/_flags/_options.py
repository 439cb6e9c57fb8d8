"""The arguments and options that several commands share."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from spdp._errors import InputError
from spdp._output._tables import TableFormat
from spdp.cli._solving import OWN, is_own

BEST_MARGIN_HELP = "the best margin: profit less C times distance. Not for vehicles with costs."
ALGORITHMS = ("hpso-lns", "hpso", "hpso-select", "pso", "nsga2", OWN)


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


def cost_per_distance(aim: str) -> Any:
    """The option. `aim` is what the command makes of the best margin."""
    return typer.Option(metavar="C", callback=not_negative, help=f"{aim} {BEST_MARGIN_HELP}")


def algorithm_named(text: str) -> str:
    """The value of an `--algorithm`."""
    names = [text] if is_own(text) else listed_names("--algorithm", text, ALGORITHMS)
    if len(names) > 1:
        raise InputError(f"--algorithm takes one name, not {text}")
    return names[0]


def listed_names(flag: str, text: str, known: Sequence[str]) -> list[str]:
    """The names in an option's value such as "exact,hpso", each of them once.

    If `OWN` is known, so is every name with a colon.
    """
    from spdp._input._problems import suggestion

    words = text.replace(",", " ").split()
    names = list(dict.fromkeys(word if is_own(word) else word.lower() for word in words))
    for name in names or [""]:
        if (OWN if is_own(name) else name) not in known:
            choices = ", ".join(known)
            raise InputError(
                f'{flag}: unknown name "{name}" (use {choices}){suggestion(name, known)}'
            )
    return names


InstanceArgument = Annotated[
    Path,
    typer.Argument(
        metavar="INSTANCE",
        help="An instance in any format, `-` for standard input, or the word `example`.",
        show_default=False,
    ),
]
Format = Annotated[
    TableFormat,
    typer.Option("--format", metavar="FORMAT", help="table, csv, json, markdown or latex."),
]
ModelOption = Annotated[
    Literal["auto", "arc", "routes"],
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
        help="Continue from a front or a plan, or from what is still feasible of it.",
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
