"""A digest of all that decides an instance's front.

A rule counts only where it is used, so an instance keeps its digest when the product gains one.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from spdp._problem._parts import Break, Request, Stop, Vehicle

if TYPE_CHECKING:
    from spdp._problem._instance import Instance


def fingerprint_of(instance: Instance) -> str:
    sites = sorted(instance.sites, key=lambda site: site.id)
    by_position = instance.distances is None
    profiles = sorted({v.profile for v in instance.vehicles if v.profile is not None})
    by_speed = instance.durations is None or any(
        instance.profiles[name].durations is None for name in profiles
    )
    parts = [
        sorted(map(_request, instance.requests)),
        sorted(map(_vehicle, instance.vehicles)),
        [[s.id, _exact([s.x, s.y, s.lat, s.lon]) if by_position else []] for s in sites],
        _exact([instance.speed if by_speed else None]),
        *_exact([instance.hour] if instance._has_costs else []),
        *([sorted(instance._breakable)] if instance._breakable else []),
    ]
    digest = hashlib.sha256(json.dumps(parts).encode())
    matrices = [instance.distances, instance.durations]
    matrices += [matrix for name in profiles for matrix in instance.profiles[name]._matrices]
    order = np.array([instance._site_index[site.id] for site in sites])
    for matrix in matrices:
        digest.update(b"|")
        if matrix is not None:
            for i in order:
                digest.update((matrix[i, order] + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()[:32]


def rules_of(part: Stop | Request | Vehicle | Break) -> dict[str, Any]:
    """The rules that a part uses, beyond those of the paper's problem."""
    kind: type = type(part)
    return {
        name: value
        for name, default in _rule_defaults(kind)
        if (value := getattr(part, name)) is not default and value != default
    }


def rules_used(instance: Instance) -> set[str]:
    """The names of the rules that any part uses."""
    requests, vehicles = instance.requests, instance.vehicles
    stops = (stop for request in requests for stop in request._stops)
    breaks = (rest for vehicle in vehicles for rest in vehicle.breaks)
    parts: list[Any] = [*requests, *vehicles, *stops, *breaks]
    return {name for part in parts for name in rules_of(part)}


@cache
def _rule_defaults(kind: type) -> list[tuple[str, Any]]:
    labels = ("id", "description", "notes")
    return [(f.name, f.default) for f in fields(kind) if f.kw_only and f.name not in labels]


def _request(r: Request) -> list[Any]:
    numbers = _exact([r.profit, r.quantity, r.required])
    return [r.id, numbers, _stop(r.pickup), _stop(r.delivery), *_rules(r)]


def _stop(s: Stop | None) -> list[Any]:
    return [s.site, _exact([s.earliest, s.latest]), _exact([s.service]), *_rules(s)] if s else []


def _vehicle(v: Vehicle) -> list[Any]:
    numbers = _exact([v.capacity, v.count]), _exact([v.earliest, v.latest])
    return [v.id, v.depot, *numbers, *_rules(v)]


def _rules(part: Stop | Request | Vehicle | Break) -> list[Any]:
    rules = rules_of(part)
    for name in {"skills", "windows"} & rules.keys():
        rules[name] = sorted(set(rules[name]))
    return [_exact(rules)] if rules else []


def _exact(value: Any) -> Any:
    """One spelling per value: 1 and 1.0 are alike, and so are 0.0 and -0.0."""
    if isinstance(value, list | tuple):
        return [_exact(item) for item in value]
    if isinstance(value, int | float):
        return repr(float(value) + 0.0)
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, Mapping):
        return {key: _exact(value[key]) for key in sorted(value)}
    if isinstance(value, Break):
        return [_exact([value.duration, value.earliest, value.latest]), *_rules(value)]
    return _exact(float(value))
