"""The flags that ask for a part of the front, declared once for `exact`, `heuristic` and `plan`."""

from spdp._fronts._goal import Goal
from spdp.cli._flags._groups import Flag, flag_group
from spdp.cli._flags._options import BEST_MARGIN_HELP, not_negative

_PANEL = "Ask for a part of the front"
_AMOUNT = {"callback": not_negative}
_FLAGS = {
    "most_profit": Flag(
        bool, None, "The plan with the most profit, then the least distance or cost."
    ),
    "min_profit": Flag(
        float, "P", "The shortest plan that earns at least P; with costs, the cheapest.", _AMOUNT
    ),
    "max_distance": Flag(float, "D", "The plan that earns the most within distance D.", _AMOUNT),
    "max_cost": Flag(
        float,
        "C",
        "The plan that earns the most within cost C, where vehicles have costs.",
        _AMOUNT,
    ),
    "cost_per_distance": Flag(float, "C", f"The plan with {BEST_MARGIN_HELP}", _AMOUNT),
}
_BEST_MARGIN = Flag(
    bool, None, "The plan with the most profit less cost, where vehicles have costs."
)

solves_for_a_goal = flag_group("goal", {_PANEL: _FLAGS | {"best_margin": _BEST_MARGIN}}, Goal)
picks_by_a_goal = flag_group("goal", {_PANEL: _FLAGS}, Goal)  # the best margin is its default
