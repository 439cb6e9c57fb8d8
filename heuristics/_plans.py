"""Between a search and the rest of its run: the plans that it starts from, and its failure."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from spdp._errors import InfeasibleError
from spdp._evaluation._arrays import RouteCodec
from spdp._fronts._front import Plan
from spdp._problem._instance import Instance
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


def failure(instance: Instance, data: Data, packed: Packed) -> InfeasibleError:
    """The error for a search whose best attempt leaves required requests out."""
    unserved = data.requests["required"] & unserved_in(data, packed)
    return InfeasibleError((r.id for r in compress(instance.requests, unserved)), proven=False)
