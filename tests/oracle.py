"""Brute force for tiny instances. It reads an instance's fields and shares no code with spdp."""

import itertools
import math
import random
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache

from spdp import Break, Instance, Profile, Request, Site, Stop, Vehicle

SLACK = 1e-6


def leg(instance, a, b):
    return road(instance, None, a, b)[:2]


def road(instance, vehicle, a, b):
    """Distance, duration and the profile's own cost."""
    if a is None or b is None:
        return 0.0, 0.0, 0.0
    ids = [site.id for site in instance.sites]
    i, j = ids.index(a), ids.index(b)
    p, q = instance.sites[i], instance.sites[j]
    given = instance.distances is not None
    distance = float(instance.distances[i][j]) if given else math.hypot(p.x - q.x, p.y - q.y)
    duration = distance / instance.speed
    if instance.durations is not None:
        duration = float(instance.durations[i][j])
    own = instance.profiles[vehicle.profile] if vehicle and vehicle.profile else Profile()
    if own.distances is not None:
        distance = float(own.distances[i][j])
        duration = distance / instance.speed
    if own.durations is not None:
        duration = float(own.durations[i][j])
    toll = 0.0 if own.costs is None else float(own.costs[i][j])
    return distance, duration / (vehicle.speed_factor if vehicle else 1), toll


def has_costs(instance):
    profiles = [instance.profiles[v.profile] for v in instance.vehicles if v.profile]
    rates = [rate for v in instance.vehicles for rate in rates_of(v)]
    return any(given is not None for given in [*rates, *(own.costs for own in profiles)])


def rates_of(v):
    return v.fixed_cost, v.cost_per_distance, v.cost_per_hour, v.cost_per_service_hour


def amounts(amount):
    return defaultdict(int, amount if isinstance(amount, Mapping) else {"": amount})


def soonest(part, ready):
    windows = part.windows or [(part.earliest, part.latest)]
    return min((max(ready, a) for a, b in windows if ready <= b + SLACK), default=math.inf)


def work_at(stop, vehicle, here):
    setup = 0 if here == stop.site else stop.setup_by_vehicle.get(vehicle.id, stop.setup)
    return setup + stop.service_by_vehicle.get(vehicle.id, stop.service)


def loads_along(visits):
    """What is aboard on each leg. A visit is (request, stop, whether it is the pickup)."""
    aboard = {r.id: amounts(r.quantity) for r, *_ in visits if r.pickup is None}
    loads = [total(aboard.values())]
    for r, _, is_pickup in visits:
        aboard[r.id] = amounts(r.quantity if is_pickup else r.return_quantity)
        loads.append(total(aboard.values()))
    return loads


def total(parts):
    load = defaultdict(int)
    for part in parts:
        for unit, amount in part.items():
            load[unit] += amount
    return load


def keeps_turns(stops):
    turns = [math.inf if stop.turn is None else stop.turn for stop in stops]
    return turns == sorted(turns)


def fees_at(stops, vehicle):
    return sum(stop.cost_by_vehicle.get(vehicle.id, 0) for stop in stops)


def keeps_time(vehicle, stops, durations, works, loads, places):
    """Whether the route is on time with break b on leg `places[b]`."""
    clock = vehicle.earliest
    for number, left in enumerate(durations):
        for rest in (rest for rest, at in zip(vehicle.breaks, places) if at == number):  # noqa: B905
            most = {} if rest.max_load is None else amounts(rest.max_load)
            start = soonest(rest, clock)
            if start == math.inf or any(loads[number][u] > most[u] + SLACK for u in most):
                return False
            left, clock = max(0, left - (start - clock)), start + rest.duration
        clock += left
        if number < len(stops):
            clock = soonest(stops[number], clock) + works[number]
    return clock < math.inf and clock <= vehicle.latest + SLACK


