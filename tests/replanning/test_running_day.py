"""Delays, cancellations and the dispatcher's word against brute force, and whole days of events."""

import itertools
import json
import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import oracle
import pytest
import running_oracle
import timed_oracle

import spdp
from spdp import Break, Event
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact

MIXES = {
    "breaks": ["breaks", "setup", "singles", "skills", "units"],
    "reloads": ["reloads", "windows", "costs"],
    "both": ["reloads", "breaks"],
}


def tiny_day(seed, rules, most_requests=4):
    """A leg takes time unless it stays at its site, and so does every stop."""
    day = timed_oracle.timed_instance(seed, rules, most_requests)

    def real(matrix):
        return None if matrix is None else np.where(np.eye(len(matrix)), 0, np.maximum(matrix, 1))

    def slow(stop):
        return stop and replace(stop, service=max(stop.service, 1), service_by_vehicle={})

    return replace(
        day,
        requests=[
            replace(r, required=False, pickup=slow(r.pickup), delivery=slow(r.delivery))
            for r in day.requests
        ],
        vehicles=[replace(v, reload_time=max(v.reload_time, 1)) for v in day.vehicles],
        distances=real(day.distances),
        durations=real(day.durations),
        profiles={name: spdp.Profile(*map(real, p._matrices)) for name, p in day.profiles.items()},
    )


def saved(day, plan, path):
    spdp.write_plan(day, plan, path)
    return json.loads(path.read_text())


def a_time_in(plan, rng):
    calls = [call for route in plan["routes"] for call in route["schedule"][:-1]]
    return max(0, rng.choice(calls)["start"] + rng.choice([-2.5, -0.5, 0, 0.5]))


def against_brute_force(seed, rules, path):
    """Gives what the case has shown, if it was compared."""
    day, rng = tiny_day(seed, rules), random.Random(seed)
    fleet = [
        replace(v, breaks=[Break(b.duration + 1, 10, 60) for b in v.breaks[:1]], latest=99)
        for v in day.vehicles
    ]
    day = replace(day, vehicles=fleet)
    points = solve_heuristic(
        replace(day, requests=day.requests[:3]), iterations=1, threads=1
    ).points
    if not points:
        return []
    plan = saved(replace(day, requests=day.requests[:3]), points[-1], path)
    now, requests = a_time_in(plan, rng), {r.id: r for r in day.requests}
    calls = {route["name"]: route["schedule"] for route in plan["routes"]}
    kinds = {name: v for v in day.vehicles for name in v._names}
    delays = {name: rng.choice([0, 1, 3, 9]) for name in kinds}
    places = {
        name: running_oracle.place_of(v, calls.get(name, []), now, delays[name], requests)
        for name, v in kinds.items()
    }
    if any(place.vehicle.earliest > 45 for place in places.values()):
        return []  # its break or its way home may no longer fit
    drivers = {
        call["request"]: name
        for name, own in calls.items()
        for call in own[len(places[name].behind) :]
        if call["request"]
    }
    carriers = {order: name for name, place in places.items() for order in place.aboard}
    left = [name for name in requests if name in drivers or name not in json.dumps(calls)]
    rng.shuffle(left)
    cancelled, excluded, pinned = (
        [left.pop()] if left and rng.random() < p else [] for p in (0.3, 0.15, 0.4)
    )
    pins = {order: carriers.get(order) or rng.choice(list(kinds)) for order in pinned}
    first = {}
    if left and rng.random() < 0.4:
        name = carriers.get(left[0]) or rng.choice(list(kinds))
        first[name] = [order for order in left[:2] if carriers.get(order, name) == name]
    fee, best_effort = rng.choice([0, 0, 2.5, math.inf]), rng.random() < 0.6
    declined = [u["request"] for u in plan["unserved"]] if fee else []
    all_pins = pins | {order: name for name, orders in first.items() for order in orders}
    barred = [*excluded, *(order for order in declined if order not in all_pins)]
    terms = {"first": first, "drivers": drivers, "fee": fee, "best_effort": best_effort}
    true = running_oracle.front_of(
        day, places, drivers, cancelled=cancelled, pins=all_pins, excluded=barred, **terms
    )
    events = [Event("delay", *pair) for pair in delays.items()]
    events += [Event("cancel", order) for order in cancelled]
    staying = {"stay_put": fee == math.inf, "move_cost": fee if 0 < fee < math.inf else None}
    rest = spdp.keep_plan(day, path, now=now, events=events, **staying)
    rest = spdp.overrule(
        rest, pins=pins, exclude=excluded, first_stops=first, best_effort=best_effort
    )
    replace(rest)  # which validates it
    if true is None:
        with pytest.raises(spdp.InfeasibleError):
            solve_exact(rest, threads=1)
        return ["impossible"]
    front = solve_exact(rest, threads=1)
    found = [(p.profit, oracle.price(p)) for p in front.points]
    if not front.complete:  # a load that stays aboard was in the way, and nothing false is claimed
        assert all(
            pair in [pytest.approx(t) for t in true]
            for pair, p in zip(found, front.points, strict=True)
            if p.proven
        )
        return ["unproven"]
    found, true = ([pair for pair in pairs if pair[0]] for pairs in (found, true))
    assert np.array(found) == pytest.approx(np.array(true), abs=2e-6)
    for point in front.points[-1:]:
        new = saved(rest, point, path)
        begun = {record["name"]: record["schedule"] for record in new["begun"]}
        assert begun == {name: place.behind for name, place in places.items() if place.behind}
        shown = {"broken": new.get("broken"), "reload": any(r.reloads for r in point.routes)}
        shown |= {"held": first, "cancelled aboard": carriers.keys() & cancelled, "fronts": True}
        return [key for key, is_shown in shown.items() if is_shown]
    return []


