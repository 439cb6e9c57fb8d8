"""Sharing each request's prize between its two stops, so that walks gain little by cheating.

A walk collects a share at each stop that it visits. Whatever the shares are, a route collects the
same for a request as its prize, less the *discount* by which its two shares fall short of that. So

    the cost of any route >= the least cost of a walk - the sum of all discounts.

Likewise, a walk may be charged for a resource if the charge for all of it is taken off the bound.
Good shares and rates raise that bound. A proximal bundle method finds them: it keeps the cheap
walks that it has met, and moves to the best point for those, not far from the last.
"""

from copy import copy

import numpy as np

from spdp._problem._array_types import Flags, Floats
from spdp.models._routes._bundle import NO_WALKS, Bundle, ascend
from spdp.models._routes._graph import PricingGraph
from spdp.models._routes._penalties import Penalties
from spdp.models._routes._pool import cheapest
from spdp.models._routes._resources import RESOURCES, amounts_of
from spdp.models._routes._walks import WalkProblem, Walks

_LABELS_PER_STOP = 30_000  # beyond that, walks are taken to circle for ever
_FIRST_LABELS_PER_STOP = 500
_LABELS_PER_MOVE = 2000  # what the rest of a move's work is worth
_FEWEST_MOVES = 8  # however long their passes are
_MOST_MOVES = 40
_WALKS_KEPT = 300
_SMOOTHING = 0.04  # of the mean prize
_WORTH_A_MOVE = 0.02  # of what the bound lacks
_BLUR = 1 / 128  # of the horizon
_TUNING = 1.5  # times the labels of the last climb
_SHALLOW = 0.5  # of the mean prize; a bound that lacks less is good enough
_HASTE_LOSS = 0.3  # of the mean prize
_PARTS = 8  # of a resource's limit, each of which weighs like a stop


