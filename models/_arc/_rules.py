"""The arc model's constraints for the rules that are linear and that no network holds already.

Gaps between windows, breaks, and the limits of vehicles that share arcs are left to the checker:
a route that it refuses is cut off.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from spdp._evaluation._rules import Rules
from spdp._evaluation._stepping import leg_of
from spdp.models._arc._graph import Graph, Key
from spdp.models._proof._network import Network

# Amounts are rounded in the plan's favour to this many parts of their limit. A coefficient near
# the solver's tolerance could make its presolve cut off a feasible plan.
PARTS = 10_000
_LIMITS = ("max_stops", "max_distance", "max_driving")


def parts_of(amount: float, limit: float) -> int:
    return int(min(amount / limit, 2) * PARTS)


def add_load_units(
    model: Any, networks: Sequence[Network], graph: Graph, aboard: Mapping[Key, Mapping[int, Any]]
) -> None:
    """What singles deliver flows from the depot to them, and what they collect on to the depot."""
    rules: Rules = networks[0].rules
    room = rules.capacity[[network.kind for network in networks]]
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
    model.single_load = pyo.Var(model.flows, model.arcs, bounds=(0, 1))

    @model.Constraint(model.flows, model.groups, model.stops)
    def single_loads_flow(m: Any, way: str, u: int, k: int, i: int) -> Any:
        into, out = ([a for a in arcs[i] if a[0] == k] for arcs in (graph.entering, graph.leaving))
        if not (into and out):
            return pyo.Constraint.Skip
        rise = sum(m.single_load[way, u, a] for a in out) - sum(
            m.single_load[way, u, a] for a in into
        )
        share = i % 2 * parts_of(amounts[way][i // 2, u], room[k, u]) / PARTS
        return (rise if way == "collected" else -rise) == share * sum(m.drive[a] for a in out)

    @model.Constraint(model.arcs, range(rules.change.shape[1]))
    def capacity(m: Any, k: int, i: int, j: int, u: int) -> Any:
        pairs = {r: flow for r, flow in aboard[k, i, j].items() if not rules.is_single[r]}
        parts = {r: parts_of(rules.change[2 * r, u], room[k, u]) for r in pairs}
        singles = [m.single_load[way, u, k, i, j] for way in amounts if (way, u) in flows]
        if sum(parts.values()) <= PARTS and not singles:
            return pyo.Constraint.Skip
        load = sum(parts[r] / PARTS * flow for r, flow in pairs.items())
        return load + sum(singles) <= m.drive[k, i, j]


def add_limits(model: Any, networks: Sequence[Network], graph: Graph) -> None:
    rules: Rules = networks[0].rules
    types = rules.types[[network.kind for network in networks]]
    depots = [network.depot for network in networks]

    def used(name: str, k: int, i: int, j: int) -> float:
        kind, sites = types[k], rules.tasks["site"][0]
        if j != depots[k] and j % 2 and rules.is_single[j // 2]:
            return 0.0
        site = kind["start"] if i == depots[k] else sites[i]
        distance, duration, _ = leg_of(rules.legs, kind, site, sites[j])
        return dict(zip(_LIMITS, (j != depots[k], distance, duration), strict=True))[name]

    @model.Constraint([(k, n) for k in model.groups for n in _LIMITS if types[n][k] < np.inf])
    def within_limit(m: Any, k: int, name: str) -> Any:
        shares = {a: parts_of(used(name, *a), types[name][k]) for a in graph.arcs if a[0] == k}
        total = sum(parts / PARTS * m.drive[a] for a, parts in shares.items())
        return total <= m.routes[k]
