"""The instance's data under the paper's symbols, for users to write their constraints with."""

from typing import Any

import pyomo.core as pyo

from spdp._problem._instance import Instance
from spdp._problem._parts import Amount, Stop, by_unit, windows_of
from spdp.models._arc._groups import Groups


def add_symbols(model: Any, instance: Instance, groups: Groups) -> None:
    units = instance._units
    vehicles = {k: instance._vehicle_by_id[str(group.vehicle)] for k, group in groups.items()}
    depots = {k: group.network.depot for k, group in groups.items()}
    stops = dict(enumerate(stop for r in instance.requests for stop in (r._stops[0], r._stops[-1])))
    stops |= {depots[k]: Stop("", v.earliest, v.latest) for k, v in vehicles.items()}
    sites: dict[int, str | None] = {i: stop.site for i, stop in stops.items()}
    sites |= {depots[k]: v._ends[0] for k, v in vehicles.items()}

    def data(index: Any, values: dict[Any, Any]) -> Any:
        return pyo.Param(index, initialize=values, within=pyo.Any)

    def amounts(index: Any, given: dict[Any, Amount]) -> Any:
        """By unit too, where loads have units."""
        own = {name: by_unit(amount, units) for name, amount in given.items()}
        if units == ("",):
            return data(index, {name: amount for name, (amount,) in own.items()})
        pairs = {(name, u): x for name in own for u, x in zip(units, own[name], strict=True)}
        return data(list(pairs), pairs)

    model.W = pyo.Set(initialize=sorted(set(depots.values())))
    model.P = pyo.Set(initialize=list(model.p.values()))
    model.D = pyo.Set(initialize=list(model.d.values()))
    model.N = pyo.Set(initialize=sorted(stops))
    model.depot, model.site = data(model.K, depots), data(model.N, sites)
    model.profit = data(model.R, {r.id: r.profit for r in instance.requests})
    model.q = amounts(model.R, {r.id: r.quantity for r in instance.requests})
    model.Q = amounts(model.K, {k: v.capacity for k, v in vehicles.items()})
    model.s = data(model.N, {i: stop.service for i, stop in stops.items()})
    model.e = data(model.N, {i: windows_of(stop)[0][0] for i, stop in stops.items()})
    model.l = data(model.N, {i: max(b for _, b in windows_of(stop)) for i, stop in stops.items()})
    for name, matrix in (("c", "cost"), ("t", "duration")):
        legs = {(k, i, j): getattr(groups[k].network, matrix).item(i, j) for k, i, j in model.E}
        model.add_component(name, data(model.E, legs))
    origin = instance._time_origin
    model.start = pyo.Expression(model.stops, rule=lambda m, i: origin + m.elapsed[i])
