"""Fronts scored against a reference front, and the paper's Table II of those scores."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from spdp._errors import InputError
from spdp._fronts import _indicators as indicators
from spdp._fronts._front import Front, non_dominated
from spdp._fronts._refutation import claims_proof, refutation, without_proof
from spdp._output._notebook import Backend, as_frame, as_html
from spdp._output._tables import Column, Table


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One row of the gap table. A figure that has no meaning is None.

    `gap` is the paper's equation 8, `found` the share of reference points equalled or beaten,
    `excess` the mean extra distance to earn at least each reference profit, and `top_profit` and
    `hypervolume` are shares of the reference's. All five are percentages. `shared_profits` is the
    number of profits that the gap rests on. Where `objective` is "cost", read cost for distance.
    `reference_model` is the method of a proven reference, such as "arc" or "routes".
    """

    instance: str
    method: str
    reference_proven: bool
    gap: float | None
    points: int
    reference_points: int
    seconds: float | None
    reference_seconds: float | None
    found: float | None
    excess: float | None
    top_profit: float | None
    hypervolume: float | None
    igd_plus: float | None
    shared_profits: int | None = None
    objective: str = "distance"
    reference_model: str | None = None

    def to_frame(self, *, backend: Backend = "pandas") -> Any:
        """A data frame of one row, with a column for each field."""
        return as_frame(_own_table(self), backend)

    def _repr_html_(self) -> str:
        return as_html(_own_table(self))


COLUMNS = {
    column.key: column
    for column in (
        Column("instance", kind=str),
        Column("method", kind=str),
        Column("reference_proven", "ref. proven", kind=bool),
        Column("gap", "gap %", decimals=2, missing="n/a"),
        Column("points", kind=int),
        Column("reference_points", "ref. points", kind=int),
        Column("seconds", decimals=2, missing="n/a"),
        Column("reference_seconds", "ref. seconds", decimals=2, missing="n/a"),
        Column("found", "found %", decimals=1, missing="n/a"),
        Column("excess", "excess %", decimals=2, missing="n/a"),
        Column("top_profit", "top profit %", decimals=1, missing="n/a"),
        Column("hypervolume", "hypervolume %", decimals=2, missing="n/a"),
        Column("igd_plus", "IGD+", decimals=4, missing="n/a"),
        Column("shared_profits", missing="n/a", kind=int),
    )
}
MODEL = Column("reference_model", "proven by", missing="n/a", kind=str)
GAP_NOTE = (
    "The gap (equation 8) counts only the shared profits, which both fronts have, "
    "so read it beside found and hypervolume."
)


def compare_fronts(front: Front, reference: Front) -> Comparison:
    """Score a front, leaving out the dominated points of both.

    Raises `InputError` if the two differ in their instance or objective, or if only the reference
    is for a changed model.
    """
    _require_one_instance([front, reference])
    if reference._is_of_changed_model and not front._is_of_changed_model:
        raise InputError(
            "the reference is for a changed model, so it cannot score a front of the plain "
            "instance; swap the two to see what the change costs"
        )
    own, best = indicators.pairs_of(front), indicators.pairs_of(reference)
    return Comparison(
        instance=front.instance,
        method=front.method,
        reference_proven=reference.complete,
        gap=indicators.gap(own, best),
        points=len(own),
        reference_points=len(best),
        seconds=front.seconds,
        reference_seconds=reference.seconds,
        found=indicators.found(own, best),
        excess=indicators.excess(own, best),
        top_profit=indicators.top_profit(own, best),
        hypervolume=indicators.hypervolume(own, best),
        igd_plus=indicators.igd_plus(own, best),
        shared_profits=indicators.shared_profits(own, best),
        objective=shared_objective([reference, front]),
        reference_model=proving_model(reference),
    )


def reference_front(fronts: Iterable[Front]) -> Front:
    """The first complete front among these of one instance, or else the best of all their plans.

    A front whose proof is beaten by one of the plans counts as unproven, and so does one that is
    for a changed model.
    """
    fronts = [without_proof(front) if front._is_of_changed_model else front for front in fronts]
    if not fronts:
        raise InputError("a reference front needs at least one front")
    _require_one_instance(fronts)
    objective = shared_objective(fronts)
    for i, front in enumerate(fronts):
        if claims_proof(front) and any(refutation(front, rival) for rival in fronts):
            fronts[i] = without_proof(front)
        elif front.complete:
            return front
    points = non_dominated(point for front in fronts for point in front.points)
    fingerprint = next((front.fingerprint for front in fronts if front.fingerprint), None)
    name = fronts[0].instance
    return Front(name, "best of all runs", points, fingerprint=fingerprint, objective=objective)


def proving_model(front: Front) -> str | None:
    return front.method if front.complete else None


def without_dominated(front: Front) -> Front:
    """The front with the points that are scored, in rising order."""
    plans = {(plan.profit, plan._price): plan for plan in reversed(front.points)}
    return replace(front, points=tuple(plans[pair] for pair in indicators.pairs_of(front)))


def gap_table(comparisons: Iterable[Comparison], *, format: str = "table") -> str:
    """The comparisons as "table", "csv", "json", "markdown" or "latex" text."""
    return comparison_table(list(comparisons)).render(format)


def comparison_table(comparisons: Sequence[Comparison]) -> Table:
    columns = [*COLUMNS.values(), MODEL]
    rows = [[getattr(comparison, c.key) for c in columns] for comparison in comparisons]
    unproven = list(dict.fromkeys(c.instance for c in comparisons if not c.reference_proven))
    if unproven:
        kind = f"The reference is not proven, only the best known, for: {', '.join(unproven)}."
    else:
        kind = "The reference is the proven Pareto front."
    notes = [kind, *cost_notes(comparisons), GAP_NOTE]
    return Table(columns, rows, notes=notes, key_columns=2)


def _own_table(comparison: Comparison) -> Table:
    columns = [*COLUMNS.values(), Column("objective", kind=str), MODEL]
    row = [getattr(comparison, column.key) for column in columns]
    title = f"{comparison.instance}: {comparison.method} against the reference"
    return Table(columns, [row], title=title, notes=comparison_table([comparison]).notes)


def cost_notes(comparisons: Iterable[Comparison]) -> list[str]:
    """A note that names the instances with costs, if there are any."""
    names = ", ".join(dict.fromkeys(c.instance for c in comparisons if c.objective == "cost"))
    return [f"The figures measure cost, not distance, for: {names}."] if names else []


def shared_objective(fronts: Sequence[Front]) -> Literal["distance", "cost"]:
    """The one that they share. An empty front suits either."""
    objectives = {front.objective for front in fronts if front.points}
    if len(objectives) > 1:
        raise InputError("the fronts differ: one trades profit against cost, one against distance")
    return objectives.pop() if objectives else fronts[0].objective


def _require_one_instance(fronts: Sequence[Front]) -> None:
    """Fingerprints decide; a front without one goes by its instance's name."""
    first = next((front for front in fronts if front.fingerprint), fronts[0])
    for front in fronts:
        key = "fingerprint" if front.fingerprint else "instance"
        if getattr(front, key) == getattr(first, key):
            continue
        if front.instance == first.instance:
            detail = f'both are named "{first.instance}", but their fingerprints differ'
        else:
            detail = f'"{first.instance}" and "{front.instance}"'
        raise InputError(f"the fronts are of different instances: {detail}")
