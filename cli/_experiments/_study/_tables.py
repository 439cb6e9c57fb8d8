"""A study's tables: the paper's Tables II and III, their means, and every run."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import stdev

from spdp._fronts._comparison import COLUMNS, GAP_NOTE
from spdp._fronts._curve import CurvePoint
from spdp._output._tables import Column, Table
from spdp.cli._experiments._runs import Facts, Runs, figure, table_of

_FIGURES = [
    replace(COLUMNS[key], decimals=COLUMNS[key].decimals or 1, missing="n/a")
    for key in ("gap", "points", "seconds", "found", "excess", "hypervolume", "igd_plus")
]
SHARED = figure("shared_profits", decimals=1)


def paper_table(runs: Runs, methods: Sequence[str], *, proven: bool, for_people: bool) -> Table:
    """Table II if `proven`, else Table III. For people, a mean and its spread share a cell."""
    columns: list[Column | str] = ["instance", "method", "runs", "reference", "reference_points"]
    for column in (*_FIGURES, SHARED):
        columns += [column] if for_people else [column, f"{column.key}_sd"]
    shown = runs.where(reference_proven=proven)
    rows = [
        _over_seeds(own, for_people)
        for of_instance in shown.by("instance").values()
        for method in methods
        if (own := of_instance.where(method=method))
    ]
    title = (
        "Table II: instances whose reference is the proven front"
        if proven
        else "Table III: instances whose reference is not proven, only the best of all runs"
    )
    notes = ["Mean ± sample standard deviation over the seeds.", *instance_notes(shown), GAP_NOTE]
    return table_of(rows, [*columns, "reference_model"], title=title, notes=notes)


def _over_seeds(runs: Runs, for_people: bool) -> Facts:
    row = runs[0] | {"runs": len(runs)}
    for column in (*_FIGURES, SHARED):
        key, values = column.key, runs.known(column.key)
        row[key], row[f"{key}_sd"] = runs.mean(key), stdev(values) if len(values) > 1 else None
        if for_people and len(values) > 1:
            row[key] = f"{column.show(row[key])} ± {column.show(row[f'{key}_sd'])}"
    return row


def summary_table(runs: Runs, methods: Sequence[str]) -> Table:
    """Means over the instances of each size, of each instance's mean over its seeds."""
    figures = [*_FIGURES, replace(COLUMNS["reference_points"], decimals=1), SHARED]
    keys, rows = [column.key for column in figures], []
    for _, sized in sorted(runs.by("requests").items()):
        for method in filter(sized.by("method").get, methods):
            of_instances = sized.where(method=method).by("instance").values()
            means = Runs(own.averaged(keys) for own in of_instances)
            counts = {
                "instances": len(means),
                "proven_references": sum(means.known("reference_proven")),
            }
            rows.append(means.averaged(keys) | counts | {"reference_model": models_of(means)})
    counted = "instances", Column("proven_references", "proven refs")
    columns: list[Column | str] = ["requests", "method", *counted, *figures, "reference_model"]
    note = "Means over instances and seeds. A reference that is not proven is the best of all runs."
    notes = [note, *instance_notes(runs), GAP_NOTE]
    return table_of(rows, columns, title="Summary", notes=notes, key_columns=2)


def runs_table(runs: Runs, failures: Runs) -> Table:
    """Every run's figures and its file within the study's folder, or else why it failed."""
    *figures, last = COLUMNS
    columns = [*figures, "seed", "file", last]  # released columns keep their places
    columns += ["objective"] * bool(runs.cost_notes())
    columns += ["reference_model", "instance_file", "status", "cause"]
    return table_of((dict.fromkeys(columns) | run for run in runs + failures), columns)


def curves_table(runs: Runs) -> Table:
    """Each run's hypervolume against its time and its evaluations."""
    rows = [run | point._asdict() for run in runs for point in run["curve"]]
    return table_of(rows, ["instance", "method", "seed", *CurvePoint._fields])


def with_failures(table: Table, failures: Runs) -> Table:
    """With a note on the runs that it lacks."""
    counts = ", ".join(f"{len(own):,} of {name}" for name, own in failures.by("method").items())
    note = f"Runs that failed are left out: {counts}. runs.csv has the causes."
    return replace(table, notes=[note, *table.notes]) if failures else table


def models_of(runs: Runs) -> str | None:
    """The models that proved their references."""
    return ", ".join(sorted(set(runs.known("reference_model")))) or None


def instance_notes(runs: Runs) -> list[str]:
    """Which file each numbered instance is, and which instances have costs."""
    numbered = {c.label: c.file for c in runs.known("case") if c.label != c.instance.name}
    return [*(f"{label} is {file}." for label, file in numbered.items()), *runs.cost_notes()]
