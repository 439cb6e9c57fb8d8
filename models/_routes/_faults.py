"""What the cheapest walks of a pass do that no route may, and so what the next pass forbids."""

import numpy as np

from spdp.models._routes._penalties import Penalties
from spdp.models._routes._pool import cheapest
from spdp.models._routes._resources import amounts_of
from spdp.models._routes._walks import WalkProblem, Walks

_WALKS = 100
_LOOSE = 0.3  # faults, for a pair that no walk has broken yet
_WITHHELD = 3  # faults, for a whole prize
_MORE_CUTS = 16  # in each pass


class Faults:
    def __init__(self, walks: Walks, below: float, penalties: Penalties) -> None:
        self._penalties = penalties
        asked = walks.asked
        places = cheapest(walks.costs, below, max(_WALKS, len(asked.prizes)))
        stops, graph = walks.stops(places), asked.graph
        visits = np.zeros((len(stops), len(graph.arcs)))
        np.add.at(visits, (np.arange(len(stops))[:, None], stops), 1.0)
        pickups, deliveries = visits[:, :-1:2], visits[:, 1::2]
        faults = np.abs(pickups - deliveries) * graph.is_pair
        faults += np.maximum(np.maximum(pickups, deliveries) - 1, 0)
        cost, spare, _ = graph.measure(stops)
        self._faults = faults.sum(axis=0) / max(1, len(stops))  # [request]
        self._is_passed = (spare < 0).any(axis=0)  # [resource]
        is_loose = (deliveries * (graph.is_pair & ~asked.paired)).any(axis=1)
        is_route = ~(faults.any(axis=1) | (spare < 0).any(axis=1) | is_loose) & (cost < np.inf)
        nets = asked.weight * cost[is_route] - deliveries[is_route] @ asked.prizes
        nets += deliveries[is_route] @ penalties.members.T // 2 @ penalties.amounts
        self.routes = [row[row < len(graph.arcs) - 1].tolist() for row in stops[is_route]]
        self.best = float(nets.min(initial=np.inf))  # of those

    def stricter(self, asked: WalkProblem, count: int) -> WalkProblem | None:
        """With so many more requests tracked. None if nothing is left to forbid.

        First come those that gain much by their faults, and that can be aboard only briefly.
        Resources multiply the labels, so they are counted once little else is owed.
        """
        graph, prizes = asked.graph, np.abs(asked.prizes) + 1e-300
        faults = self._faults + _LOOSE * (graph.is_pair & ~asked.paired)
        withheld = asked.discounts[1::2] / np.maximum(prizes, prizes.mean())
        faults += _WITHHELD * withheld * (withheld > 1e-9)
        need = faults * prizes**0.5 / (1 + 2 * graph.is_pair * graph.turn / len(prizes))
        tracked = np.zeros(len(need), dtype=bool)
        tracked[cheapest(-need, 0.0, count)] = True
        paired, remembered = asked.paired | tracked & graph.is_pair, asked.remembered | tracked
        new = asked._replace(paired=paired, remembered=remembered)
        is_last = not (need > 0)[~tracked].any()
        charges = asked.charges * amounts_of(graph.directions[0].limits)
        is_due = charges > max(0.0, new.discounts.sum())
        counted = asked.counted | is_due | self._is_passed & is_last
        if (cuts := len(asked.penalties.amounts)) < len(self._penalties.amounts):
            return new._replace(counted=counted, penalties=self._penalties.first(cuts + _MORE_CUTS))
        if tracked.any() or (counted != asked.counted).any():
            return new._replace(counted=counted)
        return asked._replace(haste=0.0) if asked.haste else None
