"""The immutable instance that every solver takes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from datetime import date
from functools import cached_property
from typing import Any, Literal, NamedTuple

from immutabledict import immutabledict

from spdp._errors import InputError
from spdp._output._notebook import Backend, as_frame, as_html
from spdp._problem._fingerprint import fingerprint_of, rules_of
from spdp._problem._fleet import grouped_by_type
from spdp._problem._instance_tables import Parts, overview, parts_table
from spdp._problem._parts import NOTHING, Request, Route, Site, Vehicle
from spdp._problem._profile import Matrix, Profile, is_same, read_only
from spdp._problem._profits import ProfitScale
from spdp._problem._running import Kept, Tie
from spdp._problem._tasks import Task, tasks_of
from spdp._problem._travel import distances_between
from spdp._problem._validation import has_costs, problems_of, units_of

TimeNotation = Literal["number", "24h", "12h"]
DistanceUnit = Literal["km", "m", "mi"]
Line = Sequence[tuple[float, float]]  # (lon, lat)
# For the legs of one profile, the way along the streets, or None where there is none.
Streets = Callable[[str | None, Sequence[tuple[Site, Site]]], Sequence[Line | None]]


class Travel(NamedTuple):
    """One profile's legs, by site. A leg that is infinite in any matrix has no road."""

    distances: Matrix
    times: Matrix  # a leg takes this over `speed`, and that over the vehicle's factor
    speed: float
    costs: Matrix | None


