"""Pricing: the routes that cost least under given prizes, by a ladder of relaxations.

The first pass tracks no request, and is quick. Each further pass comes from the other end, tracks
more requests, and keeps only the labels that the pass before can finish below a ceiling. The last
tracks them all, so its walks are routes. Every pass gives a lower bound.
"""

import numpy as np

from spdp._problem._array_types import Floats
from spdp.models._routes._listing import Wanted
from spdp.models._routes._pool import cheapest
from spdp.models._routes._shares import PrizeShares
from spdp.models._routes._walks import SLICES, Guide, Walks

_ROUNDING = 1e-15  # per term of a sum, relative to the terms' size
_PASSES = 10  # that it takes to track all requests, unless labels are few or get fewer
_SEARCH_PASSES = 6
_BLUR = 1 / 128  # in the first pass of a search
_FEWEST_TRACKED = 3  # more in each pass
_FEW_LABELS = 3000


class Pricing:
    """Costs here are net: a route's weighted cost less its prizes."""

    def __init__(self, shares: PrizeShares, weight: float, prizes: Floats) -> None:
        self._shares, self._weight, self._prizes = shares, weight, prizes
        self._first: Walks | None = None  # the pass that proofs begin with
        self._last: Walks | None = None  # and with which the last one ended
        self._tuned = 0  # the labels that were spent on the first
        self.floor = -np.inf  # the bound from the first pass
        self.least = -np.inf  # no route costs less
        self.valid = -np.inf  # the routes below this cost can be listed
        self.is_whole = False  # whether the last proof had labels enough
        self.routes: list[list[int]] = []  # the cheapest that the last search or proof found
        self.made = 0  # the labels that it took

    def search(self, ceiling: float, labels: int) -> None:
        """Find some routes below the ceiling, with about this many labels in a pass."""
        first = self._shares.tune(self._weight, self._prizes, ceiling, 4 * labels, _BLUR)
        self._climb(first, ceiling, 4 * labels, labels // SLICES + 1)

    def prove(self, ceiling: float, labels: int) -> bool:
        """Raise `valid` to the ceiling, or as far as this many labels in a pass do."""
        if self._first is None or self.made > 4 * self._tuned:
            self._tuned = self.made // 2
            self._first = self._shares.tune(self._weight, self._prizes, ceiling, self._tuned, 0.0)
        margin, self._last = self._margin(self._first.asked.prize, ceiling), None
        self._last, least, valid = self._climb(self._first, ceiling + 3 * margin, labels)
        self.least, self.valid = max(self.least, least - margin), valid - 2 * margin
        self.is_whole = bool(self.valid >= ceiling)
        return self.is_whole

    def limits(self, longest: float, allowance: float) -> Wanted:
        """For listing the routes up to a cost that is `valid`."""
        assert self._last is not None
        if self.least > allowance:
            return Wanted.below(-np.inf)
        share, completions = self._last.asked.prize, self._last.completions
        allowance += self._margin(share, allowance)
        return Wanted(
            longest, allowance, self._weight, self._prizes, share[1::2].copy(), completions
        )

    def _climb(
        self, walks: Walks, ceiling: float, most: int, width: int = 0
    ) -> tuple[Walks, float, float]:
        """The last pass, the best bound, and the cost below which no route was lost.

        With a width it is a search, and only its `routes` count.
        """
        is_search = width > 0
        share, requests = walks.asked.prize, len(self._prizes)
        discount = (self._prizes - share[:-1].reshape(-1, 2).sum(axis=1)) / 2  # at either stop
        usual = max(_FEWEST_TRACKED, requests // (_SEARCH_PASSES if is_search else _PASSES))
        self.floor, self.made, self.routes = walks.least - 2 * discount.sum(), 0, []
        count, step, least, owed = 0, usual, -np.inf, 0.0
        while True:
            asked, before = walks.asked, walks.made
            unpaid = np.append(np.where(asked.tracked, 0.0, discount).repeat(2), 0.0)
            if not is_search or not walks.finished:
                ceiling = min(ceiling, walks.valid - owed)
            owed, self.made = float(unpaid.sum()), self.made + walks.made
            least = max(least, min(ceiling, floor := walks.least - owed))
            if floor >= ceiling:
                return walks, least, ceiling
            if count >= requests and (asked.is_backward or is_search):
                break
            count += step
            tracked = asked.graph.turn < count
            asked = asked._replace(
                graph=walks.narrowed(),
                is_backward=1 - asked.is_backward,
                tracked=tracked,
                blur=0.0,
                prize=share + np.append((discount * tracked).repeat(2), 0.0),
            )
            guide = Guide(walks.completions, unpaid, floor + owed, ceiling + owed, width or most)
            del walks
            walks = Walks(asked, most, 8 * before, self._shares.halt, guide)
            is_waning = count > step and walks.made < 0.7 * before
            step = 2 * step if is_waning or walks.made < _FEW_LABELS else usual
        places = cheapest(walks.costs, ceiling, max(100, requests))
        found = walks.stops(places[np.argsort(walks.costs[places])])
        self.routes = [stops[stops < 2 * requests].tolist() for stops in found]
        return walks, least, ceiling

    def _margin(self, share: Floats, ceiling: float) -> float:
        size = np.abs(share).sum() + np.abs(self._prizes).sum() + abs(ceiling)
        return float(_ROUNDING * (len(share) + 8) * size) + 1e-300
