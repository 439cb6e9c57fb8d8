"""First plans for a proof that has no start, from quick searches, one vehicle after another."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from spdp._problem._array_types import Floats
from spdp.heuristics._lns._one_route import RouteSearch
from spdp.models._proof._network import Network
from spdp.models._proof._proof import Proof, spread
from spdp.models._proof._staircase import Tour

_WORTHS = np.geomspace(0.1, 20, 16)  # of the mean profit, in typical trips from the depot
_WORK_PER_REQUEST = 20_000


def offer_greedy_plans(proof: Proof, networks: Sequence[Network]) -> None:
    arrays, network = proof.arrays, networks[0]
    trips = network.shortest[network.depot]
    trip = float(np.median(trips[trips < np.inf])) or 1.0
    profits = arrays.profit / (arrays.profit.mean() or 1.0)
    prizes = [trip * (worth * profits + 100 * arrays.required) for worth in _WORTHS]
    kinds = np.argsort([-network.capacity for network in networks]).tolist()
    proof.each("finding plans", partial(_fill_fleet, proof, kinds), spread(prizes))


def _fill_fleet(proof: Proof, kinds: list[int], prizes: Floats) -> None:
    arrays, true_cost = proof.arrays, proof.staircase.true_cost
    tours: list[Tour] = []
    served = np.zeros_like(arrays.required)
    for kind in kinds:
        search = RouteSearch(proof.ground, kind, np.random.default_rng(kind))
        for _ in range(arrays.fleet[kind]):
            left = np.where(served, -prizes.sum(), prizes)
            found = search.improve([[]], 1.0, left, _WORK_PER_REQUEST * len(prizes))
            free = ((kind, stops) for stops in found if not served[np.array(stops) >> 1].any())
            if (tour := next((t for t in free if true_cost(t) < np.inf), None)) is None:
                break
            tours.append(tour)
            served[np.array(tour[1]) >> 1] = True
            if served[arrays.required].all():
                proof.staircase.offer(tours)