def price_of(instance, vehicle, visits, roads=None, below=math.inf):
    """The cost of a route, or else its distance; infinite if it breaks a rule or is not `below`."""
    stops = [stop for _, stop, _ in visits]
    sites = [vehicle.start or vehicle.depot, *(s.site for s in stops), vehicle.end or vehicle.depot]
    legs = [
        roads[way] if roads else road(instance, vehicle, *way) for way in itertools.pairwise(sites)
    ]
    distance, driving, tolls = map(sum, zip(*legs, strict=True))
    works = [work_at(stop, vehicle, here) for stop, here in zip(stops, sites, strict=False)]
    cost = distance
    if has_costs(instance):
        fixed, per_distance, per_hour, per_service_hour = (rate or 0 for rate in rates_of(vehicle))
        by_time = (per_hour * driving + per_service_hour * sum(works)) / instance.hour
        cost = fixed + per_distance * distance + by_time + tolls + fees_at(stops, vehicle)
    if distance + driving + tolls == math.inf or cost >= below or not keeps_turns(stops):
        return math.inf
    loads, room = loads_along(visits), amounts(vehicle.capacity)
    used = (len(stops), vehicle.max_stops), (distance, vehicle.max_distance)
    placings = itertools.combinations_with_replacement(range(len(legs)), len(vehicle.breaks))
    breaks_a_rule = (
        any(skill not in vehicle.skills for r, *_ in visits for skill in r.skills)
        or any(load[unit] > room[unit] + SLACK for load in loads for unit in load)
        or any(
            most is not None and x > most + SLACK
            for x, most in (*used, (driving, vehicle.max_driving))
        )
        or not any(
            keeps_time(vehicle, stops, [t for _, t, _ in legs], works, loads, at) for at in placings
        )
    )
    return math.inf if breaks_a_rule else cost


@cache  # many tests ask about the same instances
def shortest_routes(instance, vehicle):
    """{set of request ids: least distance or cost}, by trying every order of stops."""
    ids = [None, *(site.id for site in instance.sites)]
    roads = {(a, b): road(instance, vehicle, a, b) for a in ids for b in ids}
    best = {frozenset(): 0.0}

    def extend(here, clock, visits, seen, aboard):
        if seen and not aboard:
            cost = price_of(instance, vehicle, visits, roads, below=best.get(seen, math.inf))
            if cost < math.inf:
                best[seen] = cost
        for r in instance.requests:
            if r.id in seen and r.id not in aboard:
                continue
            is_pickup = r.pickup is not None and r.id not in aboard
            stop = r.pickup if is_pickup else r.delivery
            start = soonest(stop, clock + roads[here, stop.site][1])  # breaks only make it later
            if start < math.inf:
                state = seen | {r.id}, aboard ^ {r.id} if r.pickup and r.delivery else aboard
                done = start + work_at(stop, vehicle, here)
                extend(stop.site, done, [*visits, (r, stop, is_pickup)], *state)

    extend(vehicle.start or vehicle.depot, vehicle.earliest, [], frozenset(), frozenset())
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


def brute_force(instance, allows=lambda served: True):
    """The front as (profit, distance) pairs, or None if the required requests conflict."""
    return front_of(instance, shortest_plans(instance), allows)


