"""Brute force for shifts, rides, lateness, reloads and releases. It shares no code with spdp.

All times must be whole numbers. Then some cheapest timetable is whole too, so it tries every
minute of departure with every placing of the breaks.
"""

import itertools
import math
import random
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
import oracle
from oracle import SLACK, amounts

from spdp import Break, Request, Route, Stop

LEFT_OUT = -1  # the leg of a break that is not taken
RELOAD = Request("", 0, 0, None, None)


def has_costs(instance):
    rates = [(v.cost_per_shift_hour, v.cost_per_overtime_hour) for v in instance.vehicles]
    return oracle.has_costs(instance) or any(pair != (None, None) for pair in rates)


def limit(most):
    return math.inf if most is None else most + SLACK


def spans(part):
    return part.windows or [(part.earliest, part.latest)]


def ends(vehicle):
    return vehicle.start or vehicle.depot, vehicle.end or vehicle.depot


def reload_stop(vehicle, ready=0):
    return Stop(vehicle.reload_site or ends(vehicle)[0], ready, service=vehicle.reload_time)


def visits_of(instance, vehicle, route):
    """When it can leave, and (request, stop, whether it is the pickup) for stops and reloads."""
    requests, visits, readies = {r.id: r for r in instance.requests}, [], []
    for first, end in itertools.pairwise([0, *route.reloads, len(route.stops)]):
        trip = [requests[name] for name in route.stops[first:end]]
        readies.append(max(vehicle.earliest, *(r.release or 0 for r in trip)))
        if first:
            visits.append((RELOAD, reload_stop(vehicle, readies[-1]), False))
        for number, r in enumerate(trip, first):
            is_pickup = r.pickup is not None and r.id not in route.stops[:number]
            visits.append((r, r.pickup if is_pickup else r.delivery, is_pickup))
    return readies[0], visits


def loads_along(visits):
    """What is aboard on each leg."""
    aboard, loads = {}, []
    for number, (r, _, is_pickup) in enumerate([(RELOAD, None, False), *visits]):
        if r is RELOAD:
            aboard = {q.id: aboard[q.id] for q, *_ in visits[:number] if q.pickup and q.delivery}
            trip = itertools.takewhile(lambda visit: visit[0] is not RELOAD, visits[number:])
            aboard |= {q.id: amounts(q.quantity) for q, *_ in trip if q.pickup is None}
        else:
            aboard[r.id] = amounts(r.quantity if is_pickup else r.return_quantity)
        loads.append(oracle.total(aboard.values()))
    return loads


def soonest(part, ready):
    """For an array of times."""
    start = math.inf
    for opens, closes in spans(part):
        start = np.minimum(start, np.where(ready <= closes, np.maximum(ready, opens), math.inf))
    return start


def placings(vehicle, loads):
    """[placing, break] its leg."""
    choices = []
    for rest in vehicle.breaks:
        most = {} if rest.max_load is None else amounts(rest.max_load)
        legs = [k for k, load in enumerate(loads) if all(load[u] <= limit(most[u]) for u in most)]
        choices.append(legs + [LEFT_OUT] * (rest.needed_after is not None))
    taken = ((legs, [k for k in legs if k != LEFT_OUT]) for legs in itertools.product(*choices))
    rows = [legs for legs, real in taken if real == sorted(real)]
    return np.array(rows).reshape(len(rows), len(choices))


