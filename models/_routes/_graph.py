"""A vehicle type's stops as pricing meets them, from the start of a route or from its end.

Backwards, the clock is negated and a delivery *opens* its request, so one search serves both ways.
A set of stops is a row of words: the pickups as a set of requests, and then the deliveries. A
single has only its delivery.
"""

from typing import NamedTuple

import numpy as np

from spdp._evaluation._driving import is_on_time, leg, service_end
from spdp._problem._array_types import Flags, Floats, Ints, Records
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import inner
from spdp.models._proof._network import LOAD_ROUNDING, Network, servable
from spdp.models._routes._resources import Resources, amounts_of
from spdp.models._routes._sets import pack, words_for
from spdp.models._routes._windows import breaks_of, windows_of

_MOST_SLOTS = 64  # of a stop's window
_MOST_BITS = 2e7  # in `reach`, unless one slot for each stop takes more
_NEIGHBOURS = 7
_NEARBY = 32  # stops, among which those are chosen


@by_reference
class Direction(NamedTuple):
    """The depot is the last stop here, whatever its number is in the matrices."""

    is_backward: int
    cost: Floats  # [row, column] as it is driven
    duration: Floats
    uses: Ints  # these two as in `Resources`
    limits: int
    loads: Floats  # [request, unit]
    capacity: Floats  # [unit]
    stops: Records  # [stop] WINDOW
    closed: Floats  # [(from, to)] the times between two windows of a stop
    breaks: Records  # BREAK, in the order in which they are met
    reach: Ints  # [stop, slot, word] the stops that may still be in time after a start in the slot


class PricingGraph(NamedTuple):
    """All that pricing knows of a vehicle type, whatever the prizes are."""

    directions: tuple[Direction, Direction]  # forwards and backwards
    arcs: Flags  # [tail, head] False where no route drives
    near: Ints  # [stop, word] the earlier stops that a walk still remembers there
    nearby: Ints  # [stop, rank]
    loops: Floats  # [stop, rank] how long and dear it is there and back; infinite if impossible
    entry: Floats  # [stop] the shortest arc into it
    split: Floats  # [stop] its part of its request: a half, or of a single all or nothing
    fixed: float  # cost of a route
    turn: Ints  # [request] to be tracked; first those that can be aboard only briefly

    @classmethod
    def of(cls, network: Network) -> "PricingGraph":
        """Row by row, since a whole matrix of a large instance takes hundreds of megabytes."""
        places = np.append(np.arange(2 * network.requests), network.depot)
        split = np.append(np.where(network.is_single[:, None], [0.0, 1.0], 0.5), 0.0)
        is_open = np.append(servable(network).repeat(2) & (split[:-1] > 0), True)
        stops, words = network.narrowed[places], 2 * words_for(network.requests)
        stops[~is_open] = 0
        slots = int(np.clip(_MOST_BITS / len(places) ** 2, 1, _MOST_SLOTS))
        fixed = network.cost, network.duration, *Resources.of(network, places), *_loads(network)
        reach = np.zeros((2, len(places), slots, words), dtype=np.int64)
        forwards, backwards = (
            Direction(
                way,
                *fixed,
                *windows_of(network, places, stops, way, slots),
                breaks_of(network, way),
                reach[way],
            )
            for way in (0, 1)
        )
        arcs = np.zeros((len(places), len(places)), dtype=bool)
        nearby = np.zeros((len(places), min(_NEARBY, len(places))), dtype=np.int64)
        loops, near = np.full(nearby.shape, np.inf), np.zeros((len(places), words), dtype=np.int64)
        entry = np.full(len(places), np.inf)
        for stop in np.flatnonzero(is_open).tolist():
            here, place = stops[stop], places[stop]
            length, duration = leg(network, place, network.entrance[places])
            arrival = service_end(here, here["earliest"]) + duration
            arcs[stop] = is_open & is_on_time(stops, arrival) & (length < np.inf)
            arcs[stop, stop] = False
            np.minimum(entry, length, out=entry, where=arcs[stop])
            onward = service_end(here, network.quickest[place, places])
            back = service_end(stops, network.quickest[places, place])
            for direction, lag in ((forwards, onward), (backwards, back)):
                direction.reach[stop] = _reach(direction.stops, stop, lag, slots)
            can_loop = is_open & is_on_time(stops, stops["earliest"] + back + onward)
            can_loop[[stop, -1]] = False
            loop = network.shortest[place, places] + network.shortest[places, place]
            loop = _relative(loop, can_loop) + _relative(back + onward, can_loop)
            nearby[stop] = np.argsort(loop)[:_NEARBY]
            loops[stop] = loop[nearby[stop]]
        pickups = 2 * np.flatnonzero(~network.is_single)
        arcs[-1, pickups + 1] = arcs[pickups, -1] = arcs[pickups + 1, pickups] = False
        brevity = stops["latest"][1::2] - network.narrowed["earliest"][: len(places) - 1 : 2]
        entry[entry == np.inf] = 0.0
        fixed_cost = float(network.rules.types["fixed"][network.kind]) if network.rules else 0.0
        turn = np.argsort(np.argsort(brevity))
        return cls((forwards, backwards), arcs, near, nearby, loops, entry, split, fixed_cost, turn)

    @property
    def is_pair(self) -> Flags:
        """[request]"""
        return self.split[:-1:2] > 0

    def minding(self, prizes: Floats) -> "PricingGraph":
        """With the neighbours to which a return would pay the most."""
        gains = np.maximum(self.by_stop(prizes), 0.0)[self.nearby] ** 0.5 / self.loops
        ranks, near = np.argsort(-gains, axis=1)[:, :_NEIGHBOURS], np.zeros_like(self.arcs)
        chosen = np.take_along_axis(self.nearby, ranks, 1)
        np.put_along_axis(near, chosen, np.take_along_axis(gains, ranks, 1) > 0, axis=1)
        return self._replace(near=pack_stops(near[:, :-1]))

    def measure(self, walks: Ints) -> tuple[Floats, Floats, Floats]:
        """Each one's cost, and what it leaves of each resource and of the horizon.

        The depot pads their stops.
        """
        direction, stops = self.directions[0], self.directions[0].stops
        path = np.pad(walks, ((0, 0), (1, 1)), constant_values=len(self.arcs) - 1)
        tails, heads, used = path[:, :-1], path[:, 1:], np.zeros((len(walks), 1))
        costs, times = leg(direction, stops["row"][tails], stops["column"][heads])
        if len(direction.uses):
            used = amounts_of(direction.uses[tails, heads] * (tails != heads)).sum(axis=1)
        idle = self.horizon - (times + stops["service"][tails]).sum(axis=1)
        return costs.sum(axis=1), amounts_of(direction.limits) - used, idle

    @property
    def horizon(self) -> float:
        depot = self.directions[0].stops[-1]
        return float(depot["latest"] - depot["earliest"])

    def by_stop(self, amounts: Floats) -> Floats:
        """The amounts of the requests, split between their stops."""
        return np.append(amounts.repeat(2), 0.0) * self.split


