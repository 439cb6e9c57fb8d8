"""A study's tables: the paper's Tables II and III, their means, and every run."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from statistics import fmean, stdev

from spdp import Comparison
from spdp._comparison import COLUMNS, GAP_NOTE, cost_notes
from spdp._tables import Cell, Column, Table
from spdp.cli._study._scores import Scored

_FIGURES = [
    replace(COLUMNS[key], decimals=COLUMNS[key].decimals or 1, missing="n/a")
    for key in ("gap", "points", "seconds", "found", "excess", "hypervolume", "igd_plus")
]
SHARED = replace(COLUMNS["shared_profits"], decimals=1)


def paper_table(
    results: Sequence[Scored], methods: Sequence[str], *, proven: bool, for_people: bool
) -> Table:
    """Table II if `proven`, else Table III. For people, a mean and its spread share a cell."""
    columns = [
        *map(Column, ("instance", "method", "runs", "reference")),
        COLUMNS["reference_points"],
    ]
    for figure in (*_FIGURES, SHARED):
        columns += [figure] if for_people else [figure, Column(f"{figure.key}_sd")]
    rows = []
    for result in results:
        for method in methods:
            scores = [result.scores[job] for job in result.runs_of(method)]
            if scores and result.reference.complete == proven:
                row: list[Cell] = [result.label, method, len(scores), result.reference_kind]
                row.append(len(result.reference.points))
                for figure in (*_FIGURES, SHARED):
                    row += _mean_and_spread(figure, _values(scores, figure.key), for_people)
                rows.append(row)
    title = (
        "Table II: instances whose reference is the proven front"
        if proven
        else "Table III: instances whose reference is not proven, only the best of all runs"
    )
    shown = [result for result in results if result.reference.complete == proven]
    notes = ["Mean ± sample standard deviation over the seeds.", *objective_notes(shown), GAP_NOTE]
    return Table(columns, rows, title=title, notes=notes)


def summary_table(results: Sequence[Scored], methods: Sequence[str]) -> Table:
    """Means over the instances of each size, of each instance's mean over its seeds."""
    columns = [
        *map(Column, ("requests", "method", "instances")),
        Column("proven_references", "proven refs"),
        *_FIGURES,
        replace(COLUMNS["reference_points"], decimals=1),
        SHARED,
    ]
    rows: list[list[Cell]] = []
    for size in sorted({len(result.instance.requests) for result in results}):
        for method in methods:
            group = [r for r in results if len(r.instance.requests) == size and r.runs_of(method)]
            if group:
                means = [
                    mean(mean_over_seeds(result, method, column.key) for result in group)
                    for column in columns[4:]
                ]
                proven = sum(result.reference.complete for result in group)
                rows.append([size, method, len(group), proven, *means])
    note = "Means over instances and seeds. A reference that is not proven is the best of all runs."
    notes = [note, *objective_notes(results), GAP_NOTE]
    return Table(columns, rows, title="Summary", notes=notes, key_columns=2)


def objective_notes(results: Sequence[Scored]) -> list[str]:
    return cost_notes(score for result in results for score in result.scores.values())


def runs_table(results: Sequence[Scored]) -> Table:
    """Every run's figures, and its file within the study's folder."""
    *figures, last = COLUMNS.values()
    columns = [*figures, Column("seed"), Column("file"), last]  # released columns keep their places
    columns += [Column("objective")] * bool(objective_notes(results))
    cells = [
        asdict(score) | {"seed": job.seed, "file": job.path(Path()).as_posix()}
        for result in results
        for job, score in result.scores.items()
    ]
    return Table(columns, [[row[column.key] for column in columns] for row in cells])


def mean_over_seeds(result: Scored, method: str, key: str) -> float | None:
    return mean(getattr(result.scores[job], key) for job in result.runs_of(method))


def mean(values: Iterable[float | None]) -> float | None:
    """The mean of those that have a meaning."""
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _values(scores: Iterable[Comparison], key: str) -> list[float]:
    return [value for score in scores if (value := getattr(score, key)) is not None]


def _mean_and_spread(column: Column, values: Sequence[float], for_people: bool) -> list[Cell]:
    centre, spread = mean(values), stdev(values) if len(values) > 1 else None
    if not for_people:
        return [centre, spread]
    return [centre if spread is None else f"{column.show(centre)} ± {column.show(spread)}"]
