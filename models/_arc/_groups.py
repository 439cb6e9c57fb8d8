"""Which vehicles share a set of arcs.

Identical vehicles that share their arcs make a small model with no symmetry. But the model can say
what is too much for a vehicle only if it has arcs of its own. So a few twins each get their own
while the requests are few; with more, the larger relaxation costs more time than that saves.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spdp._problem._array_types import Ints
from spdp._problem._instance import Instance
from spdp.models._arc._graph import Name, Networks
from spdp.models._arc._too_much import too_much_for_a_route
from spdp.models._proof._network import Network, servable

_MOST_TWINS = 3  # of a type, for each to get its own arcs
_MOST_REQUESTS = 15  # that such twins can serve

Sets = Sequence[frozenset[int]]


class Group(NamedTuple):
    network: Network
    size: int  # vehicles
    too_much: Sequence[tuple[frozenset[int], int]] = ()  # requests, and how many a route may serve
    vehicle: str | None = None  # its id, where a model may tell like vehicles apart


Groups = Mapping[Name, Group]


def networks_by_group(groups: Groups) -> Networks:
    return {name: group.network for name, group in groups.items()}


def vehicle_groups(networks: Sequence[Network], fleet: Ints) -> Groups:
    pairs = zip(networks, fleet.tolist(), strict=True)
    return dict(enumerate(g for network, size in pairs for g in _groups_of_a_type(network, size)))


def single_vehicles(instance: Instance, networks: Sequence[Network]) -> Groups:
    """Each by its name in a plan. Nothing is pinned, since a user's constraint may name any."""
    alone: dict[str, Group] = {}
    for network, vehicles in zip(networks, instance._types, strict=True):
        too_much = too_much_for_a_route(network)
        limits = _limits(too_much, _sets_of_rivals(too_much))
        alone |= {v.id: Group(network, 1, limits, v.id) for v in vehicles}
    groups: dict[Name, Group] = {}
    for v in instance.vehicles:
        for number in range(min(v.count, len(instance.requests))):
            name = v._name(number + 1)
            while name in groups:  # another vehicle has "van #1" for its id
                name += "'"
            groups[name] = alone[v.id]
    return groups


def _groups_of_a_type(network: Network, size: int) -> list[Group]:
    """No two rivals share a route, so pinning each to a vehicle only breaks the symmetry."""
    is_small = size <= _MOST_TWINS and servable(network).sum() <= _MOST_REQUESTS
    too_much = too_much_for_a_route(network) if size == 1 or is_small else []
    if not too_much:
        return [Group(network, size)]
    rivals = _sets_of_rivals(too_much)
    limits, pinned = _limits(too_much, rivals), rivals[0][:size]
    others = [pinned[:twin] + pinned[twin + 1 :] for twin in range(size)]
    return [Group(_without(network, barred), 1, limits) for barred in others]


def _limits(too_much: Sets, rivals: list[list[int]]) -> list[tuple[frozenset[int], int]]:
    limits = [(frozenset(some), 1) for some in rivals if len(some) > 1]
    return limits + [(some, len(some) - 1) for some in too_much if not _within(some, rivals)]


def _within(requests: frozenset[int], rivals: list[list[int]]) -> bool:
    return len(requests) == 2 and any(requests.issubset(some) for some in rivals)


def _sets_of_rivals(too_much: Sets) -> list[list[int]]:
    """One set grown from each request, the largest first. Those that fit in worst come first."""
    awkward: Counter[int] = Counter()
    for requests in too_much:
        awkward.update(dict.fromkeys(requests, 1 + 1000 // len(requests) ** 2))
    order, known = [r for r, _ in awkward.most_common()], set(too_much)
    grown: dict[frozenset[int], list[int]] = {}
    for first in order:
        some = [first]
        for r in order:
            if all(frozenset((r, other)) in known and r != other for other in some):
                some.append(r)
        grown.setdefault(frozenset(some), some)
    return sorted(grown.values(), key=len, reverse=True)


def _without(network: Network, requests: Iterable[int]) -> Network:
    narrowed = network.narrowed.copy()
    for r in requests:
        narrowed["latest"][2 * r : 2 * r + 2] = -np.inf
    return network._replace(narrowed=narrowed)
