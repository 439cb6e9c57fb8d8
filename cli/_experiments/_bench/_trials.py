"""Which runs a benchmark is made of."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from spdp.cli._solving import EXACT

OURS = "hpso-lns"
PEERS = ("pyvrp", "ortools", "vroom")
SOLVERS = (OURS, "hpso", *PEERS)
DEFAULT_SOLVERS = (OURS, "hpso", "pyvrp", "ortools")
DEFAULT_PARTS = ("front", "top", "ablation")
APART = ("commands", "drop-in", "service")  # they have no trials
PARTS = (*DEFAULT_PARTS, "margin", "unlimited", "proof", "top-proof", "paper", *APART)
_WITH_PRICES = (OURS, "pyvrp", "ortools")
ABLATION_FRACTION = 0.1  # given long enough, every variant finds the same front

NO_SWARM, NO_RUIN, ONE_THREAD = "no swarm", "no ruin and recreate", "one thread"


@dataclass(frozen=True)
class Trial:
    """A way to run a solver, with infinite `seconds` for its own default stop.

    `top_only` spends all the time on the plan with the most profit, and `margin_only` on the one
    with the best margin.
    """

    solver: str
    seconds: float
    top_only: bool = False
    ablation: str = ""
    margin_only: bool = False

    @property
    def time_limit(self) -> float | None:
        return None if self.seconds == math.inf else self.seconds

    @property
    def name(self) -> str:
        variant = "top profit" * self.top_only + "best margin" * self.margin_only + self.ablation
        limit = "no limit" if self.seconds == math.inf else f"{self.seconds:g} s"
        return ", ".join(filter(None, [self.solver, variant, limit]))


def plan_trials(
    parts: Collection[str], solvers: Sequence[str], seconds: float, fractions: Collection[float]
) -> dict[str, list[Trial]]:
    """The trials of each part. A trial that is in two parts is run once."""
    times = sorted({seconds * fraction for fraction in (*fractions, 1)})
    brief = seconds * ABLATION_FRACTION
    trials = {
        "front": [Trial(solver, time) for solver in solvers for time in times],
        "top": [Trial(solver, seconds, top_only=True) for solver in solvers if solver != "hpso"],
        "ablation": [Trial(OURS, brief, ablation=a) for a in ("", NO_SWARM, NO_RUIN, ONE_THREAD)],
        "margin": [Trial(s, seconds, margin_only=True) for s in solvers if s in _WITH_PRICES],
        "unlimited": [Trial(OURS, math.inf)],
        "proof": [Trial(EXACT, seconds)],
        "top-proof": [Trial(EXACT, seconds, top_only=True)],
        "paper": [Trial("hpso", math.inf), Trial("pso", math.inf)],
    }
    if OURS not in solvers:
        del trials["ablation"], trials["unlimited"]
    return {part: trials[part] for part in trials if part in parts and trials[part]}
