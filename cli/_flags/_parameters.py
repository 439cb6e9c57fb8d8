"""The swarm's parameters, declared once for `heuristic`, `compare` and `study`."""

from typing import Any

from spdp.cli._flags._groups import Flag, flag_group
from spdp.cli._flags._options import above_zero, not_negative
from spdp.cli._solving import swarm_among

Parameters = dict[str, Any]  # by the names that a front's options have

FLAGS = {
    "inertia": Flag(
        float, "W", "Share of its velocity that a particle keeps (0.8).", {"callback": not_negative}
    ),
    "particles": Flag(int, "N", "Size of the swarm (50).", {"min": 1}),
    "alpha": Flag(float, "A", "Exponent of the sharing function (1).", {"callback": above_zero}),
    "sigma": Flag(float, "S", "Radius of the sharing function (377).", {"callback": above_zero}),
    "maxnum": Flag(int, "N", "Most routes that LS1 dissolves in one call (10).", {"min": 0}),
    "swarm_share": Flag(
        float,
        "X",
        "The swarm's share of the effort of hpso-lns, from 0 to 1.",
        {"callback": not_negative, "max": 1},
    ),
}


def checked(**parameters: Any) -> Parameters:
    """Raise `InputError` now for a value that the solver would refuse later."""
    if parameters:
        from spdp.heuristics._solve import _check_options

        swarm_among(parameters)
        _check_options(parameters.get("iterations"), 0, parameters.get("swarm_share"))
    return parameters


tunes_the_swarm = flag_group(
    "parameters", {"The swarm (the defaults are those of the paper's Table I)": FLAGS}, checked
)
