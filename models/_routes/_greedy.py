"""First plans for a proof that has no start, from beam searches, one vehicle after another."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from spdp._array_types import Floats
from spdp.models._ledger import Tour
from spdp.models._network import Network, without
from spdp.models._proof import Proof, spread
from spdp.models._routes._pricing import Pricing

_WORTHS = np.geomspace(0.1, 20, 16)  # of the mean profit, in typical trips from the depot
_BEAM = 12
_MOST_LABELS = 500_000
_ROUTES_TRIED = 20  # where a matrix breaks the triangle inequality, a priced route may be late


def offer_greedy_plans(proof: Proof, networks: Sequence[Network]) -> None:
    arrays, network = proof.arrays, networks[0]
    trips = network.shortest[network.depot]
    trip = float(np.median(trips[trips < np.inf])) or 1.0
    shares = arrays.profit / (arrays.profit.mean() or 1.0)
    prizes = [trip * (worth * shares + 100 * arrays.required) for worth in _WORTHS]
    proof.each("finding plans", partial(_fill_fleet, proof, networks), spread(prizes))


def _fill_fleet(proof: Proof, networks: Sequence[Network], prizes: Floats) -> None:
    arrays = proof.arrays
    tours: list[Tour] = []
    served = np.zeros_like(arrays.required)
    for kind in np.argsort([-network.capacity for network in networks]).tolist():
        for _ in range(arrays.fleet[kind]):
            tour = _best_tour(proof, kind, without(networks[kind], served), prizes)
            if tour is None:
                break
            tours.append(tour)
            served[np.array(tour[1]) >> 1] = True
            if served[arrays.required].all():
                proof.ledger.offer(tours)


def _best_tour(proof: Proof, kind: int, network: Network, prizes: Floats) -> Tour | None:
    most = int(min(_MOST_LABELS, proof.room / 1000))
    pricing = Pricing(network, 1.0, prizes, most, proof.halt, _BEAM)
    labels = np.argsort(pricing.costs)[:_ROUTES_TRIED]
    tours = ((kind, pricing.stops(label)) for label in labels if pricing.costs[label] < 0)
    return next(filter(proof.ledger.is_feasible, tours), None)
