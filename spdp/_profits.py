"""Profits as whole numbers of one unit, so that profit levels compare exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

_MOST_DECIMALS = 9
_DIGITS_OF_A_DOUBLE = 15
MOST_TOTAL_PROFIT = 10**_DIGITS_OF_A_DOUBLE


@dataclass(frozen=True)
class ProfitScale:
    """Request i earns `units[i] * unit`. A level is a sum of units; they share no divisor."""

    units: tuple[int, ...]
    unit: Fraction

    @classmethod
    def of(cls, profits: Sequence[float]) -> "ProfitScale":
        """Scale the profits, keeping as many decimals as a double can hold of their total."""
        spare_digits = _DIGITS_OF_A_DOUBLE - len(str(int(sum(profits))))
        factor = 10 ** max(0, min(_MOST_DECIMALS, spare_digits))
        scaled = [round(_as_written(profit) * factor) for profit in profits]
        divisor = math.gcd(*scaled) or factor
        return cls(tuple(value // divisor for value in scaled), Fraction(divisor, factor))

    def profit(self, level: int) -> float:
        """The profit of a level; an int where it is whole."""
        exact = int(level) * self.unit
        return int(exact) if exact.denominator == 1 else float(exact)

    def level(self, profit: float) -> int:
        """The lowest level that earns at least `profit`."""
        return math.ceil(round(_as_written(profit), _MOST_DECIMALS) / self.unit)


def _as_written(number: float) -> Fraction:
    return Fraction(repr(float(number)))
