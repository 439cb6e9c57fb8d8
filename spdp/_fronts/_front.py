"""Plans and fronts."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from spdp._errors import InputError, Problem
from spdp._fronts._convergence import Snapshot
from spdp._fronts._front_tables import points_table, stops_table
from spdp._output._notebook import Backend, as_frame, as_html
from spdp._problem._parts import Route
from spdp._problem._profits import MOST_TOTAL_PROFIT
from spdp._problem._tolerance import least_equal


@dataclass(frozen=True)
class Plan:
    """Routes for the fleet, and a point of a front.

    `proven`: no plan dominates this one. `lower_bound`: no plan that earns at least as much is
    shorter than this, or where plans have a `cost`, cheaper.
    """

    profit: float
    distance: float
    routes: tuple[Route, ...] = field(repr=False)
    _: KW_ONLY
    proven: bool = False
    lower_bound: float | None = None
    cost: float | None = None

    def to_frame(self, *, backend: Backend = "pandas") -> Any:
        """A data frame with a row for each stop. `spdp.timetable` also gives sites and times."""
        return as_frame(stops_table(self), backend)

    def _repr_html_(self) -> str:
        return as_html(stops_table(self))

    @property
    def _price(self) -> float:
        """What a front trades against profit."""
        return self.distance if self.cost is None else self.cost


@dataclass(frozen=True)
class Front:
    """Plans in rising order of profit and distance, and how they were found.

    `instance` is the instance's name. `complete`: every point is proven and none is missing.
    `seconds` leaves compiling out. `interrupted`: the run was asked to stop before its end.
    `bounds`: (profit, distance) pairs from an exact run, which let a proof be resumed: no plan that
    earns at least that profit is shorter. The distance is infinite where no plan earns it.
    Where `objective` is "cost", cost takes the place of distance in the order and in the bounds.
    `caveats` are those of the instance: its plans and proofs hold for the day as it was read.
    `convergence`: how the front grew, if the run was asked to record that.
    """

    instance: str
    method: str
    points: tuple[Plan, ...] = field(repr=False)
    _: KW_ONLY
    complete: bool = False
    fingerprint: str | None = None
    version: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    seed: int | None = None
    seconds: float | None = None
    interrupted: bool = False
    bounds: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    objective: Literal["distance", "cost"] = "distance"
    caveats: tuple[str, ...] = field(default=(), repr=False)
    convergence: tuple[Snapshot, ...] = field(default=(), repr=False)

    def to_frame(self, *, backend: Backend = "pandas") -> Any:
        """A data frame with a row for each point, and the columns of `--format csv`."""
        return as_frame(points_table(self), backend)

    def _repr_html_(self) -> str:
        return as_html(points_table(self))

    @property
    def _is_settled(self) -> bool:
        """All that was asked is proven: the whole front, or the answer to a question."""
        return self.complete or bool(self.options.get("answer_proven"))

    @property
    def _is_of_changed_model(self) -> bool:
        """Its plans are feasible for the instance, but its proofs hold only for a user's model."""
        return bool(self.options.get("changed_model"))


def check_bounds(bounds: Iterable[tuple[float, float]], file: str = "") -> None:
    """Raise `InputError` for a pair that no proof can have made."""
    for i, (profit, distance) in enumerate(bounds):
        # The last bound lies one unit above all the profits together.
        if not 0 <= profit <= 2 * MOST_TOTAL_PROFIT:
            cause = f"profit {profit:g} is out of range (0 to {MOST_TOTAL_PROFIT:g})"
            raise InputError(Problem(cause, ("bounds", i, 0), file))
        if not distance >= 0:
            cause = f"distance must be 0 or more, not {distance:g}"
            raise InputError(Problem(cause, ("bounds", i, 1), file))


def non_dominated(plans: Iterable[Plan]) -> tuple[Plan, ...]:
    """The front of these plans, without the empty plan and what it dominates if it is among them.

    Of equal plans, a proven one is kept.
    """
    kept: list[Plan] = []
    ranked = sorted(plans, key=lambda p: (-p.profit, not p.proven, p._price, len(p.routes)))
    for plan in ranked:
        if not kept or plan._price < least_equal(kept[-1]._price):
            if kept and kept[-1].profit == plan.profit:
                kept.pop()
            kept.append(plan)
    return tuple(plan for plan in reversed(kept) if plan.routes)
