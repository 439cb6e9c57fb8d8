"""A vehicle type's stops as pricing meets them, from the start of a route or from its end.

Backwards, the clock is negated and a delivery *opens* its request, so one search serves both ways.
A set of stops is a row of words: the pickups as a set of requests, and then the deliveries.
"""

from typing import NamedTuple

import numpy as np

from spdp._evaluation._driving import is_on_time, leg, service_end
from spdp._problem._array_types import Flags, Floats, Ints, Records, record
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import inner
from spdp.models._proof._network import LOAD_ROUNDING, Network, servable
from spdp.models._routes._sets import pack, words_for

TICKS = 2048  # the slots of the depot's window, by which labels are queued

WINDOW = record(earliest="f8", latest="f8", service="f8", load="f8", rate="f8", last_slot="i8")

_MOST_SLOTS = 64  # of a stop's window
_MOST_BITS = 2e7  # in `reach`, unless one slot for each stop takes more
_NEIGHBOURS = 7


@by_reference
class Direction(NamedTuple):
    """The depot is the last stop here, whatever its number is in the matrices."""

    is_backward: int
    cost: Floats  # [stop, stop] as it is driven
    duration: Floats
    depot: int  # in the matrices
    capacity: float
    stops: Records  # [stop] WINDOW; `rate` is slots per unit of time, and `load` its request's
    reach: Ints  # [stop, slot, word] the stops that may still be in time after a start in the slot


class PricingGraph(NamedTuple):
    """All that pricing knows of a vehicle type, whatever the prizes are."""

    directions: tuple[Direction, Direction]  # forwards and backwards
    arcs: Flags  # [tail, head] False where no route drives
    near: Ints  # [stop, word] the earlier stops that a walk still remembers there
    entry: Floats  # [stop] the shortest arc into it
    turn: Ints  # [request] to be tracked; first those that can be aboard only briefly

    @classmethod
    def of(cls, network: Network) -> "PricingGraph":
        """Row by row, since a whole matrix of a large instance takes hundreds of megabytes."""
        places = np.append(np.arange(2 * network.requests), network.depot)
        is_open = np.append(servable(network).repeat(2), True)
        stops, words = network.narrowed[places], 2 * words_for(network.requests)
        stops[~is_open] = 0
        slots = int(np.clip(_MOST_BITS / len(places) ** 2, 1, _MOST_SLOTS))
        fixed = network.cost, network.duration, network.depot, network.capacity * LOAD_ROUNDING
        reach = np.zeros((2, len(places), slots, words), dtype=np.int64)
        forwards, backwards = (
            Direction(way, *fixed, _windows(stops, way, slots), reach[way]) for way in (0, 1)
        )
        arcs = np.zeros((len(places), len(places)), dtype=bool)
        near = np.zeros((len(places), words), dtype=np.int64)
        entry, has_twin = np.full(len(places), np.inf), np.zeros(len(places), dtype=bool)
        has_twin[1::2] = network.is_single
        for stop in np.flatnonzero(is_open).tolist():
            here, place = stops[stop], places[stop]
            length, duration = leg(network, place, places)
            arrival = service_end(here, here["earliest"]) + duration
            arcs[stop] = is_open & is_on_time(stops, arrival) & (length < np.inf)
            arcs[stop, stop] = False
            np.minimum(entry, length, out=entry, where=arcs[stop])
            onward = service_end(here, network.quickest[place, places])
            back = service_end(stops, network.quickest[places, place])
            for direction, lag in ((forwards, onward), (backwards, back)):
                direction.reach[stop] = _reach(direction.stops, stop, lag, slots)
            can_loop = is_open & ~has_twin & is_on_time(stops, stops["earliest"] + back + onward)
            can_loop[stop] = False
            loop = network.shortest[place, places] + network.shortest[places, place]
            near[stop] = _nearest(np.where(can_loop, loop, np.inf)[:-1])
        pickups = places[:-1:2]
        arcs[-1, pickups + 1] = arcs[pickups, -1] = arcs[pickups + 1, pickups] = False
        turn = np.argsort(np.argsort(stops["latest"][1::2] - stops["earliest"][:-1:2]))
        return cls((forwards, backwards), arcs, near, np.where(entry < np.inf, entry, 0.0), turn)


def pack_stops(members: Flags) -> Ints:
    """[..., stop] flags as [..., word] sets of stops."""
    return np.concatenate([pack(members[..., 0::2]), pack(members[..., 1::2])], axis=-1)


def _windows(stops: Records, is_backward: int, slots: int) -> Records:
    windows, earliest, latest = np.zeros(len(stops), WINDOW), stops["earliest"], stops["latest"]
    if is_backward:
        earliest, latest = -latest, -earliest
    windows["earliest"], windows["latest"] = earliest, latest
    windows["service"], windows["load"] = stops["service"], np.abs(stops["demand"])
    windows["last_slot"][:-1], windows["last_slot"][-1] = slots - 1, TICKS - 1
    windows["rate"] = (windows["last_slot"] + 1) / np.maximum(latest - earliest, 1e-9)
    return windows


def _reach(windows: Records, stop: int, lag: Floats, slots: int) -> Ints:
    # Each slot begins a little early, lest rounding put a start into the next one.
    starts = windows["earliest"][stop] + (np.arange(slots) - 1e-3) / windows["rate"][stop]
    return pack_stops(is_on_time(windows, starts[:, None] + lag)[:, :-1])


def _nearest(loops: Floats) -> Ints:
    is_near = np.zeros(len(loops), dtype=bool)
    is_near[np.argpartition(loops, min(_NEIGHBOURS, len(loops) - 1))[:_NEIGHBOURS]] = True
    return pack_stops(is_near & (loops < np.inf))


@inner
def leg_between(direction: Direction, here: int, there: int) -> tuple[float, float]:
    """Its cost, and the time from the start of one service to that of the other."""
    tail, head = (there, here) if direction.is_backward else (here, there)
    service, last = direction.stops[tail].service, len(direction.stops) - 1
    tail, head = (
        direction.depot if tail == last else tail,
        direction.depot if head == last else head,
    )
    length, duration = leg(direction, tail, head)
    return length, service + duration


@inner
def slot_of(stops: Records, stop: int, time: float) -> int:
    window = stops[stop]
    return int(max(0.0, min(window.last_slot, (time - window.earliest) * window.rate)))


@inner
def tick_of(stops: Records, time: float) -> int:
    return slot_of(stops, len(stops) - 1, time)
