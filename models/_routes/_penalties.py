"""Subset-row cuts as pricing meets them: a penalty for each second request of a cut's three.

A request counts at its delivery. A label has one bit for each cut, which is set while it has
delivered an odd number of that cut's requests.
"""

from typing import NamedTuple

import numpy as np

from spdp._problem._array_types import Flags, Floats, Ints
from spdp._runtime._jit import inner, lowest_bit
from spdp.models._routes._cuts import Cuts
from spdp.models._routes._sets import pack, unpack

MOST_CUTS = 64


class Penalties(NamedTuple):
    members: Flags  # [cut, request]
    amounts: Floats  # [cut] in falling order

    @classmethod
    def of(cls, cuts: Cuts, duals: Floats, requests: int) -> "Penalties":
        """Of the cuts that matter the most. To leave one out only lowers a route's cost."""
        order = np.argsort(duals)[:MOST_CUTS]
        return cls(unpack(cuts.sets[order], requests), -duals[order])

    def first(self, count: int) -> "Penalties":
        return Penalties(self.members[:count], self.amounts[:count])

    def by_stop(self) -> Ints:
        """[stop] the bits of its cuts."""
        cuts = np.zeros(2 * self.members.shape[1] + 1, dtype=np.int64)
        cuts[1::2] = pack(self.members.T)[:, 0]
        return cuts

    def ahead(self, reach: Ints) -> Ints:
        """[stop, slot] the bits of the cuts that have a delivery within `Direction.reach`."""
        deliveries = reach[..., None, reach.shape[-1] // 2 :]
        return pack(np.asarray((deliveries & pack(self.members)).any(axis=-1)))[..., 0].copy()


@inner
def penalty(amounts: Floats, cuts: int) -> float:
    total = 0.0
    while cuts:
        total += amounts[lowest_bit(cuts)]
        cuts &= cuts - 1
    return total
