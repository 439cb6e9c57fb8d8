"""The swarm's parameters, declared once for `heuristic`, `compare` and `study`."""

from collections.abc import Mapping
from typing import Annotated, Any

import typer

from spdp.cli._flags._options import Command, above_zero, not_negative, with_flags

Parameters = Mapping[str, Any]  # by the names that a front's options have

_PANEL = "The swarm (the defaults are those of the paper's Table I)"
# Each flag's type, metavar, help and checks.
FLAGS: dict[str, tuple[Any, str, str, dict[str, Any]]] = {
    "inertia": (
        float,
        "W",
        "Share of its velocity that a particle keeps (0.8).",
        {"callback": not_negative},
    ),
    "particles": (int, "N", "Size of the swarm (50).", {"min": 1}),
    "alpha": (float, "A", "Exponent of the sharing function (1).", {"callback": above_zero}),
    "sigma": (float, "S", "Radius of the sharing function (377).", {"callback": above_zero}),
    "maxnum": (int, "N", "Most routes that LS1 dissolves in one call (10).", {"min": 0}),
    "swarm_share": (
        float,
        "X",
        "The swarm's share of the effort of hpso-lns, from 0 to 1.",
        {"callback": not_negative, "max": 1},
    ),
}


def tunes_the_swarm(command: Command) -> Command:
    """Replace the command's parameter `parameters` by the flags, and pass it those given."""
    flags = {name: _annotation(*flag) for name, flag in FLAGS.items()}
    return with_flags(command, "parameters", flags, checked)


def _annotation(kind: Any, metavar: str, text: str, checks: dict[str, Any]) -> Any:
    option = typer.Option(metavar=metavar, help=text, rich_help_panel=_PANEL, **checks)
    return Annotated[kind | None, option]


def checked(parameters: Parameters) -> Parameters:
    """Raise `InputError` now for a value that the solver would refuse later."""
    if parameters:
        from spdp.heuristics._solve import _check_options

        keywords = solver_keywords(parameters)
        _check_options("hpso-lns", keywords.get("iterations"), 0, keywords.get("swarm_share"))
    return parameters


def solver_keywords(parameters: Parameters) -> dict[str, Any]:
    """The parameters as `solve_heuristic` takes them."""
    from spdp.heuristics import SwarmSettings

    swarm = dict(parameters)
    others = {name: swarm.pop(name) for name in parameters if name in ("iterations", "swarm_share")}
    return dict(others, swarm=SwarmSettings(**swarm))
