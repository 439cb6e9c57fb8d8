"""The routes that steps have found, since neighbours need much the same."""

import threading
from collections.abc import Sequence
from itertools import chain

import numpy as np

from spdp._problem._array_types import Flags, Ints
from spdp.models._proof._network import Network
from spdp.models._proof._staircase import Tour
from spdp.models._routes._pool import Columns
from spdp.models._routes._sets import pack


class Stock:
    """The cheapest known route of each set that drives only `arcs`. Threads may share a stock."""

    def __init__(self, networks: Sequence[Network], arcs: Flags | None = None) -> None:
        self._networks, self.arcs, self._lock = networks, arcs, threading.Lock()
        self._places: dict[tuple[int, bytes], int] = {}
        self.columns = self._to_columns([])
        self.tours: list[Sequence[int]] = []  # [column] its stops, with one for a single

    def within(self, arcs: Flags, places: Ints) -> "Stock":
        """A new stock for fewer arcs, with the columns at these places that keep to them."""
        stock = Stock(self._networks, arcs if self.arcs is None else arcs & self.arcs)
        stock.add(self.columns.take(places), [self.tours[place] for place in places.tolist()])
        return stock

    def paths(self, tours: Sequence[Sequence[int]]) -> Ints:
        """[tour, position] from the depot to the depot, which is numbered as in `arcs`."""
        lengths = np.array([len(stops) for stops in tours], dtype=np.int64)
        paths = np.full((len(tours), lengths.max(initial=0) + 2), 2 * self._networks[0].requests)
        is_stop = np.arange(paths.shape[1] - 1) < lengths[:, None]
        paths[:, 1:][is_stop] = np.fromiter(chain.from_iterable(tours), np.int64)
        return paths

    def add_tours(self, tours: Sequence[Tour]) -> Ints:
        is_single = self._networks[0].is_single.tolist()
        stops = [[s for s in own if s & 1 or not is_single[s >> 1]] for _, own in tours]
        return self.add(self._to_columns(tours), stops)

    def add(self, new: Columns, tours: Sequence[Sequence[int]]) -> Ints:
        """Keep the columns that are new or shorter than their set's. Returns the sets' places."""
        order = np.argsort(-new.cost)
        if self.arcs is not None:
            paths = self.paths(tours)[order]
            tails, heads = paths[:, :-1], paths[:, 1:]
            order = order[(self.arcs[tails, heads] | (tails == heads)).all(axis=1)]
        shortest = {(int(new.kind[i]), new.sets[i].tobytes()): i for i in order.tolist()}
        with self._lock:
            known, places = self.columns.cost, self._places
            fresh: list[int] = []
            for key, i in shortest.items():
                if key not in places or new.cost[i] < known[places[key]]:
                    places[key] = len(known) + len(fresh)
                    fresh.append(i)
            self.tours += [tours[i] for i in fresh]
            self.columns = Columns.joined([self.columns, new.take(np.array(fresh, dtype=int))])
            return np.array([places[key] for key in shortest], dtype=np.int64)

    def _to_columns(self, tours: Sequence[Tour]) -> Columns:
        members = np.zeros((len(tours), self._networks[0].requests), dtype=bool)
        for row, (_, stops) in zip(members, tours, strict=True):
            row[np.array(stops) >> 1] = True
        cost = np.array([self._networks[kind].cost_of(stops) for kind, stops in tours], dtype=float)
        return Columns(pack(members), cost, np.array([k for k, _ in tours], dtype=np.int64))