@pytest.mark.parametrize("mix", MIXES)
def test_the_front_is_that_of_brute_force_and_nothing_begun_moves(tmp_path, mix):
    seen = Counter()
    for seed in range(40):
        seen.update(against_brute_force(seed, MIXES[mix], tmp_path / "plan.json"))
    assert seen["fronts"] >= 15
    assert seen["held"] and seen["broken"]


def random_event(day, plan, now, rng):
    orders, vehicle = list(plan["states"]), rng.choice([n for v in day.vehicles for n in v._names])
    calls = [
        c for r in plan["routes"] if r["name"] == vehicle for c in r["schedule"] if c["request"]
    ]
    stops = ["start"] * (not plan.get("begun")) + [
        f"{c['action']} of {c['request']}" for c in calls[:1]
    ]
    return rng.choice(
        [
            Event("delay", vehicle, rng.choice([1, 4, 15, 80])),
            Event("delay", vehicle, 2, max(0, now - 3)),
            Event("at", vehicle, rng.choice(day.sites).id),
            *(Event("last-stop", vehicle, stop) for stop in stops),
            Event("vehicle-out", vehicle),
            *(Event(kind, rng.choice(orders)) for kind in ("failed", "failed", "cancel", "reopen")),
        ]
    )


def assert_is_one_day(day, plan):
    """Each stop takes place once, on one vehicle, within its window and the vehicle's room."""
    days, owners, requests = {}, {}, {r.id: r for r in day.requests}
    for route in (*plan["begun"], *plan["routes"]):
        days.setdefault(route["name"], []).extend(route["schedule"])
    stops = [
        (n, c) for n, calls in days.items() for c in calls if c["request"] and "outcome" not in c
    ]
    assert max(Counter((c["request"], c["action"]) for _, c in stops).values(), default=1) == 1
    retried = {c["request"] for calls in days.values() for c in calls if "outcome" in c}
    retried |= {event["name"] for event in plan["events"] if event["kind"] == "reopen"}
    for name, call in stops:
        assert owners.setdefault(call["request"], name) == name or call["request"] in retried
    for route in plan["routes"]:
        vehicle = next(v for v in day.vehicles if route["name"] in v._names)
        calls, room = days[route["name"]], oracle.amounts(vehicle.capacity)
        assert all(a["departure"] <= b["arrival"] + 1e-6 for a, b in itertools.pairwise(calls))
        assert route["schedule"][0]["departure"] >= plan["kept_at"]
        for before, call in itertools.pairwise(calls[-len(route["schedule"]) - 1 :]):
            was, load = (c.get("loads") or {"": c["load"]} for c in (before, call))
            assert all(0 <= load[unit] <= room[unit] for unit in load)
            if call["action"] == "start" and before["action"] != "end":
                assert load == was  # nothing has left it unseen
            if call["request"]:
                stop = getattr(requests[call["request"]], call["action"])
                assert oracle.soonest(stop, call["start"]) == pytest.approx(call["start"])


def a_day_of_events(seed, path):
    day, rng, seen = tiny_day(seed, None, most_requests=6), random.Random(seed), Counter()
    if not (points := solve_heuristic(day, iterations=1, threads=1).points):
        return seen
    plan, now = saved(day, points[-1], path), 0
    for _ in range(5):
        if not plan["routes"]:
            break
        now, stay_put = max(now, a_time_in(plan, rng)), rng.random() < 0.5
        event = random_event(day, plan, now, rng)
        try:
            rest = spdp.keep_plan(
                day, path, now=now, events=[event], stay_put=stay_put, best_effort=True
            )
        except spdp.InputError as error:
            causes = "in the future", "no such stop", "done already", "shift is over"
            assert any(cause in str(error) for cause in causes)
            continue
        except spdp.InfeasibleError:  # no vehicle is left
            break
        if not (points := solve_heuristic(rest, iterations=1, threads=1).points):
            break
        old, plan = plan, saved(rest, points[-1], path)
        assert_is_one_day(day, plan)
        promised = {name for name, state in old["states"].items() if state == "promised"}
        dropped = {name for name in promised if plan["states"][name] not in ("promised", "done")}
        assert dropped <= {*plan.get("broken", ()), event.name}
        if stay_put:
            working = {name for v in rest.vehicles for name in v._names}
            assert not [
                c for c in plan["changes"] if c["change"] == "moved out" and c["vehicle"] in working
            ]
        total = spdp.close_day(day, path).total
        assert (total.revenue, total.distance) == pytest.approx(
            (plan["day_profit"], plan["day_distance"])
        )
        assert total.cost == pytest.approx(plan.get("day_cost"))
        seen.update([event.kind, *["broken"] * ("broken" in plan)])
    return seen


@pytest.mark.parametrize("block", range(2))
def test_a_day_that_is_kept_at_each_event_stays_one_day(tmp_path, block):
    seeds = range(30 * block, 30 * block + 30)
    seen = sum((a_day_of_events(seed, tmp_path / "plan.json") for seed in seeds), Counter())
    assert len(seen) == 8


@pytest.mark.parametrize("seed", range(25))
def test_a_day_that_is_driven_as_planned_costs_what_its_plan_does(tmp_path, seed):
    day, path = tiny_day(seed, None), tmp_path / "plan.json"
    for plan in solve_heuristic(day, iterations=1, threads=1).points[-1:]:
        spdp.write_plan(day, plan, path)
        closing = spdp.close_day(day, path, cost_per_distance=None if day._has_costs else 1)
        total, shares = closing.total, closing.customers.values()
        assert (total.revenue, total.cost) == pytest.approx((plan.profit, oracle.price(plan)))
        assert sum(share.margin for share in shares) == pytest.approx(total.margin)
