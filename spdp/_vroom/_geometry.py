"""Each route's way along the streets, as an encoded polyline."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

import polyline

from spdp._checking._route_check import sites_along
from spdp._checking._timetable import Trip
from spdp._geo._by_road import routing
from spdp._geo._roads._network import RoadNetwork, point_of
from spdp._input._problems import log, refusal
from spdp._problem._instance import Line
from spdp._problem._parts import Site
from spdp._vroom._reading import VroomInput


def geometries(problem: VroomInput, trips: Sequence[Trip], roads: RoadNetwork | None) -> list[str]:
    """A leg that the roads do not give is a straight line."""
    instance, profiles = problem.instance, {t.id: t.profile for t in problem.day.vehicles}
    if any(site.lat is None for site in instance.sites):
        raise refusal(problem.file, "geometry needs positions on the earth, as [lon, lat]")
    ways = []
    for trip in trips:
        along = sites_along(instance, trip.vehicle, trip.tasks)
        sites = [instance.sites[i] for i in along if i is not None]
        ways.append(
            [
                (profiles[trip.vehicle.id], leg)
                for leg in pairwise(sites + sites[:1] * (len(sites) == 1))
            ]
        )
    wanted: dict[str, list[tuple[Site, Site]]] = defaultdict(list)
    for profile, leg in (leg for way in ways for leg in way):
        wanted[profile].append(leg)
    streets: dict[tuple[str, tuple[Site, Site]], Line | None] = {}
    if roads is None:
        log.warning("%s: there are no roads, so the geometry is straight lines", problem.file)
    else:
        with routing():
            for profile, legs in wanted.items():
                streets |= zip([(profile, leg) for leg in legs], roads(profile, legs), strict=True)
    lines = ([p for leg in way for p in streets.get(leg) or map(point_of, leg[1])] for way in ways)
    return [_encoded(line) for line in lines]


def _encoded(line: Line) -> str:
    points = [point for point, _ in groupby(line)]
    return polyline.encode(points if points[1:] else points * 2, geojson=True)