def cost_of_time(vehicle, ready, visits, drives, works, loads):
    """The least of rates times minutes. Each array is by [placing, departure]."""
    stops, legs = [stop for _, stop, _ in visits], placings(vehicle, loads)
    rests = [(rest, legs[:, [b]]) for b, rest in enumerate(vehicle.breaks)]
    opens = [a for part in (*stops, *vehicle.breaks) for a, _ in spans(part)]
    assert all(time % 1 == 0 for time in (ready, *opens, *drives, *works))
    # Once every window has opened, nothing is gained by leaving later.
    departure = np.arange(ready, max(ready, *opens) + 1) + np.zeros((len(legs), 1))
    first, rides = {}, []
    for number, (r, *_) in enumerate(visits):
        if r.max_ride is not None and (p := first.setdefault(r.id, number)) < number:
            rides.append((p, number, works[p] + r.max_ride))
    starts = [departure] * len(stops)
    for p, d, longest in rides:  # one that is too long without any waiting would be put off forever
        resting = sum(rest.duration * ((p < leg) & (leg <= d)) for rest, leg in rests)
        least = sum(works[p:d]) + sum(drives[p + 1 : d + 1]) + resting
        starts[p] = np.where(least > longest, math.inf, departure)
    while True:
        free = departure
        for number, drive in enumerate(drives):
            arrival = free + drive
            for rest, leg in rests:
                free = np.where(leg == number, soonest(rest, free) + rest.duration, free)
                arrival = np.maximum(arrival + rest.duration * (leg == number), free)
            if number < len(stops):
                starts[number] = soonest(stops[number], np.maximum(arrival, starts[number]))
                free = starts[number] + works[number]
        if not any((starts[d] > starts[p] + longest).any() for p, d, longest in rides):
            break
        for p, d, longest in rides:
            starts[p] = np.maximum(starts[p], starts[d] - longest)
    duration = arrival - departure
    holds = (duration < limit(vehicle.max_duration)) & (arrival <= vehicle.latest)
    for rest, leg in rests:
        holds &= (leg != LEFT_OUT) | (duration < limit(rest.needed_after))
    duration = duration[holds]
    cost = (vehicle.cost_per_shift_hour or 0) * duration
    if vehicle.overtime_after is not None:
        cost += vehicle.cost_per_overtime_hour * np.maximum(duration - vehicle.overtime_after, 0)
    for stop, start in zip(stops, starts, strict=True):
        if stop.soft_latest is not None:
            cost += stop.cost_per_late_hour * np.maximum(start[holds] - stop.soft_latest, 0)
    return float(cost.min(initial=math.inf))


@cache
def roads_of(instance, vehicle):
    """{(from, to): (distance, duration, price)}"""
    _, per_distance, per_hour, _ = (rate or 0 for rate in oracle.rates_of(vehicle))
    roads, by_cost = {}, has_costs(instance)
    for way in itertools.product([None, *(site.id for site in instance.sites)], repeat=2):
        distance, duration, toll = oracle.road(instance, vehicle, *way)
        if distance + duration + toll == math.inf:
            roads[way] = math.inf, math.inf, math.inf
        else:
            cost = per_distance * distance + per_hour * duration / instance.hour + toll
            roads[way] = distance, duration, cost if by_cost else distance
    return roads


def price_of_route(instance, route):
    """Its cost, or else its distance; infinite if it breaks a rule."""
    vehicle = next(v for v in instance.vehicles if v.id == route.vehicle)
    if not route.stops:
        return 0.0
    served = [r for r in instance.requests if r.id in route.stops]
    if (
        any(route.stops.count(r.id) != bool(r.pickup) + bool(r.delivery) for r in served)
        or any(skill not in vehicle.skills for r in served for skill in r.skills)
        or any(a >= b for a, b in itertools.pairwise([0, *route.reloads, len(route.stops)]))
        or len(route.reloads) > vehicle.max_reloads
        or len(route.stops) > limit(vehicle.max_stops)
    ):
        return math.inf
    ready, visits = visits_of(instance, vehicle, route)
    (start, end), roads = ends(vehicle), roads_of(instance, vehicle)
    sites = [start, *(stop.site for _, stop, _ in visits), end]
    lengths, drives, prices = zip(*(roads[way] for way in itertools.pairwise(sites)), strict=True)
    loads, room = loads_along(visits), amounts(vehicle.capacity)
    if (
        sum(lengths) >= limit(vehicle.max_distance)
        or sum(drives) >= limit(vehicle.max_driving)
        or any(load[unit] > limit(room[unit]) for load in loads for unit in load)
        or not oracle.keeps_turns(stop for r, stop, _ in visits if r is not RELOAD)
    ):
        return math.inf
    works = [oracle.work_at(s, vehicle, at) for (_, s, _), at in zip(visits, sites, strict=False)]
    hourly = (vehicle.cost_per_service_hour or 0) * sum(works)
    hourly += cost_of_time(vehicle, ready, visits, drives, works, loads)
    fees = oracle.fees_at((stop for _, stop, _ in visits), vehicle)
    return (vehicle.fixed_cost or 0) + fees + sum(prices) + hourly / instance.hour


