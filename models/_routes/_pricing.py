"""Pricing: the routes that cost least under given prizes, by a ladder of relaxations.

The first pass tracks no request, and is quick. Each further pass comes from the other end, tracks
the requests on which the best walks cheated, and keeps only the labels that the pass before can
finish below a ceiling. The last tracks them all. Every pass gives a lower bound.
"""

from collections.abc import Iterator

import numpy as np

from spdp._array_types import Flags, Floats, Ints
from spdp.models._routes._listing import Limits
from spdp.models._routes._pool import cheapest
from spdp.models._routes._shares import Shares
from spdp.models._routes._walks import SLICES, Guide, Walks

_ROUNDING = 1e-15  # per term of a sum, relative to the terms' size
_SEARCH_BLUR = 1 / 64
_PROOF_BLUR = 1 / 1024
_FIRST_LABELS = 60_000  # of a proof, before it takes time to tune the shares
_FEWEST_TRACKED = 3  # more in each pass
_FEW_LABELS = 3000


class Pricing:
    """A route's cost is its weighted distance less its prizes."""

    def __init__(self, shares: Shares, weight: float, prizes: Floats) -> None:
        self._shares, self._weight, self._prizes = shares, weight, prizes
        self._first: Walks | None = None  # the pass that proofs begin with
        self._tuned = 0  # for a proof of this many labels
        self.least = -np.inf  # no route costs less
        self.valid = -np.inf  # the last proof has dealt with all routes that cost less
        self.routes: list[list[int]] = []  # the cheapest that the last search or proof found
        self.made = 0  # labels that it took
        self._last: Walks | None = None

    def search(self, ceiling: float, labels: int) -> None:
        """Find some routes below the ceiling, with about this many labels in a pass."""
        first = self._shares.tune(self._weight, self._prizes, ceiling, 4 * labels, _SEARCH_BLUR)
        for _ in self._ladder(first, ceiling, 4 * labels, labels // SLICES + 1, SLICES):
            pass

    def prove(self, ceiling: float, labels: int, *, or_nothing: bool = False) -> bool:
        """Whether all routes below the ceiling could be dealt with. If not, those below `valid`."""
        if self.valid >= ceiling:
            return True
        if self._tuned < labels and labels > 4 * _FIRST_LABELS:
            if self._prove(ceiling, _FIRST_LABELS, or_nothing=True):
                return True
        return self._prove(ceiling, labels, or_nothing)

    def limits(self, longest: float, allowance: float) -> Limits:
        """For listing the routes up to a cost, which the last proof must have dealt with."""
        assert self._last is not None and allowance <= self.valid
        if self.least > allowance:
            return Limits.of_distance(-np.inf)
        share = self._last.asked.prize
        allowance += self._margin(share, allowance)
        return Limits(
            longest, allowance, self._weight, self._prizes, share[1::2].copy(), self._last.endings()
        )

    def _prove(self, ceiling: float, labels: int, or_nothing: bool) -> bool:
        if self._first is None or self._tuned < labels:
            blur, work = (_PROOF_BLUR, labels) if labels > _FIRST_LABELS else (0.0, 0)
            first = self._shares.tune(self._weight, self._prizes, ceiling, work, blur)
            self._first = self._shares.walk(self._weight, first.asked.prize, 0.0) if blur else first
            self._tuned = labels
        margin = self._margin(self._first.asked.prize, ceiling)
        width = labels // SLICES + 1
        for least, valid in self._ladder(self._first, ceiling + 3 * margin, labels, width, 1):
            self.least = max(self.least, min(least, valid) - margin)
            self.valid = valid - 2 * margin
            if or_nothing and self.valid < ceiling:
                self.valid = -np.inf
                break
        return self.valid >= ceiling

    def _ladder(
        self, walks: Walks, ceiling: float, most: int, width: int, slices: int
    ) -> Iterator[tuple[float, float]]:
        """After each pass, the least cost of a walk, and the cost below which it has lost none."""
        share, requests = walks.asked.prize, len(self._prizes)
        discount = np.append(
            (self._prizes - share[:-1].reshape(-1, 2).sum(axis=1)).repeat(2) / 2, 0.0
        )
        step, self.routes, self.made, self._last = max(_FEWEST_TRACKED, requests // 12), [], 0, None
        owed, self.was_cut = 0.0, False
        while True:
            asked = walks.asked
            unpaid = np.where(np.append(asked.tracked.repeat(2), True), 0.0, discount)
            offset, before = float(unpaid.sum()), walks.made
            if slices == 1:
                ceiling = min(ceiling, walks.valid - owed)
            self.made += walks.made
            self.was_cut |= walks.valid < ceiling + owed
            floor = walks.least - offset
            yield floor, ceiling
            if not walks.finished:
                return
            if asked.tracked.all() and (asked.is_backward or slices > 1) or floor >= ceiling:
                break
            tracked = asked.tracked.copy()
            tracked[_most_cheated(walks, ceiling - floor, self._prizes)[:step]] = True
            prize = share + discount * np.append(tracked.repeat(2), False)
            asked = asked._replace(
                terrain=walks.narrowed(),
                is_backward=1 - asked.is_backward,
                tracked=tracked,
                prize=prize,
            )
            guide = Guide(walks.endings(), unpaid, floor + offset, ceiling + offset, width, slices)
            del walks
            walks, owed = Walks(asked, most, 8 * before, self._shares.halt, guide), offset
            if walks.made < max(before * 0.8, _FEW_LABELS):
                step *= 2
        self._last = walks
        if asked.tracked.all():
            places = cheapest(walks.costs, ceiling, max(100, requests))
            found = walks.stops(places[np.argsort(walks.costs[places])])
            self.routes = [stops[stops < 2 * requests].tolist() for stops in found]

    def _margin(self, share: Floats, ceiling: float) -> float:
        size = np.abs(share).sum() + np.abs(self._prizes).sum() + abs(ceiling)
        return float(_ROUNDING * (len(share) + 8) * size) + 1e-300


def _most_cheated(walks: Walks, spread: float, prizes: Floats) -> Ints:
    """The requests, first those that cheap walks serve in part, twice or in the wrong order."""
    tracked = walks.asked.tracked
    places = cheapest(walks.costs, np.inf, 200 + 2 * len(tracked))
    stops, costs = walks.stops(places), walks.costs[places]
    rows = np.arange(len(places))[:, None]
    visits, position = np.zeros((2, len(places), 2 * len(tracked) + 1), dtype=np.int16)
    np.add.at(visits, (rows, stops), 1)
    position[rows, stops] = np.arange(stops.shape[1])
    is_cheated = (visits[:, :-1:2] != visits[:, 1::2]) | (visits[:, 1::2] > 1)
    is_cheated |= position[:, :-1:2] > position[:, 1::2]
    walk, request = is_cheated.nonzero()
    weights = np.exp((costs.min() - costs[walk]) / (0.3 * spread))
    return np.lexsort((-prizes, -np.bincount(request, weights, len(tracked)), tracked))
