"""An attempt at a step: price it and list its gap. Where that is too wide, cut, and then branch."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from spdp.models._proof._network import Network
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step
from spdp.models._routes._blocks import Blocks
from spdp.models._routes._branching import split_on_fractions
from spdp.models._routes._column_generation import ColumnGeneration
from spdp.models._routes._duals import Bound, Duals
from spdp.models._routes._effort import Effort
from spdp.models._routes._parts import PlanPart
from spdp.models._routes._priced import Priced
from spdp.models._routes._pricing import Pricing

_EXACT_PRICINGS = 30  # of one LP, at most
_GOOD = 0.96  # of a cutoff; such a bound is not worth a pricing of its own
_ROUGH = 0.005  # of a cutoff; what a bound may lose if it is not for a proof
_BOUNDED_LEVELS = 20  # at most, in a round
_BRIEFER = 8  # times fewer labels go to a pricing that is likely to fail
_QUICK = 200_000  # labels; a slower pricing gets no more cuts
_WORTH_CUTS = 0.05  # of the gap, for two rounds in a row
_RELISTED = 1.5  # times the widest gap that could be listed


class Attempts:
    """Those of one round in one part, all with the same effort."""

    def __init__(
        self, proof: Proof, networks: Sequence[Network], part: PlanPart, effort: Effort
    ) -> None:
        self._proof, self._part, self._effort = proof, part, effort
        self._blocks = Blocks(proof, networks, part, effort)
        self._too_hard = math.inf  # pricing gave up near this level; higher prizes make it harder
        self._easy = 0  # the highest level that pricing has managed
        self._bounded: list[int] = []  # the levels where it was only after a bound, or gave up

    @property
    def is_last(self) -> bool:
        """Whether only more memory would take the proof any further."""
        return self._effort.has_all_room and not self._blocks.needs_nodes

    def settle(self, step: Step) -> None:
        if step.level in self._blocks.packed:
            return
        if step.level >= self._too_hard:
            self.bound(step)
            return
        generation = ColumnGeneration(self._proof, self._part, step, 0.0, self._effort.per_step)
        if (priced := self._price(step, generation, to_list=True)) is None:
            return
        is_hopeful = priced.bound.gap(step) <= _RELISTED * self._part.listed(step)
        if is_hopeful and not self._blocks.is_too_wide(step, priced):
            return
        cut = self._with_cuts(step, generation, priced)
        if cut is not priced and not self._blocks.is_too_wide(step, cut):
            return
        if not split_on_fractions(self._proof, self._part, step, cut, self._effort.per_pass):
            self._blocks.is_too_wide(step, cut._replace(work=self._effort.labels))

    def bound(self, step: Step) -> None:
        """Only raise the bounds, unless they are good here or were raised nearby."""
        near = self._proof.staircase.beyond / _BOUNDED_LEVELS
        is_known = any(abs(step.level - level) < near for level in self._bounded)
        if (
            is_known
            or step.cutoff == math.inf
            or self._part.lower(step.level) > _GOOD * step.cutoff
        ):
            return
        self._bounded.append(step.level)
        enough, labels = _ROUGH * step.cutoff, self._effort.per_pass
        generation = ColumnGeneration(self._proof, self._part, step, enough, self._effort.per_step)
        duals, pricings = generation.converge()
        if step.level >= self._too_hard:
            self._prove(
                generation, *generation.shallowest(duals, pricings), labels // _BRIEFER, False
            )
        elif self._prove(generation, duals, pricings, labels, to_list=False) is None:
            self._give_up(step, generation, duals, pricings)

    def _price(self, step: Step, generation: ColumnGeneration, to_list: bool) -> Priced | None:
        """Until the slack is the lesser part of the step's gap. None if that takes more labels."""
        priced, labels = None, self._effort.per_pass
        for _ in range(_EXACT_PRICINGS):
            duals, pricings = generation.converge(central=to_list)
            if (better := self._prove(generation, duals, pricings, labels, to_list)) is None:
                self._give_up(step, generation, duals, pricings)
                break
            priced, gap = better, better.bound.gap(step)
            self._easy = max(self._easy, step.level)
            loose = max(min(gap / 8, self._part.listed(step) / 2), 2 * generation.tolerance)
            if gap <= 0 or priced.slack <= loose or generation.is_spent:
                break
        return priced

    def _with_cuts(self, step: Step, generation: ColumnGeneration, priced: Priced) -> Priced:
        """Cut for as long as that narrows the gap, pricing stays quick, and no listing would do."""
        first, idle, listed = priced, 0, self._part.listed(step)
        while priced.made < _QUICK and idle < 2 and generation.cut(priced.bound.duals):
            if (better := self._price(step, generation, to_list=False)) is None:
                break
            step = self._proof.staircase.narrow(step)
            before, gap = priced.bound.gap(step), better.bound.gap(step)
            idle = idle + 1 if before - gap < _WORTH_CUTS * min(before, 4 * listed) else 0
            priced = better if gap < before else priced
            if gap < listed:
                break
        if priced is not first and priced.bound.gap(step) > 0:
            return self._price(step, generation, to_list=True) or priced
        return priced

    def _prove(
        self,
        generation: ColumnGeneration,
        duals: Duals,
        pricings: Mapping[int, Pricing],
        labels: int,
        to_list: bool,
    ) -> Priced | None:
        """Record the bound, which holds at every level. None if pricing ran out of labels."""
        arrays, is_exact = self._proof.arrays, generation.prove(pricings, labels, to_list)
        least, levels = np.full(len(arrays.fleet), -math.inf), self._proof.staircase.corners()
        least[list(pricings)] = [pricing.least for pricing in pricings.values()]
        for part in self._part.kin[:]:
            if (least[part.demands.types] > -math.inf).all():
                bound = Bound.of(arrays, part.demands, duals._replace(route=least), least)
                part.raise_bounds(levels, bound.at(levels))
        if not is_exact:
            return None
        slack = generation.slack(least) if generation.learn(pricings) else 0.0
        bound = Bound.of(arrays, self._part.demands, duals, least)
        return Priced(bound, pricings, slack, generation.work)

    def _give_up(
        self,
        step: Step,
        generation: ColumnGeneration,
        duals: Duals,
        pricings: Mapping[int, Pricing],
    ) -> None:
        """Leave the levels just below for the next round too, rather than fail at each of them."""
        if step.cutoff == math.inf or self._proof.over:
            return
        lowest = min((step.level for step in self._part.open_steps()), default=0)
        below = 0 if self._effort.has_all_room else max(0, step.level - max(self._easy, lowest))
        self._too_hard = min(self._too_hard, step.level - below // 2)
        self._bounded.append(step.level)
        lower, own = generation.shallowest(duals, pricings)
        if lower is not duals:
            self._prove(generation, lower, own, self._effort.per_pass // _BRIEFER, to_list=False)
