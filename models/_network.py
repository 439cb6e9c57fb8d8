"""What a vehicle type can reach, and when.

Nothing here assumes the triangle inequality: every deduction uses shortest paths, and leaves a
margin for rounding, so it rules out only what no route can do.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spdp._arrays import Arrays, Flags, Floats
from spdp.models._proof import Proof

_ROUNDING = 1e-13  # of the horizon
LOAD_ROUNDING = 1 + 1e-13  # loads summed in another order may exceed a capacity by this factor


class Network(NamedTuple):
    """The stops as one vehicle type sees them, numbered as in `Arrays`."""

    distance: Floats  # [stop, stop]
    duration: Floats  # [stop, stop]
    shortest: Floats  # [stop, stop] the least distance by way of any stops
    quickest: Floats  # [stop, stop] the least time from leaving to arriving, by way of any stops
    earliest: Floats  # [stop]
    latest: Floats  # [stop]
    release: Floats  # [stop] no route starts service before this
    deadline: Floats  # [stop] nor after this; minus infinity if the type cannot serve the request
    service: Floats  # [stop]
    demand: Floats  # [stop]
    capacity: float
    depot: int
    requests: int


def networks_of(proof: Proof) -> list[Network]:
    """One network per vehicle type, or none if the run ends first."""
    arrays = proof.arrays
    service = arrays.service[: 2 * len(arrays.profit)]
    paths = [(arrays.distance, np.zeros_like(service)), (arrays.duration, service)]
    matrices = [matrix if proof.is_metric else matrix.copy() for matrix, _ in paths]
    if not proof.is_metric:
        proof.each("preparing", lambda i: close_matrix(proof, matrices[i], paths[i][1]), range(2))
    if proof.over:
        return []
    # No route ends later than if it waited for the last window and then took every longest leg.
    legs = arrays.duration.max(axis=1) + arrays.service
    horizon = min(
        arrays.earliest.max() + legs.sum() + 1, arrays.latest[2 * len(arrays.profit) :].max()
    )
    shortest, quickest = matrices
    return [_network(arrays, k, shortest, quickest, horizon) for k in range(len(arrays.fleet))]


def servable_requests(networks: Sequence[Network]) -> Flags:
    """[request] False where no route can serve it."""
    pickups = [network.deadline[: 2 * network.requests : 2] for network in networks]
    return np.max(pickups, axis=0) > -np.inf


def close_matrix(proof: Proof, matrix: Floats, stay: Floats) -> None:
    """Floyd-Warshall in place. Paths may pass the first places, each for its `stay`."""
    for via in range(len(stay)):
        if proof.over:
            return
        np.minimum(matrix, (matrix[:, via] + stay[via])[:, None] + matrix[via], out=matrix)


def _network(
    arrays: Arrays, kind: int, shortest: Floats, quickest: Floats, horizon: float
) -> Network:
    n, service = len(arrays.profit), arrays.service
    depot, margin = 2 * n + kind, _ROUNDING * (horizon + 1)
    pickups, deliveries = np.arange(0, 2 * n, 2), np.arange(1, 2 * n, 2)
    ride = service[pickups] + quickest[pickups, deliveries]
    latest = np.minimum(arrays.latest, horizon)
    release = np.maximum(arrays.earliest, arrays.earliest[depot] + quickest[depot])
    release[deliveries] = np.maximum(release[deliveries], release[pickups] + ride)
    deadline = np.minimum(latest, latest[depot] - quickest[:, depot] - service)
    deadline[pickups] = np.minimum(deadline[pickups], deadline[deliveries] - ride)
    release, deadline = release - margin, deadline + margin
    late = (release > deadline)[: 2 * n].reshape(n, 2).any(axis=1)
    heavy = arrays.demand[pickups] > arrays.capacity[kind] * LOAD_ROUNDING
    deadline[: 2 * n][np.repeat(late | heavy, 2)] = -np.inf
    return Network(
        distance=arrays.distance,
        duration=arrays.duration,
        shortest=shortest,
        quickest=quickest,
        earliest=arrays.earliest,
        latest=arrays.latest,
        release=release,
        deadline=deadline,
        service=service,
        demand=arrays.demand,
        capacity=float(arrays.capacity[kind]),
        depot=depot,
        requests=n,
    )
