"""Settling a block of neighbouring steps from one set of duals.

A plan under a step uses only routes whose reduced costs fit into that step's gap. Those routes
are few even where all routes are countless, and one list serves every step whose gap it covers.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spdp.models._proof._network import Network
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step
from spdp.models._routes._column_generation import ColumnGeneration
from spdp.models._routes._duals import Bound, Demands
from spdp.models._routes._packing import Packer
from spdp.models._routes._pool import cheapest
from spdp.models._routes._priced import Listing, Priced
from spdp.models._routes._stock import Stock
from spdp.models._routes._walks import bytes_per_label

MOST_LABELS = 10**9  # they are numbered in 32 bits

_EXACT_PRICINGS = 12  # per attempt, at most
_PER_STEP = 2  # times a round's labels, for all the pricing of a step
_PER_PASS = 4  # a round's labels over those of one pass
_WIDENING = 1.4
_FARTHER = 1.3  # than the richest plan known
_BRIEFER = 4  # times fewer labels go to that question
_STOCKED = 2000  # columns of each pool


class Effort(NamedTuple):
    labels: int  # for one listing
    nodes: int  # for packing under one step


def most_labels(proof: Proof, networks: Sequence[Network]) -> int:
    """In a pass of pricing. Half of a thread's memory is for those of all types."""
    room = proof.room / proof.threads / 2 / len(networks)
    return int(room / bytes_per_label(len(proof.arrays.profit)))


