"""The columns, shares and duals that steps have found, since neighbours need much the same."""

import threading
from collections.abc import Sequence

import numpy as np

from spdp._problem._array_types import Ints
from spdp.models._proof._network import Network
from spdp.models._proof._staircase import Tour
from spdp.models._routes._duals import Duals
from spdp.models._routes._pool import Columns
from spdp.models._routes._sets import pack
from spdp.models._routes._shares import PrizeShares


class Stock:
    """Threads may share a stock."""

    def __init__(self, networks: Sequence[Network], shares: list[PrizeShares]) -> None:
        self._networks, self._lock = networks, threading.Lock()
        self._places: dict[tuple[int, bytes], int] = {}
        self.columns = self._to_columns([])
        self.shares = shares  # [type] as they were last tuned
        self.duals: dict[int, Duals] = {}  # by level

    def add_tours(self, tours: Sequence[Tour]) -> Ints:
        return self.add(self._to_columns(tours))

    def add(self, new: Columns) -> Ints:
        """Keep the columns that are new or shorter than their set's. Returns the sets' places."""
        order = np.argsort(-new.cost)
        shortest = {(int(new.kind[i]), new.sets[i].tobytes()): i for i in order.tolist()}
        with self._lock:
            known, places = self.columns.cost, self._places
            fresh: list[int] = []
            for key, i in shortest.items():
                if key not in places or new.cost[i] < known[places[key]]:
                    places[key] = len(known) + len(fresh)
                    fresh.append(i)
            self.columns = Columns.joined([self.columns, new.take(np.array(fresh, dtype=int))])
            return np.array([places[key] for key in shortest], dtype=np.int64)

    def _to_columns(self, tours: Sequence[Tour]) -> Columns:
        members = np.zeros((len(tours), self._networks[0].requests), dtype=bool)
        for row, (_, stops) in zip(members, tours, strict=True):
            row[np.array(stops) >> 1] = True
        cost = np.array([self._networks[kind].cost_of(stops) for kind, stops in tours], dtype=float)
        return Columns(pack(members), cost, np.array([k for k, _ in tours], dtype=np.int64))
