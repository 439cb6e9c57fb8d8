"""What spdp can read in a problem, but VROOM refuses."""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from operator import getitem
from typing import Any

import numpy as np

from spdp._formats._vroom._shape import PLAN_MODE, Truck, VroomDay, VroomStep, parts_of
from spdp._input._json import describe
from spdp._input._problems import KeyPath
from spdp._problem._instance import Instance

Mistakes = Iterator[tuple[str, KeyPath]]

_UNSIGNED = 2**32 - 1
_WHOLE = """skills amount delivery pickup capacity max_load time_window time_windows setup service
    setup_per_type service_per_type fixed per_hour per_task_hour per_km max_tasks max_travel_time
    max_distance"""
_LARGEST = dict.fromkeys([*_WHOLE.split(), *PLAN_MODE], _UNSIGNED)
_LARGEST |= {"id": 2**64 - 1, "priority": 100}
_FASTEST = 5


def refused_values(day: VroomDay, document: dict[str, Any]) -> Mistakes:
    """The day must have been read from this document, which still tells 7 from "7"."""
    for path, part in parts_of(day):
        given: dict[str, Any] = reduce(getitem, path, document)  # type: ignore[arg-type]
        known = (*type(part).model_fields, *(PLAN_MODE if isinstance(part, VroomStep) else ()))
        for key in filter(known.__contains__, given):
            value = given[key]
            if value is None or (key in ("pickup", "delivery") and isinstance(value, dict)):
                continue
            if key in _LARGEST:
                yield from _not_whole(value, (*path, key), key, is_one=key in PLAN_MODE)
            elif key in ("description", "profile", "type") and not isinstance(value, str):
                yield f"{key} must be text, not {describe(value)}", (*path, key)
        windows = sorted(w for w in vars(part).get("time_windows") or () if len(w) == 2)
        if any(later[0] <= window[1] for window, later in pairwise(windows)):
            yield "the windows overlap or touch; join them", (*path, "time_windows")
        if isinstance(part, Truck):
            yield from _of_a_vehicle(part, path)


def _not_whole(value: Any, path: KeyPath, key: str, is_one: bool = False) -> Mistakes:
    if isinstance(value, list | dict) and not is_one:
        for at, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _not_whole(inner, (*path, at), key)
    elif type(value) not in (int, float) or not 0 <= value <= _LARGEST[key] or value % 1:
        subject = key if path[-1] == key else "this entry"
        limits = f"from 0 to {_LARGEST[key]:,}"
        yield f"{subject} must be a whole number {limits}, not {describe(value)}", path


def _of_a_vehicle(truck: Truck, path: KeyPath) -> Mistakes:
    if (truck.start, truck.start_index, truck.end, truck.end_index) == (None,) * 4:
        yield "a vehicle needs a start or an end", path
    if truck.speed_factor > _FASTEST:
        cause = f"speed_factor must be at most {_FASTEST}, not {truck.speed_factor:g}"
        yield cause, (*path, "speed_factor")
    for k, rest in enumerate(truck.breaks):
        if rest.id is None:
            yield 'missing key "id"', (*path, "breaks", k, "id")


def refused_entries(day: VroomDay, instance: Instance) -> Mistakes:
    """The first of each matrix, among the rows and columns that the day's instance uses."""
    given = day.given_matrices()
    for name, vehicle in {
        t.profile: v for t, v in zip(day.vehicles, instance.vehicles, strict=True)
    }.items():
        distances, durations, _, costs = instance._travel[vehicle.profile]
        for kind, matrix in (("durations", durations), ("distances", distances), ("costs", costs)):
            if matrix is None or getattr(given.get(name), kind, None) is None:
                continue
            for place in np.argwhere((matrix > _UNSIGNED) | (matrix != np.floor(matrix)))[:1]:
                entry = matrix[tuple(place)].item()
                shown = describe(None if entry == np.inf else entry)
                cause = f"this entry must be a whole number from 0 to {_UNSIGNED:,}, not {shown}"
                yield cause, (*day.path_of(name, kind), *(int(instance.sites[i].id) for i in place))
