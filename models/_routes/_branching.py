"""How to split a part whose gap is too wide to list.

The candidates are the numbers of routes, the requests and the arcs that the LP takes in fractions.
The best is the one whose halves both raise the LP the most, over the routes known so far.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spdp._problem._array_types import Flags, Ints
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step
from spdp.models._routes._demands import ALL_TYPES
from spdp.models._routes._duals import Bound
from spdp.models._routes._master import Master
from spdp.models._routes._parts import EVERY_STEP, Half, PlanPart, key_of
from spdp.models._routes._pool import cheapest
from spdp.models._routes._priced import Priced

_FRACTIONAL = 0.01
_COLUMNS = 600  # that the candidates are tried on
_HANDED_ON = 3000
_REQUESTS, _ARCS = 6, 8  # candidates
_TELLING = 0.03  # of a cutoff; with such a fixed cost, a fraction of a route spoils every bound


def split_by_fleet(proof: Proof, part: PlanPart, step: Step) -> bool:
    """Where fixed costs tell, set the known plan's number of routes apart, for every step."""
    if proof.arrays.fixed.max() <= _TELLING * step.cutoff:
        return False
    demands, routes = part.demands, proof.staircase.routes_at(step.level)
    routes = min(max(routes, demands.fewest[-1]), demands.most[-1])
    halves = demands.counting(ALL_TYPES, routes - 1) or demands.counting(ALL_TYPES, routes)
    if halves:
        part.split(EVERY_STEP, [Half(each) for each in halves], np.zeros(0, dtype=np.int64))
    return bool(halves)


def split_on_fractions(
    proof: Proof, part: PlanPart, step: Step, priced: Priced, labels: int
) -> bool:
    """Returns False if the step is left open in this part, since the LP takes nothing in fractions.

    The halves drive only the arcs that fit into the gap, which speeds their pricing up.
    """
    step = proof.staircase.narrow(step)
    if proof.over or not part.is_open(step):
        return True
    if (gap := priced.bound.gap(step)) <= 0:
        return False
    brancher = _Brancher(proof, part, step, priced.bound)
    if (halves := brancher.best_halves()) is not None:
        places = brancher.best_columns
        if priced.cover(gap, gap, labels) >= gap:
            part = part.narrowed(step, priced.arcs(), places)
            places = np.arange(len(part.stock.tours))
        part.split(key_of(step), halves, places)
    return halves is not None


class _Brancher:
    def __init__(self, proof: Proof, part: PlanPart, step: Step, bound: Bound) -> None:
        self._proof, self._part, self._step, self._gap = proof, part, step, bound.gap(step)
        columns, demands = part.stock.columns, part.demands
        reduced = bound.duals.costs(proof.arrays, columns)[0] - bound.duals.route[columns.kind]
        reduced[demands.most[columns.kind] == 0] = np.inf
        self.best_columns, places = (cheapest(reduced, np.inf, n) for n in (_HANDED_ON, _COLUMNS))
        self._master = master = Master(proof.arrays, demands, step)
        master.cut(bound.duals.cuts)
        master.add(columns.take(places))
        master.solve(demands, proof.run.remaining)
        self._value, self._used, self._kinds = master.value, master.values, columns.kind[places]
        paths = part.stock.paths([part.stock.tours[place] for place in places.tolist()])
        self._tails, self._heads = paths[:, :-1], paths[:, 1:]

    def best_halves(self) -> list[Half] | None:
        """None if the LP takes nothing in fractions."""
        candidates = [*self._by_routes(), *self._by_requests(), *self._by_arcs()]
        return max(candidates, key=self._gain, default=None)

    def _gain(self, halves: list[Half]) -> float:
        master, product = self._master, 1.0
        for demands, arcs in halves:
            is_allowed = np.ones(len(self._used), dtype=bool)
            if arcs is not None:
                is_allowed = (arcs[self._tails, self._heads] | (self._tails == self._heads)).all(1)
            master.allow(is_allowed)
            master.solve(demands, self._proof.run.remaining)
            product *= min(max((master.value - self._value) / self._gap, 0.01), 1.5)
        return product

    def _by_routes(self) -> Iterator[list[Half]]:
        demands = self._part.demands
        routes = np.bincount(self._kinds, self._used, len(demands.most))
        routes[ALL_TYPES] = routes.sum()
        for kind in _most_doubtful(routes % 1, len(routes) - (len(routes) == 2)):
            if halves := demands.counting(kind, int(routes[kind])):
                yield [Half(each) for each in halves]

    def _by_requests(self) -> Iterator[list[Half]]:
        demands, profit = self._part.demands, self._proof.arrays.profit
        served = np.where(demands.served, 1.0, self._used @ self._master.members)
        for request in _most_doubtful(served, _REQUESTS, profit + 1.0):
            arcs = self._all_arcs()
            arcs[2 * request : 2 * request + 2] = arcs[:, 2 * request : 2 * request + 2] = False
            yield [Half(demands, arcs), Half(demands.serving([request]))]

    def _by_arcs(self) -> Iterator[list[Half]]:
        """A plan that drives an arc drives no other from its tail or to its head."""
        demands, used = self._part.demands, self._used > 0
        depot = 2 * len(demands.served)
        numbers = (self._tails * (depot + 1) + self._heads)[used]
        known, which = np.unique(numbers, return_inverse=True)
        flows = np.bincount(which.ravel(), self._used[used].repeat(numbers.shape[1]))
        flows[known == depot * (depot + 2)] = 0.0
        for number in known[_most_doubtful(flows, _ARCS)].tolist():
            tail, head = divmod(number, depot + 1)
            without, only = self._all_arcs(), self._all_arcs()
            only[tail] &= tail == depot
            only[:, head] &= head == depot
            without[tail, head], only[tail, head] = False, True
            served = demands.serving([stop >> 1 for stop in (tail, head) if stop != depot])
            yield [Half(demands, without), Half(served, only)]

    def _all_arcs(self) -> Flags:
        return np.ones((2 * len(self._proof.arrays.profit) + 1,) * 2, dtype=bool)


def _most_doubtful(shares: Any, count: int, weights: Any = 1.0) -> list[int]:
    doubts = np.minimum(shares, 1 - shares)
    order: Ints = np.argsort(-doubts * weights, kind="stable")[:count]
    return order[doubts[order] > _FRACTIONAL].tolist()
