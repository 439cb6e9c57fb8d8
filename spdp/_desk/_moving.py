"""Where an order goes that is moved by hand, or else the rule that keeps it from going there."""

from collections.abc import Iterator

import numpy as np

from spdp._checking._route_check import examine
from spdp._checking._timetable import Trip
from spdp._desk._day import route_of
from spdp._errors import CheckError
from spdp._input._problems import quoted
from spdp._planning._insertion import Insertions
from spdp._planning._schedule import duty_of
from spdp._problem._instance import Instance

Visits = list[str | None]


def with_order(day: Instance, vehicle: str, visits: Visits, order: str) -> Visits:
    """At its cheapest place. Raises `CheckError` with the rules that the nearest miss breaks."""
    route, request = route_of(day, vehicle, visits), day._request_index[order]
    if not (day._kept and order in day._kept.aboard) and isinstance(examine(day, route), Trip):
        insertions = Insertions(day, {route: np.arange(len(day.requests)) == request})
        if insertions.cheapest([route], np.array([request])).price[0] < np.inf:
            longer = duty_of(day, insertions.inserted(route, request), vehicle)
            return [name for name, _ in longer.visits]
    stops = [order] * _stops_of(day, order)
    tries = ([*visits[:k], *stops, *visits[k:]] for k in range(len(visits) + 1))
    return _best(day, vehicle, tries)


def with_stop_at(
    day: Instance, vehicle: str, visits: Visits, order: str, stop: int, place: int
) -> Visits:
    """The order's first or second `stop` goes before the visit at `place`.

    Its other stop stays where it is on this route, or else gets its best place.
    """
    own = [k for k, name in enumerate(visits) if name == order]
    stop = min(stop, _stops_of(day, order) - 1)
    if own:
        rest, place = [*visits[: own[stop]], *visits[own[stop] + 1 :]], place - (own[stop] < place)
        moved = [*rest[:place], order, *rest[place:]]
        if moved[:place].count(order) != stop:
            raise CheckError(f"{quoted(order)} would be delivered before it is picked up")
        return _best(day, vehicle, iter([moved]))
    moved = [*visits[:place], order, *visits[place:]]
    others = range(place + 1) if stop else range(place + 1, len(moved) + 1)
    tries = ([*moved[:k], order, *moved[k:]] for k in others)
    return _best(day, vehicle, tries if _stops_of(day, order) == 2 else iter([moved]))


def _stops_of(day: Instance, order: str) -> int:
    marks = day._kept.marks if day._kept else ()
    return sum(stop.id not in marks for stop in day._orders[order]._stops)


def _best(day: Instance, vehicle: str, tries: Iterator[Visits]) -> Visits:
    found = [(examine(day, route_of(day, vehicle, visits)), visits) for visits in tries]
    if sound := [(trip.price, k) for k, (trip, _) in enumerate(found) if isinstance(trip, Trip)]:
        return found[min(sound)[1]][1]
    misses = (breaches for breaches, _ in found if isinstance(breaches, list))
    nearest = min(misses, key=lambda own: (len(own), sum(b.excess or 0 for b in own)))
    raise CheckError("\n".join(f"{vehicle}: {breach.with_size(day)}" for breach in nearest))
