"""Binding orders to vehicles, by skills of our own making."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from spdp._fronts._front import Plan
from spdp._planning._schedule import vehicle_names
from spdp._problem._fleet import with_vehicles_named
from spdp._problem._instance import Instance
from spdp._problem._parts import Request
from spdp._problem._running import Tie
from spdp._problem._stranding import only
from spdp._replanning._marks import unused

_DECLINED = Tie("declined", "declined before; --reopen puts it on offer again")


def apart(instance: Instance, names: Collection[str]) -> Instance:
    """With each of these vehicles, as a plan names them, as a kind of its own."""
    ids = {v.id: [v.id] if set(v._names).isdisjoint(names) else v._names for v in instance.vehicles}
    if all(new == [old] for old, new in ids.items()):
        return instance
    ahead = instance._kept.ahead if instance._kept else {}
    owner = {stop.request: name for name, stops in ahead.items() for stop in stops}
    used, routes = Counter[str](), []
    for route in (route for route in instance.starting_plan if route.stops):
        own = ids.get(route.vehicle, [route.vehicle])
        name = owner.get(route.stops[0], "")
        name = name if name in own else own[used[route.vehicle] % len(own)]
        routes.append(replace(route, vehicle=name))
        used[route.vehicle] += 1
    vehicles = [
        v if name == v.id else replace(v, id=name, count=1)
        for v in instance.vehicles
        for name in ids[v.id]
    ]
    requests = [with_vehicles_named(request, ids) for request in instance.requests]
    return instance._with(vehicles=vehicles, requests=requests, starting_plan=routes)


def with_names(instance: Instance, plan: Plan, names: Sequence[str]) -> tuple[Instance, Plan]:
    """Such that the plan's routes get these names, even if its only van is "van #2"."""
    if list(names) == vehicle_names(instance, plan.routes):
        return instance, plan
    routes = tuple(replace(r, vehicle=name) for r, name in zip(plan.routes, names, strict=True))
    return apart(instance, names), replace(plan, routes=routes)


def tied(instance: Instance, orders: Mapping[str, tuple[Tie, Collection[str]] | None]) -> Instance:
    """Each of these orders is only for those vehicles, or with None for any that can take it.

    That takes the place of what was decided of it before, but what is aboard stays there.
    """
    ties, aboard = dict(instance._ties), instance._kept.aboard if instance._kept else {}
    lists = [*(v.skills for v in instance.vehicles), *(r.skills for r in instance.requests)]
    taken = {skill for own in lists for skill in own} - ties.keys()
    bonds = {bond[0]: bond[1] for bond in orders.values() if bond}
    skills = {tie: unused(tie.words, taken) for tie in bonds}
    ties |= {skill: tie for tie, skill in skills.items()}
    vehicles = []
    for v in instance.vehicles:
        own = (skills[tie] for tie, names in bonds.items() if v._names[0] in names)
        vehicles.append(replace(v, skills=list(dict.fromkeys([*v.skills, *own]))))

    def bound(request: Request) -> Request:
        firm = ("depot", "ride_too_long", *["under_way"] * (request.id in aboard))
        own = [skill for skill in request.skills if skill not in ties or ties[skill].kind in firm]
        bond = orders[request.id]
        return replace(request, skills=[*own, skills[bond[0]]] if bond else own)

    requests = {r.id: bound(r) if r.id in orders else r for r in instance.requests}
    has = {vehicle.id: set(vehicle.skills) for vehicle in vehicles}
    routes = []
    for route in instance.starting_plan:
        barred = {r for r, bond in orders.items() if bond} & set(route.stops)
        barred = {r for r in barred if not has.get(route.vehicle, set()) >= {*requests[r].skills}}
        routes.append(only(route, set(route.stops) - barred))
    changes = {"vehicles": vehicles, "requests": list(requests.values()), "starting_plan": routes}
    return instance._with(**changes, _ties=ties)


def reopened(instance: Instance, order: str) -> Instance:
    """With the order on offer, if it only stays out for having been declined."""
    is_declined = _DECLINED in map(instance._ties.get, instance._orders[order].skills)
    return tied(instance, {order: None}) if is_declined else instance


def staying_put(rest: Instance, move_cost: float | None) -> Instance:
    """Promised orders stay with their vehicles, or move at that cost. Declined ones stay out.

    The orders of a vehicle that is out move freely.
    """
    kept, working = rest._kept, set(rest._vehicle_by_name)
    assert kept
    drivers = {
        stop.request: name
        for name, stops in kept.ahead.items()
        for stop in stops
        if name in working and stop.request in rest._orders and stop.request not in kept.aboard
    }
    declined = (name for name in kept.orders("declined") if not rest._orders[name].required)
    rest = tied(apart(rest, set(drivers.values())), dict.fromkeys(declined, (_DECLINED, ())))
    if move_cost is None:
        promises = {r: (Tie("promised", f"it stays with {v}"), [v]) for r, v in drivers.items()}
        return tied(rest, promises)
    fleet = rest.vehicles
    fleet = fleet if rest._has_costs else [replace(v, cost_per_distance=1.0) for v in fleet]

    def priced(request: Request) -> Request:
        stop = request._stops[-1]
        costs = {v.id: stop.cost_by_vehicle.get(v.id, 0) + move_cost for v in fleet}
        costs[drivers[request.id]] = stop.cost_by_vehicle.get(drivers[request.id], 0)
        stop = replace(stop, cost_by_vehicle=costs)
        return (
            replace(request, delivery=stop) if request.delivery else replace(request, pickup=stop)
        )

    requests = [priced(r) if r.id in drivers else r for r in rest.requests]
    return rest._with(vehicles=fleet, requests=requests)
