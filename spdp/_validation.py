"""What makes an instance valid, whichever file or program it comes from."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from spdp._errors import Problem
from spdp._parts import Request, Site, Stop, Vehicle
from spdp._profits import MOST_TOTAL_PROFIT

if TYPE_CHECKING:
    from spdp._instance import Instance

MOST_REQUESTS = 2_500
MOST_VEHICLES = 2_500
MOST_SITES = 2 * MOST_REQUESTS + MOST_VEHICLES
LARGEST_NUMBER = 1e15

Path = tuple[str | int, ...]


def problems_of(instance: Instance) -> Iterator[Problem]:
    """Every mistake in the instance, each placed by its keys in the instance file."""
    lists: tuple[tuple[str, Sequence[Any], int], ...] = (
        ("sites", instance.sites, MOST_SITES),
        ("vehicles", instance.vehicles, MOST_VEHICLES),
        ("requests", instance.requests, MOST_REQUESTS),
    )
    for name, parts, most in lists:
        if len(parts) > most:
            yield Problem(f"there are {len(parts):,} {name}; the limit is {most:,}", (name,))
            return
        if not parts and name != "requests":
            yield Problem(f"there are no {name}", (name,))
        yield from _ids(parts, name)
    yield from _sites(instance.sites, need_position=instance.distances is None)
    known = {site.id for site in instance.sites}
    yield from _vehicles(instance.vehicles, known)
    yield from _requests(instance.requests, known)
    yield from _matrix(instance.distances, len(instance.sites), "distances")
    yield from _matrix(instance.durations, len(instance.sites), "durations")
    yield from _number(instance.speed, ("speed",), least=1 / LARGEST_NUMBER)
    if instance.time_notation not in ("number", "24h", "12h"):
        yield Problem('time_notation must be "number", "24h" or "12h"', ("time_notation",))


def _number(
    value: Any, path: Path, least: float = -LARGEST_NUMBER, most: float = LARGEST_NUMBER
) -> Iterator[Problem]:
    name = path[-1]
    if not isinstance(value, Real):
        yield Problem(f"{name} must be a number, not {value!r}", path)
    elif value != value:
        yield Problem(f"{name} must be a finite number, not NaN", path)
    elif value in (math.inf, -math.inf):
        yield Problem(f"{name} must be a finite number, not infinity", path)
    elif value < 0 <= least:
        yield Problem(f"{name} is negative ({value})", path)
    elif value < least or not value <= most:
        yield Problem(f"{name} {value} is out of range ({least:g} to {most:g})", path)


def _ids(parts: Sequence[Site | Vehicle | Request], name: str) -> Iterator[Problem]:
    seen = set()
    for i, part in enumerate(parts):
        if not isinstance(part.id, str) or not part.id.strip():
            yield Problem("id must be text that is not empty", (name, i, "id"))
        elif part.id in seen:
            yield Problem(f'duplicate id "{part.id}"', (name, i, "id"))
        seen.add(part.id)


def _sites(sites: Sequence[Site], need_position: bool) -> Iterator[Problem]:
    limits = {"x": LARGEST_NUMBER, "y": LARGEST_NUMBER, "lat": 90, "lon": 180}
    first = None
    for i, site in enumerate(sites):
        given = tuple(key for key in limits if getattr(site, key) is not None)
        for key in given:
            yield from _number(getattr(site, key), ("sites", i, key), -limits[key], limits[key])
        if not given and not need_position:
            continue
        if given not in (("x", "y"), ("lat", "lon")):
            has = f"has {', '.join(given)}" if given else "has no position"
            yield Problem(f'site "{site.id}" {has}; give x and y, or lat and lon', ("sites", i))
        elif given != (first := first or given):
            cause = f'site "{site.id}" has {", ".join(given)}, but others have {", ".join(first)}'
            yield Problem(cause, ("sites", i))


def _window(part: Stop | Vehicle, path: Path) -> Iterator[Problem]:
    problems = list(_number(part.earliest, (*path, "earliest")))
    if part.latest != math.inf:
        problems += _number(part.latest, (*path, "latest"))
    yield from problems
    if not problems and part.latest < part.earliest:
        cause = f"latest ({part.latest:.15g}) is before earliest ({part.earliest:.15g})"
        yield Problem(cause, (*path, "latest"))


def _vehicles(vehicles: Sequence[Vehicle], sites: Container[str]) -> Iterator[Problem]:
    total = 0
    for i, vehicle in enumerate(vehicles):
        path = ("vehicles", i)
        yield from _number(vehicle.capacity, (*path, "capacity"), least=0)
        yield from _window(vehicle, path)
        if vehicle.depot not in sites:
            yield Problem(f'unknown site "{vehicle.depot}"', (*path, "depot"))
        if isinstance(vehicle.count, Integral) and vehicle.count >= 1:
            total += vehicle.count
        else:
            cause = f"count must be a whole number of at least 1, not {vehicle.count!r}"
            yield Problem(cause, (*path, "count"))
    if total > MOST_VEHICLES:
        cause = f"there are {total:,} vehicles; the limit is {MOST_VEHICLES:,}"
        yield Problem(cause, ("vehicles",))


def _requests(requests: Sequence[Request], sites: Container[str]) -> Iterator[Problem]:
    total = 0.0
    for i, request in enumerate(requests):
        bad_profit = list(_number(request.profit, ("requests", i, "profit"), least=0))
        yield from bad_profit
        total += 0 if bad_profit else request.profit
        yield from _number(request.quantity, ("requests", i, "quantity"), least=0)
        for name, stop in (("pickup", request.pickup), ("delivery", request.delivery)):
            path = ("requests", i, name)
            if stop.site not in sites:
                yield Problem(f'unknown site "{stop.site}"', (*path, "site"))
            yield from _window(stop, path)
            yield from _number(stop.service, (*path, "service"), least=0)
    if total > MOST_TOTAL_PROFIT:
        cause = f"the profits add up to {total:g}; the limit is {MOST_TOTAL_PROFIT:g}"
        yield Problem(cause, ("requests",))


def _matrix(rows: Any, size: int, name: str) -> Iterator[Problem]:
    if rows is None:
        return
    shape = f"wrong shape: the matrix must be {size} by {size}, one row and column per site"
    if len(rows) != size:
        yield Problem(f"{shape}, but it has {len(rows)} rows", (name,))
        return
    for i, row in enumerate(rows):
        try:
            values = np.asarray(row, dtype=float)
        except (TypeError, ValueError, OverflowError):
            yield Problem("a row must be a list of numbers", (name, i))
            continue
        if values.shape != (size,):
            yield Problem(f"{shape}, but this row has {values.size} entries", (name, i))
            continue
        for j in np.flatnonzero(~((values >= 0) & (values <= LARGEST_NUMBER)))[:1]:
            for problem in _number(float(values[j]), ("the entry",), least=0):
                yield Problem(problem.cause, (name, i, int(j)))
