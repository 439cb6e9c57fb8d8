"""Rows that cut off the routes which the checker refuses.

One row cuts off one route. Its stops can come back in very many other orders, so once trying all of
those costs no more than the solves so far, they are tried, and all but the best are cut off.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from spdp.models._arc._graph import Key, Name, Networks
from spdp.models._proof._network import Network
from spdp.models._proof._proof import Proof

GroupTour = tuple[Name, Sequence[int]]  # it names a group of vehicles, as the arcs do, not a type
Row = tuple[dict[int, float], float]  # the coefficient of each column, and the most for their sum

_ORDERS_PER_SOLVE = 10_000  # the checker tries about this many while HiGHS solves a small step


def not_all(columns: Sequence[int]) -> Row:
    return dict.fromkeys(columns, 1.0), len(columns) - 1


class Refusals:
    """A changed model may forbid the best order of some stops, so there the others must stay."""

    def __init__(
        self, proof: Proof, networks: Networks, columns: Mapping[Key, int], is_changed: bool
    ) -> None:
        self._is_changed = is_changed
        self.rows: list[Row] = []  # it only grows, and holds at every level
        self._proof, self._networks, self._columns = proof, networks, columns
        self._times: Counter[tuple[Name, frozenset[int]]] = Counter()

    def add(self, tour: GroupTour) -> None:
        group, stops = tour[0], frozenset(tour[1])
        self.rows.append(not_all(self._columns_of(tour)))
        self._times[group, stops] += 1
        pairs = sum(not self._networks[group].is_single[stop >> 1] for stop in stops) // 2
        orders = math.factorial(len(stops) // 2 + pairs) >> pairs
        if self._times[group, stops] == 1 + orders // _ORDERS_PER_SOLVE and not self._is_changed:
            self.rows += self._only_the_best(group, stops)

    def _columns_of(self, tour: GroupTour) -> list[int]:
        group, stops = tour
        depot = self._networks[group].depot
        return [self._columns[group, tail, head] for tail, head in pairwise([depot, *stops, depot])]

    def _only_the_best(self, group: Name, stops: frozenset[int]) -> list[Row]:
        """Rows by which a route of just these stops drives each arc of their best order.

        With arcs among the stops counted thrice and those at the depot once, such a route comes to
        3 * len(stops) - 1, and any other way to visit them to less.
        """
        network, best, least = self._networks[group], None, math.inf
        true_cost = self._proof.staircase.true_cost
        for order, bound in self._orders(network, [], sorted(stops), 0.0):
            if self._proof.over:
                return []
            if bound < least and (cost := true_cost((network.kind, order))) < least:
                best, least = order, cost
        places, most = stops | {network.depot}, 3 * len(stops) - 2
        whole = {
            column: 3.0 if i in stops and j in stops else 1.0
            for (k, i, j), column in self._columns.items()
            if k == group and i in places and j in places
        }
        if best is None:
            return [(whole, most)]
        return [(whole | {arc: whole[arc] - 1}, most) for arc in self._columns_of((group, best))]

    def _orders(
        self, network: Network, done: list[int], left: list[int], cost: float
    ) -> Iterator[tuple[list[int], float]]:
        """Each way to finish a route with each pickup before its delivery, and its cost."""
        legs = network.cost[done[-1] if done else network.depot]
        if not left:
            yield done, cost + legs[network.depot]
        for stop in left:
            if not (stop & 1 and stop - 1 in left) and legs[stop] < math.inf:
                rest = [other for other in left if other != stop]
                yield from self._orders(network, [*done, stop], rest, cost + legs[stop])
