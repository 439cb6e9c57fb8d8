"""The roads between sites, for each profile."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from logging import getLogger

import numpy as np

from spdp._geo._roads._map import Map
from spdp._geo._roads._router import Router
from spdp._geo._roads._server import Array, Point, Server
from spdp._geo._roads._sources import usual_name
from spdp._problem._instance import Line
from spdp._problem._parts import Site

FARTHEST = 5000  # metres from a road that are out of reach. Alpine huts with an address have 3000.


@dataclass
class RoadNetwork:
    """It holds no process and no connection, so an instance may keep it as its `Streets`."""

    sources: Mapping[str, Map | Server]
    default: str = "car"  # the profile of the vehicles that have none
    is_offered: bool = False  # the problem did not ask for it, and may have no use for it

    def name_of(self, profile: str | None) -> str:
        return usual_name(profile or self.default)

    def offered(self, is_cached: bool = False) -> "RoadNetwork":
        """A copy for one of many problems. Only if it `is_cached` are its servers' answers kept."""
        sources = {
            name: source.detached(is_cached) if isinstance(source, Server) else source
            for name, source in self.sources.items()
        }
        return RoadNetwork(sources, is_offered=True)

    def unused_servers(self, profiles: Iterable[str | None]) -> list[str]:
        others = () if self.is_offered else self.sources.keys() - set(map(self.name_of, profiles))
        return sorted(name for name in others if isinstance(self.sources[name], Server))

    def __call__(self, profile: str | None, legs: Sequence[tuple[Site, Site]]) -> list[Line | None]:
        if (source := self.sources.get(name := self.name_of(profile))) is None:
            getLogger("spdp").warning(
                '--roads has no streets for the profile "%s", so its legs are drawn straight', name
            )
            return [None] * len(legs)
        ends = [(point_of(a), point_of(b)) for a, b in legs]
        points = list({point for leg in ends for point in leg})
        with Router(source) as router:
            rows = zip(points, router.snapped(points).tolist(), strict=True)
            near = {point: (lon, lat) for point, (lon, lat, gap) in rows if gap <= FARTHEST}
            on_road = {(a, b): (near[a], near[b]) for a, b in ends if a in near and b in near}
            found = router.lines([(a, b) for a, b in on_road.values() if a != b])
        lines = {leg: list(zip(*line.T.tolist(), strict=True)) for leg, line in found.items()}
        return [
            (lines.get(way, list(way)) or None) if (way := on_road.get(leg)) else None
            for leg in ends
        ]


def point_of(site: Site) -> Point:
    """To a tenth of a metre, as OSRM keeps it."""
    assert site.lon is not None and site.lat is not None
    return round(float(site.lon), 6) + 0.0, round(float(site.lat), 6) + 0.0


def legs_between(router: Router, points: Sequence[Point], gaps: Array) -> Array:
    """Metres and seconds, on the last axis. `gaps` are the metres from each point to its road."""
    near = sorted({point for point, gap in zip(points, gaps, strict=True) if gap <= FARTHEST})
    places = {point: i for i, point in enumerate(near)}
    table = np.pad(router.table(near), ((0, 1), (0, 1), (0, 0)), constant_values=np.inf)
    table[range(len(near)), range(len(near))] = 0
    order = [places.get(point, -1) for point in points]
    table = table[np.ix_(order, order)]
    table[range(len(points)), range(len(points))] = 0
    return table
