"""Column generation: good duals for a step, where there are too many routes to list.

With long routes the LP has countless optimal duals, most of them wild. So they are kept in a box
about the best ones so far, which moves when others prove better.
"""

import math
from collections.abc import Sequence
from copy import copy

import numpy as np

from spdp._problem._array_types import Floats, Ints
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step
from spdp.models._routes._duals import Bound, Demands, Duals, first_duals
from spdp.models._routes._master import Master
from spdp.models._routes._pool import cheapest
from spdp.models._routes._pricing import Pricing
from spdp.models._routes._stock import Stock

_SEARCHES = (80, 400)  # labels per request
_LABELS_PER_SEARCH = 10_000  # what the rest of its work is worth
_NEIGHBOURS = 8  # points on either side whose routes start a step's LP
_WORTH_ENTERING = 1e-4  # a reduced cost, as a share of the cutoff
_RADIUS = 0.1  # of the box at first, in mean prizes


class ColumnGeneration:
    """One step's LP over the columns generated so far.

    Its bound may fall short by `enough`, and by more once pricing has made so many `labels`.
    """

    tolerance: float  # of the bound, once it has converged

    def __init__(self, proof: Proof, stock: Stock, step: Step, enough: float, labels: int) -> None:
        self._proof, self._stock, self._step, self._labels = proof, stock, step, labels
        self._master = Master(proof.arrays, step, central=True)
        self._shares = [copy(each) for each in stock.shares]
        slope = proof.staircase.slope(step.level, _NEIGHBOURS)
        self._centre, self._radius = first_duals(proof.arrays, step, stock.duals, slope), _RADIUS
        self._noise = _WORTH_ENTERING * (step.cutoff if self._master.weight else 10.0)
        self._enough = max(enough, 3 * self._noise)  # of the bound
        self._entered = np.zeros(0, dtype=np.int64)
        self._below = np.zeros(len(stock.shares))  # [type] a route that costs less is worth adding
        self.work = 0  # in labels
        self._enter(stock.add_tours(proof.staircase.tours(step.level, _NEIGHBOURS)))

    def converge(self) -> tuple[Duals, list[Pricing]]:
        """Duals that neither a wider box nor the routes that a search finds would much improve."""
        while True:
            duals = self._solve()
            prizes, hoped = duals.prizes(self._proof.arrays), self._value(duals)
            pricings = [Pricing(shares, duals.weight, prizes) for shares in self._shares]
            self._search(pricings)
            known, found = self._value(self._centre), self._value(duals)
            # A little more gap costs little beside the gap itself, or beside pricing's own.
            depth = (self._below - [pricing.floor for pricing in pricings]).max()
            gap = self._step.cutoff if duals.weight else duals.profit * self._spare_levels
            self.tolerance = max(
                self._enough, min((gap - found) / 16, 100 * self._noise), depth / 30
            )
            is_flat = found - known <= self._radius * self.tolerance + self._noise
            self._move_box(duals, hoped - known, found - known)
            if (is_flat and hoped - known <= self.tolerance) or self.is_spent:
                self._stock.shares = self._shares
                self._stock.duals = self._stock.duals | {self._step.level: duals}
                return duals, pricings

    def prove(self, pricings: Sequence[Pricing], labels: int) -> bool:
        """Whether pricing has dealt with every route that is worth adding."""
        pairs = zip(pricings, (self._below + 2 * self._noise).tolist(), strict=True)
        done = [pricing.prove(ceiling, labels) for pricing, ceiling in pairs]
        self.work += sum(pricing.made for pricing in pricings)
        return all(done)

    def slack(self, least: Floats) -> float:
        """How far below the LP's value the bound lies, if these are the types' least costs."""
        return float(np.maximum(self._below - least, 0.0) @ self._proof.arrays.fleet)

    def learn(self, pricings: Sequence[Pricing]) -> bool:
        """Add the routes that pricing found under the last duals. False if none is new."""
        tours = [(kind, stops) for kind, each in enumerate(pricings) for stops in each.routes]
        return self._enter(self._stock.add_tours(tours))

    @property
    def is_spent(self) -> bool:
        return self.work > self._labels or self._proof.over

    @property
    def _spare_levels(self) -> float:
        return self._master.level - self._step.level

    def _solve(self) -> Duals:
        """The best duals in the box, as far as the stock's routes tell."""
        proof, arrays = self._proof, self._proof.arrays
        centre = self._centre.prizes(arrays)
        self._master.confine(centre, self._radius * (np.abs(centre).mean() + self._noise))
        while True:
            duals = self._master.solve(Demands.of(arrays), proof.run.remaining)
            self._below = self._master.fleet_dual + duals.route - self._noise
            columns = self._stock.columns
            costs = duals.costs(arrays, columns)[0] - self._below[columns.kind]
            costs[self._entered] = math.inf
            if proof.over or not self._enter(cheapest(costs, 0.0, max(100, len(centre)))):
                return duals

    def _search(self, pricings: Sequence[Pricing]) -> None:
        for size in _SEARCHES:
            labels = size * len(self._proof.arrays.profit)
            for pricing, below in zip(pricings, self._below.tolist(), strict=True):
                pricing.search(below, labels)
                self.work += pricing.made + _LABELS_PER_SEARCH
            # Where a search takes few labels, a proof is as quick as a wider one.
            if self.learn(pricings) or max(pricing.made for pricing in pricings) < 2 * labels:
                return

    def _move_box(self, duals: Duals, hoped: float, gained: float) -> None:
        """The new duals' gain on the centre's, before the search and after it."""
        if gained > 0.2 * hoped:
            self._centre = duals
            self._radius *= 2 if gained > 0.9 * hoped else 1
        else:
            self._radius = max(0.8 * self._radius, _RADIUS / 2)

    def _value(self, duals: Duals) -> float:
        """The bound from these duals if there were no routes but the stock's."""
        arrays = self._proof.arrays
        _, least = duals.costs(arrays, self._stock.columns)
        bound = Bound.of(arrays, Demands.of(arrays), duals, least)
        return bound.intercept + duals.profit * self._master.level

    def _enter(self, places: Ints) -> bool:
        places = np.setdiff1d(places, self._entered)
        if len(places):
            self._master.add(self._stock.columns.take(places))
            self._entered = np.append(self._entered, places)
        return len(places) > 0
