"""What a plan must do besides reaching its level. Branching adds to it."""

from typing import NamedTuple

import numpy as np

from spdp._evaluation._arrays import Arrays
from spdp._problem._array_types import Flags, Floats, Ints

ALL_TYPES = -1


class Demands(NamedTuple):
    served: Flags  # [request] it must serve these
    fewest: Ints  # [type, and last ALL_TYPES] routes
    most: Ints

    @classmethod
    def of(cls, arrays: Arrays) -> "Demands":
        most = np.append(arrays.fleet, arrays.fleet.sum())
        return cls(arrays.required, np.append(0 * arrays.fleet, 1), most)

    @property
    def types(self) -> Ints:
        """Those that may be used."""
        return np.flatnonzero(self.most[:-1])

    def serving(self, requests: Flags | list[int]) -> "Demands":
        served = self.served.copy()
        served[requests] = True
        return self._replace(served=served)

    def counting(self, kind: int, routes: int) -> "list[Demands]":
        """Those for at most so many routes, and those for more. Empty if that is no choice."""
        if not self.fewest[kind] <= routes < self.most[kind]:
            return []
        fewest, most = self.fewest.copy(), self.most.copy()
        fewest[kind], most[kind] = routes + 1, routes
        return [self._tight(self.fewest, most), self._tight(fewest, self.most)]

    def cheapest(self, prices: Floats) -> Ints:
        """[type] the numbers of routes that cost least, at these prices for a route."""
        order, counts = np.argsort(prices), self.fewest[:-1].copy()
        room = (self.most - self.fewest)[order]
        total = counts.sum() + room[prices[order] < 0].sum()
        more = min(max(total, self.fewest[-1]), self.most[-1]) - counts.sum()
        counts[order] += np.diff(np.minimum(room.cumsum(), more), prepend=0)
        return counts

    def _tight(self, fewest: Ints, most: Ints) -> "Demands":
        """With only those limits that some numbers of routes attain."""
        low, high = fewest[:-1], most[:-1]
        fewest, most = (
            np.maximum(fewest, np.append(fewest[-1] - high.sum() + high, low.sum())),
            np.minimum(most, np.append(most[-1] - low.sum() + low, high.sum())),
        )
        return self._replace(fewest=fewest, most=most)
