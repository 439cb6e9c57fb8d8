"""Joining fragments into plans under one step, by branch and cut.

Where rides are short, fragments are few even though routes are countless, and their flow keeps
every ride, which pricing does not.
"""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from spdp._errors import CheckError
from spdp._problem._array_types import Flags, Floats
from spdp.models._proof._network import Network
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step, Tour
from spdp.models._routes._demands import ALL_TYPES, Demands
from spdp.models._routes._flow import Flow
from spdp.models._routes._flow_lp import FlowLp
from spdp.models._routes._fragments import is_possible

_FRACTIONAL = 1e-5


class _Subproblem(NamedTuple):
    """Of a step's plans."""

    bound: float
    number: int
    live: np.ndarray  # [column] packed as bits
    demands: Demands


def suits_fragments(networks: Sequence[Network]) -> bool:
    """They know nothing of one-stop loads, reloads or surcharges, and pay only with rides."""
    rules = networks[0].rules
    if rules is None or rules.has_reloads or rules.is_single.any():
        return False
    rates = rules.types["per_shift"], rules.types["per_overtime"], rules.promises["per_late"]
    return bool((rules.promises["ride"] < math.inf).any()) and not any(map(np.any, rates))


def join_fragments(
    proof: Proof, networks: Sequence[Network], flow: Flow, nodes: int, step: Step
) -> None:
    """Search the step, and raise its bound as far as this many LPs do."""
    _Joiner(proof, networks, flow, step).search(nodes)


class _Joiner:
    def __init__(self, proof: Proof, networks: Sequence[Network], flow: Flow, step: Step) -> None:
        self._networks = networks
        self._proof, self._flow, self._step, self._numbers = proof, flow, step, count()
        # A plan has at most three moves for each request.
        self._dearest = 3 * len(proof.arrays.profit) * flow.moves["cost"].max(initial=0) + 1
        self._lp = FlowLp(proof.arrays, flow, min(step.cutoff, self._dearest))

    def search(self, nodes: int) -> None:
        """It dives from the part with the least bound, to find plans on the way."""
        live = np.packbits(np.ones(self._flow.copies.shape[1], dtype=bool))
        waiting: list[_Subproblem] = []
        parts = [_Subproblem(0.0, next(self._numbers), live, Demands.of(self._proof.arrays))]
        while (parts or waiting) and nodes and not self._proof.over:
            part = parts.pop() if parts else heapq.heappop(waiting)
            for other in parts:
                heapq.heappush(waiting, other)
            is_open = part.bound < self._asked().cutoff
            parts, nodes = self._split(part) if is_open else [], nodes - is_open
        bound = min((part.bound for part in (*parts, *waiting)), default=math.inf)
        self._proof.staircase.close(self._step, bound)

    def _asked(self) -> Step:
        level, cutoff = self._proof.staircase.narrow(self._step)
        return Step(level, min(cutoff, self._dearest))

    def _split(self, part: _Subproblem) -> list[_Subproblem]:
        """The parts that are left to search in its place, the most promising last."""
        flow, demands, (level, cutoff) = self._flow, part.demands, self._asked()
        live = np.unpackbits(part.live, count=flow.copies.shape[1]).view(bool)
        value, reduced, used = self._lp.solve(live, demands, level, self._proof.run.remaining)
        if value >= cutoff:
            return []
        live = live & (value + reduced < cutoff)

        def child(demands: Demands, barred: Floats | None = None) -> _Subproblem:
            """`barred` is above 0 for the moves that it may not use."""
            own = live if barred is None else live & (barred @ flow.copies == 0)
            return _Subproblem(
                max(part.bound, value), next(self._numbers), np.packbits(own), demands
            )

        routes = used[self._lp.starts].sum()
        if _doubt(routes % 1) > _FRACTIONAL and (
            halves := demands.counting(ALL_TYPES, int(routes))
        ):
            return [child(half) for half in halves[:: 1 if routes % 1 > 0.5 else -1]]
        if (doubts := _doubt(flow.serves @ used) * ~demands.served).max() > _FRACTIONAL:
            is_it = np.arange(len(doubts)) == doubts.argmax()
            return [child(demands, is_it @ flow.serves), child(demands.serving(is_it))]
        share = flow.drives @ used
        for arc in np.argsort(-_doubt(share))[: np.count_nonzero(_doubt(share) > _FRACTIONAL)]:
            is_it, is_rival = np.arange(len(share)) == arc, self._rivals(arc)
            if share[is_rival].sum() > _FRACTIONAL:
                return [child(demands, each @ flow.drives) for each in (is_it, is_rival)]
        if not self._proof.over:
            self._cut_off(np.flatnonzero(used > _FRACTIONAL).tolist())
        return [child(demands)]

    def _rivals(self, arc: int) -> Flags:
        """[arc] the others that leave its tail or enter its head, unless that is a depot."""
        ends, first_depot = self._flow.arcs[1:], 2 * len(self._proof.arrays.profit)
        is_rival = ((ends == ends[:, arc, None]) & (ends < first_depot)).any(axis=0)
        is_rival[arc] = False
        return is_rival

    def _cut_off(self, chosen: list[int]) -> None:
        """A flow on whole arcs: its circles, its broken routes, or else its plan once offered."""
        moves, staircase, starts = self._flow.moves, self._proof.staircase, self._lp.starts
        following = {moves[m].tail: m for m in chosen if not starts[m]}
        chains = [[m] for m in chosen if starts[m]]
        for chain in chains:
            while moves[chain[-1]].head in following:
                chain.append(following.pop(moves[chain[-1]].head))
        if following:
            self._cut_circles(set(chosen).difference(*chains))
            return
        broken = [
            self._too_slow(c) for c in chains if staircase.true_cost(self._tour(c)) == math.inf
        ]
        if not broken:
            with suppress(CheckError):  # the LP has paid for a shortfall
                staircase.offer(map(self._tour, chains))
        for own in broken or [chosen]:
            weights = -1.0 * starts * (not broken)  # a plan with more routes is another plan
            weights[own] = 1
            self._lp.cut(weights, len(own) - 1)

    def _cut_circles(self, moves: set[int]) -> None:
        """By their arcs, since a circle can be split into moves in several ways."""
        stops = [*{stop for move in moves for stop in self._stops([move])}]
        is_inside = np.isin(self._flow.arcs[1:], stops).all(axis=0)
        self._lp.cut(1.0 * is_inside @ self._flow.drives, len(stops) - 1)

    def _tour(self, chain: list[int]) -> Tour:
        return int(self._flow.moves[chain[0]].kind), self._stops(chain)[1:-1]

    def _stops(self, chain: list[int]) -> list[int]:
        moves = self._flow.moves[chain]
        parts = (self._flow.stops[move.first + 1 : move.end].tolist() for move in moves)
        return [int(moves[0].tail), *(stop for part in parts for stop in part)]

    def _too_slow(self, chain: list[int]) -> list[int]:
        """A least run of a route's moves that misses a window or a ride, or else all of them."""
        network = self._networks[self._flow.moves[chain[0]].kind]
        for shorter in (slice(-1), slice(1, None)):
            while chain[1:] and not is_possible(network, self._stops(chain[shorter])):
                chain = chain[shorter]
        return chain


def _doubt(share: Floats) -> Floats:
    return np.minimum(share, 1 - share)
