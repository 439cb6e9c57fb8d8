"""The benchmark's tables and its figure."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple, replace
from statistics import fmean, median
from typing import TYPE_CHECKING, NamedTuple

from spdp._fronts import _indicators as indicators
from spdp._fronts._comparison import COLUMNS, GAP_NOTE, Comparison, cost_notes
from spdp._fronts._front import Front
from spdp._fronts._goal import Goal, margin
from spdp._output._tables import Cell, Column, Table
from spdp._report._figure import MARKERS, render
from spdp._report._style import COLOURS
from spdp.cli._experiments._bench._trials import ONE_THREAD, OURS, PEERS, SOLVERS, Trial
from spdp.cli._terminal._front_table import gap_to_bound

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEANS = ("seconds", "points", "found", "excess", "top_profit", "hypervolume")
_PEAK = Column("peak_mb", "peak MB", decimals=0)
_SMALLEST_SHOWN = 0.001  # percent of the hypervolume; a logarithmic axis has no zero


class Result(NamedTuple):
    """`case` names the instance, and differs between instances."""

    case: str
    trial: Trial
    seed: int
    front: Front
    score: Comparison
    worst_excess: float | None = None


def worst_excess(front: Front, reference: Front) -> float | None:
    """The highest `excess` at a single point of the reference, of those that the front reaches."""
    return indicators.worst_excess(indicators.pairs_of(front), indicators.pairs_of(reference))


def runs_table(results: Sequence[Result]) -> Table:
    keys = [key for key in COLUMNS if key not in ("instance", "method")]
    own = ("instance", "solver", "time_limit", "top_only", "ablation", "seed")
    rows = []
    for r in results:
        solver, seconds, top_only, ablation, margin_only = astuple(r.trial)
        trial = solver, None if seconds == math.inf else seconds, top_only, ablation
        scores = (getattr(r.score, key) for key in keys)
        rows.append([r.case, *trial, r.seed, *scores, margin_only, _peak(r)])
    columns = [*map(Column, own), *(COLUMNS[key] for key in keys), Column("margin_only"), _PEAK]
    return Table(columns, rows, title="Every run")


def margin_table(results: Sequence[Result], trials: Sequence[Trial], goal: Goal) -> Table:
    def mean(runs: list[Result], trial: Trial) -> float | None:
        plans = [plan for run in runs if run.trial == trial for plan in run.front.points]
        return fmean(margin(plan, goal._rate or 0.0) for plan in plans) if plans else None

    columns = [Column("instance"), *(Column(t.solver, decimals=2, missing="n/a") for t in trials)]
    rows = [[case, *(mean(runs, t) for t in trials)] for case, runs in _by_case(results).items()]
    return Table(columns, rows, title="The whole time on the best margin: means over seeds")


def instances_table(results: Sequence[Result], trials: Sequence[Trial], title: str) -> Table:
    """Each run of the longest trials."""
    longest = max(trial.seconds for trial in trials)
    rows = [
        [
            r.case,
            r.trial.solver,
            r.seed,
            *(getattr(r.score, key) for key in _MEANS),
            r.worst_excess,
            _peak(r),
        ]
        for r in results
        if r.trial in trials and r.trial.seconds == longest
    ]
    columns = [*map(Column, ("instance", "solver", "seed")), *(COLUMNS[key] for key in _MEANS)]
    worst = Column("worst_excess", "worst excess %", decimals=2, missing="n/a")
    return Table([*columns, worst, _PEAK], rows, title=title)


def paper_table(results: Sequence[Result], trials: Sequence[Trial]) -> Table:
    keys, rows = ("gap", "found", "hypervolume", "seconds"), []
    for trial in trials:
        scores = [result.score for result in results if result.trial == trial]
        share = fmean(100 * score.points / (score.reference_points or 1) for score in scores)
        rows.append([trial.solver, share, *(_mean(results, trial, key) for key in keys)])
    columns = [Column("algorithm"), Column("points", "points % of the reference's", decimals=0)]
    title = "With the paper's parameters: means over instances and seeds"
    return Table([*columns, *(COLUMNS[key] for key in keys)], rows, title=title, notes=[GAP_NOTE])


def proof_table(results: Sequence[Result], trials: Sequence[Trial]) -> Table:
    rows: list[list[Cell]] = []
    for r in (result for result in results if result.trial in trials):
        points = r.front.points
        gap = fmean(gap_to_bound(point) or 0.0 for point in points) if points else None
        proof = len(points), sum(point.proven for point in points), r.front.complete, gap
        rows.append([r.case, *proof, r.score.hypervolume, r.score.seconds, _peak(r)])
    columns = [
        *map(Column, ("instance", "points", "proven", "complete")),
        Column("gap_to_bounds", "gap to the bounds %", decimals=2, missing="n/a"),
        *(COLUMNS["hypervolume"], COLUMNS["seconds"], _PEAK),
    ]
    note = "The gap to the bounds is the mean over all points, a proven one counting 0."
    return Table(columns, rows, title="Proofs", notes=[note])


def means_table(results: Sequence[Result], trials: Sequence[Trial], title: str) -> Table:
    columns = [Column("run"), *(COLUMNS[key] for key in _MEANS)]
    columns[1 + _MEANS.index("points")] = Column("points", decimals=1)
    columns[1 + _MEANS.index("excess")] = replace(COLUMNS["excess"], decimals=3)
    rows = [[t.name, *(_mean(results, t, key) for key in _MEANS)] for t in trials]
    total, notes = len(_by_case(results)), cost_notes(result.score for result in results)
    for solver in dict.fromkeys(trial.solver for trial in trials):
        if (count := len({r.case for r in results if r.trial.solver == solver})) < total:
            notes.append(f"The means of {solver} are over only {count} of the {total} instances.")
    return Table(columns, rows, title=f"{title}: means over instances and seeds", notes=notes)


def ablation_table(results: Sequence[Result], trials: Sequence[Trial]) -> Table:
    """The means, and how many ruin-and-recreate steps each variant takes in a second."""

    speeds = {
        (r.case, r.seed, r.trial): r.front.options.get("steps", 0) / (r.front.seconds or 1.0)
        for r in results
    }
    table, gains = means_table(results, trials, "Ablation"), defaultdict(list)
    for (case, seed, trial), speed in speeds.items():
        if trial.ablation == ONE_THREAD and speed:
            gains[case].append(speeds[case, seed, replace(trial, ablation="")] / speed)
    means = (fmean(speed for key, speed in speeds.items() if key[2] == trial) for trial in trials)
    rows = [[*row, mean] for row, mean in zip(table.rows, means, strict=True)]
    columns = [*table.columns, Column("steps_per_second", decimals=0)]
    notes = [
        f"{case}: all cores take {median(own):.2f} times the steps of one thread"
        + (f", the median of {min(own):.2f} to {max(own):.2f}." if len(own) > 1 else ".")
        for case, own in gains.items()
    ]
    return replace(table, columns=columns, rows=rows, notes=[*table.notes, *notes])


def hypervolume_table(results: Sequence[Result], trials: Sequence[Trial]) -> Table:
    """Ours at every time against the others at the full time, instance by instance."""
    full = max(trial.seconds for trial in trials)
    shown = [trial for trial in trials if trial.solver == OURS or trial.seconds == full]
    cases = _by_case(results)
    areas = [{t: _mean(runs, t, "hypervolume") for t in shown} for runs in cases.values()]
    notes = []
    for peer in (trial for trial in shown if trial.solver in PEERS):
        ran = {result.case for result in results if result.trial == peer}
        met = [area for case, area in zip(cases, areas, strict=True) if case in ran]
        for ours in (trial for trial in shown if trial.solver == OURS):
            wins = sum((area[ours] or 0) > (area[peer] or 0) for area in met)
            notes.append(f"{ours.name}: above {peer.solver} at {full:g} s on {wins} of {len(met)}.")
    columns = [Column("instance"), *(Column(t.name, decimals=3, missing="n/a") for t in shown)]
    rows = [[case, *area.values()] for case, area in zip(cases, areas, strict=True)]
    return Table(columns, rows, title="Hypervolume in percent of the reference's", notes=notes)


def top_table(results: Sequence[Result], trials: Sequence[Trial]) -> Table:
    """The plan with the most profit. A run that finds no plan counts as profit 0."""
    columns = [Column("instance")]
    objective = " or ".join(sorted({result.front.objective for result in results}))
    for trial in trials:
        columns.append(Column(f"{trial.solver} profit", decimals=2, missing="n/a"))
        columns.append(Column(f"{trial.solver} {objective}", decimals=2, missing="n/a"))
    rows = []
    for case, runs in _by_case(results).items():
        row: list[Cell] = [case]
        for trial in trials:
            tops = [run.front.points[-1:] for run in runs if run.trial == trial]
            prices = [top[0]._price for top in tops if top]
            row.append(fmean(top[0].profit if top else 0 for top in tops) if tops else None)
            row.append(fmean(prices) if prices else None)
        rows.append(row)
    notes = []
    for trial in trials:
        scores = [result.score for result in results if result.trial == trial]
        hits = sum(score.found == 100 for score in scores)
        notes.append(f"{trial.name}: the reference's top point in {hits} of {len(scores)} runs.")
    return Table(
        columns, rows, title="The whole time on the top point: means over seeds", notes=notes
    )


def quality_figure(results: Sequence[Result], trials: Sequence[Trial], suffix: str) -> bytes:
    """The hypervolume that is missing, against the seconds really taken."""

    def draw(axes: Axes) -> None:
        for solver, colour, marker in zip(SOLVERS, COLOURS, MARKERS, strict=False):
            if own := [trial for trial in trials if trial.solver == solver]:
                seconds = [_mean(results, t, "seconds") or t.seconds for t in own]
                missing = [100 - (_mean(results, t, "hypervolume") or 0) for t in own]
                shown = [max(share, _SMALLEST_SHOWN) for share in missing]
                axes.loglog(seconds, shown, color=colour, marker=marker, label=solver)
        axes.set(xlabel="Seconds", ylabel="Hypervolume missing (% of the reference's)")
        axes.set_title(f"Quality against time: lower is better, down to {_SMALLEST_SHOWN}%")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    return render(draw, suffix)


def _by_case(results: Sequence[Result]) -> dict[str, list[Result]]:
    cases: dict[str, list[Result]] = {}
    for result in results:
        cases.setdefault(result.case, []).append(result)
    return cases


def _mean(results: Sequence[Result], trial: Trial, key: str) -> float | None:
    values = [getattr(result.score, key) for result in results if result.trial == trial]
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _peak(result: Result) -> float | None:
    return result.front.options.get("peak_mb")
