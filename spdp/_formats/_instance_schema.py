"""The shape of the instance file, and the parts made from it. Both follow from the parts' fields.

A key that is left out or null takes the default of its field.
"""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields
from datetime import date
from functools import cache
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, WrapValidator, create_model

from spdp._input._json import Id, Whole
from spdp._input._problems import KeyPath
from spdp._problem._instance import Instance
from spdp._problem._parts import Amount, Request, Site, Vehicle, Window
from spdp._problem._profile import Matrix, Profile

_STRICT = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False, defer_build=True)
_BY_UNIT = TypeAdapter(dict[str, float], config=_STRICT)
_Time = Annotated[float, Field(strict=True)] | None

# The fields without a default that a file may still leave out, and what they then are.
_IMPLIED = {"name": "", "quantity": 0, "capacity": 0} | dict.fromkeys(
    ("depot", "pickup", "delivery")
)
_NEVER_NUMBERS = {"address": str, "notes": dict[str, str]}  # other texts may be whole numbers
_EACH_CHECKED = (Site, Vehicle, Request, Profile)  # other lists, only up to their first mistake


def _amount(value: Any, number: Any) -> Any:
    """A union would put the names of its members into the place of a mistake."""
    return _BY_UNIT.validate_python(value) if isinstance(value, dict) else number(value)


_SHAPES: dict[Any, Any] = {
    str: Id,
    int: Whole,
    date: Annotated[date, Field(strict=False)],
    Amount: Annotated[float, WrapValidator(_amount)],
    Window: Annotated[tuple[_Time, _Time], Field(strict=False)],
    Matrix: list[Any],
}


@cache
def stored_fields(part: Any) -> dict[str, Any]:
    """The type of each field that the file holds."""
    types = get_type_hints(part)
    names = (field.name for field in fields(part) if field.init and field.name != "caveats")
    return {name: _without_none(types[name]) for name in names}


def _without_none(kind: Any) -> Any:
    if kind == Amount | None:
        return Amount
    return get_args(kind)[0] if type(None) in get_args(kind) else kind


@cache
def _needed(part: Any) -> list[str]:
    return [field.name for field in fields(part) if field.default is MISSING]


@cache
def model_of(part: Any) -> type[BaseModel]:
    keys: dict[str, Any] = {"format": (str, ...)} if part is Instance else {}
    for name, kind in stored_fields(part).items():
        shape = _NEVER_NUMBERS.get(name) or _shape_of(kind)
        is_needed = name in _needed(part) and name not in _IMPLIED
        keys[name] = (shape, ...) if is_needed else (shape | None, None)
    return create_model(part.__name__, __config__=_STRICT, **keys)


def _shape_of(kind: Any) -> Any:
    if hasattr(kind, "__dataclass_fields__"):
        return model_of(kind)
    if kind in _SHAPES or not isinstance(get_origin(kind), type):
        return _SHAPES.get(kind, kind)
    item = _item_of(kind)
    shape: Any = _shape_of(item)
    if get_origin(kind) is Mapping:
        return dict[str, shape]
    return Annotated[list[shape], Field(fail_fast=item not in _EACH_CHECKED)]


def _item_of(collection: Any) -> Any:
    return get_args(collection)[get_origin(collection) is Mapping]


class PartBuilder:
    """Builds parts from what is sound in the file, with stand-ins for the `faulty` keys."""

    def __init__(self, faulty: set[KeyPath]) -> None:
        self._faulty = faulty
        self._spoilt = {path[:length] for path in faulty for length in range(len(path))}

    def members(self, part: Any, raw: Any, path: KeyPath) -> dict[str, Any]:
        types = stored_fields(part)
        values = {
            key: self._value(types[key], value, (*path, key))
            for key, value in (raw.items() if isinstance(raw, dict) else ())
            if key in types and value is not None and (*path, key) not in self._faulty
        }
        return {key: value for key, value in values.items() if value is not None}

    def _value(self, kind: Any, raw: Any, path: KeyPath) -> Any:
        if hasattr(kind, "__dataclass_fields__"):
            stand_ins = {name: _stand_in(kind, name) for name in _needed(kind)}
            return kind(**stand_ins | self.members(kind, raw, path))
        if kind == Window:
            return raw[0] or 0, math.inf if raw[1] is None else raw[1]
        if kind == Matrix or not isinstance(raw, dict | list):
            return kind(raw) if kind in (str, int) else raw
        item = float if kind == Amount else _item_of(kind)
        if path in self._spoilt and item not in _EACH_CHECKED:
            return None
        if isinstance(raw, dict):
            return {key: self._value(item, value, (*path, key)) for key, value in raw.items()}
        return [self._value(item, value, (*path, i)) for i, value in enumerate(raw)]


def _stand_in(part: Any, name: str) -> Any:
    return _IMPLIED[name] if name in _IMPLIED else stored_fields(part)[name]()
