"""What makes an instance valid, whichever file or program it comes from."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

from spdp._errors import Problem
from spdp._problem._parts import (
    BY_VEHICLE,
    COSTS,
    LIMITS,
    Break,
    Request,
    Site,
    Stop,
    Vehicle,
    after_breaks,
)
from spdp._problem._profile import MATRICES, Profile
from spdp._problem._profits import MOST_TOTAL_PROFIT
from spdp._problem._timed_checks import check_lateness, check_promises, check_shift
from spdp._problem._tolerance import most_equal
from spdp._problem._value_checks import (
    LARGEST_NUMBER,
    Path,
    check_amount,
    check_given,
    check_matrix,
    check_number,
    check_skills,
    check_span,
    check_windows,
)

if TYPE_CHECKING:
    from spdp._problem._instance import Instance

MOST_REQUESTS = 2_500
MOST_VEHICLES = 2_500
MOST_SITES = 2 * MOST_REQUESTS + MOST_VEHICLES
MOST_UNITS = 32
MOST_BREAKS = 16  # of one vehicle
MOST_PROFILES = 16


@dataclass(frozen=True)
class Unplaced(Problem):
    """A site whose address was not found, so that its lat and lon are NaN.

    `draft` is the refused instance, from which a sheet to fill in can still be written.
    """

    draft: Instance = field(kw_only=True, compare=False, repr=False)


def is_unplaced(site: Site) -> bool:
    return bool(site.address) and all(v != v for v in (site.lat, site.lon))


class _Known(NamedTuple):
    """What a part may name."""

    sites: Container[str]
    vehicles: Container[str]
    units: Sequence[str]
    profiles: Container[str]
    has_costs: bool


def units_of(vehicles: Sequence[Vehicle]) -> tuple[str, ...]:
    """The load units that the fleet names, in the order of their first mention."""
    capacities = (v.capacity for v in vehicles if isinstance(v.capacity, Mapping))
    return tuple(dict.fromkeys(unit for capacity in capacities for unit in capacity))


def has_costs(vehicles: Sequence[Vehicle], profiles: Mapping[str, Profile]) -> bool:
    return any(
        any(getattr(v, name) is not None for name in COSTS)
        or (v.profile is not None and getattr(profiles.get(v.profile), "costs", None) is not None)
        for v in vehicles
    )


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
    yield from _sites(instance)
    known = _Known(
        sites={site.id for site in instance.sites},
        vehicles={vehicle.id for vehicle in instance.vehicles},
        units=units_of(instance.vehicles),
        profiles=instance.profiles,
        has_costs=has_costs(instance.vehicles, instance.profiles),
    )
    yield from _vehicles(instance.vehicles, known)
    yield from _requests(instance.requests, known)
    yield from _profiles(instance.profiles, len(instance.sites))
    yield from check_matrix(instance.distances, len(instance.sites), ("distances",))
    yield from check_matrix(instance.durations, len(instance.sites), ("durations",))
    yield from check_number(instance.speed, ("speed",), least=1 / LARGEST_NUMBER)
    yield from check_number(instance.hour, ("hour",), least=1 / LARGEST_NUMBER)
    if instance.time_notation not in ("number", "24h", "12h"):
        yield Problem('time_notation must be "number", "24h" or "12h"', ("time_notation",))
    if instance.distance_unit not in (None, "km", "m", "mi"):
        yield Problem('distance_unit must be "km", "m" or "mi"', ("distance_unit",))


def _ids(parts: Sequence[Site | Vehicle | Request], name: str) -> Iterator[Problem]:
    seen = set()
    for i, part in enumerate(parts):
        if not isinstance(part.id, str) or not part.id.strip():
            yield Problem("id must be text that is not empty", (name, i, "id"))
        elif part.id in seen:
            yield Problem(f'duplicate id "{part.id}"', (name, i, "id"))
        seen.add(part.id)


def _sites(instance: Instance) -> Iterator[Problem]:
    limits = {"x": LARGEST_NUMBER, "y": LARGEST_NUMBER, "lat": 90, "lon": 180}
    first = None
    for i, site in enumerate(instance.sites):
        if not isinstance(site.address, str | None):
            yield Problem(f"address must be text, not {site.address!r}", ("sites", i, "address"))
        if is_unplaced(site):
            yield Unplaced(f'site "{site.id}" has no position', ("sites", i), draft=instance)
            continue
        given = tuple(key for key in limits if getattr(site, key) is not None)
        for key in given:
            yield from check_number(
                getattr(site, key), ("sites", i, key), -limits[key], limits[key]
            )
        if not given and instance.distances is not None:
            continue
        if given not in (("x", "y"), ("lat", "lon")):
            has = f"has {', '.join(given)}" if given else "has no position"
            yield Problem(f'site "{site.id}" {has}; give x and y, or lat and lon', ("sites", i))
        elif given != (first := first or given):
            cause = f'site "{site.id}" has {", ".join(given)}, but others have {", ".join(first)}'
            yield Problem(cause, ("sites", i))


def _vehicles(vehicles: Sequence[Vehicle], known: _Known) -> Iterator[Problem]:
    total = 0
    for i, vehicle in enumerate(vehicles):
        path = ("vehicles", i)
        yield from check_amount(vehicle.capacity, (*path, "capacity"), known.units)
        bad_shift = list(check_span(vehicle.earliest, vehicle.latest, path))
        yield from bad_shift
        for name in ("depot", "start", "end", "reload_site"):
            if (site := getattr(vehicle, name)) is not None and site not in known.sites:
                yield Problem(f'unknown site "{site}"', (*path, name))
        if isinstance(vehicle.count, Integral) and vehicle.count >= 1:
            total += vehicle.count
        else:
            cause = f"count must be a whole number of at least 1, not {vehicle.count!r}"
            yield Problem(cause, (*path, "count"))
        yield from _terms(vehicle, path, known)
        yield from _breaks(vehicle, (*path, "breaks"), known.units, has_shift=not bad_shift)
        yield from check_shift(vehicle, path)
    if total > MOST_VEHICLES:
        cause = f"there are {total:,} vehicles; the limit is {MOST_VEHICLES:,}"
        yield Problem(cause, ("vehicles",))
    if len(known.units) > MOST_UNITS:
        cause = f"there are {len(known.units):,} load units; the limit is {MOST_UNITS}"
        yield Problem(cause, ("vehicles",))


def _terms(vehicle: Vehicle, path: Path, known: _Known) -> Iterator[Problem]:
    """Its skills, its speed, its limits and its costs."""
    yield from check_skills(vehicle.skills, path)
    if vehicle.profile is not None and vehicle.profile not in known.profiles:
        yield Problem(f'unknown profile "{vehicle.profile}"', (*path, "profile"))
    yield from check_number(vehicle.speed_factor, (*path, "speed_factor"), 1e-6, 1e6)
    yield from check_given(vehicle, path, *LIMITS, *COSTS)
    if isinstance(vehicle.max_stops, float) and vehicle.max_stops % 1 > 0:
        cause = f"max_stops must be a whole number, not {vehicle.max_stops}"
        yield Problem(cause, (*path, "max_stops"))


def _breaks(
    vehicle: Vehicle, path: Path, units: Sequence[str], has_shift: bool
) -> Iterator[Problem]:
    breaks = vehicle.breaks
    if not isinstance(breaks, tuple) or not all(isinstance(rest, Break) for rest in breaks):
        yield Problem("breaks must be a list of Break", path)
        return
    if len(breaks) > MOST_BREAKS:
        yield Problem(f"there are {len(breaks):,} breaks; the limit is {MOST_BREAKS}", path)
        return
    free = vehicle.earliest if has_shift else None  # when the breaks so far can be over
    for i, rest in enumerate(breaks):
        problems = [
            *check_number(rest.duration, (*path, i, "duration"), 0),
            *check_windows(rest, (*path, i)),
        ]
        if rest.max_load is not None:
            problems += check_amount(rest.max_load, (*path, i, "max_load"), units)
        problems += check_given(rest, (*path, i), "needed_after")
        yield from problems
        if problems or free is None or rest.needed_after is not None:
            continue
        free = after_breaks([rest], free)
        if free == math.inf or free > most_equal(vehicle.latest):
            hours = f"{vehicle.earliest:.15g} to {vehicle.latest:.15g}"
            order = ", after the breaks before it" * (i > 0)
            yield Problem(f"the break does not fit into the shift, {hours}{order}", (*path, i))
            free = None


def _requests(requests: Sequence[Request], known: _Known) -> Iterator[Problem]:
    total = 0.0
    for i, request in enumerate(requests):
        path = ("requests", i)
        bad_profit = list(check_number(request.profit, (*path, "profit"), least=0))
        yield from bad_profit
        total += 0 if bad_profit else request.profit
        yield from check_amount(request.quantity, (*path, "quantity"), known.units)
        yield from check_skills(request.skills, path)
        notes = request.notes
        if not isinstance(notes, Mapping) or not all(
            isinstance(text, str) for text in (*notes, *notes.values())
        ):
            yield Problem("notes must give a text for each heading", (*path, "notes"))
        if request.return_quantity:
            place = (*path, "return_quantity")
            yield from check_amount(request.return_quantity, place, known.units)
            if request.pickup is not None:
                yield Problem("only a request without a pickup has a return_quantity", place)
        if not request._stops:
            yield Problem("a request needs a pickup, a delivery or both", path)
        yield from check_promises(request, path)
        for name, stop in (("pickup", request.pickup), ("delivery", request.delivery)):
            if stop is not None:
                yield from _stop(stop, (*path, name), known)
    if total > MOST_TOTAL_PROFIT:
        cause = f"the profits add up to {total:g}; the limit is {MOST_TOTAL_PROFIT:g}"
        yield Problem(cause, ("requests",))


def _stop(stop: Stop, path: Path, known: _Known) -> Iterator[Problem]:
    if stop.site not in known.sites:
        yield Problem(f'unknown site "{stop.site}"', (*path, "site"))
    yield from check_windows(stop, path)
    yield from check_lateness(stop, path, known.has_costs)
    for name in ("service", "setup"):
        yield from check_number(getattr(stop, name), (*path, name), least=0)
    yield from check_given(stop, path, "turn")
    if stop.cost_by_vehicle and not known.has_costs:
        cause = "a stop's cost needs vehicles with costs, such as cost_per_distance"
        yield Problem(cause, (*path, "cost_by_vehicle"))
    for key in BY_VEHICLE:
        name = key.removesuffix("_by_vehicle")
        if not isinstance(times := getattr(stop, key), Mapping):
            what = "a cost" if name == "cost" else "a time"
            yield Problem(f"{key} must give {what} for each vehicle's id", (*path, key))
            continue
        for vehicle, time in times.items():
            if vehicle not in known.vehicles:
                yield Problem(f'unknown vehicle "{vehicle}"', (*path, key, vehicle))
            for problem in check_number(time, (name,), least=0):
                yield Problem(problem.cause, (*path, key, vehicle))


def _profiles(profiles: Mapping[str, Profile], size: int) -> Iterator[Problem]:
    if len(profiles) > MOST_PROFILES:
        cause = f"there are {len(profiles):,} profiles; the limit is {MOST_PROFILES}"
        yield Problem(cause, ("profiles",))
        return
    for name, profile in profiles.items():
        if not isinstance(name, str) or not name.strip() or not isinstance(profile, Profile):
            yield Problem("profiles must give a Profile for each name", ("profiles", name))
            continue
        for key in MATRICES:
            yield from check_matrix(getattr(profile, key), size, ("profiles", name, key))
