"""The places from which vehicles go on, where those are none of the day's sites."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from spdp._input._problems import quoted
from spdp._problem._instance import Instance
from spdp._problem._parts import Site
from spdp._problem._profile import Matrix, Profile
from spdp._problem._travel import distances_between
from spdp._replanning._names import Names
from spdp._sheets._cells._kinds import split_position
from spdp._sheets._cells._numbers import parse_amount
from spdp._sheets._grid import CellError

# A vehicle that goes on from such a twin of a site has yet to do the setup there.
ARRIVING = " (arriving)"


def site_meant(day: Instance, text: str) -> str:
    """A site, or a position such as "47.14, 9.52". Matrices have only the nearest site to that."""
    sites = Names("site", day._site_index)
    if text in sites or not (site := _at_position(day, text)):
        return sites.one(text)
    if day._travels_by_position:
        return site.id
    placed = [other for other in day.sites if (other.x, other.lat) != (None, None)]
    return min(placed, key=lambda other: distances_between([site, other])[0, 1]).id


def with_sites(day: Instance, names: Iterable[str | None]) -> Instance:
    """With those of these that are twins of its sites, or positions that it can travel from."""
    sites, rows = list(day.sites), list(range(len(day.sites)))
    for name in sorted(set(filter(None, names)) - day._site_index.keys()):
        if (row := day._site_index.get(name.removesuffix(ARRIVING))) is not None:
            sites.append(replace(day.sites[row], id=name))
            rows.append(row)
        elif day._travels_by_position and (site := _at_position(day, name)):
            sites.append(replace(site, id=name))
            rows.append(0)
    if len(sites) == len(day.sites):
        return day

    def larger(matrix: Matrix | None) -> Matrix | None:
        if matrix is not None:
            matrix = matrix[np.ix_(rows, rows)]
            matrix[len(day.sites) :][np.equal.outer(rows[len(day.sites) :], rows)] = 0
        return matrix

    profiles = {name: Profile(*map(larger, p._matrices)) for name, p in day.profiles.items()}
    distances, durations = larger(day.distances), larger(day.durations)
    more = replace(day, sites=sites, profiles=profiles, distances=distances, durations=durations)
    return more._with(_streets=day._streets)


def _at_position(day: Instance, text: str) -> Site | None:
    known = next((site for site in day.sites if (site.x, site.lat) != (None, None)), None)
    if not (known and (pair := split_position(text))):
        return None
    first, second = (parse_amount(half, below_thousand=True).value for half in pair[:2])
    name = f"{first:.15g}, {second:.15g}"
    if known.lat is None:
        return Site(name, first, second)
    if abs(first) > 90 or abs(second) > 180:
        raise CellError(f'{quoted(text)} is no position like "47.14, 9.52", which is lat, lon')
    return Site(name, lat=first, lon=second)
