"""The arc model in Pyomo. docs/exact.md gives the same formulation under the same names.

The model may be a shade looser than the problem, never tighter: its solutions are checked.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from spdp._evaluation._arrays import Arrays
from spdp.models._arc._digits import digit_rows, digits
from spdp.models._arc._graph import Arc, Graph, Key
from spdp.models._arc._groups import Group
from spdp.models._arc._rules import PARTS, add_limits, add_load_units, parts_of
from spdp.models._proof._network import Network

_TICKS = 100_000  # parts of the horizon; times are rounded to them as loads are to `PARTS`
_INSTANT = 10  # ticks; a shorter leg is within reach of the tolerance times a big M


def build_model(
    arrays: Arrays, groups: Sequence[Group], arcs: Sequence[Arc], level: int
) -> pyo.ConcreteModel:
    """The shortest plan that earns at least `level`."""
    model = pyo.ConcreteModel("spdp")
    graph, networks = Graph(arcs), [group.network for group in groups]
    model.groups = pyo.Set(initialize=range(len(groups)))
    model.requests = pyo.Set(initialize=range(len(arrays.profit)))
    model.stops = pyo.Set(initialize=range(2 * len(arrays.profit)))
    model.arcs = pyo.Set(initialize=list(graph.arcs), dimen=3)

    model.drive = pyo.Var(model.arcs, within=pyo.Binary)
    model.serve = pyo.Var(model.requests, within=pyo.Binary)
    model.assign = pyo.Var(model.groups, model.requests, within=pyo.Binary)
    model.routes = pyo.Var(
        model.groups, within=pyo.Integers, bounds=lambda _, k: (0, groups[k].size)
    )

    model.distance = pyo.Objective(
        expr=sum(float(networks[k].cost[i, j]) * model.drive[k, i, j] for k, i, j in model.arcs)
    )
    _add_routing(model, arrays, networks, graph)
    _add_assignment(model, groups)
    aboard = _add_cargo(model, graph)
    if networks[0].rules is None:
        _add_capacity(model, networks, aboard)
    else:
        add_load_units(model, networks, graph, aboard)
        add_limits(model, networks, graph)
    _add_times(model, networks, graph)
    _add_profit(model, arrays, level)
    return model


def _driven(model: Any, arcs: Sequence[Key], group: int) -> Any:
    return sum(model.drive[arc] for arc in arcs if arc[0] == group)


def _unless_trivial(relation: Any) -> Any:
    return pyo.Constraint.Skip if relation is True else relation


def _add_routing(model: Any, arrays: Arrays, networks: Sequence[Network], graph: Graph) -> None:
    @model.Constraint(model.requests)
    def assign_if_served(m: Any, r: int) -> Any:
        return sum(m.assign[k, r] for k in m.groups) == m.serve[r]

    @model.Constraint(model.groups, model.stops)
    def enter_if_assigned(m: Any, k: int, i: int) -> Any:
        return _driven(m, graph.entering[i], k) == m.assign[k, i // 2]

    @model.Constraint(model.groups, model.stops)
    def leave_if_assigned(m: Any, k: int, i: int) -> Any:
        return _driven(m, graph.leaving[i], k) == m.assign[k, i // 2]

    @model.Constraint(model.groups)
    def fleet_size(m: Any, k: int) -> Any:
        return _driven(m, graph.leaving[networks[k].depot], k) == m.routes[k]

    @model.Constraint(model.requests)
    def serve_required(m: Any, r: int) -> Any:
        return m.serve[r] == 1 if arrays.required[r] else pyo.Constraint.Skip

    @model.Constraint(model.groups, model.requests)
    def leave_the_depot(m: Any, k: int, r: int) -> Any:
        return m.assign[k, r] <= m.routes[k]

    @model.Constraint([(k, i, j) for k, i, j in graph.arcs if i < j < len(model.stops)], [0, 1])
    def no_two_cycle(m: Any, k: int, i: int, j: int, end: int) -> Any:
        if (k, j, i) not in graph.arcs:
            return pyo.Constraint.Skip
        return m.drive[k, i, j] + m.drive[k, j, i] <= m.assign[k, (i, j)[end] // 2]


def _add_assignment(model: Any, groups: Sequence[Group]) -> None:
    limits = [(k, i) for k in model.groups for i in range(len(groups[k].too_much))]

    @model.Constraint(limits)
    def not_too_much(m: Any, k: int, i: int) -> Any:
        requests, most = groups[k].too_much[i]
        return sum(m.assign[k, r] for r in sorted(requests)) <= most * m.routes[k]


def _add_cargo(model: Any, graph: Graph) -> dict[Key, dict[int, Any]]:
    """Each request flows along driven arcs from its pickup to its delivery, past no depot.

    Returns, for each arc, the flow of each request that may be aboard.
    """
    rides = [(r, *key) for key, arc in graph.arcs.items() for r in arc.riders.tolist()]
    model.rides = pyo.Set(initialize=rides, dimen=4)
    model.ride = pyo.Var(model.rides, bounds=(0, 1))

    aboard: dict[Key, dict[int, Any]] = {}
    net_flow: dict[Key, list[Any]] = defaultdict(list)  # by request, group and stop
    for (k, i, j), arc in graph.arcs.items():
        aboard[k, i, j] = {r: model.ride[r, k, i, j] for r in arc.riders.tolist()}
        for stop, is_delivery in ((i, 0), (j, 1)):
            if stop < len(model.stops) and stop % 2 == is_delivery:
                aboard[k, i, j][stop // 2] = model.drive[k, i, j]
        for r, flow in aboard[k, i, j].items():
            net_flow[r, k, i].append(flow)
            net_flow[r, k, j].append(-flow)

    @model.Constraint(model.rides)
    def ride_on_driven_arcs(m: Any, r: int, k: int, i: int, j: int) -> Any:
        return m.ride[r, k, i, j] <= m.drive[k, i, j]

    @model.Constraint([(r, k, i) for r, k, i in net_flow if i // 2 != r])
    def pickup_before_delivery(m: Any, r: int, k: int, i: int) -> Any:
        return sum(net_flow[r, k, i]) == 0

    return aboard


def _add_capacity(
    model: Any, networks: Sequence[Network], aboard: dict[Key, dict[int, Any]]
) -> None:
    @model.Constraint(model.arcs)
    def capacity(m: Any, k: int, i: int, j: int) -> Any:
        demand, room = networks[k].stops["demand"], networks[k].capacity
        parts = {r: parts_of(demand[2 * r], room) for r in aboard[k, i, j]}
        if sum(parts.values()) <= PARTS:
            return pyo.Constraint.Skip
        load = sum(parts[r] / PARTS * flow for r, flow in aboard[k, i, j].items())
        return load <= m.drive[k, i, j]


def _add_times(model: Any, networks: Sequence[Network], graph: Graph) -> None:
    # Shortening a leg that outlasts every window loosens nothing, and keeps the ticks fine.
    ends = np.array([network.stops["latest"] for network in networks])
    longest = float(ends[ends < math.inf].max(initial=0.0)) + 1
    horizon = max(1.0, *(float(network.narrowed["latest"].max()) for network in networks))
    tick = min(horizon, longest * (len(model.stops) + 2)) / _TICKS
    soonest = {key: int(min(arc.soonest, longest) / tick) for key, arc in graph.arcs.items()}
    latest = {key: min(int(arc.latest / tick), _TICKS) + 1 for key, arc in graph.arcs.items()}
    opens = [min((soonest[a] for a in graph.entering[i]), default=0) for i in model.stops]
    closes = [max([opens[i], *(latest[a] for a in graph.leaving[i])]) for i in model.stops]
    lasts = {
        (k, i, j): int(
            min(networks[k].stops["service"][i] + networks[k].duration[i, j], longest) / tick
        )
        for k, i, j in graph.arcs
    }
    inner = {pair: arcs for pair, arcs in graph.between.items() if max(pair) < len(model.stops)}
    leg = {pair: min(lasts[a] for a in arcs) for pair, arcs in inner.items()}
    model.start = pyo.Var(model.stops, bounds=lambda _, i: (opens[i], closes[i]))
    model.position = pyo.Var(model.stops, bounds=(1, len(model.stops)))

    @model.Constraint(model.stops)
    def not_too_soon(m: Any, i: int) -> Any:
        wait = sum((soonest[a] - opens[i]) * m.drive[a] for a in graph.entering[i])
        return m.start[i] >= opens[i] + wait

    @model.Constraint(model.stops)
    def not_too_late(m: Any, i: int) -> Any:
        haste = sum((closes[i] - latest[a]) * m.drive[a] for a in graph.leaving[i])
        return m.start[i] <= closes[i] - haste

    @model.Constraint(
        [(i, j) for i, j in leg if any(closes[i] + lasts[a] > opens[j] for a in inner[i, j])]
    )
    def travel_takes_time(m: Any, i: int, j: int) -> Any:
        least = opens[j] - closes[i]  # that holds whether the leg is driven or not
        rise = sum((lasts[a] - least) * m.drive[a] for a in inner[i, j])
        return m.start[j] >= m.start[i] + least + rise

    @model.Constraint([pair for pair, time in leg.items() if time < _INSTANT])
    def no_instant_subtour(m: Any, i: int, j: int) -> Any:
        big_m = len(m.stops)
        driven = sum(m.drive[a] for a in inner[i, j])
        return m.position[j] >= m.position[i] + 1 - big_m * (1 - driven)


def _add_profit(model: Any, arrays: Arrays, level: int) -> None:
    rows = digit_rows(arrays.profit.tolist())
    model.digits = pyo.Set(initialize=range(len(rows)))
    model.level = pyo.Param(model.digits, initialize=dict(enumerate(digits(level, len(rows)))))
    model.carry = pyo.Var(range(len(rows) - 1), within=pyo.Integers, bounds=(-1, len(model.serve)))

    @model.Constraint(model.digits)
    def reach_level(m: Any, d: int) -> Any:
        terms = zip(rows[d], [*m.serve.values(), *m.carry.values()], strict=True)
        return _unless_trivial(pyo.quicksum(a * x for a, x in terms) >= m.level[d])
