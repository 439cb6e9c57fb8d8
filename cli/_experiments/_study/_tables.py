"""A study's tables: the paper's Tables II and III, their means, and every run."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from statistics import fmean, stdev

from spdp import Comparison
from spdp._fronts._comparison import COLUMNS, GAP_NOTE, MODEL, cost_notes
from spdp._output._tables import Cell, Column, Table
from spdp.cli._experiments._study._scores import Scored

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
                row: list[Cell] = [result.case.label, method, len(scores), result.reference_kind]
                row.append(len(result.reference.points))
                for figure in (*_FIGURES, SHARED):
                    row += _mean_and_spread(figure, _values(scores, figure.key), for_people)
                rows.append([*row, result.reference_model])
    title = (
        "Table II: instances whose reference is the proven front"
        if proven
        else "Table III: instances whose reference is not proven, only the best of all runs"
    )
    shown = [result for result in results if result.reference.complete == proven]
    notes = ["Mean ± sample standard deviation over the seeds.", *instance_notes(shown), GAP_NOTE]
    return Table([*columns, MODEL], rows, title=title, notes=notes)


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
    for size in sorted({len(result.case.instance.requests) for result in results}):
        sized = [result for result in results if len(result.case.instance.requests) == size]
        for method in methods:
            group = [result for result in sized if result.runs_of(method)]
            if group:
                means = [
                    mean(mean_over_seeds(result, method, column.key) for result in group)
                    for column in columns[4:]
                ]
                proven = sum(result.reference.complete for result in group)
                rows.append([size, method, len(group), proven, *means, models_of(group)])
    note = "Means over instances and seeds. A reference that is not proven is the best of all runs."
    notes = [note, *instance_notes(results), GAP_NOTE]
    return Table([*columns, MODEL], rows, title="Summary", notes=notes, key_columns=2)


def models_of(results: Sequence[Scored]) -> str | None:
    """The models that proved these references."""
    return ", ".join(sorted({r.reference_model for r in results if r.reference_model})) or None


def instance_notes(results: Sequence[Scored]) -> list[str]:
    """Which file each numbered instance is, and which instances have costs."""
    numbered = (r.case for r in results if r.case.label != r.case.instance.name)
    return [*(f"{case.label} is {case.file}." for case in numbered), *_cost_notes(results)]


def _cost_notes(results: Sequence[Scored]) -> list[str]:
    return cost_notes(score for result in results for score in result.scores.values())


def runs_table(results: Sequence[Scored], folder: Path) -> Table:
    """Every run's figures, and its file within the study's folder."""
    *figures, last = COLUMNS.values()
    columns = [*figures, Column("seed"), Column("file"), last]  # released columns keep their places
    columns += [Column("objective")] * bool(_cost_notes(results))
    columns += [MODEL, Column("instance_file")]
    cells = [
        asdict(score)
        | {"seed": job.seed, "file": result.paths[job].relative_to(folder).as_posix()}
        | {"instance_file": result.case.file.as_posix()}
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
