"""Settling a block of neighbouring steps from one set of prices.

A plan under a step uses only routes whose reduced costs fit into that step's gap. Those routes
are few even where all routes are countless, and one list serves every step whose gap it covers.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spdp.models._ledger import Step
from spdp.models._network import Network
from spdp.models._proof import Proof
from spdp.models._routes._column_generation import Relaxation
from spdp.models._routes._duals import Bound, Demands
from spdp.models._routes._listing import enumerate_routes
from spdp.models._routes._packing import Packer
from spdp.models._routes._pool import Pool, cheapest
from spdp.models._routes._pricing import Pricing
from spdp.models._routes._stock import Stock
from spdp.models._routes._walks import bytes_per_label

_EXACT_PRICINGS = 12  # per attempt, at most
_WIDENING = 1.4
_AHEAD = 0.25  # of the way from the first pass's bound, which takes a few times the labels
_FARTHER = 1.3  # than the richest plan known
_STOCKED = 2000  # columns of each pool


class Effort(NamedTuple):
    labels: int  # for one pricing or one listing
    nodes: int  # for packing under one step


class _Priced(NamedTuple):
    bound: Bound
    searches: Sequence[Pricing]  # [type]
    slack: float  # how much the bound might rise under better prices
    work: int  # the labels that it took


class _Listing(NamedTuple):
    """Every route shorter than `longest` whose reduced cost is below `gap`."""

    pool: Pool
    gap: float
    longest: float


class Round:
    """One attempt at each open step, all with the same effort."""

    def __init__(
        self, proof: Proof, networks: Sequence[Network], stock: Stock, effort: Effort
    ) -> None:
        self._proof, self._networks, self._stock, self._effort = proof, networks, stock, effort
        self._room = proof.room / proof.threads / 2  # for the endings, and as much for a pool
        self._most_labels = min(int(self._room / bytes_per_label(len(proof.arrays.profit))), 10**9)
        self._labels = min(effort.labels, self._most_labels // len(networks))  # for one pass
        self._too_hard = math.inf  # pricing gave up near this level; higher prizes make it harder
        self._easy = 0  # the highest level that pricing has managed
        self._packed: set[int] = set()
        self._needs_nodes = False

    @property
    def is_last(self) -> bool:
        """Whether only more memory would take the proof any further."""
        return self._effort.labels >= self._most_labels and not self._needs_nodes

    def bound(self, step: Step) -> None:
        """Only raise the bounds, with prices that suit this step."""
        if step.level < self._too_hard:
            self._price_well(step, enough=step.cutoff / 50)

    def attempt(self, step: Step) -> None:
        """Price the step, list the routes that it and its neighbours could use, and pack them."""
        if step.level >= self._too_hard or step.level in self._packed:
            return
        ledger = self._proof.ledger
        if (listed := self._price_and_list(step)) is not None:
            listing, bound = listed
            costs, _ = bound.prices.costs(self._proof.arrays, listing.pool.columns)
            self._stock.add(listing.pool.columns.take(cheapest(costs, math.inf, _STOCKED)))
            self._pack(listing, bound, step.level)
            if step.level not in self._packed:
                self._pack_part(listing, bound, step)
        # Profit alone singles out no routes where a richer plan exists, so ask for a short one.
        if step.cutoff == math.inf and ledger.plans and ledger.is_open(step):
            short = Step(ledger.narrow(step).level, _FARTHER * ledger.plans[-1]._price + 1)
            if ledger.is_open(short):
                self.attempt(short)

    def _price_and_list(self, step: Step) -> tuple[_Listing, Bound] | None:
        priced = self._price_well(step, enough=0.0)
        if priced is None or (listing := self._widest_listing(step, priced)) is None:
            return None
        return listing, priced.bound

    def _price_well(self, step: Step, enough: float) -> _Priced | None:
        """Price until the slack is small enough, or is the lesser part of the step's gap."""
        relaxation = Relaxation(self._proof, self._stock, step, enough / 4)
        priced = None
        for _ in range(_EXACT_PRICINGS):
            if (better := self._price(step, relaxation)) is None:
                break
            priced, gap = better, better.bound.gap(step)
            if gap <= 0 or priced.slack <= max(enough, gap / 8, 2 * relaxation.tolerance):
                break
        return priced

    def _price(self, step: Step, relaxation: Relaxation) -> _Priced | None:
        """Improve the prices, price exactly, and record the bound, which holds at every level."""
        arrays, ledger = self._proof.arrays, self._proof.ledger
        prices, searches = relaxation.converge()
        is_exact = relaxation.prove(searches, self._labels)
        least = np.array([search.least for search in searches])
        if least.min() > -math.inf:
            bound = Bound.of(arrays, Demands.of(arrays), prices, least)
            levels = ledger.corners()
            ledger.raise_bounds(levels, [bound.at(level) for level in levels])
        if not is_exact:
            self._give_up_near(step.level)
            return None
        self._easy = max(self._easy, step.level)
        slack = relaxation.slack(least) if relaxation.learn(searches) else 0.0
        return _Priced(bound, searches, slack, relaxation.work)

    def _give_up_near(self, level: int) -> None:
        """Leave the levels just below for the next round too, rather than fail at each of them."""
        if self._effort.labels < self._most_labels:
            lowest = min((step.level for step in self._proof.ledger.open_steps()), default=0)
            level -= max(0, level - max(self._easy, lowest)) // 2
        self._too_hard = min(self._too_hard, level)

    def _widest_listing(self, step: Step, priced: _Priced) -> _Listing | None:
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
            covered = self._cover(priced, gap, own if is_needed else gap * _WIDENING, labels)
            if covered <= (listing.gap if listing else 0.0):
                break
            if (pool := self._list(priced, min(gap, covered), longest, labels)) is None:
                break
            listing, wider = (
                _Listing(pool, min(gap, covered), longest),
                [g for g in gaps.values() if g > gap],
            )
            if covered < gap:
                break
            if gap * _WIDENING**2 < own:  # the cutoff may be poor, and a better one narrows the gap
                self._pack_part(listing, bound, step)
                step = proof.ledger.narrow(step)
            spent = sum(len(trail.stop) for trail in pool.trails)
            if gap < bound.gap(step):
                gap = min(gap * _WIDENING, bound.gap(step))
            elif wider and spent + sum(search.made for search in priced.searches) < cheap:
                gap = max(gap * _WIDENING, min(wider))
            else:
                break
        return listing

    def _cover(self, priced: _Priced, gap: float, likely: float, labels: int) -> float:
        """Let pricing deal with this gap, or somewhat more of a likely one. Returns how much."""
        covered = math.inf
        for zero, search in zip(priced.bound.zeros(), priced.searches, strict=True):
            if search.valid < zero + gap and search.is_whole:
                wanted = max(gap, min(likely, gap + _AHEAD * (zero + gap - search.floor)))
                search.prove(zero + wanted, min(labels, self._labels))
            covered = min(covered, math.inf if search.valid >= zero + gap else search.valid - zero)
        return covered

    def _gaps(self, bound: Bound) -> dict[Step, float]:
        steps = self._proof.ledger.open_steps()
        return {step: gap for step in steps if 0 < (gap := bound.gap(step)) < math.inf}

    def _list(self, priced: _Priced, gap: float, longest: float, labels: int) -> Pool | None:
        pairs = zip(priced.bound.zeros(), priced.searches, strict=True)
        limits = [search.limits(longest, zero + gap) for zero, search in pairs]
        return enumerate_routes(self._networks, limits, labels, self._room, self._proof.halt)

    def _pack_part(self, listing: _Listing, bound: Bound, step: Step) -> None:
        """Settle as much of the listing's own step as it covers."""
        part = Step(
            step.level, min(step.cutoff, listing.longest, bound.at(step.level) + listing.gap)
        )
        if bound.prices.weight and self._proof.ledger.is_open(part):
            packer = Packer(self._proof, listing.pool, [(step.level, bound.prices)])
            packer.settle(self._proof.ledger.narrow(part), self._effort.nodes)

    def _pack(self, listing: _Listing, bound: Bound, level: int) -> None:
        """Settle every step that the listing covers."""
        proof, tried = self._proof, set()
        packer = Packer(proof, listing.pool, [(level, bound.prices)])

        def is_covered(step: Step) -> bool:
            return step.cutoff <= listing.longest and bound.gap(step) <= listing.gap

        while steps := [s for s in proof.ledger.open_steps() if is_covered(s) and s not in tried]:
            tried.update(steps)
            for step in steps:
                if proof.ledger.is_open(step) and not proof.over:
                    self._packed.add(step.level)
                    if not packer.settle(proof.ledger.narrow(step), self._effort.nodes):
                        self._needs_nodes = True
