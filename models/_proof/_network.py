"""What a vehicle type can reach, and when.

Nothing here assumes the triangle inequality: every deduction uses shortest paths, and leaves a
margin for rounding, so it rules out only what no route can do.
"""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from spdp._evaluation._driving import (
    is_on_time,
    latest_start,
    service_end,
    service_start,
)
from spdp._evaluation._relaxation import Relaxations
from spdp._problem._array_types import Flags, Floats, Ints, Records
from spdp._problem._tolerance import TOLERANCE
from spdp._runtime._by_reference import by_reference
from spdp.models._proof._argued import is_counted
from spdp.models._proof._memory import day_bytes, gigabytes_for, proof_bytes, room_in
from spdp.models._proof._proof import Proof

_ROUNDING = 1e-13  # of the horizon
LOAD_ROUNDING = 1 + 1e-13  # loads summed in another order may exceed a capacity by this factor


@by_reference
class Network(NamedTuple):
    """The stops as one vehicle type sees them, as its `Relaxation` has them."""

    cost: Floats  # [stop, stop]
    duration: Floats  # [stop, stop]
    shortest: Floats  # [stop, stop] the least cost by way of any stops
    quickest: Floats  # [stop, stop] the least time from leaving to arriving, by way of any stops
    stops: Records  # [stop] STOP
    narrowed: Records  # [stop] STOP with only those starts of service that some route can have
    capacity: float
    kind: int  # the number of the vehicle type
    depot: int
    requests: int
    is_single: Flags  # [request]
    required: Flags  # [request]
    entrance: Ints  # [stop] where legs to it end: for a single's odd stop, at its even one
    margin: float  # for the rounding of times
    rules: Any  # `Rules` if the instance has any, else None. All the above then relaxes them
    may_reload: bool
    longest_ride: Floats  # [request] from leaving the pickup to the delivery's start of service
    is_argued: bool  # labels may dominate each other

    def cost_of(self, stops: Sequence[int]) -> float:
        """Of the route that makes these stops. A single's even stop may be among them or not."""
        path = np.array([self.depot, *stops, self.depot])
        tails, heads = path[:-1], path[1:]
        heads = np.where(self.entrance[heads] == tails, heads, self.entrance[heads])
        return float(self.cost[tails, heads].sum())


def servable(network: Network) -> Flags:
    """[request] False where the type cannot serve it. Its narrowed windows then never open."""
    return network.narrowed["latest"][: 2 * network.requests : 2] > -np.inf


def networks_of(proof: Proof) -> list[Network]:
    """One network per vehicle type, or none if they do not fit the memory or the run ends first."""
    relaxations, first_depot = Relaxations(proof.instance), 2 * len(proof.arrays.profit)
    owners = sorted(set(relaxations.owners))
    needed = day_bytes(proof.instance)
    needed += proof_bytes(proof.instance, len(owners), first_depot + len(relaxations))
    if needed > room_in(proof.memory):
        if not proof.is_trial:
            warning = "nothing is proven, since a proof would take at least %g GB of memory"
            logging.getLogger("spdp").warning(warning, gigabytes_for(needed))
        return []
    proof.tables = needed
    paths: dict[int, tuple[Floats, Floats, float]] = {}
    for owner in owners:
        cost, duration, stops, *_ = relaxations[owner]
        # No route ends later than if it waited for the last window and took every longest leg.
        legs = duration.max(axis=1, where=duration < np.inf, initial=0) + stops["service"]
        horizon = _last_wait(relaxations, stops) + legs.sum() + 1
        horizon = min(horizon, stops["latest"][first_depot:].max())
        if not proof.is_metric:
            cost, duration, service = cost.copy(), duration.copy(), stops["service"]
            jobs = [(cost, np.zeros(first_depot)), (duration, service[:first_depot])]
            proof.each("preparing", lambda job: close_matrix(proof, *job), jobs)
        if proof.over:
            return []
        paths[owner] = cost, duration, horizon
    kinds, is_argued = enumerate(relaxations.owners), is_counted(proof.instance)
    return [_network(proof, relaxations, k, is_argued, *paths[owner]) for k, owner in kinds]


def _last_wait(relaxations: Relaxations, stops: Records) -> float:
    """When the last window opens, with time for a setup, every break and every reload added."""
    if (rules := relaxations.rules) is None:
        return stops["earliest"].max()
    resting = rules.breaks["service"].sum() + rules.tasks["setup"].max()
    if rules.has_reloads:
        times = rules.legs[..., 1]
        longest = times.max(where=times < np.inf, initial=0) / rules.types["speed_factor"].min()
        detour = 2 * longest + rules.reloads["service"].max() + rules.tasks["setup"].max()
        resting += len(rules.change) * detour
    return max(rules.windows[:, 0].max(), rules.promises["release"].max()) + resting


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
    proof: Proof,
    relaxations: Relaxations,
    kind: int,
    is_argued: bool,
    shortest: Floats,
    quickest: Floats,
    horizon: float,
) -> Network:
    relaxation, n = relaxations[kind], len(proof.arrays.profit)
    narrowed = relaxation.stops.copy()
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
    rules, longest_ride = relaxations.rules, np.full(n, np.inf)
    if rules is not None:
        setups = rules.tasks["setup"][rules.types["timing"][kind]]
        longest_ride = (rules.promises["ride"] + setups)[1 : 2 * n : 2] + 2 * TOLERANCE + margin
        on_time &= ride <= longest_ride
    narrowed["latest"][: 2 * n][np.repeat(~(on_time & relaxation.is_able), 2)] = -np.inf
    entrance = np.arange(len(narrowed))
    entrance[1 : 2 * n : 2] -= proof.arrays.is_single
    return Network(
        cost=relaxation.cost,
        duration=relaxation.duration,
        shortest=shortest,
        quickest=quickest,
        stops=relaxation.stops,
        narrowed=narrowed,
        capacity=float(relaxation.capacity),
        kind=kind,
        depot=depot,
        requests=n,
        is_single=proof.arrays.is_single,
        required=proof.arrays.required,
        entrance=entrance,
        margin=float(margin),
        rules=rules,
        may_reload=bool(rules is not None and rules.types["max_reloads"][kind]),
        longest_ride=longest_ride,
        is_argued=is_argued,
    )
