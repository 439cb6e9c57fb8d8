"""Inequalities that every plan keeps, but that a fractional packing of routes may break.

A route that serves k requests of a cut's set counts `k // divisor`, and a plan's routes count at
most the cut's `limit` together. That covers both kinds.

- *Subset-row cuts* (Jepsen, Petersen, Spoorendonk and Pisinger, 2008): of three requests, only one
  route can serve two. The divisor is 2, and the limit 1.
- *Capacity cuts*: required one-stop loads that fill more than v vehicles need more than v routes.
  The divisor is minus the size of the set, so each route that serves any of it counts -1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._problem._array_types import Flags, Floats, Ints
from spdp.models._routes._sets import pack, unpack, words_for

_BROKEN = 0.05  # by less, a cut is not worth its row
_MOST_CUTS = 30  # of a kind, at a time
_MOST_FOR_A_REQUEST = 4  # of those
_MOST_REQUESTS = 100  # among which they are sought


class Cuts(NamedTuple):
    sets: Ints  # [cut, word]
    divisor: Ints
    limit: Ints

    @classmethod
    def none(cls, requests: int) -> "Cuts":
        return cls(np.zeros((0, words_for(requests)), dtype=np.int64), *np.zeros((2, 0), np.int64))

    def take(self, chosen: NDArray[np.integer] | Flags) -> "Cuts":
        return Cuts._make(field[chosen] for field in self)

    def joined(self, other: "Cuts") -> "Cuts":
        return Cuts._make(map(np.concatenate, zip(self, other, strict=True)))

    def counts(self, members: Flags) -> Floats:
        """[route, cut] of routes that serve these requests."""
        return members.astype(float) @ unpack(self.sets, members.shape[1]).T // self.divisor


def subset_row_cuts(members: Flags, values: Floats) -> Cuts:
    """The most broken by these shares of routes. `members` is [route, request]."""
    is_split = values < 1 - _BROKEN / 2
    # Requests that always share their routes would give the same cuts.
    _, requests = np.unique(members[is_split], axis=1, return_index=True)
    requests = requests[np.argsort(-(values * is_split) @ members[:, requests])[:_MOST_REQUESTS]]
    serves = members[:, requests].astype(float)
    both = serves.T * values @ serves
    found = []
    for i in range(len(requests) - 2):
        rest, later = serves[:, i + 1 :], slice(i + 1, None)
        count = both[later, later] + both[i, later] + both[later, i, None]
        count = np.triu(count - 2 * (rest.T * (values * serves[:, i]) @ rest), 1)
        j, k = (count > 1 + _BROKEN).nonzero()
        found.append(np.column_stack([count[j, k], 0 * j + i, j + i + 1, k + i + 1]))
    triples = np.vstack([np.zeros((0, 4)), *found])
    triples = requests[triples[np.argsort(-triples[:, 0])[: 100 * _MOST_CUTS], 1:].astype(int)]
    sets = np.zeros((len(triples), members.shape[1]), dtype=bool)
    np.put_along_axis(sets, triples, True, axis=1)
    sets = _varied(sets)
    return Cuts(pack(sets), np.full(len(sets), 2), np.full(len(sets), 1))


def capacity_cuts(members: Flags, values: Floats, fills: Floats) -> Cuts:
    """`fills[resource, request]` is the least share of a route that a required request takes.

    Each set grows from one request, by the one that adds the least to its routes for its load.
    """
    found: list[tuple[float, Flags, float]] = []
    serves = members * values[:, None]
    for fill in fills:
        seeds = np.flatnonzero(fill)[:_MOST_REQUESTS]
        sets, rows = np.eye(len(fill), dtype=bool)[seeds], np.arange(len(seeds))
        for _ in range(len(seeds) - 1):
            is_unmet = sets.astype(float) @ members.T == 0
            added = np.where(sets | (fill == 0), np.inf, is_unmet @ serves - fill)
            sets[rows, added.argmin(axis=1)] = True
            routes = np.ceil(sets @ fill)
            lack = routes - (sets.astype(float) @ members.T > 0) @ values
            found += [(lack[k], sets[k].copy(), routes[k]) for k in np.flatnonzero(lack > _BROKEN)]
    found.sort(key=lambda cut: (-round(cut[0], 2), cut[1].sum()))
    needs = {each.tobytes(): routes for _, each, routes in found}
    sets = np.array([np.frombuffer(each, bool) for each in needs]).reshape(-1, members.shape[1])
    sets = _varied(sets.astype(bool))
    limits = np.array([-needs[each.tobytes()] for each in sets], dtype=np.int64)
    return Cuts(pack(sets), -sets.sum(axis=1), limits)


def _varied(sets: Flags) -> Flags:
    """The first few, with no request in many of them."""
    chosen: list[int] = []
    uses = np.zeros(sets.shape[1])
    for number, members in enumerate(sets):
        if len(chosen) < _MOST_CUTS and uses[members].max() < _MOST_FOR_A_REQUEST:
            chosen.append(number)
            uses += members
    return sets[chosen]
