"""Brute force for the rest of a tiny day on which every vehicle reports a delay, perhaps of 0.

It reads the plan's JSON and the whole day, and shares no code with spdp. It knows breaks, reloads,
setups, skills and costs, but no rules on shifts or rides.
"""

import itertools
import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import oracle

from spdp import Stop


class Place(NamedTuple):
    vehicle: object  # with the hours, breaks and reloads that are left
    site: str
    last_site: str | None  # where it has last worked, which saves a setup
    aboard: set
    load: dict
    must_drive: bool
    may_load: bool
    behind: list


def place_of(vehicle, calls, now, delay, requests):
    if not calls or calls[0]["departure"] > now:
        free = max(now, vehicle.earliest, *(call["departure"] for call in calls[:1])) + delay
        own = replace(vehicle, earliest=free)
        return Place(own, vehicle.depot, vehicle.depot, set(), {}, False, True, [])
    k = next((k for k, c in enumerate(calls) if c["site"] and c["departure"] > now), len(calls) - 1)
    coming, is_back = calls[k], k == len(calls) - 1
    has_begun = coming["start"] <= now + 1e-6
    behind, ahead = calls[: k + (has_begun or is_back)], calls[k + (has_begun or is_back) :]
    free = max(now, coming["departure"] if has_begun else coming["arrival"]) + delay
    done = Counter(call["action"] for call in behind)
    left = {
        "breaks": vehicle.breaks[done["break"] :],
        "max_reloads": vehicle.max_reloads - done["reload"],
    }
    own = replace(vehicle, earliest=free, fixed_cost=vehicle.fixed_cost and 0, **left)
    trip = itertools.takewhile(lambda call: call["action"] != "reload", ahead)
    aboard = {c["request"] for c in trip if c["request"] and not requests[c["request"]].pickup}
    aboard = {name for name in aboard if any(oracle.amounts(requests[name].quantity).values())}
    aboard |= {c["request"] for c in behind} & {c["request"] for c in ahead} - {None}
    load = {} if is_back else behind[-1].get("loads") or {"": behind[-1]["load"]}
    last = next(call["site"] for call in reversed(behind) if call["action"] != "break")
    may_load = is_back and not vehicle.max_reloads
    return Place(own, coming["site"], last, aboard, load, not is_back, may_load, behind)


def price_of(day, place, visits):
    """A visit is (request, stop), or None for a reload."""
    v, loads, sites, stops, works = place.vehicle, [], [place.site], [], []
    if not visits and not place.must_drive:
        return 0.0
    trips = [list(trip) for is_reload, trip in itertools.groupby([*visits], lambda x: x is None)]
    trips = [trip for trip in trips if trip[0]]
    trips = [[]] * (not visits or visits[0] is None) + trips
    named = Counter(r.id for trip in trips for r, _ in trip)
    held = {r.id: r.quantity for r in day.requests if r.id in place.aboard and r.id in named}
    rest = oracle.total(
        [place.load, *({u: -x for u, x in oracle.amounts(q).items()} for q in held.values())]
    )
    here = place.last_site
    for number, trip in enumerate(trips):
        if number:
            stops.append(Stop(v.reload_site or v.depot, service=v.reload_time))
            works.append(v.reload_time)
            here, rest = stops[-1].site, {}
        new = {r.id: r.quantity for r, _ in trip if not r.pickup and r.id not in place.aboard}
        if not (number or place.may_load) and any(
            oracle.total(map(oracle.amounts, new.values())).values()
        ):
            return math.inf
        held |= new
        loads.append(oracle.total([rest, *map(oracle.amounts, held.values())]))
        for r, stop in trip:
            if stop is r.pickup and r.delivery and r.id not in held:
                held[r.id] = r.quantity
            else:
                held.pop(r.id, None)
                rest = oracle.total(
                    [rest, oracle.amounts(r.return_quantity if r.delivery else r.quantity)]
                )
            loads.append(oracle.total([rest, *map(oracle.amounts, held.values())]))
            stops.append(stop)
            works.append(oracle.work_at(stop, v, here))
            here = stop.site
    sites += [*(stop.site for stop in stops), v.depot]
    legs = [oracle.road(day, v, *way) for way in itertools.pairwise(sites)]
    room, times = oracle.amounts(v.capacity), [leg[1] for leg in legs]
    placings = itertools.combinations_with_replacement(range(len(legs)), len(v.breaks))
    if any(load[unit] > room[unit] + oracle.SLACK for load in loads for unit in load) or not any(
        oracle.keeps_time(v, stops, times, works, loads, at) for at in placings
    ):
        return math.inf
    distance = sum(leg[0] for leg in legs)
    if not oracle.has_costs(day):
        return distance
    fixed, per_distance, per_hour, per_work = (rate or 0 for rate in oracle.rates_of(v))
    return fixed + per_distance * distance + (per_hour * sum(times) + per_work * sum(works)) / 60


