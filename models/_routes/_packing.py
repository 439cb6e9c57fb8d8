"""Packing the routes of a pool into the best plan under a step, by branch and bound.

At each node the LP suggests duals, their bound discards the columns that no plan under the step
can use, and a depth-first search tries to finish with the rest. Only if that is too much work
does the node get cuts, and once those gain little, it branches.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from spdp._problem._array_types import Flags, Floats, Ints
from spdp._runtime._agreement import must_agree
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step
from spdp.models._routes._cuts import Cuts, capacity_cuts, subset_row_cuts
from spdp.models._routes._demands import ALL_TYPES, Demands
from spdp.models._routes._depth_first import Candidates, search
from spdp.models._routes._duals import Bound, Duals, first_duals
from spdp.models._routes._master import Master, scale_of
from spdp.models._routes._parts import PlanPart
from spdp.models._routes._pool import Pool, cheapest
from spdp.models._routes._sets import pack

_SEARCH_WORK = 1_000_000
_FRACTIONAL = 1e-6
_WORTH_CUTS = 0.95  # of its gap; a node that keeps more after a round of cuts gets no other


class _Branch(NamedTuple):
    live: Ints  # the columns that it may use, in rising order
    demands: Demands
    duals: Duals  # its parent's at first
    bound: float = 0.0
    uncut_gap: float = math.inf  # before its last round of cuts


class Packer:
    def __init__(
        self, proof: Proof, part: PlanPart, pool: Pool, duals: Iterable[tuple[int, Duals]] = ()
    ) -> None:
        self._proof, self._part, self._pool = proof, part, pool
        self._known = dict(duals)  # by level, to start other steps from

    def settle(self, step: Step, nodes: int, whole_below: float = math.inf) -> bool:
        """Search the step, and raise its bound as far as this many nodes do. True if that is all.

        The pool must hold every route of the part's plans under the step that are shorter than
        `whole_below`. Longer plans may be found, but are not ruled out.
        """
        proof, demands, columns = self._proof, self._part.demands, self._pool.columns
        live = np.flatnonzero(columns.cost < step.cutoff)
        slope = scale_of(proof.arrays, demands, step) / max(1, step.level)
        stack = [_Branch(live, demands, first_duals(proof.arrays, step, self._known.copy(), slope))]
        tree = _Tree(proof, self._pool, demands, step, stack[0].duals.cuts)
        for number in range(nodes):
            if not stack or proof.over:
                break
            node, children = tree.expand(stack.pop())
            stack += children
            if number == 0:
                self._known[step.level] = node.duals
        self._part.close(step, min([whole_below, *(node.bound for node in stack)]))
        return not stack


class _Tree:
    """The search under one step."""

    def __init__(self, proof: Proof, pool: Pool, demands: Demands, step: Step, cuts: Cuts) -> None:
        self._proof, self._arrays, self._pool, self._step = proof, proof.arrays, pool, step
        self._master = Master(proof.arrays, demands, step)
        self._master.cut(cuts)
        self._entered = np.zeros(0, dtype=np.int64)  # the master's columns

    def expand(self, node: _Branch) -> tuple[_Branch, list[_Branch]]:
        """The node with its own duals, and the nodes that are left to search in its place."""
        node, bound, reduced = self._relax(node)
        if self._proof.over:
            return node, [node]
        if not len(node.live) or self._search(node, bound, reduced, _SEARCH_WORK):
            return node, []
        gap = bound.gap(self._proof.staircase.narrow(self._step))
        if gap < _WORTH_CUTS * node.uncut_gap and self._cut():
            return node, [node._replace(uncut_gap=gap)]
        if children := self._branch(node):
            return node, children
        # The LP's solution is whole, yet rounding keeps its bound from closing the node.
        return node, [] if self._search(node, bound, reduced, 2**60) else [node]

    def _relax(self, node: _Branch) -> tuple[_Branch, Bound, Floats]:
        """Solve the node's LP, taking in columns as it needs them and dropping hopeless ones."""
        master, solved = self._master, False
        while True:
            node, bound, reduced = self._discard(node)
            if not len(node.live) or self._proof.over:
                return node, bound, reduced
            places = np.minimum(np.searchsorted(node.live, self._entered), len(node.live) - 1)
            allowed = node.live[places] == self._entered
            entering = np.zeros(0, dtype=np.int64)
            if solved or not len(self._entered):
                costs = reduced.copy()
                if solved:
                    kinds = self._pool.columns.kind[node.live]
                    costs += (bound.duals.route - node.duals.route)[kinds]
                costs[places[allowed]] = math.inf
                entering = node.live[cheapest(costs, -master.noise if solved else math.inf)]
            if solved and not len(entering):
                return node, bound, reduced
            master.allow(allowed)
            if len(entering):
                master.add(self._pool.columns.take(entering))
                self._entered = np.append(self._entered, entering)
            node = node._replace(duals=master.solve(node.demands, self._proof.run.remaining))
            solved = True

    def _discard(self, node: _Branch) -> tuple[_Branch, Bound, Floats]:
        """The node without the columns that its duals rule out, and the others' reduced costs."""
        columns, duals, arrays = self._pool.columns, node.duals, self._arrays
        reduced, least = duals.costs(arrays, columns, node.live)
        bound = Bound.of(arrays, node.demands, duals, least)
        reduced -= bound.duals.route[columns.kind[node.live]]
        step = self._proof.staircase.narrow(self._step)
        kept = reduced < bound.gap(step)
        node = node._replace(
            live=node.live[kept], bound=max(node.bound, float(bound.at(step.level)))
        )
        return node, bound, reduced[kept]

    def _search(self, node: _Branch, bound: Bound, reduced: Floats, work: int) -> bool:
        """Whether the node could be searched to its end with this much work."""
        arrays, staircase = self._arrays, self._proof.staircase
        self._offer_rounded()
        step = staircase.narrow(self._step)
        gap = bound.gap(step)
        if gap <= 0:
            return True
        if len(node.live) * 20 > work:
            return False
        order = np.argsort(reduced)
        live = node.live[order]
        penalty = np.where(node.demands.served, gap, np.clip(-node.duals.request, 0.0, gap))
        candidates = Candidates(
            *self._pool.columns.take(live),
            reduced=np.maximum(reduced[order], 0.0),
            penalty=penalty,
            profit=arrays.profit,
            required=pack(arrays.required),
            fleet=node.demands.most[:-1],
            most=node.demands.most[-1],
        )
        best, exhausted = search(candidates, *step, node.duals.profit, gap, work, self._proof.halt)
        if len(best):
            self._offer(live[best])
        return exhausted

    def _offer_rounded(self) -> None:
        """Offer the plan that takes the LP's columns greedily, the most used first."""
        master, arrays, columns = self._master, self._arrays, self._pool.columns
        used = np.flatnonzero(master.values > _FRACTIONAL)
        served, free, chosen = np.zeros_like(arrays.required), arrays.fleet.copy(), []
        for i in used[np.argsort(-master.values[used])]:
            column = self._entered[i]
            if free[columns.kind[column]] and not (served & master.members[i]).any():
                free[columns.kind[column]] -= 1
                served |= master.members[i]
                chosen.append(column)
        found = Step(int(arrays.profit[served].sum()), float(columns.cost[chosen].sum()))
        if served[arrays.required].all() and self._proof.staircase.narrow(found) == found:
            self._offer(np.array(chosen, dtype=np.int64))

    def _offer(self, columns: Ints) -> None:
        plan = self._proof.staircase.offer(map(self._pool.tour, columns))
        must_agree(plan, self._pool.columns.cost[columns].sum())

    def _cut(self) -> bool:
        """Whether the LP's solution breaks some cuts, which are then added."""
        used = self._master.values > _FRACTIONAL
        solution = self._master.members[used], self._master.values[used]
        cuts = subset_row_cuts(*solution).joined(capacity_cuts(*solution, self._pool.fills))
        if len(cuts.limit):
            self._master.cut(cuts)
        return len(cuts.limit) > 0

    def _branch(self, node: _Branch) -> list[_Branch]:
        """Two nodes that share the node's plans between them but exclude its LP solution."""
        used = np.flatnonzero(self._master.values > _FRACTIONAL)
        values, members = self._master.values[used], self._master.members[used]
        demands, routes = node.demands, values.sum()
        if _doubt(routes % 1) > _FRACTIONAL and (
            halves := demands.counting(ALL_TYPES, int(routes))
        ):
            return [node._replace(demands=half) for half in halves]
        doubts = _doubt(values @ members) * ~demands.served
        if doubts.max() > _FRACTIONAL:
            request = int((doubts * (self._arrays.profit + 1)).argmax())
            without = node._replace(live=node.live[~self._serves(node, request)])
            return [without, node._replace(demands=demands.serving([request]))]
        kinds = self._pool.columns.kind
        traits = np.hstack([members, np.eye(len(self._arrays.fleet))[kinds[self._entered[used]]]])
        doubts = _doubt((members.T * values) @ traits)
        np.fill_diagonal(doubts, 0.0)
        request, trait = map(int, np.unravel_index(doubts.argmax(), doubts.shape))
        first, n = self._serves(node, request), len(demands.served)
        second = self._serves(node, trait) if trait < n else kinds[node.live] == trait - n
        apart, astray = first & second, first ^ second if trait < n else first & ~second
        if doubts.max() > _FRACTIONAL and apart.any() and astray.any():
            return [node._replace(live=node.live[~ruled_out]) for ruled_out in (apart, astray)]
        return []

    def _serves(self, node: _Branch, request: int) -> Flags:
        return (self._pool.columns.sets[node.live, request >> 6] >> (request & 63)) & 1 == 1


def _doubt(share: Floats) -> Floats:
    return np.minimum(share, 1 - share)
