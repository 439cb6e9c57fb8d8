"""Parts of the plans, which branching makes. Each has its own bounds, at every level.

The two halves of a split hold all plans of their parent between them, so the lesser of their bounds
is the parent's too. A part may be split in several ways, since each step needs its own.
"""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spdp._problem._array_types import Flags, Ints
from spdp.models._proof._bounds import Bounds
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step
from spdp.models._routes._demands import Demands
from spdp.models._routes._duals import Duals
from spdp.models._routes._shares import PrizeShares
from spdp.models._routes._stock import Stock

EVERY_STEP = "every step with a cutoff"


class Half(NamedTuple):
    demands: Demands
    arcs: Flags | None = None  # [tail, head] if its plans drive fewer than its parent's


class PlanPart:
    """The plans that meet its demands, and drive only the arcs of its stock."""

    def __init__(
        self,
        proof: Proof,
        demands: Demands,
        stock: Stock,
        shares: list[PrizeShares],
        parent: "PlanPart | None" = None,
    ) -> None:
        self._proof, self._staircase, self._parent = proof, proof.staircase, parent
        self.demands, self.stock = demands, stock
        self.shares = shares  # [type] as they were last tuned
        self.duals: dict[int, Duals] = parent.duals if parent else {}  # by level; never changed
        # By a step's key, the widest gap that could be listed, if its own was too wide.
        self.widths: dict[Hashable, float] = dict(parent.widths) if parent else {}
        self.is_quick: bool = parent.is_quick if parent else True  # its pricing, beside a search
        self._bounds = Bounds(proof.staircase.beyond) if parent else proof.staircase.floor
        self._other: PlanPart = self  # half
        self._splits: dict[Hashable, list[PlanPart]] = {}
        self.kin = [self]  # and those that differ only in their fleets; one pricing bounds all

    def lower(self, level: int) -> float:
        return max(part._bounds.at(level) for part in self._lineage())

    def is_open(self, step: Step) -> bool:
        level, cutoff = self._staircase.narrow(step)
        return self.lower(level) < cutoff

    def open_steps(self) -> list[Step]:
        steps = self._staircase.open_steps()
        return [s for s in steps if self.lower(s.level) < s.cutoff] if self._parent else steps

    def raise_bounds(self, levels: ArrayLike, costs: ArrayLike) -> None:
        for part in self._lineage():
            part._bounds.lift(levels, costs)
            if part._parent is not None:
                levels, costs = part._bounds.lesser(part._other._bounds)

    def close(self, step: Step, bound: float = math.inf) -> None:
        """Record a search of a step: all of it, or all of it that lies below `bound`."""
        level, cutoff = self._staircase.narrow(step)
        self.raise_bounds([level], [min(cutoff, bound)])

    def listed(self, step: Step) -> float:
        return self.widths.get(key_of(step), math.inf)

    def halves(self, step: Step) -> "list[PlanPart]":
        """Those in which the step is searched instead, if any."""
        shared = self._splits.get(EVERY_STEP, []) if step.cutoff < math.inf else []
        return shared or self._splits.get(key_of(step), [])

    def split(self, key: Hashable, halves: list[Half], places: Ints) -> None:
        """For a step's key, or for EVERY_STEP. Halves with fewer arcs get these of the columns."""
        self._adopt(key, [self._half(*half, places) for half in halves])

    def _adopt(self, key: Hashable, parts: "list[PlanPart]") -> None:
        first, second = parts
        first._other, second._other = second, first
        for part in parts:
            fixed = self._proof.arrays.fixed
            part._bounds.lift([0], [part.demands.cheapest(fixed) @ fixed * (1 - 1e-12)])
        if key == EVERY_STEP:
            first.kin = second.kin = self.kin
            self.kin += parts
        self._splits.setdefault(key, parts)

    def narrowed(self, step: Step, arcs: Flags, places: Ints) -> "PlanPart":
        """The half that drives only these arcs, if the step is closed for all other plans."""
        stock = self.stock.within(np.ones_like(arcs), places)  # the others' columns do no harm
        shares = [each.within(arcs) for each in self.shares]
        first = PlanPart(self._proof, self.demands, stock, shares, self)
        second = PlanPart(self._proof, self.demands, self.stock, self.shares, self)
        self._adopt(key_of(step), [first, second])
        second.close(step)
        return first

    def _half(self, demands: Demands, arcs: Flags | None, places: Ints) -> "PlanPart":
        if arcs is None:
            return PlanPart(self._proof, demands, self.stock, self.shares, self)
        shares = [each.within(arcs) for each in self.shares]
        return PlanPart(self._proof, demands, self.stock.within(arcs, places), shares, self)

    def _lineage(self) -> "Iterator[PlanPart]":
        part: PlanPart | None = self
        while part is not None:
            yield part
            part = part._parent


def key_of(step: Step) -> Hashable:
    """What stays of a step when better plans are found."""
    return step.level if step.cutoff < math.inf else math.inf
