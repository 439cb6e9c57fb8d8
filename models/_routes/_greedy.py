"""First plans for a proof that has no start, from quick pricings, one vehicle after another."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from spdp._problem._array_types import Floats
from spdp.models._proof._network import Network
from spdp.models._proof._proof import Proof, spread
from spdp.models._proof._staircase import Tour
from spdp.models._routes._pricing import Pricing
from spdp.models._routes._shares import PrizeShares

_WORTHS = np.geomspace(0.1, 20, 16)  # of the mean profit, in typical trips from the depot
_LABELS_PER_REQUEST = 100
_ROUTES_TRIED = 20  # a priced route may break a rule that pricing relaxes


def offer_greedy_plans(
    proof: Proof, networks: Sequence[Network], shares: Sequence[PrizeShares]
) -> None:
    arrays, network = proof.arrays, networks[0]
    trips = network.shortest[network.depot]
    trip = float(np.median(trips[trips < np.inf])) or 1.0
    profits = arrays.profit / (arrays.profit.mean() or 1.0)
    prizes = [trip * (worth * profits + 100 * arrays.required) for worth in _WORTHS]
    kinds = np.argsort([-network.capacity for network in networks]).tolist()
    proof.each("finding plans", partial(_fill_fleet, proof, kinds, shares), spread(prizes))


def _fill_fleet(
    proof: Proof, kinds: list[int], shares: Sequence[PrizeShares], prizes: Floats
) -> None:
    arrays, true_cost = proof.arrays, proof.staircase.true_cost
    tours: list[Tour] = []
    served = np.zeros_like(arrays.required)
    for kind in kinds:
        for _ in range(arrays.fleet[kind]):
            pricing = Pricing(shares[kind].without(served), 1.0, np.where(served, 0.0, prizes))
            pricing.search(0.0, _LABELS_PER_REQUEST * len(prizes))
            found = ((kind, stops) for stops in pricing.routes[:_ROUTES_TRIED])
            if (tour := next((t for t in found if true_cost(t) < np.inf), None)) is None:
                break
            tours.append(tour)
            served[np.array(tour[1]) >> 1] = True
            if served[arrays.required].all():
                proof.staircase.offer(tours)
