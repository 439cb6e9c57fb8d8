"""The sites of a VROOM problem, and the metres and seconds between them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from spdp._errors import InputError, Problem
from spdp._formats._vroom._shape import Costs, Matrices, Numbers, Truck, VroomDay
from spdp._input._json import describe, tidy
from spdp._input._problems import MOST_PROBLEMS, KeyPath, caveat, quoted, refusal
from spdp._input._speed import DEFAULT_SPEED
from spdp._problem._parts import Site
from spdp._problem._profile import MATRICES, Matrix, Profile
from spdp._problem._travel import distances_between
from spdp._problem._validation import MOST_PROFILES, MOST_SITES
from spdp._problem._value_checks import LARGEST_NUMBER
from spdp._sheets._options import ReadOptions


class _Place(NamedTuple):
    path: KeyPath  # of the coordinates; the key of the index adds "_index"
    position: Numbers | None
    row: float | None

    @property
    def index_path(self) -> KeyPath:
        return (*self.path[:-1], f"{self.path[-1]}_index")


class VroomTravel:
    """`fields` are the instance's. Its own matrices are those of the first vehicle's profile."""

    def __init__(self, day: VroomDay, options: ReadOptions, file: str) -> None:
        self._day, self._options, self._file = day, options, file
        self._given = day.given_matrices()
        self._names = list(dict.fromkeys(map(self._name_of, day.vehicles)))
        if (roads := options.roads) and self._names[0] in self._given:
            roads.default = self._names[0]
        elif roads:  # every other profile keeps its name, which says whose streets to draw
            self._names = list(dict.fromkeys(["car", *self._names]))
        places = list(self._places())
        self._refuse(self._profile_mistakes())
        self._refuse(mistake for place in places for mistake in self._place_mistakes(place))
        self._sites = self._sites_at(places)
        self._lines: Matrix | None = None
        own, *others = [self._profile(name) for name in self._names]
        self._profiles = dict(zip(self._names[1:], others, strict=True))
        if own.costs is not None:
            self._profiles[self._names[0]] = Profile(costs=own.costs)
        self.fields: dict[str, Any] = {
            "sites": self._sites,
            "distances": own.distances,
            "durations": own.durations,
            "profiles": self._profiles,
        }
        if not roads and any(profile.durations is None for profile in (own, *others)):
            self._use_speed()

    def site(self, position: Numbers | None, row: float | None) -> str | None:
        """Equal places are one site, since that decides whether a setup is due."""
        if self._given:
            return None if row is None else str(int(row))
        return None if position is None else ",".join(str(tidy(x)) for x in position)

    def profile(self, truck: Truck) -> str | None:
        return truck.profile if truck.profile in self._profiles else None

    def has_cost_matrix(self, truck: Truck) -> bool:
        return truck.profile in self._given and self._given[truck.profile].costs is not None

    def _name_of(self, truck: Truck) -> str:
        return truck.profile if self._given or self._options.roads else ""

    def _refuse(self, mistakes: Iterator[tuple[str, KeyPath]]) -> None:
        if problems := [Problem(cause, path, self._file) for cause, path in mistakes]:
            raise InputError(list(dict.fromkeys(problems))[:MOST_PROBLEMS])

    def _places(self) -> Iterator[_Place]:
        for i, truck in enumerate(self._day.vehicles):
            for key in ("start", "end"):
                position, row = getattr(truck, key), getattr(truck, f"{key}_index")
                if position is not None or row is not None:
                    yield _Place(("vehicles", i, key), position, row)
        for path, task in self._day.tasks():
            yield _Place((*path, "location"), task.location, task.location_index)

    def _matrices(self) -> Iterator[tuple[list[Any], KeyPath]]:
        for name in filter(self._given.__contains__, self._names):
            for key in MATRICES:
                if (rows := getattr(self._given[name], key)) is not None:
                    yield rows, self._day.path_of(name, key)

    def _profile_mistakes(self) -> Iterator[tuple[str, KeyPath]]:
        if len(self._names) > MOST_PROFILES:
            yield f"there are {len(self._names):,} profiles; the limit is {MOST_PROFILES}", ()
        roads = self._options.roads
        for i, truck in enumerate(self._day.vehicles if self._given or roads else ()):
            has_roads = roads and roads.name_of(truck.profile) in roads.sources
            if truck.profile not in self._given and not has_roads:
                known = ", ".join(map(quoted, list(self._given)[:MOST_PROFILES]))
                cause = f"unknown profile {quoted(truck.profile)}; there are matrices for {known}"
                yield cause, ("vehicles", i, "profile")
            elif self.has_cost_matrix(truck):
                for key in ("per_hour", "per_km"):
                    if getattr(truck.costs, key) != getattr(Costs(), key):
                        cause = f"{key} cannot be combined with the profile's matrix of costs"
                        yield cause, ("vehicles", i, "costs", key)

    def _place_mistakes(self, place: _Place) -> Iterator[tuple[str, KeyPath]]:
        path, position, row = place
        if position is not None and len(position) not in (2, 3):
            yield f"{path[-1]} is [lon, lat], but this has {len(position)} numbers", path
        elif self._given and row is None:
            yield f'missing key "{path[-1]}_index", which the matrices need', place.index_path
        elif self._given and row is not None:
            size = min((len(rows) for rows, _ in self._matrices()), default=MOST_SITES)
            if row % 1:
                yield f"an index must be a whole number, not {row:.15g}", place.index_path
            elif not 0 <= row < size:
                cause = f"index {row:.15g} is outside the matrix, which has {size} rows"
                yield cause, place.index_path
        elif position is None:
            yield f'missing key "{path[-1]}", which is needed without matrices', path
        elif not _is_on_earth(position):
            yield "this is not [lon, lat], from -180 to 180 and from -90 to 90", path

    def _sites_at(self, places: list[_Place]) -> list[Site]:
        positions: dict[str, Numbers | None] = {}
        for _, position, row in sorted(places, key=lambda place: place.row or 0):
            name = str(self.site(position, row))
            positions[name] = positions.get(name) or position
        # Beside matrices, benchmarks put points of the plane there.
        keys = ("lon", "lat") if all(map(_is_on_earth, filter(None, positions.values()))) else "xy"
        return [
            Site(name, **dict[str, Any](zip(keys, position or (), strict=False)))
            for name, position in positions.items()
        ]

    def _profile(self, name: str) -> Profile:
        given = vars(self._given.get(name, Matrices()))
        found = {
            key: self._matrix(rows, self._day.path_of(name, key))
            for key, rows in given.items()
            if rows is not None
        }
        roads = self._options.roads
        has_roads = (
            roads
            and roads.name_of(name) in roads.sources
            and all(site.lat is not None for site in self._sites)
        )
        if "distances" not in found and not has_roads:
            found["distances"] = self._stand_in(name, has_times="durations" in found)
        return Profile(**found)

    def _matrix(self, rows: list[Any], path: KeyPath) -> Matrix:
        """Its rows and columns that are in use."""
        used = np.array([int(site.id) for site in self._sites], int)
        matrix = np.empty((len(used), len(used)))
        for k, i in enumerate(used.tolist()):
            matrix[k] = self._row(rows[i], len(rows), (*path, i))[used]
        return matrix

    def _row(self, row: Any, size: int, path: KeyPath) -> Matrix:
        if isinstance(row, np.ndarray):  # of a large file
            if len(row) == size and 0 <= row.min() <= row.max() <= LARGEST_NUMBER:
                return row
            row = [None if entry == math.inf else tidy(entry) for entry in row.tolist()]
        if not isinstance(row, list) or len(row) != size:
            cause = f"the matrix has {size} rows, so each must be a list of {size} numbers"
            raise refusal(self._file, cause, path)
        if {int, float}.issuperset(map(type, row)):
            with suppress(OverflowError):
                numbers = np.array(row, float)
                if 0 <= numbers.min() <= numbers.max() <= LARGEST_NUMBER:
                    return numbers
        for j, entry in enumerate(row):
            if entry is not None and not (
                type(entry) in (int, float) and 0 <= entry <= LARGEST_NUMBER
            ):
                cause = f"the entry must be a number from 0 to {LARGEST_NUMBER:g}, or null"
                raise refusal(self._file, f"{cause}, not {describe(entry)}", (*path, j))
        return np.array([math.inf if entry is None else entry for entry in row], float)

    def _stand_in(self, name: str, has_times: bool) -> Matrix:
        """For the distances that VROOM would ask a router for."""
        has_positions = all(site.lat is not None for site in self._sites)
        if self._options.distances is None and not has_positions:
            self._refuse(self._needs_of_distances(name, has_times))
        if self._lines is None:
            size = len(self._sites)
            self._lines = (
                distances_between(self._sites) if has_positions else np.zeros((size, size))
            )
            self._lines *= 1000
            if self._options.distances is None:
                instead = "are straight lines" if has_positions else "count as 0"
                caveat(self._file, f"there are no distances, so they {instead}")
        return self._lines

    def _needs_of_distances(self, name: str, has_times: bool) -> Iterator[tuple[str, KeyPath]]:
        if not has_times:
            yield 'missing key "durations"', ("matrices", name)
        lack = f"the profile {quoted(name)} has no distances, and not every place has [lon, lat]"
        for i, truck in enumerate(self._day.vehicles):
            if truck.profile == name and truck.costs.per_km:
                yield f'cannot honour "per_km": {lack}', ("vehicles", i, "costs", "per_km")
            if truck.profile == name and truck.max_distance is not None:
                yield f'cannot honour "max_distance": {lack}', ("vehicles", i, "max_distance")

    def _use_speed(self) -> None:
        self.fields["speed"] = (self._options.speed or DEFAULT_SPEED).per_time_unit("m", 3600)
        if self._options.speed is None and self._options.durations is None:
            cause = f"there are no durations, so vehicles drive at {DEFAULT_SPEED}"
            caveat(self._file, f"{cause} (--speed sets another)")


def _is_on_earth(position: Numbers) -> bool:
    return abs(position[0]) <= 180 and abs(position[1]) <= 90