def front_of(instance, prices, allows):
    """From {set of request ids: least distance or cost}."""
    required = {r.id for r in instance.requests if r.required}
    profit = {r.id: Fraction(r.profit).limit_denominator(1000) for r in instance.requests}
    plans = [
        (-sum(profit[name] for name in served), distance, len(served))
        for served, distance in prices.items()
        if required <= served and allows(served)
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


def price(point):
    return point.distance if point.cost is None else point.cost


def same_front(front, pairs):
    return len(front.points) == len(pairs) and all(
        point.profit == profit and same_distance(price(point), distance)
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


RULES = (
    *("ends", "units", "singles", "skills", "windows", "setup", "times"),
    *("speed", "profiles", "roads", "limits", "breaks", "costs"),
)


def ruled_instance(seed, rules=None, most_requests=4):
    """A tiny instance with these `RULES`, or with a random mix of them."""
    rng, instance = random.Random(f"rules {seed}"), tiny_instance(seed, most_requests)
    if rules is None:
        rules = rng.sample(RULES, rng.choice([2, 4, 7, len(RULES)]))
    ids, fleet = [site.id for site in instance.sites], [v.id for v in instance.vehicles]

    def maybe(rule, chance=0.6):
        return rule in rules and rng.random() < chance

    def amount(*choices):
        if "units" not in rules:
            return rng.choice(choices)
        return {unit: rng.choice(choices) for unit in ("kg", "m3")}

    def windows():
        opens = [rng.randint(0, 40) for _ in range(rng.randint(2, 3))]
        return [(at, at + rng.choice([0, 3, 8, 20])) for at in opens]

    def matrix():
        return [[0 if a == b else rng.choice([1, 2, 4, 9]) for b in ids] for a in ids]

    def closed(rows):
        return [[math.inf if maybe("roads", 0.15) else x for x in row] for row in rows]

    def stop(old):
        if maybe("windows"):
            old = Stop(old.site, service=old.service, windows=windows())
        if maybe("setup"):
            old = replace(old, setup=rng.choice([1, 4, 9]))
        for name in ("service_by_vehicle", "setup_by_vehicle"):
            if maybe("times", 0.4):
                old = replace(old, **{name: {rng.choice(fleet): rng.choice([0, 1, 7])}})
        return old

    def request(old):
        new = {"pickup": stop(old.pickup), "delivery": stop(old.delivery)}
        if maybe("singles", 0.7):
            new[rng.choice(["pickup", "delivery"])] = None
            if new["pickup"] is None and rng.random() < 0.5:
                new["return_quantity"] = amount(0, 2, 4)
        if maybe("skills", 0.4):
            new["skills"] = rng.sample("abc", rng.randint(1, 2))
        return replace(old, quantity=amount(0, 1, 2, 3), **new)

    def rest(at):
        most = amount(0, 2, 4) if rng.random() < 0.3 else None
        if rng.random() < 0.3:
            return Break(
                rng.choice([0, 2, 5]), windows=[(at, at + 1), (at + 9, at + 12)], max_load=most
            )
        return Break(rng.choice([0, 2, 5]), at, at + rng.choice([0, 4, 15]), max_load=most)

    def vehicle(old):
        spans = [(5, 24)], [(5, 12), (17, 24)]  # of one break or two, which fit every shift
        new = {"capacity": amount(3, 5, 10)}
        if maybe("ends", 0.8):
            start, end = (rng.choice([None, rng.choice(ids)]) for _ in range(2))
            new |= {"depot": None, "start": start, "end": end}
        if maybe("skills", 0.9):
            new["skills"] = rng.sample("abc", rng.randint(1, 3))
        if maybe("speed", 0.8):
            new["speed_factor"] = rng.choice([0.7, 1.25, 3])
        if maybe("profiles", 0.7):
            new["profile"] = "bike"
        for name, limits in (("stops", [1, 3, 5]), ("distance", [8, 15, 25]), ("driving", [8, 18])):
            if maybe("limits", 0.5):
                new[f"max_{name}"] = rng.choice(limits)
        if maybe("breaks", 0.9):
            new["breaks"] = [rest(rng.randint(*span)) for span in rng.choice(spans)]
        if "costs" in rules:
            new["fixed_cost"] = rng.choice([0, 0, 3, 20])
            new["cost_per_distance"] = rng.choice([None, 1, 0.3])
            new["cost_per_hour"] = rng.choice([None, 60, 25])
            new["cost_per_service_hour"] = rng.choice([None, 40])
        return replace(old, **new)

    changes = {}
    if "roads" in rules:
        which = rng.randrange(2)
        legs = [[leg(instance, a, b)[which] for b in ids] for a in ids]
        changes[("distances", "durations")[which]] = closed(legs)
    if "profiles" in rules:
        wanted = rng.random() < 0.6, rng.random() < 0.6, maybe("costs", 0.4)
        changes["profiles"] = {"bike": Profile(*(closed(matrix()) if x else None for x in wanted))}
    requests, vehicles = map(request, instance.requests), map(vehicle, instance.vehicles)
    return replace(instance, requests=list(requests), vehicles=list(vehicles), **changes)


def free_instance(seed, most_requests=4):
    """A tiny instance, with rules or not, where many or all costs, distances or profits are 0."""
    rng = random.Random(f"zeros {seed}")
    rules = rng.choice([[], ["costs"], ["costs", "singles"], ["costs", *rng.sample(RULES, 4)]])
    instance = ruled_instance(seed, rules, most_requests)
    ids, shares = [site.id for site in instance.sites], rng.choices([0, 0, 0.6, 1], k=2)

    def zeroed(value, share):
        return 0 if value < math.inf and rng.random() < share else value

    vehicles = list(instance.vehicles)
    if rules:  # own vehicles, which cost nothing, beside hired ones or not
        rates = "fixed_cost", "cost_per_distance", "cost_per_hour", "cost_per_service_hour"
        own = replace(vehicles[0], **dict.fromkeys(rates, 0))
        hired = replace(own, id="hired", count=1, fixed_cost=rng.choice([0, 0.1, 20]))
        vehicles = [own, *vehicles[1:], replace(hired, cost_per_distance=rng.choice([0, 0.3, 1]))]
    return replace(
        instance,
        vehicles=vehicles,
        requests=[replace(r, profit=zeroed(r.profit, shares[0])) for r in instance.requests],
        distances=[[zeroed(leg(instance, a, b)[0], shares[1]) for b in ids] for a in ids],
        durations=[[leg(instance, a, b)[1] for b in ids] for a in ids],
    )
