"""Brute force for tiny instances. It reads an instance's fields and shares no code with spdp."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

from spdp import Instance, Request, Site, Stop, Vehicle

SLACK = 1e-6


def leg(instance, a, b):
    ids = [site.id for site in instance.sites]
    i, j = ids.index(a), ids.index(b)
    p, q = instance.sites[i], instance.sites[j]
    given = instance.distances is not None
    distance = float(instance.distances[i][j]) if given else math.hypot(p.x - q.x, p.y - q.y)
    if instance.durations is None:
        return distance, distance / instance.speed
    return distance, float(instance.durations[i][j])


def shortest_routes(instance, vehicle):
    """{set of request ids: least distance}, by trying every order of stops."""
    ids = [site.id for site in instance.sites]
    legs = {(a, b): leg(instance, a, b) for a in ids for b in ids}
    best = {frozenset(): 0.0}

    def extend(here, clock, load, distance, seen, aboard):
        if seen and not aboard:
            d, t = legs[here, vehicle.depot]
            if clock + t <= vehicle.latest + SLACK:
                best[seen] = min(best.get(seen, math.inf), distance + d)
        for r in instance.requests:
            if r.id in seen and r.id not in aboard:
                continue
            stop, change = (r.delivery, -r.quantity) if r.id in aboard else (r.pickup, r.quantity)
            d, t = legs[here, stop.site]
            start = max(clock + t, stop.earliest)
            if start <= stop.latest + SLACK and load + change <= vehicle.capacity + SLACK:
                state = (load + change, distance + d, seen | {r.id}, aboard ^ {r.id})
                extend(stop.site, start + stop.service, *state)

    extend(vehicle.depot, vehicle.earliest, 0, 0.0, frozenset(), frozenset())
    return best


def shortest_plans(instance):
    """{set of request ids: least distance} for the whole fleet, ignoring `required`."""
    plans = {frozenset(): 0.0}
    for vehicle in instance.vehicles:
        routes = shortest_routes(instance, vehicle)
        for _ in range(vehicle.count):
            for (a, d), (b, e) in itertools.product(list(plans.items()), routes.items()):
                if not a & b:
                    plans[a | b] = min(plans.get(a | b, math.inf), d + e)
    return plans


def brute_force(instance):
    """The front as (profit, distance) pairs, or None if the required requests conflict."""
    required = {r.id for r in instance.requests if r.required}
    profit = {r.id: Fraction(r.profit).limit_denominator(1000) for r in instance.requests}
    plans = [
        (-sum(profit[name] for name in served), distance, len(served))
        for served, distance in shortest_plans(instance).items()
        if required <= served
    ]
    front, shortest = [], math.inf
    for loss, distance, size in sorted(plans):
        if distance < shortest and not same_distance(distance, shortest):
            shortest = distance
            if size:
                front.append((float(-loss), distance))
    return front[::-1] if plans else None


def same_distance(a, b):
    """Sums of the same legs in another order may differ in their last digit."""
    return math.isclose(a, b, rel_tol=5e-16, abs_tol=SLACK)


def same_front(front, pairs):
    return len(front.points) == len(pairs) and all(
        point.profit == profit and same_distance(point.distance, distance)
        for point, (profit, distance) in zip(front.points, pairs, strict=True)
    )


def tiny_instance(seed, most_requests=4):
    """Awkward on purpose: zero times, ties, shared sites, non-metric matrices, mixed fleets."""
    rng = random.Random(seed)
    size, tight = rng.randint(2, 9), rng.random() < 0.3
    sites = [Site(f"s{i}", rng.randint(0, 8), rng.randint(0, 8)) for i in range(size)]

    def matrix():
        if rng.random() < 0.5:
            return None
        values = rng.choice([[0, 1, 2, 3, 15], [0, 0, 1, 30], range(1, 12), [0.1, 0.2, 0.3, 7.7]])
        diagonal = rng.choice([0, 0, 0, 1])
        return [
            [diagonal if i == j else rng.choice(values) for j in range(size)] for i in range(size)
        ]

    def window(opens, widths):
        earliest = rng.choice([0, rng.randint(0, opens)])
        return earliest, earliest + rng.choice(widths)

    def stop(opens):
        widths = [0, 5, 12, 25, math.inf] if tight else [12, 25, 40, 60, math.inf]
        return Stop(rng.choice(sites).id, *window(opens, widths), rng.choice([0, 0, 0, 2]))

    profits = rng.choice([[0, 1, 2, 3], [5, 10, 20], [0.1, 0.2, 0.3, 1.25], [10**9, 10**9 + 1, 1]])
    share_required = rng.choice([0, 0, 0.3])
    requests = [
        Request(
            f"r{i}",
            rng.choice(profits),
            rng.choice([0, 1, 3, 5]),
            stop(15),
            stop(30),
            rng.random() < share_required,
        )
        for i in range(most_requests - rng.choice([0, 0, 0, 1, most_requests - 1]))
    ]
    vehicles = [
        Vehicle(
            f"v{k}",
            rng.choice([3, 5, 10]),
            rng.choice(sites).id,
            rng.randint(1, 2),
            *window(5, [30, 60, math.inf]),
        )
        for k in range(rng.randint(1, 2))
    ]
    travel = {"distances": matrix(), "durations": matrix(), "speed": rng.choice([1, 1, 2])}
    return Instance(f"tiny-{seed}", sites, vehicles, requests, **travel)


def edgy_instance(seed):
    """A tiny instance whose profits and distances lie at the edges of floating point."""
    rng, instance = random.Random(seed), tiny_instance(seed)
    ids = [site.id for site in instance.sites]
    profits = rng.choice(
        [
            [0.1, 0.2, 0.3, 0.7, 5.1],
            [100 / 3, 200 / 3, 100, 50 / 3],
            [33.3333333333333, 66.6666666666667, 100],  # as a spreadsheet saves thirds
            [1 / 7, 2 / 7, 1 / 3, 0.5, 1],
            [1003, 10**6 + 1, 10**6 + 2],
        ]
    )
    scale = 10 ** rng.randint(0, 6)
    distance = rng.choice(
        [
            lambda: 100 * rng.randint(1, 3) + 1e-5 * rng.randint(0, 9),
            lambda: scale * rng.randint(0, 3) + 3e-6 * rng.randint(0, 3),
            lambda: 10**7 * scale * rng.randint(0, 3) + rng.randint(0, 3),
            lambda: rng.choice([1, 2, 3.5, 10**7 * scale]),
            lambda: 10**7 * scale * rng.random(),
            lambda: 3e-6 * rng.randint(0, 9),
        ]
    )
    return replace(
        instance,
        requests=[replace(request, profit=rng.choice(profits)) for request in instance.requests],
        distances=[[0 if a == b else distance() for b in ids] for a in ids],
        durations=[[leg(instance, a, b)[1] for b in ids] for a in ids],
    )


def lopsided_instance(seed):
    """A tiny instance with very short legs beside very long ones."""
    rng, instance = random.Random(seed), edgy_instance(seed)
    short, long = rng.choice([1e-5, 2**-13, 1e-3, 0.01]), 10 ** rng.randint(3, 9)
    lengths, sites = [short, 2 * short, 3.5 * short, long], range(len(instance.sites))
    distances = [[0 if a == b else rng.choice(lengths) for b in sites] for a in sites]
    return replace(instance, distances=distances)
