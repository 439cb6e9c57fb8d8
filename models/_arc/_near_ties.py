"""Telling plans apart that are closer in cost than HiGHS can see.

HiGHS takes a binary within 1e-6 of 0 or 1 for whole, so it may call a plan optimal that another
beats by 1e-6 of a leg. Its other tolerances are absolute, and it may overlook costs of 0.01 beside
large ones. So costs are scaled, and bounds lowered by a margin that must then be made up for.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import highspy
import numpy as np
import pyomo.core as pyo

from spdp._problem._array_types import Floats, Ints
from spdp._problem._tolerance import TOLERANCE
from spdp.models._arc._digits import add_digit_sums, digit_rows, digits

_MARGIN = 1e-5  # of a cost, and one unit besides
_COST_BITS = 18  # of the cutoff; with far larger costs, the simplex method may cycle
_COST_STEP = 2.0**-10  # costs are rounded down to this, since tiny differences make it cycle too


def less_margin(cost: Any) -> Any:
    """Of a number or an array."""
    return cost * (1 - _MARGIN) - 1


class NearTies:
    """`lengths` are those of the first columns. A plan has at most one arc at each of `stops`."""

    def __init__(self, lengths: Floats, stops: Ints) -> None:
        self._lengths, self._stops = lengths, stops
        self._most_legs = len(np.unique(stops))
        # Rounding each leg down to this shortens a plan by less than half the tolerance.
        fine = Fraction(1, 10 ** math.ceil(math.log10(2 * self._most_legs / TOLERANCE)))
        counts = [int(Fraction(repr(length)) / fine) for length in lengths.tolist()]
        common = math.gcd(*counts) or 1
        self._counts, self._unit = [count // common for count in counts], common * fine

    def scaled(self, cutoff: float) -> tuple[Floats, float]:
        """Costs that suit the plans under this cutoff, and what 1 in them stands for."""
        longest = cutoff if cutoff < math.inf else self._lengths.max()
        scale = 2.0 ** (math.frexp(longest)[1] - _COST_BITS)
        costs = np.minimum(self._lengths / scale, 2 ** (_COST_BITS + 1))
        return costs - costs % _COST_STEP, scale

    def set_costs(self, highs: highspy.Highs, cutoff: float) -> float:
        """Returns what 1 in HiGHS stands for."""
        costs, scale = self.scaled(cutoff)
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        return scale

    def trusted(self, cost: float, scale: float) -> float:
        """The true cost that a bound proves. Rounding up wins the margin back for whole ones."""
        if not math.isfinite(cost):
            return cost
        rounded_down = Fraction(less_margin(cost) * scale - TOLERANCE / 2)  # as its legs are
        return float(math.ceil(rounded_down / self._unit) * self._unit)

    def enough(self, cutoff: float, scale: float) -> float:
        """A cost that is trusted to reach the cutoff, and is hardly more than it takes."""
        if cutoff == math.inf:
            return cutoff
        longest = float(math.floor(Fraction(cutoff) / self._unit) * self._unit) + TOLERANCE / 2
        return (longest / scale + 1 + _COST_STEP) / (1 - _MARGIN)

    def alike(self, plan: Sequence[int]) -> Ints:
        """The arcs that have a plan's legs, such as with another vehicle.

        Another plan that drives as many of them as this one costs no less.
        """
        lengths, stops = self._lengths, self._stops
        alike = (stops[:, None] == stops[plan]) & (lengths[:, None] == lengths[plan])
        return np.flatnonzero(alike.any(axis=1))

    def surcharge(self, highs: highspy.Highs, plan: Sequence[int], scale: float) -> None:
        """Make a plan and its like cost so much more that the trusted bound reaches it."""
        cost = float(self._lengths[plan].sum()) / scale
        if self.trusted(cost, scale) < cost * scale:
            arcs = self.alike(plan)
            highs.addRow(-math.inf, len(plan) - 1, len(arcs), arcs, np.ones(len(arcs)))
            highs.addCol(2 * (cost - less_margin(cost)), 0, 1, 1, [highs.getNumRow() - 1], [-1])

    def rule_out(self, highs: highspy.Highs, cutoff: float) -> None:
        """Exclude every plan that does not beat the cutoff. This is exact, but slows HiGHS down."""
        rows = np.array(digit_rows(self._counts), dtype=float)
        carries = highs.getNumCol() + np.arange(len(rows) - 1)
        for carry in carries.tolist():
            highs.addVar(-1, self._most_legs)
            highs.changeColIntegrality(carry, highspy.HighsVarType.kInteger)
        columns = np.append(np.arange(len(self._counts)), carries)
        for row, digit in zip(rows, self._limit(cutoff, len(rows)), strict=True):
            used = np.flatnonzero(row)
            highs.addRow(-math.inf, digit, len(used), columns[used], row[used])

    def rule_out_in(self, block: Any, arcs: Sequence[Any], cutoff: float) -> None:
        """The same rows in a Pyomo block, given the variables of the arcs."""
        sums = add_digit_sums(block, self._counts, arcs, self._most_legs)
        limit = self._limit(cutoff, len(sums))
        block.beats = pyo.Constraint(range(len(sums)), rule=lambda _, d: sums[d] <= limit[d])

    def _limit(self, cutoff: float, count: int) -> list[int]:
        return digits(math.floor(Fraction(cutoff) / self._unit), count)
