"""Settling a block of neighbouring steps from one set of duals.

A plan under a step uses only routes whose reduced costs fit into that step's gap. Those routes
are few even where all routes are countless, and one list serves every step whose gap it covers.
"""

import math
from collections.abc import Sequence

from spdp.models._proof._network import Network
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step
from spdp.models._routes._duals import Bound
from spdp.models._routes._effort import Effort
from spdp.models._routes._master import scale_of
from spdp.models._routes._packing import Packer
from spdp.models._routes._parts import PlanPart, key_of
from spdp.models._routes._pool import cheapest
from spdp.models._routes._priced import Listing, Priced

_WIDENING = 1.4
_STOCKED = 1000  # columns of each pool
_WORTH_LISTING = 2  # times the labels of its pricing; a gap that takes more is too wide
_ALWAYS_LISTED = 300_000  # labels
_FEW_LABELS = 10_000  # their growth says little
_IN_PART = 6  # times fewer nodes go to a step whose gap is listed only in part


class Blocks:
    """Those of one round in one part."""

    def __init__(
        self, proof: Proof, networks: Sequence[Network], part: PlanPart, effort: Effort
    ) -> None:
        self._proof, self._networks, self._part, self._effort = proof, networks, part, effort
        self._searched: dict[int, float] = {}  # by level, the last gap that was packed in part
        self.packed: set[int] = set()  # the levels of the steps whose whole gaps were
        self.needs_nodes = False

    def is_too_wide(self, step: Step, priced: Priced) -> bool:
        """List the routes that the step and its neighbours could use, and pack them.

        Returns whether that leaves it open, and a later round's listing would not be worth it.
        """
        step, part, bound = self._proof.staircase.narrow(step), self._part, priced.bound
        worth = min(max(_WORTH_LISTING * priced.work, _ALWAYS_LISTED), self._effort.labels)
        listing, is_full = self._widest_listing(step, priced, worth)
        if listing is not None:
            costs, _ = bound.duals.costs(self._proof.arrays, listing.pool.columns)
            best = cheapest(costs, math.inf, _STOCKED)
            part.stock.add(listing.pool.columns.take(best), listing.pool.stops(best))
            self._pack(listing, bound, step.level)
        if step.level in self.packed or self._proof.over:
            return False
        if listing is not None:
            self._pack_part(listing, bound, step)
        if is_full:
            part.widths[key_of(step)] = listing.gap if listing else bound.gap(step) / 100
        is_worth_it = not self._proof.is_trial  # which is one of many, and may give up
        return is_worth_it and (is_full or self._effort.has_all_room) and part.is_open(step)

    def _widest_listing(self, step: Step, priced: Priced, most: int) -> tuple[Listing | None, bool]:
        """List for wider gaps: up to the step's own, and on while that is cheap beside pricing.

        Also returns whether the step's own gap has too many routes for `most` labels.
        """
        proof, bound, effort = self._proof, priced.bound, self._effort
        gap, scale = bound.gap(step), scale_of(proof.arrays, self._part.demands, step)
        if gap <= 0 and (gap := min(self._gaps(bound).values(), default=math.inf)) >= scale / 20:
            return None, False
        cheap = max(min(priced.work // 2, priced.made + _FEW_LABELS * 5), 5000)
        listing, gap, before = None, min(gap / _WIDENING**3, scale / 50), 0
        while not proof.over:
            own, gaps = bound.gap(step), self._gaps(bound)
            longest = max([step.cutoff, *(other.cutoff for other in gaps if gaps[other] <= gap)])
            is_needed = listing is None or listing.gap < own
            labels = effort.labels if is_needed else 3 * cheap
            likely = own if is_needed else _WIDENING * gap
            covered = priced.cover(gap, likely, min(labels, effort.per_pass))
            if covered <= (listing.gap if listing else 0.0):
                break
            labels = min(labels, most) // (1 if listing or gap >= own else 4)
            room = labels, effort.pool_bytes, proof.halt
            wider = priced.listing(self._networks, covered, longest, *room)
            if wider is None and listing is None and 0 < own < 30 * gap:
                gap /= 3  # even a few routes may hold a better plan
                continue
            if wider is None or covered < gap:
                return wider or listing, wider is None and is_needed
            listing, others = wider, [other for other in gaps.values() if other > gap]
            if gap * _WIDENING < own:  # the cutoff may be poor, and a better one narrows the gap
                self._pack_part(listing, bound, step)
                step = proof.staircase.narrow(step)
            spent = sum(len(trail.stop) for trail in listing.pool.trails)
            if gap < (own := bound.gap(step)):
                widenings = min(math.log(own / gap, _WIDENING), 20)
                if spent > _FEW_LABELS and before and spent * (spent / before) ** widenings > most:
                    return listing, True
                gap, before = min(gap * _WIDENING, own), spent
            elif others and spent < cheap and min(others) <= priced.covered:
                gap = min(max(gap * _WIDENING, min(others)), priced.covered)
            elif others and spent + priced.made < cheap:
                gap = max(gap * _WIDENING, min(others))
            else:
                break
        return listing, False

    def _gaps(self, bound: Bound) -> dict[Step, float]:
        steps = self._part.open_steps()
        return {step: gap for step in steps if 0 < (gap := bound.gap(step)) < math.inf}

    def _pack_part(self, listing: Listing, bound: Bound, step: Step) -> None:
        """Look for a plan under the listing's own step, and settle as much as it covers."""
        staircase, covered = self._proof.staircase, 0.0
        if bound.duals.weight:
            covered = min(listing.longest, float(bound.at(step.level)) + listing.gap)
        if self._part.is_open(step) and self._searched.get(step.level) != listing.gap:
            self._searched[step.level] = listing.gap
            packer = Packer(self._proof, self._part, listing.pool, [(step.level, bound.duals)])
            packer.settle(staircase.narrow(step), self._effort.nodes // _IN_PART, covered)

    def _pack(self, listing: Listing, bound: Bound, level: int) -> None:
        """Settle every step that the listing covers."""
        proof, tried = self._proof, set()
        packer = Packer(proof, self._part, listing.pool, [(level, bound.duals)])

        def is_covered(step: Step) -> bool:
            return step.cutoff <= listing.longest and bound.gap(step) <= listing.gap

        while steps := [s for s in self._part.open_steps() if is_covered(s) and s not in tried]:
            tried.update(steps)
            for step in steps:
                if self._part.is_open(step) and not proof.over:
                    self.packed.add(step.level)
                    if not packer.settle(proof.staircase.narrow(step), self._effort.nodes):
                        self.needs_nodes = True
