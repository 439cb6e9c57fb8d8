"""Telling plans apart that are closer in distance than HiGHS can see.

HiGHS takes a binary within 1e-6 of 0 or 1 for whole, so it may call a plan optimal that another
beats by 1e-6 of a leg. So its bounds are lowered by a margin, which must then be made up for.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import highspy
import numpy as np

from spdp._arrays import Floats, Ints
from spdp._tolerance import TOLERANCE
from spdp.models._arc._digits import digit_rows, digits

_MARGIN = 1e-5  # of a distance
_LEAST_MARGIN = 1e-4
_ROUNDING = 1e-12  # of the longest arc


class NearTies:
    """`lengths` are those of the first columns. A plan has at most one arc of each of `groups`."""

    def __init__(self, lengths: Floats, groups: Ints) -> None:
        self._lengths, self._groups = lengths, groups
        self._most_legs = len(np.unique(groups))
        self._least_margin = _LEAST_MARGIN + _ROUNDING * lengths.max()
        # Rounding each leg down to this shortens a plan by less than the tolerance.
        fine = Fraction(1, 10 ** math.ceil(math.log10(2 * self._most_legs / TOLERANCE)))
        counts = [int(Fraction(repr(length)) / fine) for length in lengths.tolist()]
        common = math.gcd(*counts) or 1
        self._counts, self._unit = [count // common for count in counts], common * fine

    def less_margin(self, bound: Any) -> Any:
        """Of a number or an array."""
        return bound * (1 - _MARGIN) - self._least_margin

    def trusted(self, bound: float) -> float:
        """A bound of HiGHS's less the margin. Rounding up wins that back for whole distances."""
        if not math.isfinite(bound):
            return bound
        return float(math.ceil(Fraction(self.less_margin(bound)) / self._unit) * self._unit)

    def surcharge(self, highs: highspy.Highs, plan: Sequence[int]) -> None:
        """Make a plan cost so much more that, if it stays optimal, the trusted bound reaches it.

        Plans that have the same legs, such as with another vehicle, are no shorter and pay too.
        """
        lengths, groups = self._lengths, self._groups
        distance = float(lengths[plan].sum())
        if self.trusted(distance) < distance:
            alike = (groups[:, None] == groups[plan]) & (lengths[:, None] == lengths[plan])
            arcs = np.flatnonzero(alike.any(axis=1))
            highs.addRow(-math.inf, len(plan) - 1, len(arcs), arcs, np.ones(len(arcs)))
            highs.addCol(
                2 * (distance - self.less_margin(distance)), 0, 1, 1, [highs.getNumRow() - 1], [-1]
            )

    def rule_out(self, highs: highspy.Highs, cutoff: float) -> None:
        """Exclude every plan that does not beat the cutoff. This is exact, but slows HiGHS down."""
        rows = np.array(digit_rows(self._counts), dtype=float)
        carries = highs.getNumCol() + np.arange(len(rows) - 1)
        for carry in carries.tolist():
            highs.addVar(-1, self._most_legs)
            highs.changeColIntegrality(carry, highspy.HighsVarType.kInteger)
        columns = np.append(np.arange(len(self._counts)), carries)
        limit = digits(math.floor(Fraction(cutoff) / self._unit), len(rows))
        for row, digit in zip(rows, limit, strict=True):
            used = np.flatnonzero(row)
            highs.addRow(-math.inf, digit, len(used), columns[used], row[used])
