"""A kept day against brute force over whole routes, whose begun stops are pinned to their times."""

import itertools
import json
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import oracle
import pytest

import spdp
from spdp import Profile, Request, Stop
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact

NO_BREAKS = [rule for rule in oracle.RULES if rule != "breaks"]


def tiny_day(seed, rules):
    """As real travel is: a leg takes no time if, and only if, it stays at its site."""
    day = oracle.ruled_instance(seed, random.Random(seed).sample(rules, seed % 8), most_requests=5)
    sites = [replace(site, x=site.x + i / 16) for i, site in enumerate(day.sites)]

    def real(matrix):
        return None if matrix is None else np.where(np.eye(len(sites)), 0, matrix + 0.5)

    return replace(
        day,
        sites=sites,
        requests=[replace(r, required=False) for r in day.requests],
        distances=real(day.distances),
        durations=real(day.durations),
        profiles={name: Profile(*map(real, p._matrices)) for name, p in day.profiles.items()},
    )


def driven(day, path, rng, after=0):
    """Save the plan of most profit, and pick a time in it."""
    points = solve_heuristic(day, iterations=1, threads=1).points
    if not points:
        return None, None
    spdp.write_plan(day, points[-1], path)
    plan = json.loads(path.read_text())
    times = [c[key] for r in plan["routes"] for c in r["schedule"] for key in ("arrival", "start")]
    return plan, max(after, rng.choice(times) + rng.choice([0, -0.25, 0.25, 1.125]))


def visit(day, call):
    request = next(r for r in day.requests if r.id == call["request"])
    return request, getattr(request, call["action"]), call["action"] == "pickup"


def so_far(day, vehicle, calls, now):
    """The vehicle for the rest, the visits that its route begins with, and what it must serve."""
    if not calls or calls[0]["departure"] > now:
        return replace(vehicle, earliest=max(vehicle.earliest, now)), [], set()
    coming = next((call for call in calls if call["departure"] > now), calls[-1])
    stops = calls[1 : min(calls.index(coming, 1) + 1, len(calls) - 1)]
    there = max(now, coming["arrival"])
    if coming["action"] == "end" and coming["site"]:
        ways = itertools.pairwise(call["site"] for call in calls)
        driving = sum(oracle.road(day, vehicle, *way)[1] for way in ways)
        used = {"max_stops": len(stops), "max_distance": coming["distance"], "max_driving": driving}
        left = {k: v - used[k] for k in used if (v := getattr(vehicle, k)) is not None}
        place = {"depot": None, "start": coming["site"], "end": coming["site"], "earliest": there}
        return replace(vehicle, **place, **left, fixed_cost=vehicle.fixed_cost and 0), [], set()
    all_stops = [stop for r in day.requests for stop in (r.pickup, r.delivery) if stop]
    setups = {stop.site for stop in all_stops if stop.setup or stop.setup_by_vehicle}
    waits = coming["start"] > there + 1e-6 and coming["site"] not in setups
    visits = []
    for call in stops[: len(stops) - waits]:
        request, stop, is_pickup = visit(day, call)
        pinned = replace(stop, windows=[(call["start"], call["start"])])
        visits.append((request, pinned, is_pickup))
    if waits or coming["action"] == "end":
        stand = Stop(stops[-1]["site"], there, there)
        visits.append((Request("stand", 0, 0, stand, None), stand, True))
        vehicle = replace(vehicle, max_stops=vehicle.max_stops and vehicle.max_stops + 1)
    loaded = {c["request"] for c in calls[1:-1] if has_goods_at_depot(visit(day, c)[0])}
    return vehicle, visits, loaded | {call["request"] for call in stops}


def has_goods_at_depot(request):
    return request.pickup is None and any(oracle.amounts(request.quantity).values())


def best_rests(day, vehicle, visits, own, open_stops, may_load):
    """{requests: least price of the rest}, by trying every order of their stops."""
    so_far = replace(vehicle, depot=None, start=vehicle.start or vehicle.depot, end=None)
    paid = oracle.price_of(day, so_far, visits) if visits else 0
    mine = own & open_stops.keys()
    best = {} if visits else {frozenset(): 0.0}

    def extend(rest, left):
        served = frozenset(r.id for r, *_ in rest)
        if (visits or rest) and mine <= served and not any(left[name] for name in served):
            price = oracle.price_of(day, vehicle, [*visits, *rest]) - paid
            if price < best.get(served, math.inf):
                best[served] = price
        for name, stops in left.items():
            if stops and (name in mine or may_load or not has_goods_at_depot(stops[0][0])):
                extend([*rest, stops[0]], left | {name: stops[1:]})

    extend([], open_stops)
    return best


