"""The front file."""

import math
import os
import re
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import Field, InstanceOf, ValidationError

from spdp._errors import InputError, Problem
from spdp._fronts._convergence import Snapshot
from spdp._fronts._front import Front, Plan, check_bounds
from spdp._input import _json
from spdp._input._problems import refusal
from spdp._input._source import Source, open_source
from spdp._output._files import FilePath, write_atomically
from spdp._problem._parts import Route

_NOT_A_ROUTE = 'a route must be like {"vehicle": "van", "stops": ["r1", "r1"]}'
_NOT_RELOADS = "reloads must be a list like [2, 5], of the numbers of stops done before each"


_Bound = Annotated[tuple[float, float | None], Field(strict=False)]  # null: there is no such plan


class _Point(_json.OpenModel):
    profit: float
    cost: float | None = None
    distance: float
    routes: list[InstanceOf[Route]]
    proven: bool = False
    lower_bound: float | None = None


class _StoredSnapshot(_json.OpenModel):
    seconds: float
    evaluations: _json.Whole | None = None
    points: list[Annotated[tuple[float, float], Field(strict=False)]]


class _FrontFile(_json.OpenModel):
    instance: _json.Id = ""
    method: str = "unknown"
    objective: Literal["distance", "cost"] | None = None
    points: list[_Point]
    complete: bool = False
    fingerprint: str | None = None
    version: str | None = None
    options: dict[str, Any] = Field(default_factory=dict)
    seed: _json.Whole | None = None
    seconds: float | None = None
    interrupted: bool = False
    bounds: list[_Bound] = Field(default_factory=list)
    caveats: Any = None  # older fronts of other programs may use this key for anything
    convergence: Any = None  # likewise


def read_front(path: FilePath) -> Front:
    """Read a front file. Raises `InputError`. `check_front` tells whether its plans hold."""
    with open_source(path) as source:
        return front_from(source)


def is_front(path: FilePath) -> bool:
    """Whether this is a file that says it is a front, of any version."""
    if not os.path.isfile(path):
        return False
    with open_source(path) as source:
        pattern = re.compile(r'"format"\s*:\s*"spdp-(front|instance)/')
        matches = (pattern.search(piece) for piece in source.pieces())
        match = next(filter(None, matches), None) if source.kind == "json" else None
        return match is not None and match[1] == "front"


def front_from(source: Source) -> Front:
    if source.kind != "json" and source.head:
        raise refusal(
            source.name, f'not a front: expected JSON in the format "{_json.FRONT_FORMAT}"'
        )
    document = _json.parse(source.text(), source.name, _json.FRONT_FORMAT, _RouteSharer())
    try:
        front = _FrontFile.model_validate({k: v for k, v in document.items() if v is not None})
    except ValidationError as error:
        problems = _json.shape_problems(error, _FrontFile, source.name)
        raise InputError(_of_routes(problem, document) for problem in problems) from None
    points = tuple(
        Plan(
            _json.tidy(point.profit),
            point.distance,
            tuple(point.routes),
            proven=point.proven,
            lower_bound=point.lower_bound,
            cost=point.cost,
        )
        for point in front.points
    )
    bounds = tuple((_json.tidy(p), math.inf if d is None else d) for p, d in front.bounds)
    check_bounds(bounds, source.name)
    fields: dict[str, Any] = dict(front) | {"points": points, "bounds": bounds}
    fields["objective"] = _objective(front, source.name)
    caveats = front.caveats if isinstance(front.caveats, list) else ()
    fields["caveats"] = tuple(text for text in caveats if isinstance(text, str))
    fields["convergence"] = _snapshots(front.convergence)
    return Front(**fields)


def _of_routes(problem: Problem, document: dict[str, Any]) -> Problem:
    """The schema only knows that something is no route."""
    match problem.place:
        case ("points", int(i), "routes", int(k)):
            route = document["points"][i]["routes"][k]
            if isinstance(route, dict) and _reloads_in(route) is None:
                return Problem(_NOT_RELOADS, ("points", i, "routes", k, "reloads"), problem.file)
            return Problem(_NOT_A_ROUTE, problem.place, problem.file)
    return problem