class Round:
    """One attempt at each open step, all with the same effort."""

    def __init__(
        self, proof: Proof, networks: Sequence[Network], stock: Stock, effort: Effort
    ) -> None:
        self._proof, self._networks, self._stock, self._effort = proof, networks, stock, effort
        self._room = proof.room / proof.threads / 2  # for a pool
        most = most_labels(proof, networks)
        self._labels = min(effort.labels // _PER_PASS, most)  # for one pass of pricing
        self._has_all_room = effort.labels >= min(_PER_PASS * most * len(networks), MOST_LABELS)
        self._too_hard = math.inf  # pricing gave up near this level; higher prizes make it harder
        self._easy = 0  # the highest level that pricing has managed
        self._packed: set[int] = set()
        self._searched: dict[int, float] = {}  # by level, the last gap that was packed in part
        self._needs_nodes = False

    @property
    def is_last(self) -> bool:
        """Whether only more memory would take the proof any further."""
        return self._has_all_room and not self._needs_nodes

    def bound(self, step: Step) -> None:
        """Only raise the bounds, with duals that suit this step."""
        if step.level < self._too_hard:
            self._price_well(step, enough=step.cutoff / 50)

    def attempt(self, step: Step) -> None:
        """Price the step, list the routes that it and its neighbours could use, and pack them."""
        if step.level >= self._too_hard or step.level in self._packed:
            return
        if step.cutoff == math.inf and self._finds_richer_plan(step):
            return
        priced = self._price_well(step, enough=0.0)
        if priced is not None and (listing := self._widest_listing(step, priced)) is not None:
            costs, _ = priced.bound.duals.costs(self._proof.arrays, listing.pool.columns)
            self._stock.add(listing.pool.columns.take(cheapest(costs, math.inf, _STOCKED)))
            self._pack(listing, priced.bound, step.level)
            if step.level not in self._packed:
                self._pack_part(listing, priced.bound, step)

    def _finds_richer_plan(self, last: Step) -> bool:
        """Profit alone singles out few routes, so first ask briefly for a plan that is short."""
        staircase = self._proof.staircase
        short = Step(
            last.level, _FARTHER * staircase.plans[-1]._price + 1 if staircase.plans else 0.0
        )
        if staircase.is_open(short):
            brief = self._effort._replace(labels=self._effort.labels // _BRIEFER)
            Round(self._proof, self._networks, self._stock, brief).attempt(short)
        return staircase.narrow(last) != last

    def _price_well(self, step: Step, enough: float) -> Priced | None:
        """Price until the slack is small enough, or is the lesser part of the step's gap."""
        labels, priced = _PER_STEP * self._effort.labels, None
        generation = ColumnGeneration(self._proof, self._stock, step, enough / 4, labels)
        for _ in range(_EXACT_PRICINGS):
            if (better := self._price(step, generation)) is None:
                break
            priced, gap = better, better.bound.gap(step)
            is_tight = priced.slack <= max(enough, gap / 8, 2 * generation.tolerance)
            if gap <= 0 or is_tight or generation.is_spent:
                break
        return priced

    def _price(self, step: Step, generation: ColumnGeneration) -> Priced | None:
        """Improve the duals, price exactly, and record the bound, which holds at every level."""
        arrays, staircase = self._proof.arrays, self._proof.staircase
        duals, pricings = generation.converge()
        is_exact = generation.prove(pricings, self._labels)
        least = np.array([pricing.least for pricing in pricings])
        if least.min() > -math.inf:
            bound = Bound.of(arrays, Demands.of(arrays), duals, least)
            levels = staircase.corners()
            staircase.raise_bounds(levels, [bound.at(level) for level in levels])
        if not is_exact:
            self._give_up_near(step.level)
            return None
        self._easy = max(self._easy, step.level)
        slack = generation.slack(least) if generation.learn(pricings) else 0.0
        return Priced(bound, pricings, slack, generation.work)

    def _give_up_near(self, level: int) -> None:
        """Leave the levels just below for the next round too, rather than fail at each of them."""
        if not self._has_all_room:
            lowest = min((step.level for step in self._proof.staircase.open_steps()), default=0)
            level -= max(0, level - max(self._easy, lowest)) // 2
        self._too_hard = min(self._too_hard, level)

    def _widest_listing(self, step: Step, priced: Priced) -> Listing | None:
        """List for wider gaps: up to the step's own, and on while that is cheap beside pricing."""
        proof, bound = self._proof, priced.bound
        gap = bound.gap(step)
        if gap <= 0:
            gap = min(self._gaps(bound).values(), default=math.inf)
            if gap >= step.cutoff / 20:
                return None
        cheap = max(priced.work // 2, 5000)
        listing, gap = None, min(gap / _WIDENING**2, step.cutoff / 50)
        while not proof.over:
            own, gaps = bound.gap(step), self._gaps(bound)
            longest = max([step.cutoff, *(other.cutoff for other in gaps if gaps[other] <= gap)])
            is_needed = listing is None or listing.gap < own
            labels = self._effort.labels if is_needed else 3 * cheap
            covered = priced.cover(
                gap, own if is_needed else _WIDENING * gap, min(labels, self._labels)
            )
            if covered <= (listing.gap if listing else 0.0):
                break
            wider = priced.listing(self._networks, covered, longest, labels, self._room, proof.halt)
            if wider is None or covered < gap:
                return wider or listing
            listing, others = wider, [other for other in gaps.values() if other > gap]
            if gap * _WIDENING < own:  # the cutoff may be poor, and a better one narrows the gap
                self._pack_part(listing, bound, step)
                step = proof.staircase.narrow(step)
            spent = sum(len(trail.stop) for trail in listing.pool.trails)
            if gap < bound.gap(step):
                gap = min(gap * _WIDENING, bound.gap(step))
            elif others and spent < cheap and min(others) <= priced.covered:
                gap = min(max(gap * _WIDENING, min(others)), priced.covered)
            elif others and spent + sum(pricing.made for pricing in priced.pricings) < cheap:
                gap = max(gap * _WIDENING, min(others))
            else:
                break
        return listing

    def _gaps(self, bound: Bound) -> dict[Step, float]:
        steps = self._proof.staircase.open_steps()
        return {step: gap for step in steps if 0 < (gap := bound.gap(step)) < math.inf}

    def _pack_part(self, listing: Listing, bound: Bound, step: Step) -> None:
        """Look for a plan under the listing's own step, and settle as much as it covers."""
        staircase, covered = self._proof.staircase, 0.0
        if bound.duals.weight:
            covered = min(listing.longest, bound.at(step.level) + listing.gap)
        if staircase.is_open(step) and self._searched.get(step.level) != listing.gap:
            self._searched[step.level] = listing.gap
            packer = Packer(self._proof, listing.pool, [(step.level, bound.duals)])
            packer.settle(staircase.narrow(step), self._effort.nodes, covered)

    def _pack(self, listing: Listing, bound: Bound, level: int) -> None:
        """Settle every step that the listing covers."""
        proof, tried = self._proof, set()
        packer = Packer(proof, listing.pool, [(level, bound.duals)])

        def is_covered(step: Step) -> bool:
            return step.cutoff <= listing.longest and bound.gap(step) <= listing.gap

        while steps := [
            s for s in proof.staircase.open_steps() if is_covered(s) and s not in tried
        ]:
            tried.update(steps)
            for step in steps:
                if proof.staircase.is_open(step) and not proof.over:
                    self._packed.add(step.level)
                    if not packer.settle(proof.staircase.narrow(step), self._effort.nodes):
                        self._needs_nodes = True