def front_of_the_rest(day, plan, now):
    calls = {route["name"]: route["schedule"] for route in plan["routes"]}
    fleet = [
        (v, calls.get(f"{v.id} #{n + 1}" if v.count > 1 else v.id, []))
        for v in day.vehicles
        for n in range(v.count)
    ]
    states = [so_far(day, vehicle, route, now) for vehicle, route in fleet]
    held = {(r.id, is_pickup) for _, visits, _ in states for r, _, is_pickup in visits}
    is_out = [bool(route) and route[0]["departure"] <= now for _, route in fleet]
    for (_, route), (_, visits, _), out in zip(fleet, states, is_out, strict=True):
        held |= {(c["request"], c["action"] == "pickup") for c in route if out and not visits}
    open_stops = {
        r.id: stops
        for r in day.requests
        if (
            stops := [
                (r, stop, first)
                for stop, first in ((r.pickup, True), (r.delivery, False))
                if stop and (r.id, first) not in held
            ]
        )
    }
    taken, plans = set().union(*(own for *_, own in states)), {frozenset(): 0.0}
    for (old, _), (vehicle, visits, own), out in zip(fleet, states, is_out, strict=True):
        may_load = not out or (not visits and vehicle.start == (old.start or old.depot))
        free = {name: stops for name, stops in open_stops.items() if name not in taken - own}
        rests, before, plans = best_rests(day, vehicle, visits, own, free, may_load), plans, {}
        if now > vehicle.latest:
            rests = {frozenset(): 0.0}
        for (a, d), (b, e) in itertools.product(before.items(), rests.items()):
            if not a & b:
                plans[a | b] = min(plans.get(a | b, math.inf), d + e)
    promised = {c["request"] for route in calls.values() for c in route} & open_stops.keys()
    profit = {r.id: Fraction(r.profit).limit_denominator(1000) for r in day.requests}
    ranked = sorted((-sum(profit[n] for n in s), d) for s, d in plans.items() if promised <= s)
    front = []
    for loss, price in ranked:
        if not front or price < front[-1][1] - oracle.SLACK:
            front.append((float(-loss), price))
    return front[::-1]


def kept_day(day, path, now):
    try:
        return spdp.keep_plan(day, path, now=now)
    except spdp.InputError as error:
        assert "every vehicle's shift is over" in str(error)
        return None


def without_idling(pairs):
    """A front leaves out the plan in which no vehicle has a route."""
    return [pair for pair in pairs if pair[0] or pair[1] > oracle.SLACK]


@pytest.mark.parametrize("block", range(4))
def test_the_front_of_the_rest_is_that_of_brute_force(tmp_path, block):
    compared = 0
    for seed in range(block * 25, block * 25 + 25):
        day, path = tiny_day(seed, NO_BREAKS), tmp_path / "plan.json"
        day = replace(day, requests=day.requests[:4])
        plan, now = driven(replace(day, requests=day.requests[:3]), path, random.Random(seed))
        if plan and (rest := kept_day(day, path, now)):
            found = without_idling((p.profit, oracle.price(p)) for p in solve_exact(rest).points)
            true = without_idling(front_of_the_rest(day, plan, now))
            assert np.array(found) == pytest.approx(np.array(true), abs=2e-6), seed
            compared += bool(true)
    assert compared >= 8


@pytest.mark.parametrize("block", range(4))
def test_a_day_kept_twice_is_one_feasible_day_in_which_nothing_begun_moves(tmp_path, block):
    joined = 0
    for seed in range(block * 40, block * 40 + 40):
        day, path, rng = tiny_day(seed, oracle.RULES), tmp_path / "plan.json", random.Random(seed)
        plan, now = driven(replace(day, requests=day.requests[:3]), path, rng)
        for known in (4, 5):
            rest = plan and kept_day(replace(day, requests=day.requests[:known]), path, now)
            if not rest or not rest.starting_plan:
                break
            spdp.check_plan(rest, rest.starting_plan)
            old, (plan, later) = (plan, driven(rest, path, rng, after=now))
            before, after = whole_day(old), whole_day(plan)
            for name, calls in before.items():
                begun = [call for call in calls if call["start"] <= now]
                assert after.get(name, [])[: len(begun)] == begun, seed
            assert stops_in(before) <= stops_in(after), seed
            assert all(route["schedule"][0]["departure"] >= now for route in plan["routes"])
            joined += sum(is_drivable(day, *route) for route in after.items())
            now = later
    assert joined >= 20


def whole_day(plan):
    days = {}
    for route in (*plan.get("begun", ()), *plan["routes"]):
        days.setdefault(route["name"], []).extend(route["schedule"])
    return days


def stops_in(days):
    stops = [(c["request"], c["action"]) for calls in days.values() for c in calls if c["request"]]
    assert len(set(stops)) == len(stops)
    return set(stops)


def is_drivable(day, name, calls):
    """Asserts that one vehicle's calls keep the rules of the whole day. True for a single tour."""
    vehicle = next(v for v in day.vehicles if v.id == name.split()[0])
    sited = [call for call in calls if call["site"] and call["action"] != "break"]
    for a, b in itertools.pairwise(sited):
        assert (
            b["arrival"]
            >= a["departure"] + oracle.road(day, vehicle, a["site"], b["site"])[1] - 1e-6
        )
    assert all(a["departure"] <= b["arrival"] + 1e-6 for a, b in itertools.pairwise(calls))
    assert calls[-1]["departure"] <= vehicle.latest + 1e-6
    idle = len(vehicle.breaks) - sum(call["action"] == "break" for call in calls)
    assert idle >= 0  # these were taken before it was loaded
    breaks = [replace(b, max_load=None) if i < idle else b for i, b in enumerate(vehicle.breaks)]
    if any(call["action"] == "end" and call["site"] for call in calls[:-1]):
        return False
    stand = Request("stand", 0, 0, Stop("anywhere"), None)
    visits = [
        visit(day, call) if call["request"] else (stand, Stop(call["site"]), True)
        for call in calls[1:]
        if call["request"] or call["action"] == "start"
    ]
    stands = sum(request is stand for request, *_ in visits)
    most = vehicle.max_stops and vehicle.max_stops + stands
    roomy = replace(vehicle, max_stops=most, breaks=breaks)
    assert oracle.price_of(day, roomy, visits) < math.inf
    return True
