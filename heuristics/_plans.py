"""Between packed plans and checked ones."""

from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np

from spdp._errors import InfeasibleError
from spdp._evaluation._arrays import RouteCodec
from spdp._fronts._front import Plan
from spdp._problem._instance import Instance
from spdp._problem._parts import Route
from spdp._runtime._agreement import must_agree
from spdp._runtime._run import Run
from spdp.heuristics._lns._archive import Batch
from spdp.heuristics._routes._data import Data
from spdp.heuristics._routes._routes import END, Packed, empty_plan, unserved_in


def to_batch(instance: Instance, data: Data, plans: Sequence[Plan]) -> Batch:
    codec, types = RouteCodec(instance), data.vehicles["type"].tolist()
    routes = {route for plan in plans for route in plan.routes}
    tours = {route: codec.tour(route, in_pairs=False) for route in routes}
    packed = np.repeat(empty_plan(data)[None], len(plans), axis=0)
    for row, plan in zip(packed, plans, strict=True):
        waiting: dict[int, list[list[int]]] = {}
        for kind, stops in map(tours.__getitem__, reversed(plan.routes)):
            waiting.setdefault(kind, []).append(stops)
        flat: list[int] = []
        for kind in types:
            flat += waiting[kind].pop() if waiting.get(kind) else []
            flat.append(END)
        row[: len(flat)] = flat
    levels = np.array([instance._profits.level(plan.profit) for plan in plans], dtype=np.int64)
    return Batch(levels, np.array([plan._price for plan in plans], dtype=float), packed)


def to_plans(run: Run, data: Data, found: Iterable[tuple[Packed, float]]) -> list[Plan]:
    """Of packed plans and their costs. Plans share most of their routes, so each is built once."""
    codec, types = RouteCodec(run.instance), data.vehicles["type"].tolist()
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


def failure(instance: Instance, data: Data, packed: Packed) -> InfeasibleError:
    """The error for a search whose best attempt leaves required requests out."""
    unserved = data.requests["required"] & unserved_in(data, packed)
    return InfeasibleError((r.id for r in compress(instance.requests, unserved)), proven=False)
