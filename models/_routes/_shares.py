"""Sharing each request's prize between its two stops, so that walks gain little by cheating.

A walk collects a share at each stop that it visits. Whatever the shares are, a route collects the
same for a request as its prize, less the *discount* by which its two shares fall short of that. So

    the cost of any route >= the least cost of a walk - the sum of all discounts.

Good shares raise that bound. A proximal bundle method finds them: it keeps the cheap walks that it
has met, and moves to the best shares for those, not far from the last.
"""

from typing import NamedTuple

import numpy as np

from spdp._problem._array_types import Flags, Floats, Ints
from spdp._runtime._jit import inner, kernel
from spdp.models._routes._graph import PricingGraph
from spdp.models._routes._pool import cheapest
from spdp.models._routes._walks import WalkProblem, Walks

_LABELS_PER_STOP = 4000  # beyond that, walks are taken to circle for ever
_LABELS_PER_MOVE = 2000  # what the rest of a move's work is worth
_FEWEST_MOVES = 8  # however long their passes are
_MOST_MOVES = 40
_WALKS_KEPT = 300
_SMOOTHING = 0.04  # of the mean prize
_WORTH_A_MOVE = 0.02  # of what the bound lacks
_STEPS = 40


class _Bundle(NamedTuple):
    stops: Ints  # [walk, position] with the depot as padding
    cost: Floats  # [walk]

    def costs(self, weight: float, share: Floats) -> Floats:
        return weight * self.cost - share[self.stops].sum(axis=1)