def routes_from(day, place, open_stops):
    """{orders in their turn: least price}. `open_stops` has each order's stops that are left."""
    found, v = {}, place.vehicle

    def extend(visits, left, site, clock, reloads):
        names = tuple(visit[0].id for visit in visits if visit)
        is_whole = all(not left[name] for name in names) and visits[-1:] != [None]
        if is_whole and (price := price_of(day, place, visits)) < found.get(names, math.inf):
            found[names] = price
        for name, ((r, stop), *others) in ((name, own) for name, own in left.items() if own):
            start = oracle.soonest(stop, clock + oracle.road(day, v, site, stop.site)[1])
            if start < math.inf and set(r.skills) <= set(v.skills):
                extend([*visits, (r, stop)], left | {name: others}, stop.site, start, reloads)
        if reloads and visits[-1:] != [None] and (visits or place.behind):
            store = v.reload_site or v.depot
            extend(
                [*visits, None],
                left,
                store,
                clock + oracle.road(day, v, site, store)[1],
                reloads - 1,
            )

    extend([], open_stops, place.site, v.earliest, v.max_reloads)
    return found


def front_of(day, places, promised, *, cancelled, pins, excluded, first, drivers, fee, best_effort):
    """(profit, price) pairs, or None. An order leaves its vehicle in `drivers` for a `fee`."""
    behind = {(c["request"], c["action"]) for place in places.values() for c in place.behind}
    open_stops = {
        r.id: [
            (r, s)
            for key in ("pickup", "delivery")
            if (s := getattr(r, key)) and (r.id, key) not in behind
        ]
        for r in day.requests
        if r.id not in (*cancelled, *excluded)
    }
    open_stops = {name: stops for name, stops in open_stops.items() if stops}
    owners = pins | {order: name for name, place in places.items() for order in place.aboard}
    plans = {frozenset(): 0.0}
    for name, place in places.items():
        own = {
            order: stops for order, stops in open_stops.items() if owners.get(order, name) == name
        }
        best, before, plans = {}, plans, {}
        for orders, price in routes_from(day, place, own).items():
            held = [order for order in first.get(name, ()) if order in orders]
            asked = pins.keys() if fee == math.inf else set()
            moves = sum(drivers.get(order, name) != name for order in set(orders) - asked)
            if list(orders[: len(held)]) == held:
                price += fee * moves if moves else 0
                best[frozenset(orders)] = min(best.get(frozenset(orders), math.inf), price)
        for (a, d), (b, e) in itertools.product(before.items(), best.items()):
            if not a & b and d + e < plans.get(a | b, math.inf):
                plans[a | b] = d + e
    owed = {*promised, *pins} & open_stops.keys()
    fewest = min(len(owed - served) for served in plans)
    if fewest and not best_effort:
        return None
    return oracle.front_of(day, plans, lambda served: len(owed - served) == fewest)