def _reloads_in(route: dict[str, Any]) -> tuple[int, ...] | None:
    """None unless they are whole numbers. Whether they fit the stops is for the checker to say."""
    if (given := route.get("reloads")) is None:
        return ()
    if type(given) is list and all(type(k) in (int, float) and k % 1 == 0 for k in given):
        return tuple(map(int, given))
    return None


def _snapshots(value: Any) -> tuple[Snapshot, ...]:
    with suppress(ValidationError):
        moments = map(_StoredSnapshot.model_validate, value if isinstance(value, list) else ())
        return tuple(Snapshot(m.seconds, m.evaluations, tuple(m.points)) for m in moments)
    return ()


def _objective(front: _FrontFile, file: str) -> str:
    has_cost = [point.cost is not None for point in front.points]
    objective = front.objective or ("cost" if any(has_cost) else "distance")
    if objective == "cost" and not all(has_cost):
        cause = 'missing key "cost": in a front of costs, every point has one'
        raise refusal(file, cause, ("points", has_cost.index(False), "cost"))
    if objective == "distance" and any(has_cost):
        cause = 'the point has a cost, but the objective of the front is "distance"'
        raise refusal(file, cause, ("points", has_cost.index(True), "cost"))
    return objective


class _RouteSharer:
    """Makes routes while the file is parsed, each distinct one once: plans share most of theirs."""

    def __init__(self) -> None:
        self._routes: dict[tuple[Any, ...], Route] = {}

    def __call__(self, pairs: _json.Pairs) -> Any:
        members = _json.as_object(pairs)
        if type(members.get("stops")) is not list or type(members) is not dict:
            return members
        ids, reloads = (members.get("vehicle"), *members["stops"]), _reloads_in(members)
        if reloads is None:
            return members
        try:
            return self._routes[ids, reloads]
        except (KeyError, TypeError):
            if not {str, int}.issuperset(map(type, ids)):
                return members
        vehicle, *stops = map(str, ids)
        route = Route(vehicle, tuple(stops), reloads)
        return self._routes.setdefault((ids, reloads), route)


def write_front(front: Front, path: FilePath) -> None:
    """Write a front file atomically, one point a line."""
    write_atomically(path, front_json(front))


def front_json(front: Front) -> str:
    @cache
    def route_text(route: Route) -> str:
        stops = ",".join(map(id_text, route.stops))
        reloads = f',"reloads":[{",".join(map(str, route.reloads))}]' if route.reloads else ""
        return f'{{"vehicle":{id_text(route.vehicle)},"stops":[{stops}]{reloads}}}'

    def point_text(plan: Plan) -> str:
        point = {"profit": _json.tidy(plan.profit)}
        if plan.cost is not None:
            point["cost"] = plan.cost
        point |= {"distance": plan.distance, "proven": bool(plan.proven)}
        if plan.lower_bound is not None and math.isfinite(plan.lower_bound):
            point["lower_bound"] = plan.lower_bound
        return f'{_json.dumps(point)[:-1]}, "routes": [{",".join(map(route_text, plan.routes))}]}}'

    id_text = cache(_json.dumps)
    values = {key: getattr(front, key) for key in _FrontFile.model_fields if key != "points"}
    values = {"format": _json.FRONT_FORMAT, **values, "options": dict(front.options)}
    values["bounds"] = [(p, None if d == math.inf else d) for p, d in front.bounds] or None
    values["caveats"] = list(front.caveats) or None
    del values["convergence"]
    members = {key: _json.dumps(value) for key, value in values.items() if value is not None}
    members["points"] = _json.list_by_lines(map(point_text, front.points))
    if front.convergence:
        moments = (_json.dumps(moment._asdict()) for moment in front.convergence)
        members["convergence"] = _json.list_by_lines(moments)
    return _json.object_by_lines(members)
