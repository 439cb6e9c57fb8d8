"""A pool of routes, each the shortest for its set of requests and vehicle type."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._problem._array_types import Floats, Ints
from spdp._runtime._jit import kernel
from spdp.models._routes._sets import total


class Columns(NamedTuple):
    """Routes as the packing sees them."""

    sets: Ints  # [column, word] the requests served
    cost: Floats  # [column]
    kind: Ints  # [column] the vehicle type

    def take(self, chosen: NDArray[np.integer]) -> "Columns":
        return Columns(self.sets[chosen], self.cost[chosen], self.kind[chosen])

    @classmethod
    def joined(cls, parts: Sequence["Columns"]) -> "Columns":
        return cls(*(np.concatenate(field) for field in zip(*parts, strict=True)))


class Trail(NamedTuple):
    """The labels of one vehicle type, as far as needed to spell their routes. Label 0 is home."""

    stop: NDArray[np.int16]  # [label]
    parent: NDArray[np.int32]  # [label]

    def extend(self, stop: NDArray[np.int16], parent: NDArray[np.int32]) -> None:
        """In place, so that a long trail need not be copied."""
        for field, new in ((self.stop, stop), (self.parent, parent)):
            field.resize(len(field) + len(new), refcheck=False)
            field[len(field) - len(new) :] = new

    def stops(self, label: int) -> list[int]:
        stops = []
        while label:
            stops.append(int(self.stop[label]))
            label = self.parent[label]
        return stops[::-1]


class Pool(NamedTuple):
    columns: Columns
    label: NDArray[np.int32]  # [column] its last label in the trail of its type
    trails: Sequence[Trail]  # [type]
    fills: Floats  # as `capacity_cuts` takes them

    def tour(self, column: int) -> tuple[int, list[int]]:
        kind = int(self.columns.kind[column])
        return kind, self.trails[kind].stops(self.label[column])

    def stops(self, columns: Ints) -> list[list[int]]:
        """Of many routes at once, without their reloads."""
        tours: list[list[int]] = [[] for _ in columns]
        for kind, trail in enumerate(self.trails):
            own = np.flatnonzero(self.columns.kind[columns] == kind)
            labels = [self.label[columns[own]]]
            while labels[-1].any():
                labels.append(trail.parent[labels[-1]] * (labels[-1] > 0))
            path = np.stack(labels[::-1], axis=1)
            for place, row in zip(own, np.where(path > 0, trail.stop[path], -1), strict=True):
                tours[place] = row[row >= 0].tolist()
        return tours


@kernel
def net_costs(
    columns: Columns,
    live: Ints,
    weight: float,
    prize: Floats,
    cuts: Ints,
    rewards: Floats,
    costs: Floats,
    least: Floats,
) -> None:
    """Fill `costs` with each live column's weighted cost less its prizes and rewards.

    `rewards[cut, k]` is for serving k requests of the set `cuts[cut]`. `least` is lowered to the
    least cost of each vehicle type.
    """
    for i in range(len(live)):
        c = live[i]
        costs[i] = weight * columns.cost[c] - total(columns.sets, c, prize)
        for cut in range(len(cuts)):
            shared = 0
            for w in range(cuts.shape[1]):
                word = cuts[cut, w] & columns.sets[c, w]
                while word:
                    shared, word = shared + 1, word & (word - 1)
            costs[i] -= rewards[cut, shared]
        least[columns.kind[c]] = min(least[columns.kind[c]], costs[i])


def cheapest(costs: Floats, below: float, most: int = 100) -> Ints:
    """The places of the least costs that are below a value, in no order."""
    places = np.flatnonzero(costs < below)
    if len(places) > most:
        places = places[np.argpartition(costs[places], most)[:most]]
    return places