class PrizeShares:
    """Tuning carries on from the last prizes. It changes no array, so a shallow copy is a fork."""

    def __init__(self, graph: PricingGraph, most_labels: int, halt: Flags) -> None:
        self.graph, self.halt, stops = graph, halt, len(graph.arcs)
        self._most_labels = most_labels
        self._bundle = NO_WALKS
        self._tilt = np.zeros(stops + RESOURCES)  # the point less even shares, in mean prizes
        self._part = np.maximum(amounts_of(graph.directions[0].limits), 1.0) / _PARTS
        self._passes = 0
        self._haste = 0.0  # in mean prizes
        self.spent = 0  # labels, on the last tuning or strict pass
        self._labels = _FIRST_LABELS_PER_STOP * stops  # of the last climb from a loose pass
        self._climbed = self._labels  # of those, after the first pass
        self._too_few = 0  # labels for a strict first pass

    def within(self, arcs: Flags) -> "PrizeShares":
        """A fork for the walks that drive only these arcs."""
        fork = copy(self)
        fork.graph, fork._bundle = self.graph._replace(arcs=self.graph.arcs & arcs), NO_WALKS
        return fork

    def loose_pass(self, weight: float, prizes: Floats) -> Walks:
        point = self._even(prizes) + _unit(prizes) * self._tilt
        asked = self._loose(weight, prizes, point)
        return self._walk(asked._replace(is_backward=1, haste=self._haste * _unit(prizes)))

    def strict_pass(self, weight: float, prizes: Floats) -> Walks | None:
        """A first pass that pairs every request, if that takes fewer labels than a climb."""
        if self.graph.is_pair.any() and self._labels > self._too_few:
            asked = self._loose(weight, prizes, self._even(prizes))
            asked = asked._replace(paired=self.graph.is_pair, is_backward=1)
            most = min(self._labels, self._most_labels)
            if (walks := Walks(asked, most, most, self.halt)).finished:
                # The estimate for a climb wears off, so that one is tried again now and then.
                self.spent, self._labels = walks.made, self._labels - walks.made // 10
                return walks
            self._too_few = 3 * self._labels
        return None

    def note_climb(self, first: Walks, labels: int) -> None:
        if not first.asked.paired.any():
            self._labels, self._climbed = labels, labels - first.made

    def tune(self, weight: float, prizes: Floats, wanted: float) -> Walks:
        """A blurred pass under the best shares found, or the first whose bound nears `wanted`."""
        unit, graph, even = _unit(prizes), self.graph, self._even(prizes)

        def walk(point: Floats) -> Walks:
            return self._walk(
                self._loose(weight, prizes, point)._replace(blur=_BLUR, haste=self._haste * unit)
            )

        point, stops = even + unit * self._tilt, len(graph.arcs)
        if not (best := walk(point)).finished:
            point[:stops] = np.minimum(point[:stops], 0.99 * weight * graph.entry)  # no arc gains
            best = walk(point)
        for _ in range(3):
            if not self._hasten(best, point):
                break
            best = walk(point)
        self._haste = best.asked.haste / unit
        bound, stiffness, walks = best.least - best.asked.owed, 1 / unit, best
        spent, labels = 0.0, _TUNING * self._climbed
        for _ in range(_MOST_MOVES):
            # Poor shares make long passes, which must not use up the labels to mend them.
            spent += min(walks.made, labels / _FEWEST_MOVES) + _LABELS_PER_MOVE
            if (
                spent > labels
                or bound >= wanted - _SHALLOW * unit
                or self.halt[0]
                or not best.finished
            ):
                break
            if walks.finished:
                self._learn(walks, point)
            trial, bundle = point.copy(), self._bundle
            charged = weight * bundle.cost - best.asked.haste * bundle.idle
            bundle = bundle._replace(cost=charged)
            scratch = np.zeros((4, len(trial))), np.empty(len(bundle.cost))
            spring = stiffness, _SMOOTHING * unit
            ascend(bundle, 1.0, prizes, graph.is_pair, trial, *spring, *scratch)
            hope = bundle.costs(1.0, trial).min() - (even - trial)[:stops].sum() - bound
            if hope < _WORTH_A_MOVE * (wanted - bound):
                break
            walks = walk(trial)
            gain = walks.least - walks.asked.owed - bound if walks.finished else -np.inf
            stiffness *= 1 / 1.5 if gain > hope / 2 else 1.05 if walks.finished else 4
            if gain > 0:
                best, bound, point = walks, bound + gain, trial
        self._tilt, self.spent = (point - even) / unit, int(spent)
        return best

    def _hasten(self, walks: Walks, point: Floats) -> bool:
        """Charge for time as far as the walks that are known allow. Returns whether that is new.

        Where time limits the best routes, that costs the bound next to nothing, and a label that is
        sooner dominates those that have only kept the pace since. Loose pairs would mislead it.
        """
        asked, graph, unit = walks.asked, self.graph, _unit(walks.asked.prizes)
        if graph.is_pair.any() or not walks.finished or walks.least == np.inf:
            return False
        self._learn(walks, point)
        costs, idle = self._bundle.costs(asked.weight, point), self._bundle.idle
        least = costs.min(initial=np.inf)
        most = (costs - least + _HASTE_LOSS * unit) / np.maximum(
            idle, graph.horizon / 1000 + 1e-300
        )
        pace = (asked.weight * graph.fixed - least) / (graph.horizon + 1e-300)
        haste = float(most.min(initial=pace)) if pace > 0 else 0.0
        self._haste = haste / unit if haste > pace / 3 else 0.0
        return abs(self._haste * unit - asked.haste) > abs(pace) / 10

    def _even(self, prizes: Floats) -> Floats:
        return np.append(self.graph.by_stop(prizes), np.zeros(RESOURCES))

    def _loose(self, weight: float, prizes: Floats, point: Floats) -> WalkProblem:
        """They take turns in direction, for more varied walks."""
        self._passes += 1
        return WalkProblem(
            graph=self.graph.minding(prizes),
            is_backward=self._passes & 1,
            paired=np.zeros(len(prizes), dtype=bool),
            remembered=np.zeros(len(prizes), dtype=bool),
            counted=np.zeros(RESOURCES, dtype=bool),
            weight=weight,
            prizes=prizes,
            share=point[:-RESOURCES].copy(),
            rates=point[-RESOURCES:] / self._part,
            penalties=Penalties(np.zeros((0, len(prizes)), dtype=bool), np.zeros(0)),
        )

    def _walk(self, asked: WalkProblem) -> Walks:
        stops = len(self.graph.arcs)
        return Walks(asked, min(self._most_labels, _LABELS_PER_STOP * stops), stops, self.halt)

    def _learn(self, walks: Walks, point: Floats) -> None:
        """Keep the cheapest walk for each of some last stops, beside the best of those known."""
        old, depot = self._bundle, len(self.graph.arcs) - 1
        new = walks.varied(5 + depot // 4)
        cost, spare, idle = self.graph.measure(new)
        is_whole = cost < np.inf  # not if it was cut short
        new, cost, spare = new[is_whole], cost[is_whole], spare[is_whole] / self._part
        kept = cheapest(
            old.costs(walks.asked.weight, point) - walks.asked.haste * old.idle,
            np.inf,
            _WALKS_KEPT + 2 * depot,
        )
        stops = np.full((len(kept) + len(new), max(old.stops.shape[1], new.shape[1])), depot)
        stops[: len(kept), : old.stops.shape[1]] = old.stops[kept]
        stops[len(kept) :, : new.shape[1]] = new
        stops = np.sort(stops, axis=1)
        longest = (stops < depot).any(axis=0).sum()
        costs, spares = np.append(old.cost[kept], cost), np.vstack([old.spare[kept], spare])
        self._bundle = Bundle(
            stops[:, :longest].copy(), costs, spares, np.append(old.idle[kept], idle[is_whole])
        )


def _unit(prizes: Floats) -> float:
    return float(np.abs(prizes).mean()) or 1.0
