"""The arc model within a proof: what any solver is asked, and what its solutions mean.

A column is the place of an arc in `drive`.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.common.modeling import unique_component_name

from spdp._errors import CheckError, InputError
from spdp._evaluation._arrays import RouteCodec
from spdp._problem._array_types import Flags, Floats, Ints
from spdp._problem._parts import Route
from spdp._runtime._agreement import must_agree
from spdp.models._arc._changed import ChangedModel, costs_of, objective_of
from spdp.models._arc._formulation import add_level
from spdp.models._arc._groups import Groups, networks_by_group
from spdp.models._arc._near_ties import NearTies, less_margin
from spdp.models._arc._refusals import GroupTour, Refusals
from spdp.models._proof._proof import Proof
from spdp.models._proof._staircase import Step

Served = Mapping[int, float]  # the value at which `served` is fixed, for some requests


class RelaxedLp(NamedTuple):
    served: Served
    bound: float  # on the cost
    cost: float  # the LP's own
    scale: float  # what 1 in HiGHS stands for
    arcs: Floats  # [arc] reduced cost
    serving: Floats  # [request] reduced cost

    def usable(self, cutoff: float) -> Flags:
        """[arc] False where no plan that drives it is under the cutoff."""
        return less_margin(self.cost + self.arcs) * self.scale <= cutoff

    def bounds_after(self, requests: Ints, changes: Floats) -> Floats:
        """The bounds that these duals prove for each row of changes to the fixed `served`."""
        return less_margin(self.cost + changes @ self.serving[requests]) * self.scale


class ArcModel:
    """It takes over the Pyomo model, and adds the block `level` to it."""

    def __init__(
        self, proof: Proof, model: Any, groups: Groups, changed: ChangedModel | None
    ) -> None:
        self._proof, self._staircase, self._groups = proof, proof.staircase, groups
        self.model, self.objective = model, objective_of(model)
        self.is_changed, self._dropped = changed is not None, changed.dropped if changed else ()
        self.level = self.new_block()
        add_level(self.level, model.served, proof.arrays, 0)
        self._first_depot, self._codec = len(model.stops), RouteCodec(proof.instance)
        self._keys = list(model.drive)
        columns = {arc: column for column, arc in enumerate(self._keys)}
        networks = networks_by_group(groups)
        self.refusals = Refusals(proof, networks, columns, self.is_changed)
        self._legs: dict[tuple[int, int, int], list[int]] = {}  # by type, tail and head
        for (k, i, j), column in columns.items():
            self._legs.setdefault((networks[k].kind, i, j), []).append(column)
        # A plan leaves each stop once, and enters it from a depot at most once.
        stops = np.array([i if i < self._first_depot else ~j for _, i, j in self._keys])
        self._costs = costs_of(model)
        self.ties = NearTies(self._costs, stops)

    def new_block(self) -> Any:
        """For rows of our own, under a name that a user's model does not have."""
        block = pyo.Block()
        self.model.add_component(unique_component_name(self.model, "proof"), block)
        return block

    def tightened(self, step: Step) -> Step:
        """Unlike the staircase's `narrow`, this keeps to the level under an infinite cutoff too."""
        return Step(step.level, min(step.cutoff, self._staircase.cutoff(step.level)))

    def unrelaxed(self, served: Served, bound: float = 0.0) -> RelaxedLp:
        """In place of an LP that has no duals."""
        no_duals = np.zeros(len(self._keys)), np.zeros(len(self.model.served))
        return RelaxedLp(served, bound, 0.0, 1.0, *no_duals)

    def only(self, routes: Sequence[Route]) -> RelaxedLp:
        """Under a finite cutoff, it leaves only the legs of these routes. That proves nothing."""
        relaxed = self.unrelaxed({})
        relaxed.arcs[:] = math.inf
        for columns in self._columns_by_leg([*map(self._codec.tour, routes)]):
            relaxed.arcs[columns] = 0.0
        return relaxed

    def known(self, level: int) -> list[int]:
        """For each leg of the cheapest plan that reaches a level, its arc in some group."""
        return [own[-1] for own in self._columns_by_leg(self._staircase.tours(level, reach=0))]

    def offer(self, driven: list[int]) -> None:
        """Hand a solution to the staircase, unless the checker refuses it."""
        tours = self._tours(driven)
        try:
            if self.is_changed and sum(len(stops) + 1 for _, stops in tours) < len(driven):
                raise CheckError("some stops are on no route from a depot")
            plan = self._staircase.offer_routes(self._routes(tours))
        except CheckError as error:
            if self._dropped and driven:
                raise InputError(
                    f"without {', '.join(self._dropped)}, the model allows a plan that the "
                    f"instance forbids. To loosen a rule, change the instance.\n{error}"
                ) from None
            return
        must_agree(plan, self._costs[driven].sum(), is_bound=not self._proof.is_argued)

    def refuse(self, driven: list[int]) -> bool:
        """Add the routes that the checker refuses to `refusals`. Returns whether there are any."""
        cost_of, tours = self._staircase.true_cost, self._tours(driven)
        refused = [tour for tour in tours if cost_of(self._by_type(tour)) == math.inf]
        for tour in refused:
            self.refusals.add(tour)
        return bool(refused)

    def _columns_by_leg(self, tours: Sequence[tuple[int, Sequence[int]]]) -> list[list[int]]:
        first = self._first_depot
        paths = [(kind, [first + kind, *stops, first + kind]) for kind, stops in tours]
        return [self._legs[kind, i, j] for kind, path in paths for i, j in pairwise(path)]

    def _by_type(self, tour: GroupTour) -> tuple[int, Sequence[int]]:
        return self._groups[tour[0]].network.kind, tour[1]

    def _routes(self, tours: Sequence[GroupTour]) -> Sequence[Route]:
        if self.is_changed:
            return [self._codec.route(str(self._groups[k].vehicle), stops) for k, stops in tours]
        return self._codec.routes(map(self._by_type, tours))

    def _tours(self, columns: Sequence[int]) -> list[GroupTour]:
        driven = [self._keys[column] for column in columns]
        following = {tail: head for _, tail, head in driven}
        tours: list[GroupTour] = []
        for group, tail, stop in driven:
            if tail >= self._first_depot:
                stops = []
                while stop < self._first_depot:
                    stops.append(stop)
                    stop = following.pop(stop, tail)
                tours.append((group, stops))
        return tours
