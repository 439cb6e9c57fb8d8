"""Where routes run: along the streets where they are known, and else straight from site to site."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from spdp._checking._timetable import Call
from spdp._planning._schedule import Duty
from spdp._problem._instance import Instance, Line
from spdp._problem._parts import Site

Point = tuple[float, float]  # (x, y) or (lon, lat)

STREETS_CREDIT = "© OpenStreetMap contributors"


class Leg(NamedTuple):
    profile: str | None
    origin: str
    destination: str


class Lines:
    """The lines of these duties. It asks for the streets once for each profile."""

    def __init__(self, instance: Instance, duties: Iterable[Duty]) -> None:
        self._instance = instance
        self.streets: dict[Leg, Line] = {}
        if instance._streets is None:
            return
        wanted = defaultdict(list)
        for leg in {self.leg(duty, n) for duty in duties for n in range(len(duty.calls))}:
            if leg and leg.origin != leg.destination:
                wanted[leg.profile].append(leg)
        for profile, legs in wanted.items():
            legs.sort()
            ends = [(self._site(leg.origin), self._site(leg.destination)) for leg in legs]
            found = zip(legs, instance._streets(profile, ends), strict=True)
            self.streets |= {leg: line for leg, line in found if line}

    def leg(self, duty: Duty, number: int) -> Leg | None:
        """The leg that ends at this call, or that it lies on. There is none at an open end."""
        before, after = _around(duty, number)
        if before is None or after is None:
            return None
        profile = self._instance._vehicle_by_id[duty.vehicle].profile
        return Leg(profile, before.site or "", after.site or "")

    def position(self, duty: Duty, number: int) -> Point | None:
        """Of one call. A break in mid-leg lies as far along its line as the vehicle has driven."""
        call = duty.calls[number]
        if call.site is not None:
            return position_of(self._site(call.site))
        before, after = _around(duty, number)
        if not (before and after and (leg := self.leg(duty, number))):
            return None
        a, b = (position_of(self._site(site)) for site in (leg.origin, leg.destination))
        if a is None or b is None:
            return None
        share = (call.driving - before.driving) / (after.driving - before.driving or 1)
        return _along(self.streets.get(leg, (a, b)), share)

    def line(self, duty: Duty) -> list[Point]:
        points = list[Point | None]()
        for number, call in enumerate(duty.calls):
            leg = self.leg(duty, number)
            street = self.streets.get(leg, ()) if leg else ()
            if call.site is not None or not street:  # a street runs through its breaks already
                points += [*street, self.position(duty, number)]
        return list(filter(None, points))

    def _site(self, name: str) -> Site:
        return self._instance.sites[self._instance._site_index[name]]


def position_of(site: Site) -> Point | None:
    x, y = (site.lon, site.lat) if site.x is None else (site.x, site.y)
    return None if x is None or y is None else (x, y)


def _around(duty: Duty, number: int) -> tuple[Call | None, Call | None]:
    """The last call at a site before this one, and the first from this one on."""
    before = next((c for c in reversed(duty.calls[:number]) if c.site is not None), None)
    return before, next((c for c in duty.calls[number:] if c.site is not None), None)


def _along(line: Line, share: float) -> Point:
    """The point at this share of the line's length. On a line of two points, units cancel out."""
    x, y = np.array(line, dtype=float).T
    steps = np.hypot(np.diff(x) * math.cos(math.radians(y[0])), np.diff(y))
    way = np.concatenate(([0], steps.cumsum())) / (steps.sum() or 1)
    return float(np.interp(share, way, x)), float(np.interp(share, way, y))
