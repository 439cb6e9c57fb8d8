"""When pricing may start a service, on the clock of either direction: windows and breaks."""

import math
from typing import Any

import numpy as np

from spdp._evaluation._relaxation import closed_times
from spdp._problem._array_types import Floats, Ints, Records, record
from spdp._runtime._jit import inner
from spdp.models._proof._network import Network

TICKS = 2048  # the slots of the depot's window, by which labels are queued

WINDOW = record(
    earliest="f8",
    latest="f8",
    service="f8",
    rate="f8",  # slots per unit of time
    last_slot="i4",
    first="i4",  # of its rows in `closed`
    end="i4",
    row="i2",  # in the matrices, for legs from it
    column="i2",  # and to it
)
BREAK = record(latest="f8", duration="f8", soonest_end="f8")


def windows_of(
    network: Network, places: Ints, stops: Records, is_backward: int, slots: int
) -> tuple[Records, Floats]:
    """[stop] WINDOW, and the times at which they are closed. `stops` are those at the places."""
    windows, earliest, latest = np.zeros(len(stops), WINDOW), stops["earliest"], stops["latest"]
    owners, closed = np.zeros(0, dtype=np.int64), np.zeros((0, 2))
    if network.rules is not None:
        owners, closed = closed_times(network.rules, network.kind)
        closed = closed + np.array([network.margin, -network.margin])
    if is_backward:
        earliest, latest, closed = -latest, -earliest, -closed[:, ::-1]
    windows["earliest"], windows["latest"], windows["service"] = earliest, latest, stops["service"]
    windows["last_slot"][:-1], windows["last_slot"][-1] = slots - 1, TICKS - 1
    windows["rate"] = (windows["last_slot"] + 1) / np.maximum(latest - earliest, 1e-9)
    windows["first"], windows["end"] = np.searchsorted(owners, [places, places + 1])
    windows["row"], windows["column"] = places, network.entrance[places]
    return windows, np.ascontiguousarray(closed)


def breaks_of(network: Network, is_backward: int) -> Records:
    """BREAK: those that every route takes, each with the hull of its windows."""
    if (rules := network.rules) is None:
        return np.zeros(0, BREAK)
    kind = rules.types[network.kind]
    own = rules.breaks[kind["first_break"] :][: kind["breaks"]][:: -1 if is_backward else 1]
    opens, closes = own["earliest"] - network.margin, own["latest"] + network.margin
    if is_backward:
        opens, closes = -closes - own["service"], -opens - own["service"]
    breaks = np.zeros(len(own), BREAK)
    breaks["latest"], breaks["duration"] = closes, own["service"]
    breaks["soonest_end"] = opens + own["service"]
    return breaks


@inner
def next_start(
    direction: Any, here: int, there: int, time: float, lag: float, left: int, taken: int
) -> float:
    """Of service there, after one here and `taken` of the breaks left. Infinite if none can be."""
    stop, start = direction.stops[there], time + lag
    if left:
        breaks, first = direction.breaks, len(direction.breaks) - left
        free = time + direction.stops[here].service * (1 - direction.is_backward)
        for b in range(first, first + taken):
            if free > breaks[b].latest:
                return math.inf
            free = max(free + breaks[b].duration, breaks[b].soonest_end)
            start = max(start + breaks[b].duration, free + stop.service * direction.is_backward)
    start = max(start, stop.earliest)
    for k in range(stop.first, stop.end):
        if direction.closed[k, 0] < start < direction.closed[k, 1]:
            start = direction.closed[k, 1]
    if taken < left:
        free = start + stop.service * (1 - direction.is_backward)
        if free > direction.breaks[len(direction.breaks) - left + taken].latest:
            return math.inf
    return start if start <= stop.latest else math.inf


@inner
def slot_of(stops: Records, stop: int, time: float) -> int:
    window = stops[stop]
    return int(max(0.0, min(window.last_slot, (time - window.earliest) * window.rate)))


@inner
def tick_of(stops: Records, time: float) -> int:
    return slot_of(stops, len(stops) - 1, time)
