"""Labels under the rules. They count each rule that is argued as a resource, and may ignore others.

What one-stop deliveries weigh at the start is not known until the route ends. So a label keeps, for
each unit, its `load` without them, and its `excess`: the most by which the load has so far passed a
capacity or a break's `max_load`, which is at most 0. Each such delivery adds to the excess.
"""

from typing import Any

import numpy as np

from spdp._evaluation._driving import is_on_time
from spdp._evaluation._evaluator import RULED_VISIT, evaluate_route
from spdp._evaluation._rules import Rules
from spdp._evaluation._stepping import end_of_leg, first_start, leg_of, setup_at
from spdp._problem._array_types import Floats, Record, Records
from spdp._problem._validation import MOST_BREAKS
from spdp._runtime._jit import inner
from spdp.models._proof._network import Network
from spdp.models._routes._labels import Layer, move
from spdp.models._routes._pool import Trail

# The columns of `Layer.used`; less of each is better. Those of the excess, then the load, follow.
_BREAKS_LEFT, _STOPS, _DRIVEN, _DRIVING, _EXCESS = range(5)


def first_resources(rules: Rules, number: int) -> Floats:
    # Room beyond all that could ever be delivered is of no use, and must not keep labels apart.
    of_use = 2 * rules.change[::2][rules.is_single].sum(axis=0)
    excess = -np.minimum(rules.capacity[number], of_use)
    return np.concatenate([[rules.types["breaks"][number], 0, 0, 0], excess, 0 * excess])


def room_to_evaluate(rules: Rules) -> tuple[Records, Floats, Floats]:
    visits, units = len(rules.change) + 2, rules.change.shape[1]
    return np.zeros(visits, RULED_VISIT), np.zeros((visits, units)), np.zeros(1 + MOST_BREAKS)


@inner
def ruled_route_cost(network: Network, trail: Trail, label: int, bound: float, room: Any) -> float:
    """What the evaluator makes of the route that ends at this label of the trail."""
    (visits, loads, clocks), first = room, len(room[0]) - 1
    visits[first].stop = network.depot
    while label:
        stop = trail.stop[label]
        if stop & 1 or not network.is_single[stop >> 1]:
            first -= 1
            visits[first].stop = stop
        label = trail.parent[label]
    visits[first - 1].stop = network.depot
    route, size = visits[first - 1 :], len(visits) - 1 - first
    cost, holds = evaluate_route(network.rules, network.kind, route, size, loads, clocks)
    return cost if holds else np.inf


@inner
def ruled_drive_on(
    network: Network, layer: Layer, label: int, stop: int, out: Layer, begin: int, end: int
) -> int:
    """Like `drive_on`, with one new label for each number of breaks taken on the way.

    All of a single's stop but its service happens at its even number.
    """
    rules, old, request = network.rules, layer.used[label], stop >> 1
    kind = rules.types[network.kind]
    cost = layer.cost[label] + network.cost[layer.stop[label], stop]
    if cost == np.inf:
        return end
    task, site = rules.tasks[kind.timing, stop], _site(network, kind, layer, label)
    length, duration, _ = leg_of(rules.legs, kind, site, task.site)
    free, left = layer.clock[label], int(old[_BREAKS_LEFT])
    behind, last = kind.breaks - left, kind.first_break + kind.breaks
    for taken in range(left + 1):
        if end == len(out.stop):
            return -1
        new = out.used[end]
        for r in range(len(new)):
            new[r] = old[r]
        out.cost[end], out.stop[end], out.parent[end] = cost, stop, label
        if stop & 1 and rules.is_single[request]:
            out.clock[end] = free
            return _admit(network, out, begin, end)
        arrival = end_of_leg(rules, kind, behind, behind + taken, free, duration)
        start = out.clock[end] = first_start(rules.windows, task, arrival) + setup_at(task, site)
        new[_BREAKS_LEFT] = left - taken
        if not (
            is_on_time(network.narrowed[stop], start)
            and _count(kind, new, length, duration)
            and _load(network, new, stop, last - left, taken)
        ):
            break
        if taken == left or start <= rules.breaks[last - left + taken].latest:
            end = _admit(network, out, begin, end)
    return end


@inner
def _site(network: Network, kind: Record, layer: Layer, label: int) -> int:
    stop = layer.stop[label]
    return kind.start if stop == network.depot else network.rules.tasks[kind.timing, stop].site


@inner
def _count(kind: Record, used: Floats, length: float, duration: float) -> bool:
    """Count a leg and its stop against the limits. What has no limit must not keep labels apart."""
    used[_STOPS] += 1
    if kind.max_distance < np.inf:
        used[_DRIVEN] += length
    if kind.max_driving < np.inf:
        used[_DRIVING] += duration
    is_short = used[_DRIVEN] <= kind.max_distance and used[_DRIVING] <= kind.max_driving
    return is_short and used[_STOPS] <= kind.max_stops


@inner
def _load(network: Network, used: Floats, stop: int, first_break: int, breaks: int) -> bool:
    """Take these breaks, and then load or unload at the stop. Returns whether all fits."""
    rules, fits = network.rules, True
    units, capacity = rules.change.shape[1], rules.capacity[network.kind]
    for u in range(units):
        excess, load = used[_EXCESS + u], used[_EXCESS + units + u]
        for b in range(first_break, first_break + breaks):
            excess = max(excess, load - rules.max_load[b, u])
        if rules.is_single[stop >> 1]:
            excess += rules.change[stop, u]
            load += rules.change[stop, u] + rules.change[stop + 1, u]
        else:
            load += rules.change[stop, u]
        used[_EXCESS + u], used[_EXCESS + units + u] = max(excess, load - capacity[u]), load
        fits &= used[_EXCESS + u] <= 0
    return fits


@inner
def _admit(network: Network, out: Layer, begin: int, new: int) -> int:
    """Keep the label at `new` unless one before it dominates it. Returns the new end."""
    at, end = begin if network.is_argued else new, new
    while at < end:
        if _dominates(out, at, new):
            return end
        if _dominates(out, new, at):
            end -= 1
            move(out, end, at)
        else:
            at += 1
    move(out, new, end)
    return end + 1


@inner
def _dominates(layer: Layer, a: int, b: int) -> bool:
    """Labels of one state have the same load."""
    if layer.clock[a] > layer.clock[b] or layer.cost[a] > layer.cost[b]:
        return False
    r, compared = 0, (layer.used.shape[1] + _EXCESS) >> 1
    while r < compared and layer.used[a, r] <= layer.used[b, r]:
        r += 1
    return r == compared