def candidates(instance, vehicle):
    """(a lower bound on its price, route) for all routes but those that plainly break a rule."""
    (home, end), roads, found = ends(vehicle), roads_of(instance, vehicle), []
    able = [r for r in instance.requests if set(r.skills) <= set(vehicle.skills)]
    reload = [(RELOAD, reload_stop(vehicle))] if vehicle.max_reloads else []
    resting = sum(rest.duration for rest in vehicle.breaks if rest.needed_after is None)
    longest, most_stops = limit(vehicle.max_duration) - resting, limit(vehicle.max_stops)
    per_shift = (vehicle.cost_per_shift_hour or 0) / instance.hour
    per_work = (vehicle.cost_per_service_hour or 0) / instance.hour
    per_overtime = (vehicle.cost_per_overtime_hour or 0) / instance.hour

    def extend(here, clock, busy, price, stops, reloads, aboard):
        """`busy` is the time without waiting and breaks, and `aboard` has the most of it."""
        is_after_stop = len(stops) > max(reloads, default=0)
        _, drive, fare = roads[here, end]
        is_back_in_time = clock + drive <= vehicle.latest and busy + drive < longest
        if is_after_stop and not aboard and is_back_in_time:
            shift = busy + drive + resting
            pay = per_shift * shift + per_overtime * max(shift - (vehicle.overtime_after or 0), 0)
            found.append((price + fare + pay, Route(vehicle.id, stops, reloads)))
        if len(stops) + 1 > most_stops:
            return
        moves = [(r, r.delivery) for r in able if r.id in aboard]
        moves += [(r, r.pickup or r.delivery) for r in able if r.id not in stops]
        for r, stop in moves + reload * (is_after_stop and len(reloads) < vehicle.max_reloads):
            _, drive, fare = roads[here, stop.site]
            start = oracle.soonest(stop, max(clock, r.release or 0) + drive)
            if start == math.inf or busy + drive > min([longest, *aboard.values()]):
                continue
            work = oracle.work_at(stop, vehicle, here)
            fare += per_work * work
            if stop.soft_latest is not None:
                fare += stop.cost_per_late_hour * max(start - stop.soft_latest, 0) / instance.hour
            state = stop.site, start + work, busy + drive + work, price + fare
            still = {name: most for name, most in aboard.items() if name != r.id}
            if r.pickup and r.delivery and r.id not in aboard:
                still[r.id] = busy + drive + work + limit(r.max_ride)
            if r is RELOAD:
                extend(*state, stops, (*reloads, len(stops)), still)
            else:
                extend(*state, (*stops, r.id), reloads, still)

    extend(home, vehicle.earliest, 0, vehicle.fixed_cost or 0, (), (), {})
    return found


@cache  # many tests ask about the same instances
def cheapest_routes(instance, vehicle):
    """{set of request ids: (least price, its route)}"""
    best = {frozenset(): (0.0, Route(vehicle.id, ()))}
    for bound, route in sorted(candidates(instance, vehicle), key=lambda pair: pair[0]):
        least, _ = best.get(served := frozenset(route.stops), (math.inf, None))
        if bound < least - 1e-9 and (price := price_of_route(instance, route)) < least:
            best[served] = price, route
    return best


def cheapest_plans(instance):
    """{set of request ids: (least price, its routes)} for the whole fleet, ignoring `required`."""
    plans = defaultdict(lambda: (math.inf, ()), {frozenset(): (0.0, ())})
    for vehicle in instance.vehicles:
        routes = cheapest_routes(instance, vehicle).items()
        for _ in range(vehicle.count):
            for (a, (d, plan)), (b, (e, route)) in itertools.product(list(plans.items()), routes):
                if not a & b and d + e < plans[a | b][0]:
                    plans[a | b] = d + e, (*plan, route)
    return dict(plans)


def brute_force(instance, allows=lambda served: True):
    """The front as (profit, price) pairs, or None if the required requests conflict."""
    prices = {served: price for served, (price, _) in cheapest_plans(instance).items()}
    return oracle.front_of(instance, prices, allows)


RULES = (
    *("max_duration", "shift", "overtime", "max_ride"),
    *("soft_latest", "needed_after", "reloads", "release"),
)


