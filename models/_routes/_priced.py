"""Duals with their bound, and the list of the routes that fit into a gap above it."""

from collections.abc import Sequence
from typing import NamedTuple

from spdp._problem._array_types import Flags
from spdp.models._proof._network import Network
from spdp.models._routes._duals import Bound
from spdp.models._routes._listing import enumerate_routes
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
    pricings: Sequence[Pricing]  # [type]
    slack: float  # how much the bound might rise under better duals
    work: int  # the labels that it took

    @property
    def covered(self) -> float:
        """The gap that can be listed with no more pricing."""
        return min(
            each.valid - zero for zero, each in zip(self._zeros(), self.pricings, strict=True)
        )

    def cover(self, gap: float, likely: float, labels: int) -> float:
        """Let pricing deal with this gap, and with more of one that is likely to be asked next.

        Returns as much of the gap as this many labels in a pass could deal with.
        """
        for zero, pricing in zip(self._zeros(), self.pricings, strict=True):
            if pricing.valid - zero < gap and pricing.is_whole:
                ahead = min(likely, gap + _AHEAD * (zero + gap - pricing.floor))
                pricing.prove(zero + max(gap, ahead), labels)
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
        pairs = zip(self._zeros(), self.pricings, strict=True)
        limits = [pricing.limits(longest, zero + gap) for zero, pricing in pairs]
        pool = enumerate_routes(networks, limits, labels, room, halt)
        return None if pool is None else Listing(pool, gap, longest)

    def _zeros(self) -> list[float]:
        """[type] what a route costs whose reduced cost is 0."""
        return (self.bound.fleet_dual + self.bound.duals.route).tolist()
