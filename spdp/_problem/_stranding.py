"""An order that a vehicle under way has aboard takes up room even if it is not delivered."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from spdp._problem._instance import Instance
from spdp._problem._parts import Route, as_amount, by_unit


def stranded(instance: Instance, orders: Collection[str]) -> Instance:
    """Without these orders. The marks carry the loads of those that are aboard."""
    requests = {r.id: r for r in instance.requests if r.id not in orders}
    units, kept, spare = instance._units, instance._kept, Counter[str]()
    for name in orders if kept else ():
        assert kept
        if (vehicle := kept.aboard.get(name, "")) not in kept.leads:
            continue
        lead, *carried = kept.leads[vehicle]
        mark, load = requests[lead], by_unit(instance._orders[name].quantity, units)
        stays = as_amount(np.add(by_unit(mark.return_quantity, units), load), units)
        is_filled = instance._vehicle_by_id[vehicle].max_reloads > 0
        start = mark.quantity if is_filled else stays
        requests[lead] = replace(mark, quantity=start, return_quantity=stays)
        spare[vehicle] += (name in carried) + bool(requests.pop(kept.collects.get(name, ""), None))
    vehicles = [
        replace(v, max_stops=v.max_stops - spare[v.id]) if spare[v.id] and v.max_stops else v
        for v in instance.vehicles
    ]
    return instance._with(
        requests=list(requests.values()),
        vehicles=vehicles,
        starting_plan=[only(route, requests) for route in instance.starting_plan],
        _kept=kept
        and kept._replace(aboard={r: v for r, v in kept.aboard.items() if r in requests}),
        _breakable=instance._breakable.difference(orders),
    )


def only(route: Route, requests: Collection[str]) -> Route:
    """The route with its reloads, and without the other requests."""
    return Route._along(route.vehicle, (r for r in route._visits if r is None or r in requests))


def as_driven(instance: Instance, route: Route) -> Instance:
    """The instance by which a route is judged, if it may break promises."""
    if not (kept := instance._kept) or not instance._breakable:
        return instance
    if route.vehicle not in kept.leads or kept.leads[route.vehicle][0] not in route.stops:
        return instance
    left = frozenset(r for r, v in kept.aboard.items() if v == route.vehicle) - set(route.stops)
    if left not in instance._variants:
        instance._variants[left] = stranded(instance, left) if left else instance
    return instance._variants[left]
