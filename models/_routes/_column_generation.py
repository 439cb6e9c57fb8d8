"""Column generation: good prices for a step, where there are too many routes to list."""

import math, os
import threading
from collections.abc import Sequence
from copy import copy

import numpy as np

from spdp._array_types import Floats, Ints
from spdp.models._ledger import Step, Tour
from spdp.models._network import Network
from spdp.models._proof import Proof
from spdp.models._routes._duals import Bound, Demands, Prices
from spdp.models._routes._master import Master
from spdp.models._routes._pool import Columns, cheapest
from spdp.models._routes._pricing import Pricing
from spdp.models._routes._sets import pack
from spdp.models._routes._shares import Shares

_SEARCHES = (80, 400)  # labels per request
_RADIUS = float(os.environ.get('RAD', 0.1))  # of the mean prize
_NEIGHBOURS = 8  # points on either side whose routes start a step's LP
_WORTH_ENTERING = 1e-4  # a reduced cost, as a share of the cutoff


class Stock:
    """The columns that any step has found, since its neighbours need much the same ones."""

    def __init__(self, networks: Sequence[Network]) -> None:
        self._networks, self._lock = networks, threading.Lock()
        self._places: dict[tuple[int, bytes], int] = {}
        self.columns = self._to_columns([])
        self.shares: list[Shares] = []  # [type] as they were last tuned
        self.prices: dict[int, Prices] = {}  # by level

    def add_tours(self, tours: Sequence[Tour]) -> Ints:
        return self.add(self._to_columns(tours))

    def add(self, new: Columns) -> Ints:
        """Keep the columns that are new or shorter than their set's. Returns the sets' places."""
        order = np.argsort(-new.distance)
        shortest = {(int(new.kind[i]), new.sets[i].tobytes()): i for i in order.tolist()}
        with self._lock:
            known, places = self.columns.distance, self._places
            fresh: list[int] = []
            for key, i in shortest.items():
                if key not in places or new.distance[i] < known[places[key]]:
                    places[key] = len(known) + len(fresh)
                    fresh.append(i)
            self.columns = Columns.joined([self.columns, new.take(np.array(fresh, dtype=int))])
            return np.array([places[key] for key in shortest], dtype=np.int64)

    def _to_columns(self, tours: Sequence[Tour]) -> Columns:
        members = np.zeros((len(tours), self._networks[0].requests), dtype=bool)
        distance = np.zeros(len(tours))
        for i, (kind, stops) in enumerate(tours):
            network = self._networks[kind]
            path = np.array([network.depot, *stops, network.depot])
            members[i, path[1:-1] >> 1] = True
            distance[i] = network.distance[path[:-1], path[1:]].sum()
        return Columns(pack(members), distance, np.array([k for k, _ in tours], dtype=np.int64))


