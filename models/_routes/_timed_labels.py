"""What labels count of shifts, releases and lateness, and how they keep rides.

A *span* is the route so far, or its last trip. If it starts at a time t that is no later than its
last start, it is over at the label's clock or at t plus its length, whichever is later. That is all
there is to know of it, unless it has a stop with several windows, a ride or a price on lateness, or
the vehicle has a break that it may leave out. Such a label is only a bound, and dominates no other.
"""

import math

from spdp._evaluation._rules import NEVER, RELOAD, Rules
from spdp._problem._array_types import Floats, Ints, Record
from spdp._problem._tolerance import most_equal
from spdp._runtime._jit import if_timed, inner
from spdp.models._proof._network import Network
from spdp.models._routes._pool import Trail
from spdp.models._routes._sets import holds

# The last columns of `Layer.used`. A span has its length, and then its last start negated.
RELOADS, UNPAID, _ROUTE, _TRIP, IS_BOUND = -7, -6, -5, -3, -1


def first_timed_resources(rules: Rules, number: int) -> list[float]:
    kind = rules.types[number]
    resources = [0, 0, 0, -NEVER, 0, -NEVER, kind["pauses"] > kind["breaks"]]
    return resources if rules.has_timed_rules else []


@inner
def once_released(used: Floats, free: float, release: float) -> float:
    """When the label is free if its trip waits for a release. Infinite if it cannot."""
    return max(free, release + used[_TRIP]) if release <= -used[_TRIP + 1] else math.inf


@if_timed(None)
def count_task(
    rules: Rules, kind: Record, used: Floats, task: Record, drive: float, work: float
) -> None:
    """A leg and the task at its end, or with no drive, a break."""
    for span, is_counted in ((_ROUTE, kind.minds_duration), (_TRIP, rules.has_releases)):
        if is_counted:
            used[span + 1] = max(used[span + 1], used[span] + drive - task.latest)
            used[span] += drive + work
            used[IS_BOUND] = max(used[IS_BOUND], task.first < task.last)


@if_timed(0.0)
def count_promise(rules: Rules, kind: Record, used: Floats, stop: int, start: float) -> float:
    """Returns the cost of the lateness, which is the true one if nothing delays the past."""
    own = rules.promises[stop]
    may_be_delayed = kind.minds_duration or rules.has_releases
    if rules.promises[stop | 1].ride < math.inf or (own.per_late and may_be_delayed):
        used[IS_BOUND] = 1
    return own.per_late * (start - own.due) if start > own.due else 0.0


@if_timed(None)
def begin_trip(rules: Rules, used: Floats, reload: Record) -> None:
    used[RELOADS] += 1
    used[_TRIP], used[_TRIP + 1] = reload.service * rules.has_releases, -NEVER


@inner
def is_within_shift(kind: Record, used: Floats, clock: float) -> bool:
    return max(used[_ROUTE], clock + used[_ROUTE + 1]) <= most_equal(kind.max_duration, 2)


@if_timed(True)
def keeps_rides(
    network: Network, trail: Trail, label: int, stop: int, aboard: Ints, row: int, left: int
) -> bool:
    """Whether the `left` requests aboard at a label of the trail may ride by way of this stop."""
    since, here = 0.0, stop
    while left and network.rules.is_timed:
        before, label = trail.stop[label], trail.parent[label]
        if before == RELOAD:
            continue
        since += network.duration[before, network.entrance[here]]
        request, here = before >> 1, before
        if before & 1 == 0 and holds(aboard, row, request):
            left -= 1
            onward = network.stops[stop].service + network.quickest[stop, before + 1]
            if since + (0.0 if stop == before + 1 else onward) > network.longest_ride[request]:
                return False
        since += network.stops[before].service
    return True
