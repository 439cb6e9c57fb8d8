"""The instance file."""

import json
import re
from dataclasses import MISSING, fields, is_dataclass, replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from spdp._errors import InputError, Problem
from spdp._formats import _json
from spdp._formats._json import Id, Whole
from spdp._formats._problems import MOST_PROBLEMS, KeyPath, assemble, quoted, refusal, suggestion
from spdp._formats._source import MEGABYTE, Source
from spdp._instance import Instance, TimeNotation
from spdp._parts import Request, Site, Stop, Vehicle
from spdp._validation import MOST_REQUESTS, MOST_SITES, MOST_VEHICLES

_MATRICES = ("distances", "durations")
_LIMITS = {"sites": MOST_SITES, "vehicles": MOST_VEHICLES, "requests": MOST_REQUESTS}
_MOST_EXPLAINED = 25
_LARGE = 2 * MEGABYTE
_MOST_BYTES_BESIDE_MATRICES = 20 * MEGABYTE
_MOST_OBJECTS = 8 * sum(_LIMITS.values())  # and lists, with room for brackets in ids
_DEEP = re.compile(rf'(?:\[\s*|\{{\s*"\w*"\s*:\s*){{{5 * _json.MOST_NESTING}}}')
_MATRIX_START = re.compile(r'"(distances|durations)"\s*:\s*\[')
_MATRIX_ROW = re.compile(r"\s*(\[[-+.,eE0-9 \t\n]*\])\s*([],])")


