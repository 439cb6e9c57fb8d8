"""A study's convergence: each run's hypervolume against its time and its evaluations."""

from collections.abc import Sequence

import numpy as np

from spdp._fronts._curve import CurvePoint
from spdp._output._tables import Table
from spdp._report._convergence_figure import Band
from spdp.cli._experiments._runs import Runs, table_of


def curves_table(runs: Runs) -> Table:
    rows = [run | point._asdict() for run in runs for point in run["curve"]]
    return table_of(rows, ["instance", "method", "seed", *CurvePoint._fields])


def bands_of(runs: Runs, axis: str) -> dict[str, Band]:
    """For the runs of one instance, by method, against "seconds" or "evaluations"."""
    return {name: _band(own.known("curve"), axis) for name, own in runs.by("method").items()}


def _band(curves: Sequence[Sequence[CurvePoint]], axis: str) -> Band:
    """From where every seed has a figure. A run that has ended keeps its last."""
    known = (
        [(x, p.hypervolume) for p in curve if (x := getattr(p, axis)) and p.hypervolume is not None]
        for curve in curves
    )
    if not (seeds := [np.transpose(pairs) for pairs in known if pairs]):
        return Band([], [], [], [])
    at = np.unique(np.concatenate([x for x, _ in seeds]))
    at = at[at >= max(x[0] for x, _ in seeds)]
    values = np.array([y[np.searchsorted(x, at, side="right") - 1] for x, y in seeds])
    return Band(*(row.tolist() for row in (at, values.mean(0), values.min(0), values.max(0))))
