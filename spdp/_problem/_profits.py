"""Profits as whole numbers of one unit, so that profit levels compare exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

MOST_DECIMALS = 9
_DIGITS_OF_A_DOUBLE = 15
MOST_TOTAL_PROFIT = 10**_DIGITS_OF_A_DOUBLE

_SAVED_ERROR = Fraction(1, 10**14)  # relative; a spreadsheet saves 15 digits
_MOST_DENOMINATOR = 10_000
_CHANCE = Fraction(1, 1000)  # that a number lies so near to so simple a fraction by accident


@dataclass(frozen=True)
class ProfitScale:
    """Request i earns `units[i] * unit`. A level is a sum of units; they share no divisor."""

    units: tuple[int, ...]
    unit: Fraction
    rounding: float  # how far a sum may be off if each profit is cut to the decimals that count
    is_decimal: bool  # each profit counts as it would if it were cut so

    @classmethod
    def of(cls, profits: Sequence[float]) -> "ProfitScale":
        """Scale the profits, as finely as a double can hold of their total.

        One with more decimals than that is taken for the fraction that it stands for, such as
        100/3, or else is rounded.
        """
        if all(profit % 1 == 0 for profit in profits):  # as most are, and then it is quick
            divisor = math.gcd(*map(int, profits)) or 1
            return cls(tuple(int(p) // divisor for p in profits), Fraction(divisor), 0.0, True)
        spare_digits = _DIGITS_OF_A_DOUBLE - len(str(int(sum(profits))))
        finest = 10 ** max(0, min(MOST_DECIMALS, spare_digits))
        written = [Fraction(repr(float(profit))) for profit in profits]
        meant = [_as_meant(profit, finest) for profit in written]
        factor = _common_denominator(meant, finest)
        scaled = [round(profit * factor) for profit in meant]
        divisor = math.gcd(*scaled) or factor
        units, unit = tuple(value // divisor for value in scaled), Fraction(divisor, factor)
        cut = [Fraction(round(profit * finest), finest) for profit in written]
        errors = [abs(count * unit - profit) for count, profit in zip(units, cut, strict=True)]
        return cls(units, unit, 1.001 * float(sum(errors)), not any(errors))

    @cached_property
    def total(self) -> int:
        return sum(self.units)

    def profit(self, level: int) -> float:
        """The profit of a level; an int where it is whole."""
        exact = int(level) * self.unit
        return int(exact) if exact.denominator == 1 else float(exact)

    def level(self, profit: float) -> int:
        """The lowest level whose profit is at least this; above `total` if no plan can reach it."""
        level = math.ceil(Fraction(float(profit)) / self.unit)
        level -= self.profit(level - 1) >= profit  # its double may have been rounded up
        return max(0, min(level, self.total + 1))


def _as_meant(written: Fraction, finest: int) -> Fraction:
    if finest % written.denominator == 0:
        return written
    error = written * _SAVED_ERROR
    largest = min(_MOST_DENOMINATOR, math.isqrt(int(_CHANCE / error)))
    simple = written.limit_denominator(max(1, largest))
    return simple if abs(simple - written) <= error else Fraction(round(written * finest), finest)


def _common_denominator(profits: Sequence[Fraction], finest: int) -> int:
    """One that is at most `finest`. If not all profits fit into it, the simplest ones do."""
    factor = 1
    for denominator in sorted({profit.denominator for profit in profits}):
        if math.lcm(factor, denominator) <= finest:
            factor = math.lcm(factor, denominator)
    while 10 * factor <= finest:
        factor *= 10
    return factor * (finest // factor)
