"""The arc model in Pyomo. docs/arc-model.md gives the same formulation under the same names."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo

from spdp._evaluation._arrays import Arrays
from spdp.models._arc._digits import add_digit_sums, digits
from spdp.models._arc._graph import Aboard, Graph, Key, Name, Networks
from spdp.models._arc._groups import Groups
from spdp.models._arc._precision import Unrounded
from spdp.models._arc._rules import add_limits, add_load_units
from spdp.models._arc._times import add_times


def formulate(
    arrays: Arrays, requests: Sequence[Name], groups: Groups, graph: Graph, precision: Unrounded
) -> pyo.ConcreteModel:
    """The cheapest plan, at no level of profit yet."""
    model, networks = pyo.ConcreteModel("spdp"), graph.networks
    model.K = pyo.Set(initialize=list(groups))
    model.R = pyo.Set(initialize=requests)
    model.E = pyo.Set(initialize=list(graph.arcs), dimen=3)
    model.stops = pyo.Set(initialize=range(2 * len(requests)))
    model.p = pyo.Param(model.R, initialize={r: 2 * n for n, r in enumerate(requests)})
    model.d = pyo.Param(model.R, initialize={r: 2 * n + 1 for n, r in enumerate(requests)})
    model.request = pyo.Param(model.stops, initialize=lambda _, i: requests[i // 2], within=pyo.Any)

    model.drive = pyo.Var(model.E, within=pyo.Binary)
    model.served = pyo.Var(model.R, within=pyo.Binary)
    model.assign = pyo.Var(model.K, model.R, within=pyo.Binary)
    model.routes = pyo.Var(model.K, within=pyo.Integers, bounds=lambda _, k: (0, groups[k].size))

    model.cost = pyo.Objective(
        expr=sum(float(networks[k].cost[i, j]) * model.drive[k, i, j] for k, i, j in model.E)
    )
    _add_routing(model, arrays, graph)
    _add_assignment(model, groups)
    aboard = _add_cargo(model, graph)
    if graph.rules is None:
        _add_capacity(model, networks, aboard, precision)
    else:
        add_load_units(model, graph, aboard, precision)
        add_limits(model, groups, graph, precision)
    add_times(model, graph, precision)
    return model


def add_level(block: Any, served: Any, arrays: Arrays, level: int) -> None:
    """A plan must earn at least `level`, whose digits may change."""
    sums = add_digit_sums(block, arrays.profit.tolist(), list(served.values()), len(served))
    wanted = dict(enumerate(digits(level, len(sums))))
    block.level = pyo.Param(list(wanted), initialize=wanted, mutable=True)
    block.reach_level = pyo.Constraint(list(wanted), rule=lambda b, d: sums[d] >= b.level[d])


def _driven(model: Any, arcs: Sequence[Key], group: Name) -> Any:
    return sum(model.drive[arc] for arc in arcs if arc[0] == group)


def _add_routing(model: Any, arrays: Arrays, graph: Graph) -> None:
    @model.Constraint(model.R)
    def assign_if_served(m: Any, r: Name) -> Any:
        return sum(m.assign[k, r] for k in m.K) == m.served[r]

    @model.Constraint(model.K, model.stops)
    def enter_if_assigned(m: Any, k: Name, i: int) -> Any:
        return _driven(m, graph.entering[i], k) == m.assign[k, m.request[i]]

    @model.Constraint(model.K, model.stops)
    def leave_if_assigned(m: Any, k: Name, i: int) -> Any:
        return _driven(m, graph.leaving[i], k) == m.assign[k, m.request[i]]

    @model.Constraint(model.K)
    def fleet_size(m: Any, k: Name) -> Any:
        return _driven(m, graph.leaving[graph.networks[k].depot], k) == m.routes[k]

    @model.Constraint([r for r, must in zip(model.R, arrays.required, strict=True) if must])
    def serve_required(m: Any, r: Name) -> Any:
        return m.served[r] == 1

    @model.Constraint(model.K, model.R)
    def leave_the_depot(m: Any, k: Name, r: Name) -> Any:
        return m.assign[k, r] <= m.routes[k]

    @model.Constraint([(k, i, j) for k, i, j in model.E if i < j < len(model.stops)], [0, 1])
    def no_two_cycle(m: Any, k: Name, i: int, j: int, end: int) -> Any:
        if (k, j, i) not in m.E:
            return pyo.Constraint.Skip
        return m.drive[k, i, j] + m.drive[k, j, i] <= m.assign[k, m.request[(i, j)[end]]]


def _add_assignment(model: Any, groups: Groups) -> None:
    @model.Constraint([(k, n) for k in model.K for n in range(len(groups[k].too_much))])
    def not_too_much(m: Any, k: Name, n: int) -> Any:
        requests, most = groups[k].too_much[n]
        return sum(m.assign[k, m.request[2 * r]] for r in sorted(requests)) <= most * m.routes[k]


def _add_cargo(model: Any, graph: Graph) -> Aboard:
    """Each request flows along driven arcs from its pickup to its delivery, past no depot."""
    names = list(model.R)
    riders = {key: [names[r] for r in arc.riders.tolist()] for key, arc in graph.arcs.items()}
    model.rides = pyo.Set(initialize=[(r, *key) for key in riders for r in riders[key]], dimen=4)
    model.ride = pyo.Var(model.rides, bounds=(0, 1))

    aboard: Aboard = {}
    net_flow: dict[tuple[Name, Name, int], list[Any]] = defaultdict(list)  # request, group, stop
    for k, i, j in model.E:
        aboard[k, i, j] = {r: model.ride[r, k, i, j] for r in riders[k, i, j]}
        for stop, is_delivery in ((i, 0), (j, 1)):
            if stop < len(model.stops) and stop % 2 == is_delivery:
                aboard[k, i, j][model.request[stop]] = model.drive[k, i, j]
        for r, flow in aboard[k, i, j].items():
            net_flow[r, k, i].append(flow)
            net_flow[r, k, j].append(-flow)

    @model.Constraint(model.rides)
    def ride_on_driven_arcs(m: Any, r: Name, k: Name, i: int, j: int) -> Any:
        return m.ride[r, k, i, j] <= m.drive[k, i, j]

    @model.Constraint([(r, k, i) for r, k, i in net_flow if model.request[i] != r])
    def pickup_before_delivery(m: Any, r: Name, k: Name, i: int) -> Any:
        return sum(net_flow[r, k, i]) == 0

    return aboard


def _add_capacity(model: Any, networks: Networks, aboard: Aboard, precision: Unrounded) -> None:
    @model.Constraint(model.E)
    def capacity(m: Any, k: Name, i: int, j: int) -> Any:
        demand, room = networks[k].stops["demand"], networks[k].capacity
        parts = {r: precision.part(demand[m.p[r]], room) for r in aboard[k, i, j]}
        if sum(parts.values()) <= precision.whole(room):
            return pyo.Constraint.Skip
        load = sum(parts[r] * flow for r, flow in aboard[k, i, j].items())
        return load <= precision.whole(room) * m.drive[k, i, j]
