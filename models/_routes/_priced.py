"""Duals with their bound, and the list of the routes that fit into a gap above it."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spdp._problem._array_types import Flags
from spdp.models._proof._network import Network
from spdp.models._routes._duals import Bound
from spdp.models._routes._listing import Wanted, enumerate_routes
from spdp.models._routes._pool import Pool
from spdp.models._routes._pricing import Pricing

_AHEAD = 0.25  # of the way from the first pass's bound; so much more takes a few times the labels


class Listing(NamedTuple):
    """Every route shorter than `longest` whose reduced cost is below `gap`."""

    pool: Pool
    gap: float
    longest: float


class Priced(NamedTuple):
    bound: Bound
    pricings: Mapping[int, Pricing]  # by type, for those that the part may use
    slack: float  # how much the bound might rise under better duals
    work: int  # the labels that it took

    @property
    def covered(self) -> float:
        """The gap that can be listed with no more pricing."""
        return min(each.valid - zero for zero, each in self._by_zeros())

    @property
    def made(self) -> int:
        """The labels of the last pricings."""
        return sum(each.made for each in self.pricings.values())

    def cover(self, gap: float, likely: float, labels: int) -> float:
        """Let pricing deal with this gap, and with more of one that is likely to be asked next.

        Returns as much of the gap as this many labels in a pass could deal with.
        """
        for zero, pricing in self._by_zeros():
            if pricing.valid - zero < gap and pricing.is_whole:
                ahead = min(likely, gap + _AHEAD * (gap + pricing.depth))
                pricing.cover(zero + max(gap, ahead), labels)
        return min(gap, self.covered)

    def listing(
        self,
        networks: Sequence[Network],
        gap: float,
        longest: float,
        labels: int,
        room: float,
        halt: Flags,
    ) -> Listing | None:
        """Of a gap that is covered."""
        limits, zeros = [Wanted.below(-math.inf)] * len(networks), self.bound.duals.route
        for kind, pricing in self.pricings.items():
            limits[kind] = pricing.limits(longest, float(zeros[kind]) + gap)
        pool = enumerate_routes(networks, limits, labels, room, halt)
        return None if pool is None else Listing(pool, gap, longest)

    def arcs(self) -> Flags:
        """[tail, head] all that the routes within the gap that is `covered` drive."""
        return np.logical_or.reduce([each.arcs() for each in self.pricings.values()])

    def _by_zeros(self) -> list[tuple[float, Pricing]]:
        """Each after the net cost of a route whose reduced cost is 0."""
        return [(float(self.bound.duals.route[k]), each) for k, each in self.pricings.items()]
