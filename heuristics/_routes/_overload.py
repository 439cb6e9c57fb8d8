"""Loads beyond a vehicle's capacity, which a walk may carry for a price.

That is for the units whose peak does not depend on the order of the stops: those that are all
delivered from the start, or all collected. An overload is counted in typical requests.
"""

from typing import Any

import numpy as np

from spdp._problem._array_types import Flags, Floats
from spdp._runtime._jit import if_ruled, inner
from spdp.heuristics._routes._data import Data, PlainData, RuledData

_STEEPNESS = 10  # at a tenth above the capacity, an overload counts double


def allowing_overload(data: Data) -> Data:
    """With these data, a route is feasible whatever it carries of those units."""
    if isinstance(data, PlainData):
        return data
    capacity = np.where(data.unit_weights > 0, np.inf, data.rules.capacity)
    return data._replace(rules=data.rules._replace(capacity=capacity))


def is_full(data: Data) -> bool:
    """Whether one of those units takes nearly all of the fleet's capacity."""
    if isinstance(data, PlainData):
        return False
    return bool(_full_units(data)[data.unit_weights > 0].any())


def is_rigid(data: Data) -> bool:
    """The same of the other units. Routes then change only while a request is left out."""
    if isinstance(data, PlainData) or data.rules.has_reloads:
        return False
    return bool(_full_units(data)[data.unit_weights == 0].any())


def _full_units(data: RuledData) -> Flags:
    """By what the singles take from the start, or else by what they bring back."""
    aboard, change = (data.rules.change[k::2][data.rules.is_single] for k in (0, 1))
    loads = np.maximum(aboard.sum(axis=0), (aboard + change).sum(axis=0))
    return loads > 0.9 * data.capacity[data.vehicles["type"]].sum(axis=0)


@inner
def overload_cost(overload: float, price: float) -> float:
    """An infinite price forbids it."""
    return overload * price if overload else 0.0


@inner
def _beyond(data: RuledData, v: int, u: int, peak: float) -> float:
    """It grows ever faster, or at a low price one vehicle would take everything."""
    capacity = data.capacity[data.vehicles[v].type, u]
    if peak <= capacity:
        return 0.0
    return (
        data.unit_weights[u] * (peak - capacity) * (1 + _STEEPNESS * (peak - capacity) / capacity)
    )


@inner
def overload_of(data: RuledData, v: int, peak: Floats) -> float:
    """If vehicle v had this peak load."""
    overload = 0.0
    for u in range(len(peak)):
        overload += _beyond(data, v, u, peak[u])
    return overload


@if_ruled(0.0)
def added_overload(data: Any, routes: Any, request: int, v: int) -> float:
    """If route v gains the request."""
    route, overload = routes.of[v], 0.0
    for u in range(len(data.unit_weights)):
        load = abs(data.rules.change[2 * request + 1, u])
        overload += _beyond(data, v, u, routes.loads[v, route.size + 1, u] + load)
    return overload - route.overload


@if_ruled(0.0)
def overload_by_crossing(data: Any, routes: Any, v: int, i: int, w: int, j: int) -> float:
    """The change if two routes swap their tails after these visits."""
    a, b, size_a, size_b = routes.loads[v], routes.loads[w], routes.of[v].size, routes.of[w].size
    change = -routes.of[v].overload - routes.of[w].overload
    for u in range(len(data.unit_weights)):
        moved = abs(b[j, u] - b[size_b, u]) - abs(a[i, u] - a[size_a, u])
        change += _beyond(data, v, u, a[size_a + 1, u] + moved)
        change += _beyond(data, w, u, b[size_b + 1, u] - moved)
    return change