@dataclass(frozen=True, eq=False)
class Instance:
    """A fleet and the requests it is offered. Raises `InputError` with every mistake in them.

    The matrices are in the order of `sites`; row is from, column is to, and `math.inf` is no road.
    Without `durations`, a leg takes its distance over `speed`. `time_notation` only says how to
    show times: with "24h" or "12h" they are minutes from midnight, on `start_date` if there is one.
    Costs by the hour are for `hour` units of time. A search that has no other start begins with
    `starting_plan` if it is feasible, or else looks for the required requests' plan from its parts.

    `distance_unit` only names the unit of the distances. `caveats` say what was assumed or left out
    when the instance was read, and go into its fronts. Neither counts when instances are compared.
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
    profiles: Mapping[str, Profile] = field(default=NOTHING, repr=False)
    hour: float = field(default=60.0, repr=False)
    starting_plan: Sequence[Route] = field(default=(), repr=False)
    distance_unit: DistanceUnit | None = field(default=None, repr=False, compare=False)
    caveats: Sequence[str] = field(default=(), repr=False, compare=False)
    _streets: Streets | None = field(default=None, init=False, repr=False, compare=False)
    _kept: Kept | None = field(default=None, init=False, repr=False, compare=False)
    _ties: Mapping[str, Tie] = field(default=NOTHING, init=False, repr=False, compare=False)
    # Required requests of which the front's plans leave out as few as can be.
    _breakable: frozenset[str] = field(default=frozenset(), init=False, repr=False)

    def __post_init__(self) -> None:
        for name in ("sites", "vehicles", "requests", "starting_plan", "caveats"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if problems := list(problems_of(self)):
            raise InputError(problems)
        self._freeze_matrices()

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """Pickling and copying make arrays writable, and would carry along what was cached."""
        vars(self).update({f.name: state[f.name] for f in fields(self) if f.name in state})
        self._freeze_matrices()

    def _with(self, **changes: Any) -> "Instance":
        """A copy with the same sites and travel. It is not validated, and keeps what is private."""
        other, shared = object.__new__(Instance), ["_distance_matrix", "_travel", "_site_index"]
        shared += vars(self) if changes.keys() <= {"starting_plan"} else ()
        vars(other).update({f.name: getattr(self, f.name) for f in fields(self)})
        vars(other).update({name: vars(self)[name] for name in shared if name in vars(self)})
        vars(other).update({k: tuple(v) if isinstance(v, list) else v for k, v in changes.items()})
        return other

    def _freeze_matrices(self) -> None:
        for name in ("distances", "durations"):
            object.__setattr__(self, name, read_only(getattr(self, name)))
        profiles = {k: Profile(*map(read_only, p._matrices)) for k, p in self.profiles.items()}
        object.__setattr__(self, "profiles", immutabledict(profiles))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        names = (f.name for f in fields(self) if f.compare)
        return all(is_same(getattr(self, name), getattr(other, name)) for name in names)

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that decides the front: not the name, nor the order of the requests."""
        return fingerprint_of(self)

    def leg(self, origin: str, destination: str, vehicle: str | None = None) -> tuple[float, float]:
        """The distance and the duration from one site to another; both infinite without a road.

        With a `vehicle`, they are those of its profile and its speed.
        """
        sites = self._site_index[origin], self._site_index[destination]
        return self._leg_by_index(*sites, None if vehicle is None else self._vehicle_by_id[vehicle])

    def to_frame(self, parts: Parts = "requests", *, backend: Backend = "pandas") -> Any:
        """A data frame of the "requests", "vehicles" or "sites", with the columns of sheets.

        A rule has a column if some row uses it. No frame holds the speed or the matrices.
        """
        return as_frame(parts_table(self, parts), backend)

    def _repr_html_(self) -> str:
        return as_html(*overview(self))

    def _leg_by_index(self, i: int, j: int, vehicle: Vehicle | None = None) -> tuple[float, float]:
        distances, times, speed, costs = self._travel[vehicle.profile if vehicle else None]
        distance, duration = distances.item(i, j), times.item(i, j) / speed
        if distance + duration + (0 if costs is None else costs.item(i, j)) == math.inf:
            return math.inf, math.inf
        return distance, duration / (vehicle.speed_factor if vehicle else 1)

    @cached_property
    def _travel(self) -> dict[str | None, Travel]:
        """By the name of the profile; the instance's own is None."""

        def travel(given: Profile, default: Travel) -> Travel:
            if given.distances is not None:
                default = Travel(given.distances, given.distances, self.speed, None)
            if given.durations is not None:
                default = default._replace(times=given.durations, speed=1.0)
            return default._replace(costs=given.costs)

        lines = Travel(self._distance_matrix, self._distance_matrix, self.speed, None)
        own = travel(Profile(durations=self.durations), lines)
        return {None: own, **{name: travel(given, own) for name, given in self.profiles.items()}}

    @cached_property
    def _has_costs(self) -> bool:
        """Then fronts trade profit against cost."""
        return has_costs(self.vehicles, self.profiles)

    @property
    def _objective(self) -> Literal["distance", "cost"]:
        return "cost" if self._has_costs else "distance"

    @cached_property
    def _has_rules(self) -> bool:
        """Whether it is more than the paper's problem, for which the solvers have quicker loops."""
        return (
            any(v.depot is None or rules_of(v) for v in self.vehicles)
            or any(len(r._stops) < 2 or rules_of(r) for r in self.requests)
            or any(rules_of(stop) for r in self.requests for stop in r._stops)
            or len(self._units) > 1
            or any(m is not None and m.max() == math.inf for m in (self.distances, self.durations))
        )

    @cached_property
    def _has_timed_rules(self) -> bool:
        """Whether a route may reload, or may be the worse for leaving sooner or arriving later."""
        is_fleet_timed = any(v._minds_duration or v.max_reloads for v in self.vehicles)
        return is_fleet_timed or any(request._has_promises for request in self.requests)

    @property
    def _length_unit(self) -> DistanceUnit | None:
        """As it is stated, or else that of great circles."""
        given = [self.distances, *(profile.distances for profile in self.profiles.values())]
        in_km = all(matrix is None for matrix in given) and self.sites[0].lat is not None
        return self.distance_unit or ("km" if in_km else None)

    @property
    def _travels_by_position(self) -> bool:
        """Then legs are the same both ways, and no detour is shorter or quicker."""
        has_matrix = self.distances is not None or self.durations is not None
        return not has_matrix and all(vehicle.profile is None for vehicle in self.vehicles)

    @cached_property
    def _orders(self) -> dict[str, Request]:
        """By id, the requests that people are shown: all but a kept day's marks."""
        marks = self._kept.marks if self._kept else ()
        return {request.id: request for request in self.requests if request.id not in marks}

    @cached_property
    def _types(self) -> list[list[Vehicle]]:
        return grouped_by_type(self)

    @cached_property
    def _type_of(self) -> dict[str, int]:
        """By the vehicle's id, its number in `_types`."""
        return {v.id: k for k, group in enumerate(self._types) for v in group}

    @cached_property
    def _variants(self) -> dict[frozenset[str], "Instance"]:
        """By the orders that stay aboard, as `as_driven` makes them."""
        return {}

    def _needs(self, request: Request) -> list[str]:
        """Its skills, but for those of our own making."""
        return [skill for skill in request.skills if skill not in self._ties]

    @cached_property
    def _note_headings(self) -> tuple[str, ...]:
        """The user's own columns, in their order."""
        return tuple(dict.fromkeys(heading for r in self.requests for heading in r.notes))

    @cached_property
    def _units(self) -> tuple[str, ...]:
        """The names of the load units; ("",) where loads are plain numbers."""
        return units_of(self.vehicles) or ("",)

    @cached_property
    def _site_index(self) -> dict[str, int]:
        return {site.id: i for i, site in enumerate(self.sites)}

    @cached_property
    def _request_index(self) -> dict[str, int]:
        return {request.id: i for i, request in enumerate(self.requests)}

    @cached_property
    def _tasks(self) -> dict[str, tuple[Task, ...]]:
        """By the request's id."""
        context = self._site_index, self._units, self._time_origin
        return {request.id: tasks_of(request, *context) for request in self.requests}

    @cached_property
    def _vehicle_by_id(self) -> dict[str, Vehicle]:
        return {vehicle.id: vehicle for vehicle in self.vehicles}

    @cached_property
    def _vehicle_by_name(self) -> dict[str, Vehicle]:
        """Each single vehicle, such as "van #2", with its kind."""
        return {name: vehicle for vehicle in self.vehicles for name in vehicle._names}

    @cached_property
    def _distance_matrix(self) -> Matrix:
        if self.distances is not None:
            return self.distances
        matrix = distances_between(self.sites)
        matrix.setflags(write=False)
        return matrix

    @cached_property
    def _profits(self) -> ProfitScale:
        return ProfitScale.of([request.profit for request in self.requests])

    @cached_property
    def _time_origin(self) -> float:
        """Clocks count from here, so that large times such as Unix times lose no precision."""
        return min(vehicle.earliest for vehicle in self.vehicles)