class Relaxation:
    """One step's LP over the columns generated so far."""

    def __init__(
        self, proof: Proof, networks: Sequence[Network], stock: Stock, step: Step
    ) -> None:
        self._proof, self._networks, self._stock = proof, networks, stock
        self._master = Master(proof.arrays, step, central=True)
        self._shares = [copy(each) for each in stock.shares]
        self._step, self._centre, self._radius = step, self._first_prices(step), _RADIUS
        self.work = 0  # labels, so far
        self._noise = _WORTH_ENTERING * (step.cutoff if self._master.weight else 10.0)
        self._entered = np.zeros(0, dtype=np.int64)
        self._below = np.zeros(len(networks))  # [type] the cost under which a route is worth adding
        self._enter(stock.add_tours(proof.ledger.tours(step.level, _NEIGHBOURS)))

    def converge(self, enough: float) -> tuple[Prices, list[Pricing]]:
        """Prices under which neither the stock nor a search has routes that matter."""
        proof, arrays = self._proof, self._proof.arrays
        while True:
            centre = self._centre.prizes(arrays)
            self._master.confine(centre, self._radius * (np.abs(centre).mean() + self._noise))
            prices = self._master.solve(Demands.of(arrays), proof.run.remaining)
            self._below = self._master.rent + prices.wage - self._noise
            if self._enter(self._from_stock(prices)) and not proof.over:
                continue
            pricings = [Pricing(each, prices.weight, prices.prizes(arrays)) for each in self._shares]
            hoped = self._value(prices)
            if not proof.over:
                self._search(pricings)
            known, found = self._value(self._centre), self._value(prices)
            gap = self._step.cutoff - found if prices.weight else prices.slope * (self._master.level - self._step.level) - found
            radius = self._radius
            if found - known > 0.2 * (hoped - known):
                self._radius *= 2 if found - known > 0.9 * (hoped - known) else 1
                self._centre = prices
            else:
                self._radius = max(0.8 * self._radius, _RADIUS / 2)
            depth = max(below - each.floor for below, each in zip(self._below, pricings))
            self.tolerance = max(enough, min(gap / 16, 100 * self._noise), depth / 30, 3 * self._noise)
            if proof.over or hoped - known <= self.tolerance and found - known <= radius * self.tolerance + self._noise:
                self._stock.shares = self._shares
                self._stock.prices = self._stock.prices | {self._step.level: prices}
                return prices, pricings

    def _value(self, prices: Prices) -> float:
        """The bound from these prices if there were no routes but the stock's."""
        arrays = self._proof.arrays
        _, least = prices.costs(arrays, self._stock.columns)
        bound = Bound.of(arrays, Demands.of(arrays), prices, least)
        return bound.intercept + prices.slope * self._master.level

    def _first_prices(self, step: Step) -> Prices:
        weight, profit = self._master.weight, self._proof.arrays.profit
        known = {level: p for level, p in self._stock.prices.items() if p.weight >= weight and p.slope}
        slope = step.cutoff / max(1, step.level) if weight else 1 / profit.max(initial=1)
        if not known:
            return Prices(weight, slope, np.zeros(len(profit)), 0.0)
        near = known[min(known, key=lambda level: abs(level - step.level))]
        scale = 1.0 if weight else slope / near.slope
        return Prices(weight, near.slope * scale, near.toll * scale, near.wage * scale)

    def prove(self, pricings: Sequence[Pricing], labels: int) -> bool:
        """Whether pricing has dealt with every route that is worth adding."""
        ceilings = (self._below + 2 * self._noise).tolist()
        done = [
            each.prove(ceiling, labels) for each, ceiling in zip(pricings, ceilings, strict=True)
        ]
        self.work += sum(each.made for each in pricings)
        return all(done)

    def slack(self, least: Floats) -> float:
        """How far below the LP's value the bound lies, if these are the types' least costs."""
        return float(np.maximum(self._below - least, 0.0) @ self._proof.arrays.fleet)

    def learn(self, pricings: Sequence[Pricing]) -> bool:
        """Add the routes that pricing found under the last prices. False if none is of use."""
        tours = [(kind, stops) for kind, each in enumerate(pricings) for stops in each.routes]
        return self._enter(self._stock.add_tours(tours))

    def _search(self, pricings: Sequence[Pricing]) -> bool:
        for size in _SEARCHES:
            labels = size * len(self._proof.arrays.profit)
            for pricing, below in zip(pricings, self._below.tolist(), strict=True):
                pricing.search(below, labels)
                self.work += pricing.made + 10_000
            if self.learn(pricings):
                return True
            if max(pricing.made for pricing in pricings) < 2 * labels:  # a proof is as quick
                break
        return False

    def _from_stock(self, prices: Prices) -> Ints:
        columns = self._stock.columns
        costs, _ = prices.costs(self._proof.arrays, columns)
        costs[self._entered] = math.inf
        return cheapest(costs - self._below[columns.kind], 0.0, max(100, len(prices.toll)))

    def _enter(self, places: Ints) -> bool:
        places = np.setdiff1d(places, self._entered)
        if len(places):
            self._master.add(self._stock.columns.take(places))
            self._entered = np.append(self._entered, places)
        return len(places) > 0