def timed_instance(seed, rules=None, most_requests=4):
    """A tiny day in whole minutes with these `RULES` and `oracle.RULES`, or with a random mix."""
    rng = random.Random(f"timed {seed}")
    if rules is None:
        rules = rng.sample(RULES, rng.choice([1, 2, 3, 5, len(RULES)]))
        rules += rng.sample(oracle.RULES, rng.choice([0, 2, 4, 7, len(oracle.RULES)]))
    old_rules = [rule for rule in rules if rule in oracle.RULES]
    if {"shift", "overtime", "soft_latest"} & set(rules):
        old_rules.append("costs")
    if "needed_after" in rules:
        old_rules.append("breaks")
    instance = oracle.ruled_instance(seed, old_rules, most_requests)
    ids = [site.id for site in instance.sites]

    def maybe(rule, chance=0.8):
        return rule in rules and rng.random() < chance

    def whole(a, b):
        """Legs are short, so that several trips fit into a day."""
        duration = oracle.leg(instance, a, b)[1]
        return duration if duration == math.inf else math.ceil(duration / 2)

    def amount(*choices):
        units = ("kg", "m3") if "units" in rules else ()
        return {unit: rng.choice(choices) for unit in units} or rng.choice(choices)

    def stop(old):
        if old and maybe("soft_latest", 0.6):
            due = max(0, min(a for a, _ in spans(old)) + rng.randint(-2, 10))
            return replace(old, soft_latest=due, cost_per_late_hour=rng.choice([6, 45, 60, 200]))
        return old

    def request(old, number):
        new = {"pickup": old.pickup, "delivery": old.delivery}
        is_plenty = number >= 2  # every placing of reloads among many stops would take too long
        if not is_plenty and maybe("max_ride", 0.9):
            pickup = old.pickup or Stop(rng.choice(ids), 0, rng.choice([6, 15, math.inf]))
            new = {"pickup": pickup, "delivery": old.delivery or Stop(rng.choice(ids), 15)}
            new["return_quantity"] = 0
        elif maybe("reloads", 1 if is_plenty else 0.5) or maybe("release", 0.5):
            one = old.delivery or old.pickup
            new = {"pickup": None, "delivery": one, "quantity": amount(1, 2, 3)}
            new["return_quantity"] = amount(0, 0, 0, 3) if "singles" in rules else 0
            if rng.random() < 0.25:
                new |= {"pickup": one, "delivery": None, "return_quantity": 0}
        if new["pickup"] is None and maybe("release", 0.7):
            new["release"] = rng.randint(0, 25)
        if new["pickup"] and new["delivery"] and maybe("max_ride"):
            drive = min(whole(new["pickup"].site, new["delivery"].site), 20)
            new["max_ride"] = drive + rng.choice([0, 1, 2, 4, 9])
        new["required"] = old.required and rng.random() < 0.5  # else few days would have a plan
        return replace(old, **new | {side: stop(new[side]) for side in ("pickup", "delivery")})

    def rest(old):
        if maybe("needed_after", 0.7):
            return replace(old, duration=rng.choice([2, 5, 8]), needed_after=rng.randint(3, 18))
        return old

    def vehicle(old):
        new = {"speed_factor": 1 if old.speed_factor >= 1 else 0.5}
        new["breaks"] = [rest(old) for old in old.breaks]
        if maybe("needed_after", 0.15):  # one that may not even fit
            extra = Break(3, at := rng.randint(0, 40), at + 5, needed_after=rng.randint(10, 35))
            new["breaks"].insert(rng.randint(0, len(old.breaks)), extra)
        if maybe("max_duration", 0.9):
            new["max_duration"] = rng.choice([10, 12, 15, 19, 26])
        if maybe("shift", 0.9):
            new["cost_per_shift_hour"] = rng.choice([15, 60, 100])
        if maybe("overtime", 0.9):
            new["overtime_after"] = rng.randint(0, new.get("max_duration", 20))
            new["cost_per_overtime_hour"] = rng.choice([30, 60, 150])
        if maybe("reloads", 0.9):
            new |= {"max_reloads": rng.choice([1, 1, 2, 3]), "reload_time": rng.choice([0, 1, 4])}
            new |= {"capacity": amount(3, 3, 4, 5), "count": rng.choice([1, 1, 1, 2])}
            if ends(old)[0] is None or rng.random() < 0.4:
                new["reload_site"] = rng.choice(ids)
        return replace(old, **new)

    return replace(
        instance,
        name=f"timed-{seed}",
        requests=[request(old, number) for number, old in enumerate(instance.requests)],
        vehicles=[vehicle(old) for old in instance.vehicles],
        durations=[[whole(a, b) for b in ids] for a in ids],
        speed=1,
    )


def feasible(seeds, draw=timed_instance):
    for seed in seeds:
        if (truth := brute_force(instance := draw(seed))) is not None:
            yield seed, instance, truth
