"""Lines of numbers, of which every benchmark file is made."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._input._json import tidy
from spdp._input._problems import quoted, refusal
from spdp._input._source import Source
from spdp._problem._validation import MOST_REQUESTS
from spdp._problem._value_checks import LARGEST_NUMBER

CUT_OFF = "; is the file cut off?"
MOST_NODES = 2 * MOST_REQUESTS + 1
TOO_MANY = f"there are too many nodes; the limit is {MOST_REQUESTS:,} requests"


class Line(NamedTuple):
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"line {self.number}"


def lines_of(source: Source, most: int = 20 * MOST_NODES) -> list[Line]:
    lines = source.text(has_names=False).split("\n", most)
    if len(lines) > most:
        raise refusal(source.name, TOO_MANY)
    return [Line(number, text) for number, text in enumerate(lines, 1) if text.strip()]


def numbers_in(line: Line, file: str) -> list[Any]:
    numbers = []
    for word in line.text.split():
        try:
            number = float(word)
        except ValueError:
            raise refusal(file, f"{quoted(word)} is not a number", line.place) from None
        if not math.isfinite(number):
            raise refusal(file, f"{quoted(word)} is not a finite number", line.place)
        numbers.append(tidy(number))
    return numbers


def row_in(line: Line, columns: str, file: str, advice: str = "") -> list[Any]:
    """A number for each of the words in `columns`."""
    numbers, count = numbers_in(line, file), len(columns.split())
    if len(numbers) != count:
        wanted = f"{count} number{'s' * (count > 1)} ({columns})"
        raise refusal(file, f"expected {wanted}, not {len(numbers)}{advice}", line.place)
    if abs(largest := max(numbers, key=abs)) > LARGEST_NUMBER:
        raise refusal(file, f"{largest:g} is out of range (up to {LARGEST_NUMBER:g})", line.place)
    return numbers


def rows_in(lines: list[Line], columns: str, file: str) -> list[list[Any]]:
    """Of a table that ends the file."""
    return [row_in(line, columns, file, CUT_OFF * (line is lines[-1])) for line in lines]


def floats_in(line: Line, file: str) -> NDArray[np.float64]:
    """Like `numbers_in`, and quicker for long lines."""
    try:
        return np.array(line.text.split(), dtype=float)
    except ValueError:
        return np.array(numbers_in(line, file))
