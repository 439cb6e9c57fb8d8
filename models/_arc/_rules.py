"""The arc model's constraints for loads in several units, one-stop loads and route limits."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo

from spdp._evaluation._rules import Rules
from spdp._evaluation._stepping import leg_of
from spdp.models._arc._graph import Aboard, Graph, Key, Name
from spdp.models._arc._groups import Groups
from spdp.models._arc._precision import Unrounded

_LIMITS = ("max_stops", "max_distance", "max_driving")


def _rises(
    model: Any, graph: Graph, k: Name, i: int, flow: Callable[[Key], Any], by: Callable[[Key], Any]
) -> Any:
    """At stop i, a flow along group k's arcs rises `by` what the arc into it adds."""
    into, out = ([a for a in arcs[i] if a[0] == k] for arcs in (graph.entering, graph.leaving))
    if not (into and out):
        return pyo.Constraint.Skip
    return sum(map(flow, out)) - sum(map(flow, into)) == sum(by(a) * model.drive[a] for a in into)


def add_load_units(model: Any, graph: Graph, aboard: Aboard, precision: Unrounded) -> None:
    """What singles deliver flows from the depot to them, and what they collect on to the depot."""
    rules: Rules = graph.rules
    room = {k: rules.capacity[network.kind] for k, network in graph.networks.items()}
    carried = rules.change[::2] * rules.is_single[:, None]
    amounts = {
        "to_deliver": carried,
        "collected": carried + rules.change[1::2] * rules.is_single[:, None],
    }
    flows = [
        (way, u)
        for way, amount in amounts.items()
        for u in np.flatnonzero(amount.any(axis=0)).tolist()
    ]
    model.flows = pyo.Set(initialize=flows, dimen=2)
    model.single_load = pyo.Var(
        model.flows, model.E, bounds=lambda _, way, u, k, i, j: (0, precision.whole(room[k][u]))
    )

    @model.Constraint(model.flows, model.K, model.stops)
    def single_loads_flow(m: Any, way: str, u: int, k: Name, i: int) -> Any:
        part = i % 2 * precision.part(amounts[way][i // 2, u], room[k][u])
        change = part if way == "collected" else -part
        return _rises(m, graph, k, i, lambda a: m.single_load[way, u, a], lambda _: change)

    @model.Constraint(model.E, range(rules.change.shape[1]))
    def capacity(m: Any, k: Name, i: int, j: int, u: int) -> Any:
        pairs = {r: flow for r, flow in aboard[k, i, j].items() if not rules.is_single[m.p[r] // 2]}
        parts = {r: precision.part(rules.change[m.p[r], u], room[k][u]) for r in pairs}
        singles = [m.single_load[way, u, k, i, j] for way in amounts if (way, u) in flows]
        if sum(parts.values()) <= precision.whole(room[k][u]) and not singles:
            return pyo.Constraint.Skip
        load = sum(parts[r] * flow for r, flow in pairs.items())
        return load + sum(singles) <= precision.whole(room[k][u]) * m.drive[k, i, j]


def add_limits(model: Any, groups: Groups, graph: Graph, precision: Unrounded) -> None:
    """A group's sum says too little of each of its routes, so what they have `spent` flows too."""
    rules: Rules = graph.rules
    types = {k: rules.types[network.kind] for k, network in graph.networks.items()}
    limits = [(name, k) for k in model.K for name in _LIMITS if types[k][name] < np.inf]

    def used(name: str, k: Name, i: int, j: int) -> float:
        kind, sites, depot = types[k], rules.tasks["site"][0], graph.networks[k].depot
        if j != depot and j % 2 and rules.is_single[j // 2]:
            return 0.0
        site = kind["start"] if i == depot else sites[i]
        distance, duration, _ = leg_of(rules.legs, kind, site, sites[j])
        amount = dict(zip(_LIMITS, (j != depot, distance, duration), strict=True))[name]
        return precision.part(amount, kind[name])

    @model.Constraint(limits)
    def within_limit(m: Any, name: str, k: Name) -> Any:
        total = sum(used(name, *a) * m.drive[a] for a in m.E if a[0] == k)
        return total <= precision.whole(types[k][name]) * m.routes[k]

    shared = [(name, k) for name, k in limits if groups[k].size > 1]
    legs = [(name, *a) for name, k in shared for a in model.E if a[0] == k]
    model.spent = pyo.Var(legs, within=pyo.NonNegativeReals)

    @model.Constraint(legs)
    def each_within_limit(m: Any, name: str, k: Name, i: int, j: int) -> Any:
        left = precision.whole(types[k][name]) - used(name, k, i, j)
        return m.spent[name, k, i, j] <= left * m.drive[k, i, j]

    @model.Constraint([(name, k, i) for name, k in shared for i in model.stops])
    def spending_flows(m: Any, name: str, k: Name, i: int) -> Any:
        return _rises(m, graph, k, i, lambda a: m.spent[name, a], lambda a: used(name, *a))
