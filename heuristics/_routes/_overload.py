"""Loads beyond a vehicle's capacity, which a walk may carry for a price.

That is for the units that only singles carry, on days without reloads. An overload is counted in
typical requests.
"""

from typing import Any

import numpy as np

from spdp._problem._array_types import Floats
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
    aboard, change = data.rules.change[::2].sum(axis=0), data.rules.change[1::2].sum(axis=0)
    room = data.capacity[data.vehicles["type"]].sum(axis=0)
    return bool((aboard + np.maximum(change, 0) > 0.9 * room)[data.unit_weights > 0].any())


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


@inner
def least_peak(data: RuledData, loads: Floats, size: int, request: int, u: int) -> float:
    """Of a route with one more single, which is aboard at its start or at its end."""
    aboard, change = data.rules.change[2 * request, u], data.rules.change[2 * request + 1, u]
    return max(loads[size + 1, u], loads[0, u] + aboard, loads[size, u] + (aboard + change))


@if_ruled(0.0)
def added_overload(data: Any, routes: Any, request: int, v: int) -> float:
    """If route v gains the request. The filter offers no place that adds more."""
    route, overload = routes.of[v], 0.0
    for u in range(len(data.unit_weights)):
        overload += _beyond(data, v, u, least_peak(data, routes.loads[v], route.size, request, u))
    return overload - route.overload


@if_ruled(0.0)
def overload_by_crossing(data: Any, routes: Any, v: int, i: int, w: int, j: int) -> float:
    """The change if two routes swap their tails after these visits. Exact if loads go one way."""
    a, b, size_a, size_b = routes.loads[v], routes.loads[w], routes.of[v].size, routes.of[w].size
    change = -routes.of[v].overload - routes.of[w].overload
    for u in range(len(data.unit_weights)):
        moved = abs(b[j, u] - b[size_b, u]) - abs(a[i, u] - a[size_a, u])
        change += _beyond(data, v, u, a[size_a + 1, u] + moved)
        change += _beyond(data, w, u, b[size_b + 1, u] - moved)
    return change
