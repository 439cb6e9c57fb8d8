"""The legs of a file's sites, and what to say of sites that are off the roads."""

from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from spdp._errors import InputError, Problem
from spdp._geo._roads._network import FARTHEST, RoadNetwork, legs_between, point_of
from spdp._geo._roads._router import Router
from spdp._geo._roads._server import Array
from spdp._input._problems import MOST_PROBLEMS, caveat, listed, quoted
from spdp._problem._parts import Site

_NEAR = 250  # metres from a road that need no word: a yard, or the drive of a farm


def road_legs(
    roads: RoadNetwork, profiles: Sequence[str], sites: Sequence[Site], file: str
) -> dict[str, Array]:
    """Metres and seconds by profile. Raises `InputError` for sites that none of them comes near."""
    points = list(map(point_of, sites))
    with ExitStack() as stack:
        routers = {
            name: stack.enter_context(Router(roads.sources[name]))
            for name in dict.fromkeys(profiles)
        }
        gaps = {name: router.snapped(points)[:, 2] for name, router in routers.items()}
        least = np.min(list(gaps.values()), axis=0)
        if far := np.flatnonzero(least > FARTHEST)[:MOST_PROBLEMS].tolist():
            swapped = [(points[i][1], float(np.clip(points[i][0], -90, 90))) for i in far]
            fits = np.min([router.snapped(swapped)[:, 2] for router in routers.values()], axis=0)
            source = roads.sources[profiles[0]].name
            raise InputError(
                Problem(_too_far(sites[i], least[i], source, gap <= FARTHEST), file=file)
                for i, gap in zip(far, fits, strict=True)
            )
        legs = {name: legs_between(router, points, gaps[name]) for name, router in routers.items()}
    for name, metres in gaps.items():
        for where, outcome in (
            (metres > FARTHEST, "so it cannot get there"),
            ((metres > _NEAR) & (metres <= FARTHEST), "so its legs end at the nearest road"),
        ):
            if places := sorted(np.flatnonzero(where).tolist(), key=lambda i: -metres[i]):
                names = listed((f"{quoted(sites[i].id)} ({_length(metres[i])})" for i in places), 5)
                caveat(file, f"the profile {name} has no road near {names}, {outcome}")
    return legs


def _too_far(site: Site, metres: float, source: str, is_swapped: bool) -> str:
    advice = (
        "latitude and longitude seem to be swapped"
        if is_swapped
        else "correct its position, or use a map that covers it"
    )
    place = f"site {quoted(site.id)}, at lat {site.lat:g} and lon {site.lon:g},"
    return f"{place} is {_length(metres)} from the nearest road of {source}; {advice}"


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
