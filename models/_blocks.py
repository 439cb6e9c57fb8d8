"""Settling a block of neighbouring steps from one set of prices.

A plan under a step uses only routes whose reduced costs fit into that step's gap. Those routes
are few even where all routes are countless, and the same list serves every step whose gap it
covers.
"""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spdp.models._enumeration import Limits, enumerate_routes
from spdp.models._generation import Relaxation, Stock
from spdp.models._ledger import Step
from spdp.models._network import Network
from spdp.models._packing import Packer
from spdp.models._pool import Pool, cheapest, net_costs
from spdp.models._prices import Bound, Demands, Prices
from spdp.models._pricing import Priced, bytes_per_label, price
from spdp.models._proof import Proof

_EXACT_PRICINGS = 6  # per attempt, at most
_WIDENING = 1.4
_STOCKED = 2000  # columns of each pool
import os
V=os.environ.get("V")


class Effort(NamedTuple):
    labels: int  # for one pricing or one listing
    nodes: int  # for packing under one step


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
        self.most_labels = int(self._room / bytes_per_label(len(proof.arrays.profit)))
        self._too_hard = math.inf  # pricing gave up at this level; higher prizes make it harder
        self._packed: set[int] = set()
        self.needs_nodes = False

    def attempt(self, step: Step) -> None:
        if step.level >= self._too_hard or step.level in self._packed:
            return
        relaxation, listing = Relaxation(self._proof, self._networks, self._stock, step), None
        for _ in range(_EXACT_PRICINGS):
            t0=time.thread_time()
            prices = relaxation.converge()
            t1=time.thread_time()
            found = self._price(prices)
            t2=time.thread_time()
            if V: print('%.1f'%self._proof.run.elapsed,step,'cg %.2f price %.2f'%(t1-t0,t2-t1),len(found[0].costs),found[-1].finished,end=' ' if found[-1].finished else '\n',flush=True)
            improved = relaxation.learn(found)
            if not found[-1].finished:
                break
            bound = self._record(prices, found)
            listing = self._widest_listing(step, bound, found)
            t3=time.thread_time()
            del found
            if listing is not None:
                self._stock_up(listing.pool, prices)
                self._pack(listing, bound, step)
            if V: print('gap %.1f list %.2f pack %.2f'%(bound.gap(step),t3-t2,time.thread_time()-t3),listing and (round(listing.gap,1),len(listing.pool.label)),'open',len(self._proof.ledger.open_steps()),flush=True)
            if not improved or step.level in self._packed or not self._proof.ledger.is_open(step):
                return
        else:
            return
        self._too_hard = min(self._too_hard, step.level)

    def _price(self, prices: Prices) -> list[Priced]:
        """Exact pricing for each vehicle type, up to the first that gives up."""
        prizes, found = prices.prizes(self._proof.arrays), []
        most = min(self._effort.labels, self.most_labels // len(self._networks))
        for network in self._networks:
            found.append(price(network, prices.weight, prizes, most, self._proof.halt, ghosts=True))
            if not found[-1].finished:
                break
        return found

    def _record(self, prices: Prices, found: Sequence[Priced]) -> Bound:
        """The bound that follows from exact pricing, which holds at every level."""
        arrays, ledger = self._proof.arrays, self._proof.ledger
        least = np.array([priced.costs.min() for priced in found])
        bound = Bound.of(arrays, Demands.of(arrays), prices, least)
        levels = ledger.corners()
        ledger.raise_bounds(levels, [bound.at(level) for level in levels])
        return bound

    def _widest_listing(self, step: Step, bound: Bound, found: Sequence[Priced]) -> _Listing | None:
        """List for wider and wider gaps, while that costs little beside the pricing."""
        proof, prices = self._proof, bound.prices
        steps = [s for s in [step, *proof.ledger.open_steps()] if bound.gap(s) < math.inf]
        steps = [s for s in steps if bound.gap(s) > 0 and (prices.weight or s.cutoff == math.inf)]
        cheap = max(sum(len(priced.costs) for priced in found) // 8, 5000)
        listing, prizes = None, prices.prizes(proof.arrays)
        gap = max(bound.gap(step), min(map(bound.gap, steps), default=0.0)) / _WIDENING**2
        while steps and not proof.over:
            longest = max(s.cutoff for s in [step, *steps] if s is step or bound.gap(s) <= gap)
            limits = [
                Limits(longest, gap + prices.wage + rent, prices.weight, prizes, priced.endings)
                for rent, priced in zip(bound.rent, found, strict=True)
            ]
            needed = listing is None or listing.gap < bound.gap(step)
            most = self._effort.labels if needed else 3 * cheap
            pool = enumerate_routes(self._networks, limits, most, self._room, proof.halt)
            if pool is None:
                break
            listing = _Listing(pool, gap, longest)
            wider = [bound.gap(s) for s in steps if bound.gap(s) > gap]
            if gap < bound.gap(step):
                gap = min(gap * _WIDENING, bound.gap(step))
            elif wider and sum(len(trail.stop) for trail in pool.trails) < cheap:
                gap = max(gap * _WIDENING, min(wider))
            else:
                break
        return listing

    def _stock_up(self, pool: Pool, prices: Prices) -> None:
        costs, least = np.empty(len(pool.label)), np.zeros(len(self._networks))
        prizes = prices.prizes(self._proof.arrays)
        net_costs(pool.columns, np.arange(len(costs)), prices.weight, prizes, costs, least)
        self._stock.add(pool.columns.take(cheapest(costs, math.inf, _STOCKED)))

    def _pack(self, listing: _Listing, bound: Bound, own: Step) -> None:
        """Settle every step that the listing covers, and as much of its own step as it covers."""
        proof, tried = self._proof, set()
        packer = Packer(proof, listing.pool, [(own.level, bound.prices)])

        def is_covered(step: Step) -> bool:
            return step.cutoff <= listing.longest and bound.gap(step) <= listing.gap

        if bound.prices.weight and not is_covered(own):
            packer.settle(Step(own.level, bound.at(own.level) + listing.gap), self._effort.nodes)
        while steps := [s for s in proof.ledger.open_steps() if is_covered(s) and s not in tried]:
            tried.update(steps)
            for step in steps:
                if proof.ledger.is_open(step) and not proof.over:
                    self._packed.add(step.level)
                    if not packer.settle(proof.ledger.narrow(step), self._effort.nodes):
                        self.needs_nodes = True
