"""The arc model in Pyomo. docs/exact.md gives the same formulation under the same names.

The model may be a shade looser than the problem, never tighter: its solutions are checked.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo

from spdp._arrays import Arrays
from spdp.models._arc._digits import digit_rows, digits
from spdp.models._arc._graph import Arc
from spdp.models._arc._too_much import too_much_for_a_route
from spdp.models._network import Network

# Times and loads are rounded in the plan's favour to this many parts of the horizon or capacity.
# A coefficient near the solver's tolerance could make its presolve cut off a feasible plan.
_TICKS = 100_000
_LOAD_PARTS = 10_000
_INSTANT = 10  # ticks; a shorter leg is within reach of the tolerance times a big M

Key = tuple[int, int, int]  # an arc: vehicle type, tail, head


def build_model(
    arrays: Arrays, networks: Sequence[Network], arcs: Sequence[Arc], level: int
) -> pyo.ConcreteModel:
    """The shortest plan that earns at least `level`."""
    model = pyo.ConcreteModel("spdp")
    graph = _Graph(arcs)
    model.types = pyo.Set(initialize=range(len(networks)))
    model.requests = pyo.Set(initialize=range(len(arrays.profit)))
    model.stops = pyo.Set(initialize=range(2 * len(arrays.profit)))
    model.arcs = pyo.Set(initialize=list(graph.arcs), dimen=3)

    model.drive = pyo.Var(model.arcs, within=pyo.Binary)
    model.serve = pyo.Var(model.requests, within=pyo.Binary)

    model.distance = pyo.Objective(
        expr=sum(float(arrays.distance[i, j]) * model.drive[k, i, j] for k, i, j in model.arcs)
    )
    _add_routing(model, arrays, networks, graph)
    _add_assignment(model, arrays, networks, graph)
    _add_cargo(model, arrays, networks, graph)
    _add_times(model, arrays, networks, graph)
    _add_profit(model, arrays, level)
    return model


class _Graph:
    def __init__(self, arcs: Sequence[Arc]) -> None:
        self.arcs = {(arc.kind, arc.tail, arc.head): arc for arc in arcs}
        self.leaving: dict[int, list[Key]] = defaultdict(list)
        self.entering: dict[int, list[Key]] = defaultdict(list)
        self.between: dict[tuple[int, int], list[Key]] = defaultdict(list)
        for key in self.arcs:
            self.leaving[key[1]].append(key)
            self.entering[key[2]].append(key)
            self.between[key[1:]].append(key)


def _driven(model: Any, arcs: Sequence[Key], kind: int | None = None) -> Any:
    return sum(model.drive[arc] for arc in arcs if kind in (None, arc[0]))


def _unless_trivial(relation: Any) -> Any:
    return pyo.Constraint.Skip if relation is True else relation


def _add_routing(model: Any, arrays: Arrays, networks: Sequence[Network], graph: _Graph) -> None:
    @model.Constraint(model.stops)
    def visit_if_served(m: Any, i: int) -> Any:
        return _driven(m, graph.leaving[i]) == m.serve[i // 2]

    @model.Constraint(model.types, model.stops)
    def flow_balance(m: Any, k: int, i: int) -> Any:
        return _unless_trivial(_driven(m, graph.entering[i], k) == _driven(m, graph.leaving[i], k))

    @model.Constraint(model.types)
    def fleet_size(m: Any, k: int) -> Any:
        return _unless_trivial(_driven(m, graph.leaving[networks[k].depot]) <= int(arrays.fleet[k]))

    @model.Constraint(model.requests)
    def serve_required(m: Any, r: int) -> Any:
        return m.serve[r] == 1 if arrays.required[r] else pyo.Constraint.Skip

    @model.Constraint(model.types, model.requests)
    def leave_the_depot(m: Any, k: int, r: int) -> Any:
        routes = _driven(m, graph.leaving[networks[k].depot])
        return _unless_trivial(_driven(m, graph.leaving[2 * r], k) <= routes)

    @model.Constraint([(i, j) for i, j in graph.between if i < j < len(model.stops)], [0, 1])
    def no_two_cycle(m: Any, i: int, j: int, end: int) -> Any:
        if (j, i) not in graph.between:
            return pyo.Constraint.Skip
        return _driven(m, graph.between[i, j] + graph.between[j, i]) <= m.serve[(i, j)[end] // 2]


def _add_assignment(model: Any, arrays: Arrays, networks: Sequence[Network], graph: _Graph) -> None:
    """Which requests a vehicle takes that is alone of its type. It is good to branch on."""
    alone = [k for k in model.types if arrays.fleet[k] == 1]
    too_much = {k: too_much_for_a_route(networks[k]) for k in alone}
    model.assign = pyo.Var(alone, model.requests, within=pyo.Binary)

    @model.Constraint(alone, model.requests)
    def visit_if_assigned(m: Any, k: int, r: int) -> Any:
        return m.assign[k, r] == _driven(m, graph.leaving[2 * r], k)

    @model.Constraint([(k, i) for k in alone for i in range(len(too_much[k]))])
    def not_too_much(m: Any, k: int, i: int) -> Any:
        group, used = too_much[k][i], _driven(m, graph.leaving[networks[k].depot])
        return sum(m.assign[k, r] for r in sorted(group)) <= (len(group) - 1) * used


def _add_cargo(model: Any, arrays: Arrays, networks: Sequence[Network], graph: _Graph) -> None:
    """Each request flows along driven arcs from its pickup to its delivery, past no depot."""
    rides = [(r, *key) for key, arc in graph.arcs.items() for r in arc.riders.tolist()]
    model.rides = pyo.Set(initialize=rides, dimen=4)
    model.ride = pyo.Var(model.rides, bounds=(0, 1))

    aboard: dict[Key, dict[int, Any]] = {}
    net_flow: dict[Key, list[Any]] = defaultdict(list)  # by request, type and stop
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

    @model.Constraint(model.arcs)
    def capacity(m: Any, k: int, i: int, j: int) -> Any:
        parts = {
            r: int(arrays.stops["demand"][2 * r] / arrays.capacity[k] * _LOAD_PARTS)
            for r in aboard[k, i, j]
        }
        if sum(parts.values()) <= _LOAD_PARTS:
            return pyo.Constraint.Skip
        load = sum(parts[r] / _LOAD_PARTS * flow for r, flow in aboard[k, i, j].items())
        return load <= m.drive[k, i, j]


def _add_times(model: Any, arrays: Arrays, networks: Sequence[Network], graph: _Graph) -> None:
    # Shortening a leg that outlasts every window loosens nothing, and keeps the ticks fine.
    ends, service = arrays.stops["latest"], arrays.stops["service"]
    longest = float(ends[ends < math.inf].max(initial=0.0)) + 1
    horizon = max(1.0, *(float(network.narrowed["latest"].max()) for network in networks))
    tick = min(horizon, longest * (len(model.stops) + 2)) / _TICKS
    soonest = {key: int(min(arc.soonest, longest) / tick) for key, arc in graph.arcs.items()}
    latest = {key: min(int(arc.latest / tick), _TICKS) + 1 for key, arc in graph.arcs.items()}
    opens = [min((soonest[a] for a in graph.entering[i]), default=0) for i in model.stops]
    closes = [max([opens[i], *(latest[a] for a in graph.leaving[i])]) for i in model.stops]
    leg = {
        (i, j): int(min(service[i] + arrays.duration[i, j], longest) / tick)
        for i, j in graph.between
        if max(i, j) < len(model.stops)
    }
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

    @model.Constraint([(i, j) for i, j in leg if closes[i] + leg[i, j] > opens[j]])
    def travel_takes_time(m: Any, i: int, j: int) -> Any:
        big_m = closes[i] + leg[i, j] - opens[j]
        return m.start[j] >= m.start[i] + leg[i, j] - big_m * (1 - _driven(m, graph.between[i, j]))

    @model.Constraint([pair for pair, time in leg.items() if time < _INSTANT])
    def no_instant_subtour(m: Any, i: int, j: int) -> Any:
        big_m = len(m.stops)
        return m.position[j] >= m.position[i] + 1 - big_m * (1 - _driven(m, graph.between[i, j]))


def _add_profit(model: Any, arrays: Arrays, level: int) -> None:
    rows = digit_rows(arrays.profit.tolist())
    model.digits = pyo.Set(initialize=range(len(rows)))
    model.level = pyo.Param(model.digits, initialize=dict(enumerate(digits(level, len(rows)))))
    model.carry = pyo.Var(range(len(rows) - 1), within=pyo.Integers, bounds=(-1, len(model.serve)))

    @model.Constraint(model.digits)
    def reach_level(m: Any, d: int) -> Any:
        terms = zip(rows[d], [*m.serve.values(), *m.carry.values()], strict=True)
        return _unless_trivial(pyo.quicksum(a * x for a, x in terms) >= m.level[d])