def pack_stops(members: Flags) -> Ints:
    """[..., stop] flags as [..., word] sets of stops."""
    return np.concatenate([pack(members[..., 0::2]), pack(members[..., 1::2])], axis=-1)


def _loads(network: Network) -> tuple[Floats, Floats]:
    if (rules := network.rules) is None:
        loads, room = network.stops["demand"][: 2 * network.requests : 2, None], [network.capacity]
    else:
        loads, room = rules.change[::2], rules.capacity[network.kind]
    return loads.copy(), np.array(room) * LOAD_ROUNDING


def _relative(loops: Floats, can_loop: Flags) -> Floats:
    can_loop = can_loop & (loops < np.inf)
    return np.where(can_loop, loops / (loops[can_loop].sum() or 1.0) + 1e-9, np.inf)


def _reach(windows: Records, stop: int, lag: Floats, slots: int) -> Ints:
    # Each slot begins a little early, lest rounding put a start into the next one.
    starts = windows["earliest"][stop] + (np.arange(slots) - 1e-3) / windows["rate"][stop]
    return pack_stops(is_on_time(windows, starts[:, None] + lag)[:, :-1])


@inner
def leg_between(direction: Direction, here: int, there: int) -> tuple[float, float, int]:
    """Its cost, the time from the start of one service to that of the other, and what it uses."""
    tail, head = (there, here) if direction.is_backward else (here, there)
    length, duration = leg(direction, direction.stops[tail].row, direction.stops[head].column)
    uses = direction.uses[tail, head] if len(direction.uses) else 0
    return length, direction.stops[tail].service + duration, uses