class PrizeShares:
    """Tuning carries on from the last prizes. It changes no array, so a shallow copy is a fork."""

    def __init__(self, graph: PricingGraph, most_labels: int, halt: Flags) -> None:
        self.graph, self.halt, stops = graph, halt, len(graph.arcs)
        self._most_labels = min(most_labels, _LABELS_PER_STOP * stops)
        self._bundle = _Bundle(np.zeros((0, 1), dtype=np.int64), np.zeros(0))
        self._tilt = np.zeros(stops)  # the shares less half the prizes, in mean prizes
        self._passes = 0

    def without(self, requests: Flags) -> "PrizeShares":
        """New shares for the walks that leave these requests alone."""
        arcs = self.graph.arcs & np.append(~requests.repeat(2), True)
        return PrizeShares(self.graph._replace(arcs=arcs), self._most_labels, self.halt)

    def tune(self, weight: float, prizes: Floats, wanted: float, labels: int, blur: float) -> Walks:
        """The pass under the best shares that this many labels find, or that bound at `wanted`."""
        unit, halves = float(np.abs(prizes).mean()) or 1.0, np.append(prizes.repeat(2) / 2, 0.0)
        share = halves + unit * self._tilt
        if not (best := self.walk(weight, share, blur)).finished:
            share = np.minimum(share, 0.99 * weight * self.graph.entry)  # no arc gains
            best = self.walk(weight, share, blur)
        bound, stiffness, walks = best.least + (share - halves).sum(), 1 / unit, best
        spent = 0.0
        for _ in range(_MOST_MOVES):
            # Poor shares make long passes, which must not use up the labels to mend them.
            spent += min(walks.made, labels / _FEWEST_MOVES) + _LABELS_PER_MOVE
            if spent > labels or bound >= wanted or self.halt[0] or not best.finished:
                break
            if walks.finished:
                self._learn(walks)
            trial, bundle = best.asked.prize.copy(), self._bundle
            scratch = np.zeros((4, len(trial))), np.empty(len(bundle.cost))
            _ascend(bundle, weight, prizes, trial, stiffness, _SMOOTHING * unit, *scratch)
            discounts = (halves - trial).sum()
            hope = bundle.costs(weight, trial).min() - discounts - bound
            if hope < _WORTH_A_MOVE * (wanted - bound):
                break
            walks = self.walk(weight, trial, blur)
            gain = walks.least - discounts - bound if walks.finished else -np.inf
            stiffness *= 1 / 1.5 if gain > hope / 2 else 1.05 if walks.finished else 4
            if gain > 0:
                best, bound = walks, bound + gain
        self._tilt = (best.asked.prize - halves) / unit
        return best

    def walk(self, weight: float, share: Floats, blur: float) -> Walks:
        """A pass that tracks no request. Passes take turns in direction, for more varied walks."""
        self._passes += 1
        nothing = np.zeros(len(share) // 2, dtype=bool)
        asked = WalkProblem(self.graph, self._passes & 1, nothing, weight, share, blur)
        return Walks(asked, self._most_labels, len(share), self.halt)

    def _learn(self, walks: Walks) -> None:
        """Keep the cheapest walk for each of some last stops, beside the best of those known."""
        asked, old, depot = walks.asked, self._bundle, len(self._tilt) - 1
        order = cheapest(walks.costs, np.inf, 20 * depot)
        order = order[np.argsort(walks.costs[order])]
        _, firsts = np.unique(walks.last_stops(order), return_index=True)
        new = walks.stops(order[np.sort(firsts)[: 5 + depot // 4]])
        direction, path = (
            asked.graph.directions[0],
            np.pad(new, ((0, 0), (1, 1)), constant_values=depot),
        )
        path[path == depot] = direction.depot
        cost = direction.cost[path[:, :-1], path[:, 1:]].sum(axis=1)
        new, cost = new[cost < np.inf], cost[cost < np.inf]  # as if cut short
        kept = cheapest(old.costs(asked.weight, asked.prize), np.inf, _WALKS_KEPT + 2 * depot)
        stops = np.full((len(kept) + len(new), max(old.stops.shape[1], new.shape[1])), depot)
        stops[: len(kept), : old.stops.shape[1]] = old.stops[kept]
        stops[len(kept) :, : new.shape[1]] = new
        stops = np.sort(stops, axis=1)
        longest = (stops < depot).any(axis=0).sum()
        self._bundle = _Bundle(stops[:, :longest].copy(), np.append(old.cost[kept], cost))


@kernel
def _ascend(
    bundle: _Bundle,
    weight: float,
    prizes: Floats,
    share: Floats,
    stiffness: float,
    smoothing: float,
    scratch: Floats,
    costs: Floats,
) -> None:
    """Raise the bundle's smoothed bound, less a spring to the first shares, in place.

    These are projected gradient steps, of Barzilai and Borwein's length.
    """
    start, trial, slope, move = scratch[0], scratch[1], scratch[2], scratch[3]
    stops, best, step = len(share) - 1, -np.inf, smoothing
    for stop in range(stops):
        start[stop] = trial[stop] = share[stop]
    for _ in range(_STEPS):
        moved = bent = 0.0
        for stop in range(stops):
            moved += move[stop] ** 2
            bent += move[stop] * slope[stop]
        value = _smoothed(bundle, weight, trial, smoothing, costs, slope)
        for stop in range(stops):
            value += trial[stop] - stiffness / 2 * (trial[stop] - start[stop]) ** 2
            slope[stop] += 1 - stiffness * (trial[stop] - start[stop])
            bent -= move[stop] * slope[stop]
        if value > best:
            best = value
            for stop in range(stops):
                share[stop] = trial[stop]
        step = moved / bent if bent > 0 else step
        for pickup in range(0, stops, 2):
            both = trial[pickup] + trial[pickup + 1] + step * (slope[pickup] + slope[pickup + 1])
            excess = max(0.0, both - prizes[pickup >> 1])
            for stop in range(pickup, pickup + 2):
                move[stop] = step * slope[stop] - excess / 2
                trial[stop] += move[stop]


@inner
def _smoothed(
    bundle: _Bundle, weight: float, share: Floats, smoothing: float, costs: Floats, slope: Floats
) -> float:
    """A soft minimum of the walks' costs. Its gradient goes to `slope`."""
    least, total = np.inf, 0.0
    for walk in range(len(costs)):
        cost = weight * bundle.cost[walk]
        for at in range(bundle.stops.shape[1]):
            cost -= share[bundle.stops[walk, at]]
        costs[walk], least = cost, min(least, cost)
    for walk in range(len(costs)):
        costs[walk] = np.exp((least - costs[walk]) / smoothing)
        total += costs[walk]
    for stop in range(len(slope)):
        slope[stop] = 0.0
    for walk in range(len(costs)):
        for at in range(bundle.stops.shape[1] if costs[walk] > 1e-6 else 0):
            slope[bundle.stops[walk, at]] -= costs[walk] / total
    return least - smoothing * np.log(total)
