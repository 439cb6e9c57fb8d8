"""Column generation: good prices for a step, where there are too many routes to list."""

import math
import threading
from collections.abc import Sequence

import numpy as np

from spdp._arrays import Floats, Ints
from spdp.models._ledger import Step, Tour
from spdp.models._master import Master
from spdp.models._network import Network
from spdp.models._pool import Columns, cheapest, net_costs
from spdp.models._prices import Demands, Prices
from spdp.models._pricing import Priced, price
from spdp.models._proof import Proof
from spdp.models._sets import pack

_BEAMS = (3, 12, 50)
_BEAM_LABELS = 500_000
_NEIGHBOURS = 8  # points on either side whose routes start a step's LP
_WORTH_ENTERING = 1e-4  # a reduced cost, as a share of the cutoff
import os
_BEAMS=eval(os.environ.get("BEAMS","_BEAMS"))


class Stock:
    """The columns that any step has found, since its neighbours need much the same ones."""

    def __init__(self, networks: Sequence[Network]) -> None:
        self._networks, self._lock = networks, threading.Lock()
        self._places: dict[tuple[int, bytes], int] = {}
        self.columns = self._to_columns([])

    def add_tours(self, tours: Sequence[Tour]) -> Ints:
        return self.add(self._to_columns(tours))

    def add(self, new: Columns) -> Ints:
        """Keep the columns that are new or shorter than their set's. Returns the sets' places."""
        order = np.argsort(-new.distance)
        shortest = {(int(new.kind[i]), new.sets[i].tobytes()): i for i in order}
        with self._lock:
            known, places, fresh = self.columns.distance, self._places, []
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
            distance[i] = network.shortest[path[:-1], path[1:]].sum()
        return Columns(pack(members), distance, np.array([k for k, _ in tours], dtype=np.int64))


class Relaxation:
    """One step's LP over the columns generated so far."""

    def __init__(self, proof: Proof, networks: Sequence[Network], stock: Stock, step: Step) -> None:
        self._proof, self._networks, self._stock = proof, networks, stock
        self._master = Master(proof.arrays, step, central=True)
        self._noise = _WORTH_ENTERING * (step.cutoff if self._master.weight else 10.0)
        self._entered = np.zeros(0, dtype=np.int64)
        self._below = np.zeros(len(networks))  # [type] the cost under which a route is worth adding
        self._enter(stock.add_tours(proof.ledger.tours(step.level, _NEIGHBOURS)))

    def converge(self) -> Prices:
        """Prices under which neither the stock nor a beam search has a route worth adding."""
        proof = self._proof
        while True:
            prices = self._master.solve(Demands.of(proof.arrays), proof.run.remaining)
            self._below = self._master.rent + prices.wage - self._noise
            prizes = prices.prizes(proof.arrays)
            if proof.over or not (
                self._enter(self._from_stock(prices.weight, prizes))
                or any(self.learn(self._beam_search(prices.weight, prizes, b)) for b in _BEAMS)
            ):
                return prices

    def learn(self, found: Sequence[Priced]) -> bool:
        """Add the best routes that pricing found under the last prices. False if none is of use."""
        tours = [
            (kind, priced.trail.stops(label)[::-1])
            for kind, priced in enumerate(found)
            for label in cheapest(priced.costs, self._below[kind])
        ]
        return self._enter(self._stock.add_tours(tours))

    def _beam_search(self, weight: float, prizes: Floats, beam: int) -> list[Priced]:
        most, halt = _BEAM_LABELS // len(self._networks), self._proof.halt
        return [price(network, weight, prizes, most, halt, beam=beam) for network in self._networks]

    def _from_stock(self, weight: float, prizes: Floats) -> Ints:
        columns = self._stock.columns
        costs, least = np.empty(len(columns.kind)), np.zeros(len(self._networks))
        net_costs(columns, np.arange(len(costs)), weight, prizes, costs, least)
        costs[self._entered] = math.inf
        return cheapest(costs - self._below[columns.kind], 0.0)

    def _enter(self, places: Ints) -> bool:
        places = np.setdiff1d(places, self._entered)
        if len(places):
            self._master.add(self._stock.columns.take(places))
            self._entered = np.append(self._entered, places)
        return len(places) > 0
