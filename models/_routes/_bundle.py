"""The cheap walks that tuning has met, as a model of the bound, and the step that raises it."""

from typing import NamedTuple

import numpy as np

from spdp._problem._array_types import Flags, Floats, Ints
from spdp._runtime._jit import inner, kernel
from spdp.models._routes._resources import RESOURCES

_STEPS = 40


class Bundle(NamedTuple):
    stops: Ints  # [walk, position] with the depot as padding
    cost: Floats  # [walk]
    spare: Floats  # [walk, resource] in parts of its limit
    idle: Floats  # [walk] the time in which it neither drives nor works

    def costs(self, weight: float, point: Floats) -> Floats:
        """`point` is the shares of the stops, and then the rates for a part of each resource."""
        return weight * self.cost - point[self.stops].sum(axis=1) - self.spare @ point[-RESOURCES:]


NO_WALKS = Bundle(
    np.zeros((0, 1), dtype=np.int64), np.zeros(0), np.zeros((0, RESOURCES)), np.zeros(0)
)


@kernel
def ascend(
    bundle: Bundle,
    weight: float,
    prizes: Floats,
    is_pair: Flags,
    point: Floats,
    stiffness: float,
    smoothing: float,
    scratch: Floats,
    costs: Floats,
) -> None:
    """Raise the bundle's smoothed bound, less a spring to the first point, in place.

    These are projected gradient steps, of Barzilai and Borwein's length.
    """
    start, trial, slope, move = scratch[0], scratch[1], scratch[2], scratch[3]
    stops, best, step = 2 * len(prizes), -np.inf, smoothing
    for k in range(len(point)):
        start[k] = trial[k] = point[k]
    for _ in range(_STEPS):
        moved = bent = 0.0
        for k in range(len(point)):
            moved += move[k] ** 2
            bent += move[k] * slope[k]
        value = _smoothed(bundle, weight, trial, smoothing, costs, slope)
        for k in range(len(point)):
            value += trial[k] * (k < stops) - stiffness / 2 * (trial[k] - start[k]) ** 2
            slope[k] += (k < stops) - stiffness * (trial[k] - start[k])
            bent -= move[k] * slope[k]
        if value > best:
            best = value
            for k in range(len(point)):
                point[k] = trial[k]
        step = moved / bent if bent > 0 else step
        for pickup in range(0, stops, 2):
            first, excess = pickup + 1 - is_pair[pickup >> 1], -prizes[pickup >> 1]
            for k in range(first, pickup + 2):
                excess += trial[k] + step * slope[k]
            for k in range(first, pickup + 2):
                move[k] = step * slope[k] - max(0.0, excess) / (pickup + 2 - first)
                trial[k] += move[k]
        for k in range(stops + 1, len(point)):
            move[k] = max(step * slope[k], -trial[k])
            trial[k] += move[k]


@inner
def _smoothed(
    bundle: Bundle, weight: float, point: Floats, smoothing: float, costs: Floats, slope: Floats
) -> float:
    """A soft minimum of the walks' costs. Its gradient goes to `slope`."""
    least, total, first = np.inf, 0.0, len(point) - RESOURCES
    for walk in range(len(costs)):
        cost = weight * bundle.cost[walk]
        for at in range(bundle.stops.shape[1]):
            cost -= point[bundle.stops[walk, at]]
        for resource in range(RESOURCES):
            cost -= point[first + resource] * bundle.spare[walk, resource]
        costs[walk], least = cost, min(least, cost)
    for walk in range(len(costs)):
        costs[walk] = np.exp((least - costs[walk]) / smoothing)
        total += costs[walk]
    for k in range(len(slope)):
        slope[k] = 0.0
    for walk in range(len(costs)):
        if costs[walk] > 1e-6:
            for at in range(bundle.stops.shape[1]):
                slope[bundle.stops[walk, at]] -= costs[walk] / total
            for resource in range(RESOURCES):
                slope[first + resource] -= costs[walk] / total * bundle.spare[walk, resource]
    return least - smoothing * np.log(total)
