"""The instance file."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from spdp._errors import InputError, Problem
from spdp._formats._instance_schema import PartBuilder, model_of, stored_fields
from spdp._formats._json_matrices import LARGE, load_with_matrices, matrix_text, settle_matrices
from spdp._geo._by_road import road_profiles
from spdp._input import _json
from spdp._input._problems import (
    MOST_PROBLEMS,
    KeyPath,
    assemble,
    quoted,
    refusal,
    suggestion,
    warn_of_free_vehicles,
)
from spdp._input._source import MEGABYTE, Source, too_large
from spdp._problem._instance import Instance
from spdp._problem._parts import Vehicle
from spdp._problem._profile import MATRICES, Profile
from spdp._problem._validation import MOST_REQUESTS, MOST_SITES, MOST_VEHICLES
from spdp._sheets._options import ReadOptions

_LIMITS = {"sites": MOST_SITES, "vehicles": MOST_VEHICLES, "requests": MOST_REQUESTS}
# A mistake that may only follow from a fault in these keys of a list.
_FOLLOWS = {
    "unknown site": ("sites", "id"),
    "unknown vehicle": ("vehicles", "id"),
    "no vehicle has": ("vehicles", "capacity"),
    "unknown profile": ("profiles", None),
}
_MOST_EXPLAINED = 25
_MOST_BYTES_BESIDE_MATRICES = 20 * MEGABYTE
_MOST_BRACKETS = {"{": 150_000, "[": 1_000_000}  # each window and each row of a matrix is a list
_DEEP = re.compile(rf'(?:\[\s*|\{{\s*"\w*"\s*:\s*){{{5 * _json.MOST_NESTING}}}')


def instance_from_json(source: Source, options: ReadOptions) -> Instance:
    document, file = _parse(source), source.name
    problems = _shape_problems(document, file)
    faulty = {tuple(problem.place) for problem in problems}
    values: dict[str, Any] = {"name": Path(file).stem, **dict.fromkeys(_LIMITS, ())}
    values |= PartBuilder(faulty).members(Instance, document, ())
    values["profiles"] = road_profiles(options.roads, values["vehicles"]) | values.get(
        "profiles", {}
    )

    def locate(problem: Problem, path: KeyPath) -> Problem | None:
        if any(_overlap(path, bad) or _follows(problem, bad) for bad in faulty):
            return None
        return replace(problem, file=file)

    try:
        instance = assemble(problems, locate, **values)
    except InputError as error:
        first, rest = error.problems[:_MOST_EXPLAINED], error.problems[_MOST_EXPLAINED:]
        raise InputError([*(_explained(problem, values) for problem in first), *rest]) from None
    warn_of_free_vehicles(instance, file)
    return instance


def _overlap(path: KeyPath, bad: KeyPath) -> bool:
    return path[: len(bad)] == bad or (len(path) > 1 and bad[: len(path)] == path)


def _follows(problem: Problem, bad: KeyPath) -> bool:
    return any(
        problem.cause.startswith(start) and bad[0] == parts and bad[2:3] in ((), (key,))
        for start, (parts, key) in _FOLLOWS.items()
    )


def _shape_problems(document: dict[str, Any], file: str) -> list[Problem]:
    """Unknown and missing keys, and values of the wrong type. Parses the start date in place."""
    for key, most in _LIMITS.items():
        if isinstance(parts := document.get(key), list) and len(parts) > most:
            raise refusal(file, f"there are {len(parts):,} {key}; the limit is {most:,}", key)
    problems = settle_matrices(document, (), file)
    if isinstance(profiles := document.get("profiles"), dict):
        for name, profile in profiles.items():
            problems += settle_matrices(profile, ("profiles", name), file)
    try:
        document["start_date"] = dict(model_of(Instance).model_validate(document))["start_date"]
    except ValidationError as error:
        problems += _json.shape_problems(error, model_of(Instance), file)
        if error.error_count() > MOST_PROBLEMS:
            raise InputError(problems) from None
    return [*problems, *(replace(problem, file=file) for problem in _forgotten(document))]


def _forgotten(document: dict[str, Any]) -> Iterator[Problem]:
    """Keys that may be left out only where that cannot be an oversight."""

    def objects(key: str) -> list[tuple[int, dict[str, Any]]]:
        parts = document[key] if isinstance(document.get(key), list) else ()
        return [(i, part) for i, part in enumerate(parts) if isinstance(part, dict)]

    vehicles, requests = objects("vehicles"), objects("requests")
    has_loads = any(r.get("quantity") or r.get("return_quantity") for _, r in requests)
    has_room = any(vehicle.get("capacity") for _, vehicle in vehicles)
    for i, vehicle in vehicles:
        if has_loads and vehicle.get("capacity") is None:
            yield Problem('missing key "capacity"', ("vehicles", i, "capacity"))
        if vehicle.keys().isdisjoint(("depot", "start", "end")):
            cause = 'missing key "depot", or "start" or "end"; "depot": null leaves both ends open'
            yield Problem(cause, ("vehicles", i, "depot"))
    for i, request in requests:
        has_both = request.get("pickup") and request.get("delivery")
        if has_room and has_both and request.get("quantity") is None:
            yield Problem('missing key "quantity"', ("requests", i, "quantity"))


def _explained(problem: Problem, values: dict[str, Any]) -> Problem:
    """With the nearest known name, and the id of the part: nobody counts to requests[214]."""
    cause = problem.cause
    if unknown := re.fullmatch(r'unknown (site|vehicle|profile) "(.*)"', cause, re.DOTALL):
        known = (getattr(part, "id", part) for part in values.get(f"{unknown[1]}s", ()))
        cause += suggestion(unknown[2], known, 0.75)
    match problem.place:
        case (str(key), int(i), *_) if key in _LIMITS:
            name = values[key][i].id
            if name and quoted(name) not in cause:
                cause += f" ({key.removesuffix('s')} {quoted(name)})"
    return replace(problem, cause=cause)


def _parse(source: Source) -> dict[str, Any]:
    if source.size >= LARGE:
        if f'"{_json.FRONT_FORMAT}"' in source.head[:100]:
            raise refusal(source.name, "this is a front, not an instance")
        if _DEEP.search(source.head):
            raise refusal(source.name, _json.TOO_DEEP)
        if cause := excess(source.pieces(), source.size):
            raise refusal(source.name, cause)
    return _json.in_format(load_with_matrices(source), source.name, _json.INSTANCE_FORMAT)


def excess(pieces: Iterable[str], size: int) -> str | None:
    """Only matrices make a file large. Says why any other is refused, before it is in memory."""
    length, room, has_matrix, tail = 0, dict(_MOST_BRACKETS), False, ""
    for piece in pieces:
        for bracket in room:
            room[bracket] -= bracket in piece and piece.count(bracket)  # searching is the quicker
        has_matrix = has_matrix or any(f'"{key}"' in tail + piece for key in MATRICES)
        length, tail = length + len(piece), piece[-20:]
        if min(room.values()) < 0:
            limits = ", ".join(f"{most:,} {key}" for key, most in _LIMITS.items())
            lists = f"{_MOST_BRACKETS['[']:,} windows and other lists"
            return f"there are too many entries; the limits are {limits}, and {lists}"
        if length > _MOST_BYTES_BESIDE_MATRICES and not has_matrix:
            return too_large(size, _MOST_BYTES_BESIDE_MATRICES, "an instance without matrices")
    return None


def instance_to_json(instance: Instance) -> str:
    """One site, vehicle, request, route or matrix row a line. Defaults are left out."""
    members = {"format": _json.dumps(_json.INSTANCE_FORMAT), "name": _json.dumps(instance.name)}
    own_layout = {"name", *_LIMITS, "starting_plan", *MATRICES, "profiles"}
    for key in stored_fields(Instance):
        if key not in own_layout and (value := getattr(instance, key)) != getattr(Instance, key):
            members[key] = _json.dumps(_plain(value))
    for key in (*_LIMITS, *["starting_plan"] * bool(instance.starting_plan)):
        members[key] = _json.list_by_lines(map(_json.dumps, _plain(getattr(instance, key))))
    members |= _matrices(instance)
    if instance.profiles:
        profiles = (
            f"{_json.dumps(name)}: {_json.object_by_lines(_matrices(profile)).rstrip()}"
            for name, profile in instance.profiles.items()
        )
        members["profiles"] = "{" + ", ".join(profiles) + "}"
    return _json.object_by_lines(members)


def _matrices(holder: Instance | Profile) -> dict[str, str]:
    matrices = {key: getattr(holder, key, None) for key in MATRICES}
    return {key: matrix_text(matrix) for key, matrix in matrices.items() if matrix is not None}


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | bool | date):
        return value
    if isinstance(value, tuple):
        return list(map(_plain, value))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if not is_dataclass(value):
        return None if value == math.inf else _json.tidy(value)
    is_open = isinstance(value, Vehicle) and value._ends == (None, None)
    members = ((field, getattr(value, field.name)) for field in fields(value))
    return {
        field.name: _plain(member)
        for field, member in members
        if member != field.default and (member is not None or (is_open and field.name == "depot"))
    }
