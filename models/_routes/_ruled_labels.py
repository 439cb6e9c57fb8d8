"""Labels under the rules. They count each rule that is argued as a resource, and may ignore others.

What one-stop deliveries weigh at the start is not known until the trip ends. So a label keeps, for
each unit, its `load` without them, and its `excess`: the most by which the load has so far passed a
capacity or a break's `max_load`, which is at most 0. Each such delivery adds to the excess.
"""

from typing import Any

import numpy as np

from spdp._evaluation._driving import is_on_time
from spdp._evaluation._evaluator import RULED_VISIT, Workspace, evaluate_route, most_visits
from spdp._evaluation._rules import RELOAD, Rules
from spdp._evaluation._stepping import (
    cost_of_task,
    end_of_leg,
    first_start,
    leg_of,
    setup_at,
    task_of,
)
from spdp._problem._array_types import Floats, Record, Records
from spdp._runtime._jit import inner
from spdp.models._proof._network import Network
from spdp.models._routes._labels import Layer, move
from spdp.models._routes._pool import Trail
from spdp.models._routes._sets import total
from spdp.models._routes._timed_labels import (
    IS_BOUND,
    RELOADS,
    UNPAID,
    begin_trip,
    count_promise,
    count_task,
    first_timed_resources,
    is_within_shift,
    once_released,
)

# The columns of `Layer.used`; less of each is better. Those of the excess, then the load, follow.
BREAKS_LEFT, _STOPS, _DRIVEN, _DRIVING, _EXCESS = range(5)


def first_resources(rules: Rules, number: int) -> Floats:
    # Room beyond all that could ever be delivered is of no use, and must not keep labels apart.
    of_use = 2 * rules.change[::2][rules.is_single].sum(axis=0)
    excess = -np.minimum(rules.capacity[number], of_use)
    counts, timed = [rules.types["breaks"][number], 0, 0, 0], first_timed_resources(rules, number)
    return np.concatenate([counts, excess, 0 * excess, timed])


def room_to_evaluate(rules: Rules) -> tuple[Records, Floats, Workspace]:
    visits, units = most_visits(rules) + 2, rules.change.shape[1]
    return np.zeros(visits, RULED_VISIT), np.zeros((visits, units)), Workspace.of(rules)


@inner
def ruled_route_cost(network: Network, trail: Trail, label: int, bound: float, room: Any) -> float:
    """What the evaluator makes of the route that ends at this label of the trail."""
    (visits, loads, space), first = room, len(room[0]) - 1
    visits[first].stop = network.depot
    while label:
        first -= 1
        visits[first].stop, label = trail.stop[label], trail.parent[label]
    visits[first - 1].stop = network.depot
    route, size = visits[first - 1 :], len(visits) - 1 - first
    cost, holds = evaluate_route(network.rules, network.kind, route, size, loads, space, np.inf)
    return cost if holds else np.inf


