"""Pricing: the routes that cost least under given prizes, by a ladder of relaxations.

The first pass is loose and quick. Each further pass comes from the other end, forbids more of what
the cheapest walks did wrong, and keeps only the labels that the pass before can finish below a
ceiling. Every pass gives a lower bound.
"""

import numpy as np

from spdp._evaluation._arrays import Arrays
from spdp._problem._array_types import Flags
from spdp.models._routes._duals import Duals
from spdp.models._routes._faults import Faults
from spdp.models._routes._listing import Wanted
from spdp.models._routes._penalties import Penalties
from spdp.models._routes._shares import PrizeShares
from spdp.models._routes._walks import Guide, WalkProblem, Walks

_ROUNDING = 1e-15  # per term of a sum, relative to the terms' size
_PASSES = 10  # that it takes to track all requests, at the first pace
_FEWEST_TRACKED = 3  # in the second pass
_FEW_LABELS = 3000
_AT_ONCE = 0.5  # of the depth; a narrower gap adds little to a climb
_AHEAD = 0.15  # of the depth, which is then covered for other steps
_GROWTH = 1.6  # of the labels from pass to pass, by which the next is made stricter
_CLOSE = 0.2  # of a gap; completion bounds that are no further off will do for listing it


class Pricing:
    """Costs here are net: a route's weighted cost less its prizes."""

    def __init__(self, shares: PrizeShares, arrays: Arrays, duals: Duals, known: float) -> None:
        """`known` is about the cost of the cheapest route that is known."""
        self._shares, self._weight, self._best = shares, duals.weight, known
        self._prizes = duals.prizes(arrays)
        self._penalties = Penalties.of(duals.cuts, duals.cut, len(arrays.profit))
        self._first: Walks | None = None  # the pass that each climb begins with
        self._last: Walks | None = None  # and with which the last one ended, if it can list
        self.floor = known  # about the bound of the first pass
        self.least = -np.inf  # no route costs less
        self.valid = -np.inf  # the routes below this cost can be listed
        self.is_whole = True  # whether the last climb had labels enough
        self.routes: list[list[int]] = []  # the cheapest that it found
        self.made = 0  # the labels that it took

    @property
    def depth(self) -> float:
        """What a climb has to make up for."""
        return max(0.0, self._best - self.floor)

    def suggest(self, count: int) -> list[list[int]]:
        """Cheap walks, as far as they pair their stops. To find them also tunes the shares."""
        shares, tours, is_pair = self._shares, [], self._shares.graph.is_pair
        self._first = shares.strict_pass(self._weight, self._prizes)
        walks = self._first or shares.tune(self._weight, self._prizes, self._best)
        self.made, self.floor = shares.spent, min(self._best, walks.least - walks.asked.owed)
        for row in walks.varied(count).tolist():
            stops = list(dict.fromkeys(stop for stop in row if stop < 2 * len(is_pair)))
            whole = {
                stop >> 1
                for at, stop in enumerate(stops)
                if stop & 1 and (stop - 1 in stops[:at] or not is_pair[stop >> 1])
            }
            tours.append([stop for stop in stops if stop >> 1 in whole])
        return tours

    def prove(self, slack: float, gap: float, labels: int) -> bool:
        """Raise `least` to within `slack` of a route's cost, if so many labels in a pass can.

        If a gap above that adds little to the climb, it is covered at once.
        """
        if 0 < gap < _AT_ONCE * self.depth:
            self._climb(self._best + max(1.1 * gap, _AHEAD * self.depth), slack, labels, True)
        else:
            self._climb(self._best, slack, labels, to_list=False)
        return self.is_whole or self.least >= self._best - slack

    def cover(self, ceiling: float, labels: int) -> None:
        """Raise `valid` to the ceiling, or as far as this many labels in a pass do."""
        self._climb(ceiling, _CLOSE * max(0.0, ceiling - self._best), labels, to_list=True)

    def limits(self, longest: float, allowance: float) -> Wanted:
        """For listing the routes up to a cost that is `valid`."""
        if self._last is None or self.least > allowance:
            return Wanted.below(-np.inf)
        asked = self._last.asked
        allowance += asked.owed + self._margin(asked, allowance)
        return Wanted(
            longest=longest,
            allowance=allowance,
            weight=self._weight,
            prize=asked.collected[:-1].reshape(-1, 2).sum(axis=1),
            share=asked.collected[1::2].copy(),
            arcs=self.arcs(),
            uses=asked.graph.directions[0].uses,
            charges=asked.charges,
            haste=asked.haste,
            cuts=asked.penalties.by_stop(),
            completions=self._last.completions,
        )

    def arcs(self) -> Flags:
        """[tail, head] all that the routes below `valid` drive."""
        if self._last is None:
            return np.zeros_like(self._shares.graph.arcs)
        return self._last.narrowed().arcs

    def _climb(self, wanted: float, slack: float, most: int, to_list: bool) -> None:
        if self._first is None:
            passes = self._shares.strict_pass, self._shares.loose_pass
            self._first = next(filter(None, (each(self._weight, self._prizes) for each in passes)))
        walks, self._last = self._first, None
        margin, owed = self._margin(walks.asked, wanted), 0.0
        ceiling, self.made, self.routes, self.is_whole = wanted + 3 * margin, 0, [], True
        step = max(_FEWEST_TRACKED, len(self._prizes) / _PASSES)
        while True:
            asked, before = walks.asked, walks.made
            if walks.valid - owed < ceiling - margin / 2:
                ceiling, self.is_whole = walks.valid - owed, False
            owed, self.made = asked.owed, self.made + walks.made
            floor = min(ceiling, walks.least - owed)
            self.least = max(self.least, floor - margin)
            if floor >= ceiling:
                break
            faults, same = (
                Faults(walks, ceiling + owed, self._penalties),
                asked._replace(graph=walks.narrowed()),
            )
            self.routes += faults.routes
            self._best = min(self._best, faults.best)
            ceiling = ceiling if to_list else min(ceiling, self._best)
            is_paired = not to_list or asked.paired.sum() == asked.graph.is_pair.sum()
            stricter = faults.stricter(same, round(step))
            if stricter is None or (floor >= self._best - slack and is_paired):
                if not to_list or (asked.is_backward and walks is not self._first):
                    break
                stricter = same
            asked = stricter._replace(is_backward=1 - asked.is_backward)
            guide = Guide.of(walks, asked, ceiling)
            del walks
            walks = Walks(asked, most, 8 * before, self._shares.halt, guide)
            growth = walks.made / max(before, _FEW_LABELS)
            step = max(1.0, step * min(max((_GROWTH / growth) ** 0.5, 0.5), 2.0))
        self._shares.note_climb(self._first, self.made)
        self.valid = self.least
        if to_list and floor < ceiling:
            self._last, self.valid = walks, ceiling - 2 * margin

    def _margin(self, asked: WalkProblem, ceiling: float) -> float:
        size = np.abs(asked.share).sum() + np.abs(self._prizes).sum() + asked.owed + abs(ceiling)
        size += self._penalties.amounts.sum()
        return float(_ROUNDING * (len(asked.share) + 8) * size) + 1e-300