class _Model(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class _Site(_Model):
    id: Id
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None


class _Stop(_Model):
    site: Id
    earliest: float | None = None
    latest: float | None = None
    service: float | None = None


class _Request(_Model):
    id: Id
    profit: float
    quantity: float
    required: bool | None = None
    pickup: _Stop
    delivery: _Stop


class _Vehicle(_Model):
    id: Id
    count: Whole | None = None
    capacity: float
    depot: Id
    earliest: float | None = None
    latest: float | None = None


class _Instance(_Model):
    """The shape of the file. A key that is left out or null takes the default of its part."""

    format: str
    name: Id | None = None
    speed: float | None = None
    time_notation: TimeNotation | None = None
    start_date: Annotated[date, Field(strict=False)] | None = None
    sites: list[_Site]
    vehicles: list[_Vehicle]
    requests: list[_Request]
    distances: list[Any] | None = None
    durations: list[Any] | None = None


def instance_from_json(source: Source) -> Instance:
    document, file = _parse(source), source.name
    problems = _shape_problems(document, file)
    faulty = {tuple(problem.place) for problem in problems}
    sound = _Sound(faulty)
    values = {"name": Path(file).stem} | sound.members(document, ())
    del values["format"]
    for key, part in (("sites", Site), ("vehicles", Vehicle), ("requests", Request)):
        values[key] = [sound.part(part, raw, (key, i)) for i, raw in enumerate(values.get(key, []))]

    def locate(problem: Problem, path: KeyPath) -> Problem | None:
        if any(path[: len(bad)] == bad or bad[:-1] == path for bad in faulty):
            return None
        if problem.cause.startswith("unknown site") and _sites_unread(faulty):
            return None
        return replace(problem, file=file)

    try:
        return assemble(problems, locate, **values)
    except InputError as error:
        first, rest = error.problems[:_MOST_EXPLAINED], error.problems[_MOST_EXPLAINED:]
        raise InputError([*(_explained(problem, values) for problem in first), *rest]) from None


def _shape_problems(document: dict[str, Any], file: str) -> list[Problem]:
    """Unknown and missing keys, and values of the wrong type. Parses the start date in place."""
    for key, most in _LIMITS.items():
        if isinstance(parts := document.get(key), list) and len(parts) > most:
            raise refusal(file, f"there are {len(parts):,} {key}; the limit is {most:,}", key)
    problems = _matrix_problems(document, file)
    try:
        document["start_date"] = _Instance.model_validate(document).start_date
    except ValidationError as error:
        problems += _json.shape_problems(error, _Instance, file)
        if error.error_count() > MOST_PROBLEMS:
            raise InputError(problems) from None
    return problems


def _explained(problem: Problem, values: dict[str, Any]) -> Problem:
    """With the nearest known site, and the id of the part: nobody counts to requests[214]."""
    cause = problem.cause
    if cause.startswith("unknown site"):
        name = cause.removeprefix("unknown site ")[1:-1]
        cause += suggestion(name, (site.id for site in values["sites"]), 0.75)
    match problem.place:
        case (str(key), int(i), *_) if key in _LIMITS:
            name = values[key][i].id
            if name and quoted(name) not in cause:
                cause += f" ({key.removesuffix('s')} {quoted(name)})"
    return replace(problem, cause=cause)


def _sites_unread(faulty: set[KeyPath]) -> bool:
    return any(path[0] == "sites" and path[2:] in ((), ("id",)) for path in faulty)


class _Sound:
    """Builds parts from what is sound in the file, with stand-ins for the `faulty` keys."""

    def __init__(self, faulty: set[KeyPath]) -> None:
        self._faulty = faulty

    def members(self, raw: Any, path: KeyPath) -> dict[str, Any]:
        return {
            key: str(value) if key in ("id", "name", "site", "depot") else value
            for key, value in (raw.items() if isinstance(raw, dict) else ())
            if value is not None and (*path, key) not in self._faulty
        }

    def part(self, part: Any, raw: Any, path: KeyPath) -> Any:
        values = self.members(raw, path)
        for field in fields(part):
            if field.name in ("pickup", "delivery"):
                values[field.name] = self.part(Stop, values.get(field.name), (*path, field.name))
            elif field.default is MISSING:
                values.setdefault(field.name, "" if field.name in ("id", "site", "depot") else 0)
        if "count" in values:
            values["count"] = int(values["count"])
        return part(**values)


def _parse(source: Source) -> dict[str, Any]:
    if source.size < _LARGE:
        return _json.parse(source.text(), source.name, _json.INSTANCE_FORMAT)
    _measure(source)
    text, matrices = _lift_matrices(source.text())
    document = _json.parse(text, source.name, _json.INSTANCE_FORMAT)
    return document | {key: rows for key, rows in matrices.items() if document.get(key) == []}


def _measure(source: Source) -> None:
    """Only matrices make a valid file large. Refuse any other before it is in memory."""
    if f'"{_json.FRONT_FORMAT}"' in source.head[:100]:
        raise refusal(source.name, "this is a front, not an instance")
    if _DEEP.search(source.head):
        raise refusal(source.name, _json.TOO_DEEP)
    length, objects, has_matrix, tail = 0, 0, False, ""
    for piece in source.pieces():
        objects += sum(_count(bracket, piece) for bracket in "{[")
        has_matrix = has_matrix or any(f'"{key}"' in tail + piece for key in _MATRICES)
        length, tail = length + len(piece), piece[-20:]
        if objects > _MOST_OBJECTS:
            limits = ", ".join(f"{most:,} {key}" for key, most in _LIMITS.items())
            raise refusal(source.name, f"there are too many entries; the limits are {limits}")
        if length > _MOST_BYTES_BESIDE_MATRICES and not has_matrix:
            source.limit(_MOST_BYTES_BESIDE_MATRICES, "an instance without matrices")


def _count(letter: str, text: str) -> int:
    return text.count(letter) if letter in text else 0  # searching is much the quicker


def _lift_matrices(text: str) -> tuple[str, dict[str, list[Any]]]:
    """Parse matrices a row at a time, since Python's floats take four times the room of NumPy's.

    Returns the text with those matrices emptied and its lines kept. A matrix with anything odd in
    it stays, for the parser to describe.
    """
    kept, matrices, done = [], {}, 0
    while start := _MATRIX_START.search(text, done):
        rows, at = [], start.end()
        while row := _MATRIX_ROW.match(text, at):
            try:
                rows.append(np.array(json.loads(row[1]), dtype=float))
            except (ValueError, OverflowError):
                break
            at = row.end()
            if row[2] == "]":
                matrices[start[1]] = rows
                break
        if matrices.get(start[1]) is rows:
            kept += [text[done : start.end()], "\n" * text.count("\n", start.end(), at), "]"]
        else:
            kept.append(text[done:at])
        done = at
    return "".join((*kept, text[done:])), matrices


def _matrix_problems(document: dict[str, Any], file: str) -> list[Problem]:
    """NumPy would take true, null and "7" for numbers."""
    problems = []
    for key in _MATRICES:
        for i, row in enumerate(document[key] if isinstance(document.get(key), list) else ()):
            if isinstance(row, list) and not {int, float}.issuperset(map(type, row)):
                j = next(j for j, entry in enumerate(row) if type(entry) not in (int, float))
                cause = f"the entry must be a number, not {_json.describe(row[j])}"
                problems.append(Problem(cause, (key, i, j), file))
    return problems[:MOST_PROBLEMS]


def instance_to_json(instance: Instance) -> str:
    """One site, vehicle, request or matrix row a line. Defaults are left out."""
    members = {"format": _json.dumps(_json.INSTANCE_FORMAT), "name": _json.dumps(instance.name)}
    if instance.speed != 1:
        members["speed"] = _json.dumps(_json.tidy(instance.speed))
    if instance.time_notation != "number":
        members["time_notation"] = _json.dumps(instance.time_notation)
    if instance.start_date:
        members["start_date"] = _json.dumps(instance.start_date)
    for key in _LIMITS:
        parts = getattr(instance, key)
        members[key] = _json.list_by_lines(_json.dumps(_members(part)) for part in parts)
    for key in _MATRICES:
        if (matrix := getattr(instance, key)) is not None:
            members[key] = _json.list_by_lines(f"[{_json.row_text(row)}]" for row in matrix)
    return _json.object_by_lines(members)


def _members(part: Any) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for field in fields(part):
        value = getattr(part, field.name)
        if is_dataclass(value):
            members[field.name] = _members(value)
        elif value != field.default:
            plain: Any = type(value) if isinstance(value, str | bool) else _json.tidy
            members[field.name] = plain(value)
    return members
