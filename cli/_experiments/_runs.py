"""Scored runs, from which every table of a study or a benchmark is selected and averaged."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, replace
from statistics import fmean
from typing import Any

from spdp._fronts._comparison import COLUMNS, MODEL, compare_fronts, cost_notes
from spdp._fronts._front import Front
from spdp._output._tables import Column, Table

Facts = dict[str, Any]  # of a run or a mean of runs, by the keys of the columns that show them

_COLUMNS = COLUMNS | {MODEL.key: MODEL}


def scored(front: Front, reference: Front, instance: str, method: str) -> Facts:
    """The fields of the front's `Comparison` under these names, and "score" and "front" whole."""
    score = replace(compare_fronts(front, reference), instance=instance, method=method)
    return asdict(score) | {"score": score, "front": front}


class Runs(list[Facts]):
    def where(self, **wanted: Any) -> Runs:
        return Runs(run for run in self if all(run[key] == wanted[key] for key in wanted))

    def by(self, key: str) -> dict[Any, Runs]:
        """In the order in which the values first appear."""
        groups: dict[Any, Runs] = {}
        for run in self:
            groups.setdefault(run[key], Runs()).append(run)
        return groups

    def known(self, key: str) -> list[Any]:
        """The values that have a meaning."""
        return [run[key] for run in self if run[key] is not None]

    def mean(self, key: str) -> float | None:
        return fmean(values) if (values := self.known(key)) else None

    def averaged(self, keys: Iterable[str]) -> Facts:
        """The means of these facts, beside the first run's others."""
        return self[0] | {key: self.mean(key) for key in keys}

    def cost_notes(self) -> list[str]:
        return cost_notes(self.known("score"))


def table_of(rows: Iterable[Facts], columns: Iterable[Column | str], **details: Any) -> Table:
    """A key stands for the gap table's column of that name, or else for a plain one."""
    shown = [_COLUMNS.get(c, Column(c)) if isinstance(c, str) else c for c in columns]
    return Table(shown, [[row[column.key] for column in shown] for row in rows], **details)


def figure(key: str, heading: str = "", decimals: int = 2) -> Column:
    """A column of numbers, of which some may have no meaning."""
    return Column(key, heading, decimals=decimals, missing="n/a")
