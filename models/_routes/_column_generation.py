"""Column generation: good duals for a step, where there are too many routes to list.

With long routes the LP has countless optimal duals, most of them wild. So they are kept in a box
about the best ones so far, which moves when others prove better. Columns come from pricing while
that is quick, and otherwise from a search, so that pricing is needed only at the end.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy

import numpy as np

from spdp._problem._array_types import Floats, Ints
from spdp.heuristics._lns._one_route import RouteSearch
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step
from spdp.models._routes._cuts import subset_row_cuts
from spdp.models._routes._duals import Bound, Duals, first_duals
from spdp.models._routes._master import Master, scale_of
from spdp.models._routes._parts import PlanPart
from spdp.models._routes._penalties import MOST_CUTS
from spdp.models._routes._pool import cheapest
from spdp.models._routes._pricing import Pricing

_WORK_PER_REQUEST = 100_000  # of a search, in about nanoseconds
_WORK_PER_LABEL = 1000
_LABELS_PER_LP = 3000
_QUICK = 400  # labels per request; such a pricing takes the place of the search
_DEEP = 0.85  # of the cutoff; a bound below that may gain by lower prizes
_LOWER = 0.75
_STARTS = 10  # of a search
_NEIGHBOURS = 8  # points on either side whose routes start a step's LP
_WORTH_ENTERING = 1e-4  # a reduced cost, as a share of the step's scale
_AMPLE = 500  # times that; a bound so far past the cutoff needs no better duals
_RADIUS = 0.1  # of the box at first, in mean prizes


class ColumnGeneration:
    """One step's LP over the columns generated so far.

    Its bound may fall short by `enough`, and by more once pricing has made so many `labels`.
    """

    def __init__(
        self, proof: Proof, part: PlanPart, step: Step, enough: float, labels: int
    ) -> None:
        self._proof, self._part, self._step, self._labels = proof, part, step, labels
        arrays, self._stock = proof.arrays, part.stock
        self._master = Master(arrays, part.demands, step, boxed=True)
        self._is_central, self._quick = False, _QUICK * len(arrays.profit)
        self._shares = [copy(each) for each in part.shares]
        scale = scale_of(arrays, part.demands, step) if self._master.weight else 10.0
        slope = proof.staircase.slope(step.level, _NEIGHBOURS) or scale / max(1, step.level)
        self._centre, self._radius = first_duals(arrays, step, part.duals, slope), _RADIUS
        self._master.cut(self._centre.cuts)
        self._noise = _WORTH_ENTERING * scale
        self._enough = max(enough, 3 * self._noise)  # of the bound
        self.tolerance = self._enough  # once it has converged
        self._gap = 0.0  # of the step then, if no better routes turn up
        self._entered = np.zeros(0, dtype=np.int64)
        self._below = np.zeros(len(arrays.fleet))  # [type] a route that costs less is worth adding
        rng, kinds = np.random.default_rng([step.level, labels]), part.demands.types.tolist()
        self._searches = {kind: RouteSearch(proof.ground, kind, rng) for kind in kinds}
        self._is_barred = np.zeros(len(arrays.profit), dtype=bool)
        if part.stock.arcs is not None:
            self._is_barred = part.stock.arcs[1::2].sum(axis=1) == 0
        self.work, self._made = 0, self._quick  # in labels: all, and of the last pricing
        self._enter(part.stock.add_tours(proof.staircase.tours(step.level, _NEIGHBOURS)))

    def converge(self, central: bool = True) -> tuple[Duals, dict[int, Pricing]]:
        """Duals that neither a wider box nor the routes that a search finds would much improve."""
        part = self._part
        while True:
            duals = self._solve()
            hoped = self._value(duals)
            if self._part.is_quick and not self._proof.over:
                pricings = self._pricings(duals, tuned=2 * self._made > self._quick)
                self.prove(pricings, self._quick, to_list=False)
                self.learn(pricings)
            else:
                self._search(duals, self._most_used)
            if self._is_done(duals, hoped):
                if central and not self._is_central:
                    self._start_again(duals, central=True)
                    continue
                pricings = self._pricings(duals)
                if self._is_done(duals, hoped):
                    part.shares, part.duals = self._shares, part.duals | {self._step.level: duals}
                    return duals, pricings
            known = self._value(self._centre)
            self._move_box(duals, hoped - known, self._value(duals) - known)

    def cut(self, duals: Duals) -> bool:
        """Add the cuts that the LP's solution breaks, if there are any and there is room."""
        if self._is_central:
            self._start_again(duals, central=False)
        duals, master = self._solve(), self._master
        used = master.values > 1e-6
        new = subset_row_cuts(master.members[used], master.values[used])
        new = new.take(np.arange(len(new.limit))[: max(0, MOST_CUTS - len(duals.cut))])
        master.cut(new)
        self._centre, self._radius = duals, _RADIUS
        return len(new.limit) > 0

    def _start_again(self, duals: Duals, central: bool) -> None:
        """Central duals give most routes a reduced cost, but their LP has no warm start."""
        arrays, columns, entered = self._proof.arrays, self._stock.columns, self._entered
        costs = duals.costs(arrays, columns, entered)[0] - duals.route[columns.kind[entered]]
        self._master = Master(arrays, self._part.demands, self._step, boxed=True, central=central)
        self._master.cut(duals.cuts)
        self._is_central, self._entered = central, entered[:0]
        self._radius = min(self._radius, _RADIUS)
        self._enter(entered[cheapest(costs, math.inf, 3 * (len(arrays.profit) + len(duals.cut)))])

    def shallowest(
        self, duals: Duals, pricings: Mapping[int, Pricing]
    ) -> tuple[Duals, Mapping[int, Pricing]]:
        """Where only first passes will finish: these, or lower prizes if they bound better."""
        arrays, least = self._proof.arrays, np.zeros(len(self._below))

        def promise(duals: Duals, pricings: Mapping[int, Pricing]) -> float:
            least[list(pricings)] = [pricing.floor for pricing in pricings.values()]
            bound = Bound.of(arrays, self._part.demands, duals._replace(route=least), least)
            return float(bound.at(self._step.level))

        while promise(duals, pricings) < _DEEP * self._step.cutoff and not self.is_spent:
            lower, self._shares = duals.scaled(_LOWER), [copy(each) for each in self._shares]
            self._below = lower.costs(arrays, self._stock.columns)[1].clip(max=self._step.cutoff)
            if not promise(lower, own := self._pricings(lower)) > promise(duals, pricings):
                break
            duals, pricings = lower, own
        return duals, pricings

    def _pricings(self, duals: Duals, tuned: bool = True) -> dict[int, Pricing]:
        """Ready to prove. Their loose walks may lead the search to routes unlike those known."""
        arrays, known = self._proof.arrays, (self._below + 2 * self._noise).tolist()
        each = {k: Pricing(self._shares[k], arrays, duals, known[k]) for k in self._searches}
        if not tuned:
            return each
        starts = {kind: pricing.suggest(_STARTS) for kind, pricing in each.items()}
        if not self._part.is_quick:
            self._search(duals, starts.__getitem__)
        self.work += sum(pricing.made for pricing in each.values())
        return each

    def _is_done(self, duals: Duals, hoped: float) -> bool:
        """`hoped` is their bound before the last searches."""
        known, found = self._value(self._centre), self._value(duals)
        # A little more gap costs little beside the gap itself.
        ceiling = self._step.cutoff if duals.weight else duals.profit * self._spare_levels
        self._gap, listed = ceiling - found, self._part.listed(self._step)
        self.tolerance = max(self._enough, min(self._gap / 16, 100 * self._noise, listed / 8))
        is_flat = found - known <= self._radius * self.tolerance + self._noise
        is_best = is_flat and max(hoped - known, hoped - found) <= self.tolerance
        return is_best or self._gap < -_AMPLE * self._noise or self.is_spent

    def prove(self, pricings: Mapping[int, Pricing], labels: int, to_list: bool) -> bool:
        """Whether pricing has dealt with every route that is worth adding."""
        slack, gap = self.tolerance / self._part.demands.most[-1] / 2, self._gap * to_list
        done = [pricing.prove(slack, gap, labels) for pricing in pricings.values()]
        self._made = sum(pricing.made for pricing in pricings.values())
        self.work += self._made
        self._part.is_quick = all(done) and self._made < self._quick
        return all(done)

    def slack(self, least: Floats) -> float:
        """How far below the LP's value the bound lies, if these are the types' least costs."""
        most, types = self._part.demands.most, self._part.demands.types
        return float(np.maximum(self._below[types] - least[types], 0.0) @ most[types])

    def learn(self, pricings: Mapping[int, Pricing]) -> bool:
        """Add the routes that pricing found under the last duals. False if none is new."""
        tours = [(kind, stops) for kind, each in pricings.items() for stops in each.routes]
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
            duals = self._master.solve(self._part.demands, proof.run.remaining)
            self.work += _LABELS_PER_LP
            self._below = duals.route - self._noise
            columns = self._stock.columns
            costs = duals.costs(arrays, columns)[0] - self._below[columns.kind]
            costs[self._entered] = costs[self._part.demands.most[columns.kind] == 0] = math.inf
            if proof.over or not self._enter(cheapest(costs, 0.0, max(100, len(centre)))):
                return duals

    def _search(self, duals: Duals, starts: Callable[[int], Sequence[Sequence[int]]]) -> None:
        """From these routes of each type."""
        arrays, stock, tours = self._proof.arrays, self._stock, []
        prizes = duals.prizes(arrays)
        prizes = np.where(self._is_barred, -np.abs(prizes).sum(), prizes)
        for kind, search in self._searches.items():
            work = _WORK_PER_REQUEST * len(prizes)
            found = search.improve(starts(kind) or [[]], duals.weight, prizes, work)
            tours += [(kind, stops) for stops in found]
            self.work += work // _WORK_PER_LABEL
        places = stock.add_tours(tours)
        costs = duals.costs(arrays, stock.columns, places)[0]
        self._enter(places[costs < self._below[stock.columns.kind[places]]])

    def _most_used(self, kind: int) -> list[Sequence[int]]:
        """In the LP's last solution."""
        used = self._entered[np.argsort(-self._master.values)]
        places = used[self._stock.columns.kind[used] == kind][:_STARTS]
        return [self._stock.tours[place] for place in places.tolist()]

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
        bound = Bound.of(arrays, self._part.demands, duals, least)
        return bound.intercept + duals.profit * self._master.level

    def _enter(self, places: Ints) -> bool:
        places = np.setdiff1d(places, self._entered)
        if len(places):
            self._master.add(self._stock.columns.take(places))
            self._entered = np.append(self._entered, places)
        return len(places) > 0
