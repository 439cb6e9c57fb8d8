"""Of vehicles that are alike, a route goes to the one that had most of its orders before."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from spdp._fronts._front import Plan
from spdp._problem._instance import Instance


def with_same_drivers(
    instance: Instance, plans: Iterable[Plan], before: Mapping[str, Collection[str]]
) -> list[Plan]:
    """`before` has each vehicle's orders, by its name in a plan."""
    owner = {order: name for name, orders in before.items() for order in orders}
    groups = [{name: v.id for v in group for name in v._names} for group in instance._types]
    alike = {kind: group for group in groups for kind in group.values()}
    places = {name: k for k, name in enumerate(n for v in instance.vehicles for n in v._names)}

    def handed_out(plan: Plan) -> Plan:
        claims = sorted(
            (-owners.count(name), number, name)
            for number, route in enumerate(plan.routes)
            for owners in [[owner.get(order, "") for order in route.stops]]
            for name in alike[route.vehicle].keys() & set(owners)
        )
        others = ((0, k, name) for k, r in enumerate(plan.routes) for name in alike[r.vehicle])
        names: dict[str, int] = {}
        for _, number, name in (*claims, *others):
            if name not in names and number not in names.values():
                names[name] = number
        pairs = ((name, plan.routes[names[name]]) for name in sorted(names, key=places.__getitem__))
        routes = (replace(route, vehicle=alike[route.vehicle][name]) for name, route in pairs)
        return replace(plan, routes=tuple(routes))

    return list(map(handed_out, plans))
