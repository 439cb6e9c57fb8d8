"""Matrices in JSON, where `null` is no road."""

import json
import math
import re
from typing import Any

import numpy as np

from spdp._errors import Problem
from spdp._input import _json
from spdp._input._problems import MOST_PROBLEMS, KeyPath
from spdp._input._source import MEGABYTE, Source
from spdp._problem._profile import MATRICES, Matrix

LARGE = 2 * MEGABYTE

_START = re.compile(rf'"(?:{"|".join(MATRICES)})"\s*:\s*\[')
_ROW = re.compile(r"\s*(\[[-+.,eE0-9nul \t\n]*\])\s*([],])")


def load_with_matrices(source: Source) -> Any:
    """The rows of a large file's matrices become arrays, a quarter of the size of lists."""
    text, lifted = _lift(source.text()) if source.size >= LARGE else (source.text(), {})

    def restored(pairs: _json.Pairs) -> Any:
        return lifted[pairs[0][0]] if pairs and pairs[0][0] in lifted else _json.as_object(pairs)

    return _json.load(text, source.name, restored)


def _lift(text: str) -> tuple[str, dict[str, list[Any]]]:
    """The text with its lines kept and an object for each matrix, and their rows by its one key.

    A matrix with anything odd in it stays, for the parser to describe.
    """
    kept: list[str] = []
    lifted, done = {}, 0
    while start := _START.search(text, done):
        rows, at, token = [], start.end(), f"\0{start.end()}"
        while row := _ROW.match(text, at):
            try:
                rows.append(np.array(json.loads(row[1].replace("null", "Infinity")), dtype=float))
            except (ValueError, OverflowError):
                break
            at = row.end()
            if row[2] == "]":
                lifted[token] = rows
                break
        if token in lifted:
            lines = "\n" * text.count("\n", start.end(), at)
            kept += [text[done : start.end() - 1], json.dumps({token: 0}), lines]
        else:
            kept.append(text[done:at])
        done = at
    return "".join((*kept, text[done:])), lifted


def settle_matrices(holder: Any, path: KeyPath, file: str) -> list[Problem]:
    """Make the rows of an object's matrices fit for NumPy, in place."""
    problems = []
    for key in MATRICES if isinstance(holder, dict) else ():
        for i, row in enumerate(rows if isinstance(rows := holder.get(key), list) else ()):
            if isinstance(row, list) and (j := _settle_row(row)) is not None:
                cause = f"the entry must be a number or null, not {_json.describe(row[j])}"
                problems.append(Problem(cause, (*path, key, i, j), file))
    return problems[:MOST_PROBLEMS]


def _settle_row(row: list[Any]) -> int | None:
    """Where its first wrong entry is. NumPy would take true and "7" for numbers."""
    if {int, float}.issuperset(map(type, row)):
        return None
    row[:] = [math.inf if entry is None else entry for entry in row]
    return next((j for j, entry in enumerate(row) if type(entry) not in (int, float)), None)


def matrix_text(matrix: Matrix) -> str:
    return _json.list_by_lines(f"[{_json.row_text(row).replace('inf', 'null')}]" for row in matrix)
