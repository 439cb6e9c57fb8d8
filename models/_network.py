"""What a vehicle type can reach, and when.

Nothing here assumes the triangle inequality: every deduction uses shortest paths, and leaves a
margin for rounding, so it rules out only what no route can do.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spdp._arrays import Arrays, Flags, Floats, Records
from spdp._driving import (
    fits,
    is_on_time,
    latest_start,
    load_after,
    service_end,
    service_start,
)
from spdp.models._proof import Proof

_ROUNDING = 1e-13  # of the horizon
LOAD_ROUNDING = 1 + 1e-13  # loads summed in another order may exceed a capacity by this factor


class Network(NamedTuple):
    """The stops as one vehicle type sees them, numbered as in `Arrays`."""

    distance: Floats  # [stop, stop]
    duration: Floats  # [stop, stop]
    shortest: Floats  # [stop, stop] the least distance by way of any stops
    quickest: Floats  # [stop, stop] the least time from leaving to arriving, by way of any stops
    stops: Records  # [stop] STOP
    narrowed: Records  # [stop] STOP with only those starts of service that some route can have
    capacity: float
    depot: int
    requests: int


def servable(network: Network) -> Flags:
    """[request] False where the type cannot serve it. Its narrowed windows then never open."""
    return network.narrowed["latest"][: 2 * network.requests : 2] > -np.inf


def without(network: Network, requests: Flags) -> Network:
    """The network in which these requests cannot be served."""
    narrowed = network.narrowed.copy()
    narrowed["latest"][: 2 * network.requests][np.repeat(requests, 2)] = -np.inf
    return network._replace(narrowed=narrowed)


def networks_of(proof: Proof) -> list[Network]:
    """One network per vehicle type, or none if the run ends first."""
    arrays, stops = proof.arrays, proof.arrays.stops
    service = stops["service"][: 2 * len(arrays.profit)]
    paths = [(arrays.distance, np.zeros_like(service)), (arrays.duration, service)]
    matrices = [matrix if proof.is_metric else matrix.copy() for matrix, _ in paths]
    if not proof.is_metric:
        proof.each("preparing", lambda i: close_matrix(proof, matrices[i], paths[i][1]), range(2))
    if proof.over:
        return []
    # No route ends later than if it waited for the last window and then took every longest leg.
    legs = arrays.duration.max(axis=1) + stops["service"]
    horizon = min(
        stops["earliest"].max() + legs.sum() + 1, stops["latest"][2 * len(arrays.profit) :].max()
    )
    shortest, quickest = matrices
    return [_network(arrays, k, shortest, quickest, horizon) for k in range(len(arrays.fleet))]


def servable_requests(networks: Sequence[Network]) -> Flags:
    """[request] False where no route can serve it."""
    return np.logical_or.reduce([servable(network) for network in networks])


def close_matrix(proof: Proof, matrix: Floats, stay: Floats) -> None:
    """Floyd-Warshall in place. Paths may pass the first places, each for its `stay`."""
    for via in range(len(stay)):
        if proof.over:
            return
        np.minimum(matrix, (matrix[:, via] + stay[via])[:, None] + matrix[via], out=matrix)


def _network(
    arrays: Arrays, kind: int, shortest: Floats, quickest: Floats, horizon: float
) -> Network:
    n, narrowed = len(arrays.profit), arrays.stops.copy()
    depot, margin = 2 * n + kind, _ROUNDING * (horizon + 1)
    pickups, deliveries = narrowed[0 : 2 * n : 2], narrowed[1 : 2 * n : 2]
    ride = np.diagonal(quickest, 1)[0 : 2 * n : 2]
    narrowed["latest"] = np.minimum(narrowed["latest"], horizon)
    narrowed["earliest"] = service_start(narrowed, narrowed["earliest"][depot], quickest[depot])
    narrowed["latest"] = latest_start(narrowed, narrowed["latest"][depot], quickest[:, depot])
    loaded = service_end(pickups, pickups["earliest"])
    deliveries["earliest"] = service_start(deliveries, loaded, ride)
    pickups["latest"] = latest_start(pickups, deliveries["latest"], ride)
    narrowed["earliest"] -= margin
    narrowed["latest"] += margin
    on_time = is_on_time(narrowed, narrowed["earliest"])[: 2 * n].reshape(n, 2).all(axis=1)
    light = fits(load_after(pickups, 0.0), arrays.capacity[kind] * LOAD_ROUNDING)
    network = Network(
        distance=arrays.distance,
        duration=arrays.duration,
        shortest=shortest,
        quickest=quickest,
        stops=arrays.stops,
        narrowed=narrowed,
        capacity=float(arrays.capacity[kind]),
        depot=depot,
        requests=n,
    )
    return without(network, ~(on_time & light))
