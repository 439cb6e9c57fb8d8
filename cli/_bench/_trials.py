"""Which runs a benchmark is made of."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

OURS = "hpso-lns"
PEERS = ("pyvrp", "ortools", "vroom")
SOLVERS = (OURS, "hpso", *PEERS)
DEFAULT_SOLVERS = (OURS, "hpso", "pyvrp", "ortools")
PARTS = ("front", "top", "ablation")
ABLATION_FRACTION = 0.1  # given long enough, every variant finds the same front

NO_SWARM, NO_RUIN, ONE_THREAD = "no swarm", "no ruin and recreate", "one thread"


@dataclass(frozen=True)
class Trial:
    """A way to run a solver. `top_only` spends all the time on the plan with the most profit."""

    solver: str
    seconds: float
    top_only: bool = False
    ablation: str = ""

    @property
    def name(self) -> str:
        variant = ["top profit"] if self.top_only else [self.ablation] if self.ablation else []
        return ", ".join([self.solver, *variant, f"{self.seconds:g} s"])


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
    }
    if OURS not in solvers:
        del trials["ablation"]
    return {part: trials[part] for part in trials if part in parts and trials[part]}
