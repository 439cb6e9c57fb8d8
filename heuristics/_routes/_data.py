"""The instance as the search kernels read it.

Fields that are read together share a record: that keeps them in one cache line, and keeps the
number of arrays, which Numba passes field by field, small.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from spdp._evaluation._arrays import Arrays, to_arrays
from spdp._evaluation._relaxation import Relaxations, relaxed_stops
from spdp._evaluation._rules import Rules, to_rules
from spdp._evaluation._stepping import leg_of
from spdp._problem._array_types import Flags, Floats, Ints, Record, Records, record
from spdp._problem._instance import Instance
from spdp._problem._tolerance import TOLERANCE
from spdp._runtime._by_reference import by_reference
from spdp.heuristics._routes._site_order import nearby_order

# Deadlines are computed backwards, which rounds differently from the checker's forward pass.
# Half the tolerance is left for that.
_SLACK = 0.5
_SMALL = 15  # requests; such a search need not risk skipping places
_CACHE_LINE = 128  # bytes, at most

NONE = -1


def unshared(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that share no cache line with another array, which another thread may be writing."""
    margin = -(-_CACHE_LINE // np.dtype(dtype).itemsize)
    return np.zeros(count + 2 * margin, dtype)[margin:-margin]


REQUEST = record(
    profit="i8",
    required="?",
    is_single="?",
    bulk="f4",  # with rules, how much of a whole route's room and time it takes; the mean is 1
    remoteness="f4",  # with rules, the cost of the leg to it from the first depot
)
VEHICLE = record(type="i8", depot="i8", capacity="f8")  # with rules, `capacity` is unused
VEHICLE_TYPE = record(
    first="i8",  # of its vehicles
    end="i8",
    leg="f8",  # with rules, what the mean leg costs it; above 0
    smaller="i8",  # with rules, the next type by capacity, or else itself
    larger="i8",
)


@by_reference
class PlainData(NamedTuple):
    """Stops are numbered as in `spdp._evaluation._arrays`."""

    cost: Floats  # [from, to]
    duration: Floats  # [from, to]
    cost_to: Floats  # [to, from], so that all ways into a stop lie in one row
    duration_to: Floats  # [to, from]
    stops: Records  # [stop] STOP
    requests: Records  # [request] REQUEST
    vehicles: Records  # [vehicle] VEHICLE, those of one type together
    types: Records  # [type] VEHICLE_TYPE
    metric: bool  # the triangle inequality holds well enough to skip places by it
    halt: Flags  # [0] is set from another thread to make long kernels return


@by_reference
class RuledData(NamedTuple):
    """For an instance with rules. Routes hold only the odd stop of a single."""

    rules: Rules
    legs_to: Floats  # `rules.legs` as [profile, to, from, ...]
    stops: Records  # [stop] STOP with the hull of its windows, for choices that need not be exact
    requests: Records
    vehicles: Records
    types: Records
    metric: bool
    halt: Flags
    has_sharp_filter: bool  # it is seldom wrong, and without timed rules only by rounding
    capacity: Floats  # [type, unit] the true one, even if `rules` allow an overload
    unit_weights: Floats  # [unit] 1 over the mean load; 0 for a unit that is never overloaded


Data = PlainData | RuledData


def fleet_types(arrays: Arrays) -> Ints:
    """[vehicle]"""
    return np.repeat(np.arange(len(arrays.fleet)), arrays.fleet)


def to_data(instance: Instance) -> Data:
    arrays = to_arrays(instance)
    types, ones = fleet_types(arrays), np.ones(len(arrays.profit))
    requests = _records(REQUEST, arrays.profit, arrays.required, arrays.is_single, ones, ones)
    vehicles = _records(VEHICLE, types, 2 * len(requests) + types, np.zeros(len(types)))
    kinds = np.zeros(len(arrays.fleet), VEHICLE_TYPE)
    kinds["first"], kinds["end"] = arrays.fleet.cumsum() - arrays.fleet, arrays.fleet.cumsum()
    if instance._has_rules:
        return _ruled_data(instance, requests, vehicles, kinds)
    relaxations, by_position = Relaxations(instance, _SLACK), instance._travels_by_position
    cost, duration, stops, *_ = relaxations[0]
    vehicles["capacity"] = np.array(
        [relaxations[kind].capacity for kind in range(len(relaxations))]
    )[types]
    cost_to = cost if by_position else _transposed(cost, 0, 1)
    duration_to = duration if by_position else cost_to
    if not by_position and duration is not cost:
        duration_to = _transposed(duration, 0, 1)
    sample = (slice(None, None, 1 + len(stops) // 100),) * 2
    metric = by_position or (
        len(requests) > _SMALL and _nearly_metric(cost[sample]) and _nearly_metric(duration[sample])
    )
    matrices, halt = (cost, duration, cost_to, duration_to), np.zeros(1, dtype=bool)
    return PlainData(*matrices, stops, requests, vehicles, kinds, metric, halt)


def _ruled_data(instance: Instance, requests: Records, vehicles: Records, types: Records) -> Data:
    typical, first_depot = (
        instance._travel[instance.vehicles[0].profile].distances,
        2 * len(requests),
    )
    rules = to_rules(instance, _SLACK, nearby_order(typical))
    sites = np.unique(rules.tasks["site"][0, :first_depot])
    sites = sites[:: 1 + len(sites) // 100]
    legs = np.moveaxis(rules.legs[:, sites[:, None], sites], 3, 1)
    metric = len(requests) > _SMALL and all(_nearly_metric(m) for each in legs for m in each)
    _rank_types(types, rules, sites)
    data = RuledData(
        rules=rules,
        legs_to=_transposed(rules.legs, 1, 2),
        stops=relaxed_stops(rules, 0),
        requests=requests,
        vehicles=vehicles,
        types=types,
        metric=metric,
        halt=np.zeros(1, dtype=bool),
        has_sharp_filter=metric and not _blurs_the_filter(rules),
        capacity=rules.capacity,
        unit_weights=_unit_weights(rules),
    )
    from_depot = legs_from(data, slice(first_depot, first_depot + 1))[0]
    requests["bulk"], requests["remoteness"] = _bulk(rules), from_depot[0, 1:first_depot:2]
    return data


def legs_from(data: Data, rows: slice, *, backwards: bool = False) -> tuple[Floats, Floats]:
    """[row, stop] the cost and the duration for a typical vehicle, from these stops or to them.

    With rules, a leg without a road is as long as the longest beside it.
    """
    if isinstance(data, PlainData):
        if backwards:
            return data.cost_to[rows], data.duration_to[rows]
        return data.cost[rows], data.duration[rows]
    types, sites = data.rules.types, data.rules.tasks["site"][0]
    kind = types[types["per_time"].argmax()]
    legs = data.legs_to if backwards else data.rules.legs
    with np.errstate(invalid="ignore"):  # a rate of 0 on a leg without a road
        distance, duration, cost = leg_of(legs, kind, sites[rows, None], sites)
    is_open = duration < np.inf
    cost = cost if cost[is_open].any() else distance + duration
    return (
        np.where(is_open, cost, cost[is_open].max(initial=0)),
        np.where(is_open, duration, duration[is_open].max(initial=0)),
    )


def typical_leg(data: RuledData, stops: NDArray[np.int16]) -> float:
    """The mean cost of a plan's legs from stop to stop, for a middling vehicle. It may be 0."""
    kind = data.rules.types[np.argsort(data.types["leg"])[len(data.types) // 2]]
    sites, is_leg = data.rules.tasks["site"][0], (stops[:-1] >= 0) & (stops[1:] >= 0)
    return _mean_cost(data.rules, kind, sites[stops[:-1][is_leg]], sites[stops[1:][is_leg]])


def dearest_leg(data: Data) -> float:
    """At least what any one leg adds to a plan."""
    if isinstance(data, PlainData):
        return float(data.cost.max())
    legs, types, tasks = data.rules.legs, data.rules.types, data.rules.tasks
    most = legs.max(axis=1, where=legs < np.inf, initial=0).max(axis=1)  # [profile, ...]
    work = (tasks["setup"] + tasks["service"]).max()
    return tasks["fee"].max() + max(
        float(leg_of(most[:, None, None], kind, 0, 0)[2] + kind["fixed"] + kind["per_work"] * work)
        for kind in types
    )


def _bulk(rules: Rules) -> Floats:
    """[request] its shares of the fleet's resources, each weighted by how scarce that is."""
    first_depot = len(rules.change)
    loads = np.maximum(rules.change[::2], rules.change[::2] + rules.change[1::2])
    service = rules.tasks["service"][0, :first_depot].reshape(-1, 2)
    hours = rules.tasks["latest"][0, first_depot:] - rules.types["departure"]
    work = service[:, 0] * ~rules.is_single + service[:, 1]
    room = np.append(rules.capacity.mean(axis=0), hours.mean())
    shares = np.column_stack([loads * rules.is_single[:, None], work]) / np.maximum(room, TOLERANCE)
    bulk = shares @ shares.sum(axis=0) ** 2
    return bulk / bulk.mean() if bulk.any() else bulk + 1


def _unit_weights(rules: Rules) -> Floats:
    """Only the units that are all delivered from the start, or all collected, have a weight."""
    aboard, change = rules.change[::2], rules.change[1::2]
    is_one_way = ~aboard.any(axis=0) | ~(aboard + change).any(axis=0)
    is_one_way &= ~change[~rules.is_single].any(axis=0) & (not rules.has_reloads)
    mean = abs(change).sum(axis=0) / max(len(change), 1)
    return np.divide(1, mean, out=np.zeros_like(mean), where=is_one_way & (mean > 0))


def _blurs_the_filter(rules: Rules) -> bool:
    """Only the timed kernels can afford a filter that misses a limit on distance or driving."""
    is_limited = any((rules.types[name] < np.inf).any() for name in ("max_distance", "max_driving"))
    is_unforeseen = rules.types["pauses"].any() or rules.promises["per_late"].any()
    return bool(is_unforeseen or (is_limited and not rules.has_timed_rules))


def _rank_types(types: Records, rules: Rules, sites: Ints) -> None:
    sites = sites[:: 1 + len(sites) // 30]
    types["leg"] = [_mean_cost(rules, kind, sites[:, None], sites) or 1.0 for kind in rules.types]
    order = np.lexsort((rules.types["fixed"], *rules.capacity.T))
    types["smaller"][order] = np.append(order[0], order[:-1])
    types["larger"][order] = np.append(order[1:], order[-1])


def _mean_cost(rules: Rules, kind: Record, tails: Ints, heads: Ints) -> float:
    """Of the legs between these sites that have a road."""
    with np.errstate(invalid="ignore"):  # a rate of 0 on a leg without one
        costs = leg_of(rules.legs, kind, tails, heads)[2]
    return float(costs[np.isfinite(costs)].sum() / max(costs.size, 1))


def _nearly_metric(matrix: Floats) -> bool:
    """Whether detours save next to nothing, as on roads."""
    by_detour = (matrix[:, :, None] + matrix).min(axis=1)
    return bool(0.95 * matrix.sum() <= np.minimum(by_detour, matrix).sum() < np.inf)


def _transposed(matrix: Floats, *axes: int) -> Floats:
    turned = matrix.swapaxes(*axes)
    return matrix if np.array_equal(matrix, turned) else np.ascontiguousarray(turned)


def _records(dtype: np.dtype[Any], *columns: NDArray[Any]) -> Records:
    return np.asarray(np.rec.fromarrays(list(columns), dtype=dtype)).view(dtype)
