"""The immutable instance that every solver takes."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from datetime import date
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from spdp._errors import InputError
from spdp._parts import Request, Site, Stop, Vehicle
from spdp._profits import ProfitScale
from spdp._travel import distances_between
from spdp._validation import problems_of

Matrix = NDArray[np.float64]
TimeNotation = Literal["number", "24h", "12h"]


@dataclass(frozen=True, eq=False)
class Instance:
    """A fleet and the requests it is offered. Raises `InputError` with every mistake in them.

    The matrices are in the order of `sites`; row is from, column is to. Without `durations`, a
    leg takes its distance over `speed`. `time_notation` only says how to show times: with "24h"
    or "12h" they are minutes from midnight, on `start_date` if there is one.
    """

    name: str
    sites: Sequence[Site] = field(repr=False)
    vehicles: Sequence[Vehicle] = field(repr=False)
    requests: Sequence[Request] = field(repr=False)
    _: KW_ONLY
    distances: Matrix | None = field(default=None, repr=False)
    durations: Matrix | None = field(default=None, repr=False)
    speed: float = 1.0
    time_notation: TimeNotation = "number"
    start_date: date | None = None

    def __post_init__(self) -> None:
        for name in ("sites", "vehicles", "requests"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if problems := list(problems_of(self)):
            raise InputError(problems)
        for name in ("distances", "durations"):
            if (matrix := getattr(self, name)) is not None:
                object.__setattr__(self, name, _read_only(np.array(matrix, float, order="C")))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(self))
        return all(
            np.array_equal(a, b) if np.ndarray in (type(a), type(b)) else a == b for a, b in pairs
        )

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that decides the front: not the name, nor the order of the requests."""

        def window(part: Stop | Vehicle) -> list[str]:
            return _exact(part.earliest, part.latest)

        def stop(part: Stop) -> list[Any]:
            return [part.site, window(part), _exact(part.service)]

        requests = [
            [r.id, _exact(r.profit, r.quantity, r.required), stop(r.pickup), stop(r.delivery)]
            for r in self.requests
        ]
        vehicles = [[v.id, v.depot, _exact(v.capacity, v.count), window(v)] for v in self.vehicles]
        sites = sorted(self.sites, key=lambda site: site.id)
        places = [
            [s.id, _exact(s.x, s.y, s.lat, s.lon) if self.distances is None else []] for s in sites
        ]
        speed = _exact(self.speed if self.durations is None else None)
        text = json.dumps([sorted(requests), sorted(vehicles), places, speed])
        digest = hashlib.sha256(text.encode())
        order = np.array([self._site_index[site.id] for site in sites])
        for matrix in (self.distances, self.durations):
            digest.update(b"|")
            if matrix is not None:
                for i in order:
                    digest.update((matrix[i, order] + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()[:32]

    def leg(self, origin: str, destination: str) -> tuple[float, float]:
        """The distance and the duration from one site to another."""
        return self._leg_by_index(self._site_index[origin], self._site_index[destination])

    def _leg_by_index(self, i: int, j: int) -> tuple[float, float]:
        distance = self._distance_matrix.item(i, j)
        if self.durations is None:
            return distance, distance / self.speed
        return distance, self.durations.item(i, j)

    @property
    def _travels_by_position(self) -> bool:
        """Then legs are the same both ways, and no detour is shorter or quicker."""
        return self.distances is None and self.durations is None

    @cached_property
    def _site_index(self) -> dict[str, int]:
        return {site.id: i for i, site in enumerate(self.sites)}

    @cached_property
    def _request_index(self) -> dict[str, int]:
        return {request.id: i for i, request in enumerate(self.requests)}

    @cached_property
    def _stops_by_request(self) -> dict[str, list[tuple[Stop, int, float]]]:
        """(stop, index of its site, change in load) of each pickup and delivery."""
        return {
            r.id: [
                (stop, self._site_index[stop.site], change)
                for stop, change in ((r.pickup, r.quantity), (r.delivery, -r.quantity))
            ]
            for r in self.requests
        }

    @cached_property
    def _vehicle_by_id(self) -> dict[str, Vehicle]:
        return {vehicle.id: vehicle for vehicle in self.vehicles}

    @cached_property
    def _distance_matrix(self) -> Matrix:
        if self.distances is not None:
            return self.distances
        return _read_only(distances_between(self.sites))

    @cached_property
    def _profits(self) -> ProfitScale:
        return ProfitScale.of([request.profit for request in self.requests])

    @cached_property
    def _time_origin(self) -> float:
        """Clocks count from here, so that large times such as Unix times lose no precision."""
        return min(vehicle.earliest for vehicle in self.vehicles)


def _read_only(matrix: Matrix) -> Matrix:
    matrix.setflags(write=False)
    return matrix


def _exact(*numbers: float | None) -> list[str]:
    """One spelling per value: 1 and 1.0 are alike, and so are 0.0 and -0.0."""
    return ["" if number is None else repr(float(number) + 0.0) for number in numbers]
