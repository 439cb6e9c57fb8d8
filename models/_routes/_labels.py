"""Labels that listing drives forwards, and how they are driven on in the paper's problem."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._evaluation._driving import fits, is_on_time, leg, load_after, service_start
from spdp._problem._array_types import Floats, Ints
from spdp._runtime._by_reference import by_reference
from spdp._runtime._jit import inner
from spdp.models._proof._network import Network


@by_reference
class Layer(NamedTuple):
    seen: Ints  # [label, word]
    aboard: Ints  # [label, word]
    stop: NDArray[np.int16]
    parent: NDArray[np.int32]  # in the layer before
    clock: Floats  # on leaving the stop
    cost: Floats
    used: Floats  # [label, resource] the load, or what `_ruled_labels` keeps
    packed: Ints  # [label] the resources as pricing counts them, without the breaks

    @classmethod
    def empty(cls, size: int, words: int, resources: int) -> "Layer":
        seen, aboard = (np.empty((size, words), dtype=np.int64) for _ in range(2))
        stop, parent = np.empty(size, dtype=np.int16), np.empty(size, dtype=np.int32)
        used, packed = np.empty((size, resources)), np.empty(size, dtype=np.int64)
        return cls(seen, aboard, stop, parent, np.empty(size), np.empty(size), used, packed)


@inner
def move(layer: Layer, source: int, target: int) -> None:
    """Of a label whose sets and packed resources are not yet written."""
    layer.clock[target], layer.cost[target] = layer.clock[source], layer.cost[source]
    layer.parent[target] = layer.parent[source]
    for r in range(layer.used.shape[1]):
        layer.used[target, r] = layer.used[source, r]


@inner
def cost_home(network: Network, layer: Layer, label: int) -> float:
    """The cost of the whole route if it ends here; infinite if it cannot. With rules, a bound."""
    length, duration = leg(network, layer.stop[label], network.depot)
    on_time = is_on_time(network.stops[network.depot], layer.clock[label] + duration)
    return layer.cost[label] + length if on_time else np.inf


@inner
def drive_on(
    network: Network, layer: Layer, label: int, stop: int, out: Layer, begin: int, end: int
) -> int:
    """Add the label, driven on to the stop, to those from `begin` to `end` that none dominates.

    Their clocks are still the start of service. Returns the new end, or -1 if `out` is full.
    """
    there = network.stops[stop]
    length, duration = leg(network, layer.stop[label], stop)
    start = service_start(there, layer.clock[label], duration)
    load = load_after(there, layer.used[label, 0])
    on_time = is_on_time(there, start) and is_on_time(network.narrowed[stop], start)
    if not (on_time and fits(load, network.capacity)):
        return end
    cost, at = layer.cost[label] + length, begin
    while at < end:
        if out.clock[at] <= start and out.cost[at] <= cost:
            return end
        if out.clock[at] >= start and out.cost[at] >= cost:
            end -= 1
            move(out, end, at)
        else:
            at += 1
    if end == len(out.stop):
        return -1
    out.clock[end], out.cost[end], out.used[end, 0] = start, cost, load
    out.stop[end], out.parent[end] = stop, label
    return end + 1
