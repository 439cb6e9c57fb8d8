"""The roads give the matrices that a file lacks."""

from __future__ import annotations

import re
import shlex
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from spdp._errors import InputError, RoutingError
from spdp._input._problems import log, quoted, refusal
from spdp._input._units import convert
from spdp._problem._instance import Instance
from spdp._problem._parts import Vehicle
from spdp._problem._profile import MATRICES, Profile

if TYPE_CHECKING:
    from spdp._geo._roads._network import RoadNetwork

KINDS = ("distances", "durations")
ONLY_DRAWN = "%s has its matrices, so --roads only draws the streets"


def road_profiles(roads: RoadNetwork | None, vehicles: Iterable[Vehicle]) -> dict[str, Profile]:
    """Empty ones, so that the instance can be validated before the roads are asked."""
    if roads is None:
        return {}
    names = (vehicle.profile for vehicle in vehicles)
    return {name: Profile() for name in names if name and roads.name_of(name) in roads.sources}


def lacking(
    roads: RoadNetwork, given: Mapping[str | None, Collection[str]], vehicles: Iterable[Vehicle]
) -> dict[str | None, list[str]]:
    """By profile, the kinds of matrix that vehicles need and that are not `given`."""
    lacks = {}
    for name in dict.fromkeys(vehicle.profile for vehicle in vehicles):
        kinds = set(given.get(name, ()))
        if roads.name_of(name) not in roads.sources or kinds == {"costs"}:
            # As without roads, it may have the instance's, but not its times for other distances.
            kinds |= set() if "distances" in kinds else set(given[None])
        if missing := [kind for kind in KINDS if kind not in kinds]:
            lacks[name] = missing
    return lacks


def with_roads(
    instance: Instance, roads: RoadNetwork | None, file: str, length: str | None
) -> Instance:
    """The same instance if it lacks nothing. Its distances are in `length`, or else in km."""
    if roads is None:
        return instance
    from spdp._geo._road_legs import road_legs

    if lost := next((site for site in instance.sites if site.lat is None), None):
        if roads.is_offered:
            return instance
        raise refusal(file, f"--roads needs lat and lon, and site {quoted(lost.id)} has none")
    for unused in roads.unused_servers(vehicle.profile for vehicle in instance.vehicles):
        cause = f"no vehicle has the profile {quoted(unused)}, so its server is not used"
        log.warning("%s: %s", file, cause)
    holders: dict[str | None, Any] = dict([(None, instance), *instance.profiles.items()])
    matrices = {
        name: {kind: m for kind in MATRICES if (m := getattr(holder, kind, None)) is not None}
        for name, holder in holders.items()
    }
    if not (lacks := lacking(roads, matrices, instance.vehicles)):
        log.info(ONLY_DRAWN, file)
        return instance
    for name, kinds in lacks.items():
        if (usual := roads.name_of(name)) not in roads.sources:
            raise refusal(file, f"the profile {quoted(usual)} has no {kinds[0]}{_advice(usual)}")
    unit = length or "km"
    if any(matrices.values()):
        parts = (
            f"{' and '.join(kinds)} for {roads.name_of(name)}" for name, kinds in lacks.items()
        )
        kept = f"the given matrices are kept, with distances taken as {unit}"
        log.info("%s: %s; the roads add %s", file, kept, ", ".join(parts))
    with routing():
        legs = road_legs(roads, list(map(roads.name_of, lacks)), instance.sites, file)
    sizes = {"distances": convert(1000, unit, "km"), "durations": 3600 / instance.hour}
    for name, kinds in lacks.items():
        table = legs[roads.name_of(name)]
        matrices[name] |= {kind: table[..., KINDS.index(kind)] / sizes[kind] for kind in kinds}
    own = matrices.pop(None)
    if None not in lacks:  # no vehicle may use them, but straight lines would mislead
        own = {kind: m for kind, m in matrices[next(iter(lacks))].items() if kind in KINDS} | own
    changes: dict[str, Any] = {"distance_unit": unit} if instance.distances is None else {}
    profiles = {name: Profile(**found) for name, found in matrices.items() if name is not None}
    return replace(instance, profiles=profiles, **own, **changes)


@contextmanager
def routing() -> Iterator[None]:
    """What goes wrong inside is the roads' doing."""
    try:
        yield
    except InputError as error:
        raise RoutingError(error.problems) from None


def with_advice(error: InputError) -> InputError:
    """For an error in a file that was read with roads."""
    return type(error)(
        replace(problem, cause=f"{match[0]}: it has no matrices{_advice(match[1])}")
        if (match := re.match('unknown profile "(.*?)"', problem.cause))
        else problem
        for problem in error.problems
    )


def _advice(profile: str) -> str:
    flag = shlex.quote(f"{profile}=URL")
    return (
        ", and --roads has none for it. A map has car, bicycle and foot, and a server only one "
        f"profile; name another server with --roads {flag}"
    )
