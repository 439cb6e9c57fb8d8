"""Comparing a sum with a limit exactly, although a solver's tolerances blur its last digits.

There is one row for each digit, with a carry, as in written addition. Summed with the weights
BASE ** d, the rows are the comparison itself, yet no coefficient is large enough to blur.
"""

from collections.abc import Sequence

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
