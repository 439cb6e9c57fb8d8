"""Matrices in JSON, where `null` is no road."""

import json
import math
import re
from typing import Any

import numpy as np

from spdp._errors import Problem
from spdp._input import _json
from spdp._input._problems import MOST_PROBLEMS, KeyPath
from spdp._problem._profile import MATRICES, Matrix

_START = re.compile(rf'"(?:{"|".join(MATRICES)})"\s*:\s*\[')
_ROW = re.compile(r"\s*(\[[-+.,eE0-9nul \t\n]*\])\s*([],])")


def lift_matrices(text: str) -> tuple[str, dict[str, list[Any]]]:
    """Parse matrices a row at a time, since Python's floats take four times the room of NumPy's.

    Returns the text with its lines kept and a token in each of those matrices, and their rows by
    token. A matrix with anything odd in it stays, for the parser to describe.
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
            kept += [text[done : start.end()], json.dumps(token), lines, "]"]
        else:
            kept.append(text[done:at])
        done = at
    return "".join((*kept, text[done:])), lifted


def settle_matrices(
    holder: Any, lifted: dict[str, list[Any]], path: KeyPath, file: str
) -> list[Problem]:
    """Give an object its `lifted` rows back, and make the other rows fit for NumPy, in place."""
    problems = []
    for key in MATRICES if isinstance(holder, dict) else ():
        match holder.get(key):
            case [str(token)] if token in lifted:
                holder[key] = lifted[token]
            case list(rows):
                for i, row in enumerate(rows):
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
