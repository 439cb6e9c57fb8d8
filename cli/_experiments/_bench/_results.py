"""The benchmark's tables and its figure. Each takes all the runs, and the trials of its part."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial
from statistics import fmean, median
from typing import TYPE_CHECKING

from spdp._fronts._comparison import COLUMNS, GAP_NOTE
from spdp._fronts._front import Front
from spdp._fronts._front_tables import gap_to_bound
from spdp._fronts._goal import Goal, margin
from spdp._fronts._indicators import pairs_of, worst_excess
from spdp._output._tables import Column, Table
from spdp._report._figure import render
from spdp._report._style import COLOURS, MARKERS
from spdp.cli._experiments._bench._trials import ONE_THREAD, OURS, PEERS, SOLVERS, Trial
from spdp.cli._experiments._runs import Facts, Runs, figure, scored, table_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEANS = ("seconds", "points", "found", "excess", "top_profit", "hypervolume")
_PEAK = Column("peak_mb", "peak MB", decimals=0)
_SMALLEST_SHOWN = 0.001  # percent of the hypervolume; a logarithmic axis has no zero


def facts_of(case: str, trial: Trial, seed: int, front: Front, whole: Front, goal: Goal) -> Facts:
    """A run, scored against what its goal asks of the whole reference front."""
    # The reference was checked against the instance, whatever name it carries.
    reference = replace(whole, points=goal.select(whole.points), fingerprint=front.fingerprint)
    points, top = front.points, front.points[-1] if front.points else None
    return {
        **asdict(trial),
        **scored(front, reference, case, trial.name),
        "trial": trial,
        "run": trial.name,
        "time_limit": trial.time_limit,
        "seed": seed,
        "peak_mb": front.options.get("peak_mb"),
        "steps_per_second": front.options.get("steps", 0) / (front.seconds or 1.0),
        "worst_excess": worst_excess(pairs_of(front), pairs_of(reference)),
        "share_of_points": 100 * len(points) / (len(reference.points) or 1),
        "proven": sum(point.proven for point in points),
        "complete": front.complete,
        "gap_to_bounds": top and fmean(gap_to_bound(point) or 0.0 for point in points),
        "profit": top.profit if top else 0,
        "price": top and top._price,
        "margin": top and margin(top, goal._rate or 0.0),
    }


def runs_table(runs: Runs) -> Table:
    own = ("instance", "solver", "time_limit", "top_only", "ablation", "seed")
    scores = [key for key in COLUMNS if key not in ("instance", "method")]
    return table_of(runs, [*own, *scores, "margin_only", _PEAK], title="Every run")


def instances_table(runs: Runs, trials: Sequence[Trial], title: str) -> Table:
    """Each run of the longest trials."""
    longest = max(trial.seconds for trial in trials)
    rows = (run for run in runs if run["trial"] in trials and run["trial"].seconds == longest)
    worst = figure("worst_excess", "worst excess %")
    return table_of(rows, ["instance", "solver", "seed", *_MEANS, worst, _PEAK], title=title)


def proof_table(runs: Runs, trials: Sequence[Trial]) -> Table:
    gap = figure("gap_to_bounds", "gap to the bounds %")
    return table_of(
        (run for run in runs if run["trial"] in trials),
        ["instance", "points", "proven", "complete", gap, "hypervolume", "seconds", _PEAK],
        title="Proofs",
        notes=["The gap to the bounds is the mean over all points, a proven one counting 0."],
    )


def top_proof_table(runs: Runs, trials: Sequence[Trial]) -> Table:
    own: list[Facts] = [
        run | {"proven": bool(run["proven"])} for run in runs if run["trial"] in trials
    ]
    objective = " or ".join(sorted({run["front"].objective for run in own}))
    columns: list[Column | str] = [figure("profit"), figure("price", objective), "proven"]
    gap = figure("gap_to_bounds", "gap to the bound %")
    return table_of(own, ["instance", *columns, gap, "seconds", _PEAK], title="Proofs of the top")


def paper_table(runs: Runs, trials: Sequence[Trial]) -> Table:
    keys, rows = ("gap", "found", "hypervolume", "seconds"), []
    for trial in trials:
        own = runs.where(trial=trial)
        rows.append(
            own.averaged(keys) | {"algorithm": trial.solver, "points": own.mean("share_of_points")}
        )
    share = Column("points", "points % of the reference's", decimals=0)
    title = "With the paper's parameters: means over instances and seeds"
    return table_of(rows, ["algorithm", share, *keys], title=title, notes=[GAP_NOTE])


def means_table(runs: Runs, trials: Sequence[Trial], title: str, *more: Column) -> Table:
    finer = {"points": Column("points", decimals=1), "excess": figure("excess", "excess %", 3)}
    columns = [*(finer.get(key, COLUMNS[key]) for key in _MEANS), *more]
    rows = [runs.where(trial=trial).averaged(c.key for c in columns) for trial in trials]
    total, notes = len(runs.by("instance")), runs.cost_notes()
    for solver in dict.fromkeys(trial.solver for trial in trials):
        if (count := len(runs.where(solver=solver).by("instance"))) < total:
            notes.append(f"The means of {solver} are over only {count} of the {total} instances.")
    title = f"{title}: means over instances and seeds"
    return table_of(rows, ["run", *columns], title=title, notes=notes)


def ablation_table(runs: Runs, trials: Sequence[Trial]) -> Table:
    """The means, and how many ruin-and-recreate steps each variant takes in a second."""
    table = means_table(runs, trials, "Ablation", Column("steps_per_second", decimals=0))
    notes = list(table.notes)
    for case, own in runs.by("instance").items():
        gains = [
            together["steps_per_second"] / alone["steps_per_second"]
            for alone in own.where(ablation=ONE_THREAD)
            for together in own.where(
                trial=replace(alone["trial"], ablation=""), seed=alone["seed"]
            )
            if alone["steps_per_second"]
        ]
        if gains:
            spread = f", the median of {min(gains):.2f} to {max(gains):.2f}" * (len(gains) > 1)
            notes.append(
                f"{case}: all cores take {median(gains):.2f} times the steps of one thread{spread}."
            )
    return replace(table, notes=notes)


def hypervolume_table(runs: Runs, trials: Sequence[Trial]) -> Table:
    """Ours at every time against the others at the full time, instance by instance."""
    full = max(trial.seconds for trial in trials)
    shown = [trial for trial in trials if trial.solver == OURS or trial.seconds == full]
    cases, notes = runs.by("instance"), []

    def area(case: str, trial: Trial) -> float:
        return cases[case].where(trial=trial).mean("hypervolume") or 0

    for peer in (trial for trial in shown if trial.solver in PEERS):
        met = runs.where(trial=peer).by("instance")
        for ours in (trial for trial in shown if trial.solver == OURS):
            wins = sum(area(case, ours) > area(case, peer) for case in met)
            notes.append(f"{ours.name}: above {peer.solver} at {full:g} s on {wins} of {len(met)}.")
    cells = [(figure(trial.name, decimals=3), trial, "hypervolume") for trial in shown]
    return _by_instance(runs, cells, "Hypervolume in percent of the reference's", notes)


def top_table(runs: Runs, trials: Sequence[Trial]) -> Table:
    """The plan with the most profit. A run that finds no plan counts as profit 0."""
    objective = " or ".join(sorted({front.objective for front in runs.known("front")}))
    cells, notes = [], []
    for trial in trials:
        cells.append((figure(f"{trial.solver} profit"), trial, "profit"))
        cells.append((figure(f"{trial.solver} {objective}"), trial, "price"))
        own = runs.where(trial=trial)
        hits = len(own.where(found=100))
        notes.append(f"{trial.name}: the reference's top point in {hits} of {len(own)} runs.")
    return _by_instance(runs, cells, "The whole time on the top point: means over seeds", notes)


def margin_table(runs: Runs, trials: Sequence[Trial]) -> Table:
    cells = [(figure(trial.solver), trial, "margin") for trial in trials]
    return _by_instance(runs, cells, "The whole time on the best margin: means over seeds", [])


def _by_instance(
    runs: Runs, cells: Sequence[tuple[Column, Trial, str]], title: str, notes: Sequence[str]
) -> Table:
    """Each column holds the means over the seeds of one fact of one trial."""
    rows = [
        [case, *(own.where(trial=trial).mean(key) for _, trial, key in cells)]
        for case, own in runs.by("instance").items()
    ]
    return Table([Column("instance"), *(cell[0] for cell in cells)], rows, title=title, notes=notes)


# By its file's name, each table's part and what makes it.
TABLES: dict[str, tuple[str, Callable[[Runs, Sequence[Trial]], Table]]] = {
    "front": ("front", partial(means_table, title="The whole front")),
    "instances": ("front", partial(instances_table, title="Each instance, in the whole time")),
    "hypervolume": ("front", hypervolume_table),
    "top": ("top", top_table),
    "ablation": ("ablation", ablation_table),
    "margin": ("margin", margin_table),
    "unlimited": ("unlimited", partial(instances_table, title="The search with no limit")),
    "proof": ("proof", proof_table),
    "top-proof": ("top-proof", top_proof_table),
    "paper": ("paper", paper_table),
}


def quality_figure(runs: Runs, trials: Sequence[Trial], suffix: str) -> bytes:
    """The hypervolume that is missing, against the seconds really taken."""

    def draw(axes: Axes) -> None:
        for solver, colour, marker in zip(SOLVERS, COLOURS, MARKERS, strict=False):
            if own := [trial for trial in trials if trial.solver == solver]:
                seconds = [runs.where(trial=t).mean("seconds") or t.seconds for t in own]
                missing = [100 - (runs.where(trial=t).mean("hypervolume") or 0) for t in own]
                shown = [max(share, _SMALLEST_SHOWN) for share in missing]
                axes.loglog(seconds, shown, color=colour, marker=marker, label=solver)
        axes.set(xlabel="Seconds", ylabel="Hypervolume missing (% of the reference's)")
        axes.set_title(f"Quality against time: lower is better, down to {_SMALLEST_SHOWN}%")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    return render(draw, suffix)
