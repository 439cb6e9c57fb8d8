"""Comparing a sum with a limit exactly, although a solver's tolerances blur its last digits.

There is one row for each digit, with a carry, as in written addition. Summed with the weights
BASE ** d, the rows are the comparison itself, yet no coefficient is large enough to blur.
"""

from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo

BASE = 1000


def digits(number: int, count: int) -> list[int]:
    """`count` digits from the lowest up; the last takes all that is left."""
    return [number // BASE**d % BASE for d in range(count - 1)] + [number // BASE ** (count - 1)]


def digit_rows(numbers: Sequence[int]) -> list[list[int]]:
    """[digit] its coefficient of each number's binary variable, and then of each carry.

    A carry is a whole number from -1 to the most binaries that can be 1 together.
    """
    count = 1
    while BASE**count <= max(numbers, default=0):
        count += 1
    split = [digits(number, count) for number in numbers]
    return [
        [own[d] for own in split] + [{d - 1: 1, d: -BASE}.get(c, 0) for c in range(count - 1)]
        for d in range(count)
    ]


def add_digit_sums(
    block: Any, numbers: Sequence[int], binaries: Sequence[Any], most: int
) -> list[Any]:
    """[digit] its row as a Pyomo expression. At `most` so many of the binaries are 1 together."""
    rows = digit_rows(numbers)
    block.carry = pyo.Var(range(len(rows) - 1), within=pyo.Integers, bounds=(-1, most))
    terms = [*binaries, *block.carry.values()]
    return [pyo.quicksum(a * x for a, x in zip(row, terms, strict=True)) for row in rows]
