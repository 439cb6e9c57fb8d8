"""From packed plans to checked ones."""

from collections.abc import Iterable

import numpy as np

from spdp._evaluation._arrays import RouteCodec, to_arrays
from spdp._fronts._front import Plan
from spdp._problem._parts import Route
from spdp._runtime._agreement import must_agree
from spdp._runtime._run import Run
from spdp.heuristics._routes._data import fleet_types
from spdp.heuristics._routes._routes import END, Packed


def to_plans(run: Run, found: Iterable[tuple[Packed, float]]) -> list[Plan]:
    """Of packed plans and their costs. Plans share most of their routes, so each is built once."""
    codec, types = RouteCodec(run.instance), fleet_types(to_arrays(run.instance)).tolist()
    built: dict[tuple[str, bytes], Route] = {}
    plans = []
    for packed, cost in found:
        ends = np.flatnonzero(packed == END)[: len(types)].tolist()
        raw, first, used, routes = packed.tobytes(), 0, dict.fromkeys(types, 0), []
        for kind, end in zip(types, ends, strict=True):
            if end > first:
                vehicle = codec.vehicles[kind][used[kind]]
                key = vehicle, raw[first * packed.itemsize : end * packed.itemsize]
                if key not in built:
                    built[key] = codec.route(vehicle, packed[first:end].tolist())
                routes.append(built[key])
                used[kind] += 1
            first = end + 1
        plans.append(run.checker.plan(routes))
        must_agree(plans[-1], cost)
    return plans