@inner
def ruled_drive_on(
    network: Network, layer: Layer, label: int, stop: int, out: Layer, begin: int, end: int
) -> int:
    """Like `drive_on`, with one new label for each number of breaks taken on the way.

    A reload is a step of its own, and its label's clock is that on leaving.
    """
    rules, old, here = network.rules, layer.used[label], layer.stop[label]
    kind, is_reload = rules.types[network.kind], rules.has_reloads and stop == RELOAD
    if not _may_follow(network, old, here, stop):
        return end
    task = task_of(rules, network.kind, stop)
    site = kind.start if here == network.depot else task_of(rules, network.kind, here).site
    length, duration, price = leg_of(rules.legs, kind, site, task.site)
    setup, free, left = setup_at(task, site), layer.clock[label], int(old[BREAKS_LEFT])
    price += cost_of_task(kind, task, setup + task.service) + kind.fixed * (here == network.depot)
    if rules.has_releases and not is_reload and rules.is_single[stop >> 1]:
        free = once_released(old, free, rules.promises[stop].release)
    behind, last = kind.breaks - left, kind.first_break + kind.breaks
    for taken in range(left + 1):
        if end == len(out.stop):
            return -1
        new = out.used[end]
        for r in range(len(new)):
            new[r] = old[r]
        out.cost[end], out.stop[end], out.parent[end] = layer.cost[label], stop, label
        arrival = end_of_leg(rules, kind, behind, behind + taken, free, duration)
        start = first_start(rules.windows, task, arrival) + setup
        new[BREAKS_LEFT], out.clock[end] = left - taken, start + task.service * is_reload
        if not (
            (start < np.inf if is_reload else is_on_time(network.narrowed[stop], start))
            and _count(kind, new, length, duration, not is_reload)
            and _load(network, layer, label, new, stop, last - left, taken)
        ):
            break
        out.cost[end] += price
        if rules.has_timed_rules:
            for b in range(last - left, last - left + taken):
                count_task(rules, kind, new, rules.breaks[b], 0.0, rules.breaks[b].service)
            count_task(rules, kind, new, task, duration, setup + task.service)
            if is_reload:
                begin_trip(rules, new, task)
            else:
                out.cost[end] += count_promise(rules, kind, new, stop, start - setup)
            if kind.per_shift:
                new[UNPAID] += price - kind.per_shift * (duration + setup + task.service)
            if not is_within_shift(kind, new, start + task.service):
                continue
        if taken == left or start <= rules.breaks[last - left + taken].latest:
            end = _admit(network, out, begin, end)
    return end


@inner
def _may_follow(network: Network, used: Floats, here: int, stop: int) -> bool:
    if stop != RELOAD:
        return here == RELOAD or network.cost[here, network.entrance[stop]] < np.inf
    if here in (RELOAD, network.depot):
        return False
    return used[RELOADS] < network.rules.types[network.kind].max_reloads


@inner
def _count(kind: Record, used: Floats, length: float, duration: float, stops: int) -> bool:
    """Count a leg and its stop against the limits. What has no limit must not keep labels apart."""
    used[_STOPS] += stops
    if kind.max_distance < np.inf:
        used[_DRIVEN] += length
    if kind.max_driving < np.inf:
        used[_DRIVING] += duration
    is_short = used[_DRIVEN] <= kind.max_distance and used[_DRIVING] <= kind.max_driving
    return is_short and used[_STOPS] <= kind.max_stops


@inner
def _load(
    network: Network,
    layer: Layer,
    label: int,
    used: Floats,
    stop: int,
    first_break: int,
    breaks: int,
) -> bool:
    """Take these breaks, and then load or unload at the stop. Returns whether all fits."""
    rules, fits = network.rules, True
    units, capacity = rules.change.shape[1], rules.capacity[network.kind]
    for u in range(units):
        excess, load = used[_EXCESS + u], used[_EXCESS + units + u]
        for b in range(first_break, first_break + breaks):
            excess = max(excess, load - rules.max_load[b, u])
        if stop == RELOAD:
            fits &= excess <= 0
            excess, load = -np.inf, total(layer.aboard, label, rules.change[::2, u])
        elif rules.is_single[stop >> 1]:
            excess += rules.change[stop - 1, u]
            load += rules.change[stop - 1, u] + rules.change[stop, u]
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
        if _dominates(network.rules, out, at, new):
            return end
        if _dominates(network.rules, out, new, at):
            end -= 1
            move(out, end, at)
        else:
            at += 1
    move(out, new, end)
    return end + 1


@inner
def _dominates(rules: Rules, layer: Layer, a: int, b: int) -> bool:
    """Labels of one state have the same load, unless they have reloaded at different points."""
    if layer.clock[a] > layer.clock[b] or layer.cost[a] > layer.cost[b]:
        return False
    r, compared = 0, _EXCESS + rules.change.shape[1]
    if rules.has_timed_rules:
        if layer.used[a, IS_BOUND]:
            return False
        compared = layer.used.shape[1]
    while r < compared and layer.used[a, r] <= layer.used[b, r]:
        r += 1
    return r == compared
