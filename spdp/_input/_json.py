"""What the instance and front files share: parsing, the format key and messages about keys."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from spdp._errors import Problem
from spdp._input._problems import MOST_PROBLEMS, KeyPath, quoted, refusal, suggestion
from spdp._output._text import UNPRINTABLE

INSTANCE_FORMAT = "spdp-instance/1"
FRONT_FORMAT = "spdp-front/1"
PLAN_FORMAT = "spdp-plan/1"
MAPPING_FORMAT = "spdp-mapping/1"
MOST_NESTING = 20

_WHAT = {
    INSTANCE_FORMAT: "an instance",
    FRONT_FORMAT: "a front",
    PLAN_FORMAT: "a plan",
    MAPPING_FORMAT: "a mapping",
}
_EXPECTED = {
    "bool_type": "true or false",
    "dict_type": "an object",
    "finite_number": "a finite number",
    "float_type": "a number",
    "int_type": "a whole number",
    "list_type": "a list",
    "model_type": "an object",
    "string_type": "text",
}
TOO_DEEP = f"nested too deeply; the limit is {MOST_NESTING} levels"

Id = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
Whole = Annotated[int, BeforeValidator(lambda n: tidy(n) if type(n) is float else n)]
Pairs = list[tuple[str, Any]]


class OpenModel(BaseModel):
    """Of a front or a plan. Other programs may add keys: none of them can change what a plan is."""

    model_config = ConfigDict(strict=True, extra="ignore", allow_inf_nan=False, defer_build=True)


class _Repeats(dict[str, Any]):
    """An object that has the key `repeated` more than once."""

    repeated: str


def as_object(pairs: Pairs) -> dict[str, Any]:
    if len(plain := dict(pairs)) == len(pairs):
        return plain
    repeats = _Repeats(plain)
    repeats.repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return repeats


def parse(
    text: str, file: str, expected: str, hook: Callable[[Pairs], Any] = as_object
) -> dict[str, Any]:
    """The top object of a file in the `expected` format."""
    return in_format(load(text, file, hook), file, expected)


def load(text: str, file: str, hook: Callable[[Pairs], Any]) -> Any:
    try:
        document = json.loads(text, object_pairs_hook=hook)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        cause = re.sub(" at$", " here", error.msg)
        raise refusal(file, f"not valid JSON: {cause}", place) from None
    except RecursionError:
        raise refusal(file, TOO_DEEP) from None
    except ValueError:
        raise refusal(file, "a number has thousands of digits") from None
    _check_structure(document, (), file)
    return document


def in_format(document: Any, file: str, expected: str) -> dict[str, Any]:
    wanted = f'"format": "{expected}"'
    if not isinstance(document, dict):
        raise refusal(file, f"expected an object with {wanted}, not {describe(document)}")
    if "format" not in document:
        near = [key for key in document if suggestion(key, ["format"], 0.7)]
        typo = f" (is {quoted(near[0])} misspelt?)" if near else ""
        raise refusal(file, f'missing key "format"{typo}; {_WHAT[expected]} has {wanted}')
    if (found := document["format"]) != expected:
        if isinstance(found, str) and found in _WHAT:
            raise refusal(file, f'this is {_WHAT[found]} ("{found}"), not {_WHAT[expected]}')
        cause = f'unknown format version {quoted(found)}; this spdp reads "{expected}"'
        raise refusal(file, cause, ("format",))
    return document


def _check_structure(value: Any, path: KeyPath, file: str) -> None:
    if not isinstance(value, dict | list):
        return
    if len(path) >= MOST_NESTING:
        raise refusal(file, TOO_DEEP, path[:3])
    if isinstance(value, _Repeats):
        raise refusal(file, f"duplicate key {quoted(value.repeated)}", path)
    children = value.items() if isinstance(value, dict) else enumerate(value)
    for key, child in children:
        if isinstance(child, dict | list):
            _check_structure(child, (*path, key), file)


def describe(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, str):
        return f"the text {quoted(value)}"
    return json.dumps(value, default=lambda _: "this")[:40].replace("Infinity", "infinity")


def shape_problems(error: ValidationError, model: type[BaseModel], file: str) -> list[Problem]:
    """pydantic's findings in our words, each at the path of its key."""
    problems = []
    for item in error.errors(include_url=False)[:MOST_PROBLEMS]:
        path, kind = item["loc"], item["type"]
        key = next((part for part in reversed(path) if isinstance(part, str)), "it")
        if kind == "extra_forbidden":
            known = _keys_at(model, path[:-1])
            advice = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
            cause = f"unknown key {quoted(key)}{advice}"
        elif kind in ("tuple_type", "too_long") or (kind == "missing" and path[-1] != key):
            path = path[:-1] if kind == "missing" else path
            cause = f"each of the {key} must be a pair, like [480, 720]"
        elif kind == "missing":
            cause = f'missing key "{key}"'
        elif kind in _EXPECTED:
            subject = key if path and path[-1] == key else "this entry"
            cause = f"{subject} must be {_EXPECTED[kind]}, not {describe(item['input'])}"
        elif kind.startswith("date"):
            cause = f'{key} must be a date like "2026-03-31", not {describe(item["input"])}'
        else:
            cause = f"{item['msg'].replace('Input', key, 1)}, not {describe(item['input'])}"
        problems.append(Problem(cause, path, file))
    return problems


def _keys_at(model: type[BaseModel], path: KeyPath) -> list[str]:
    inner: Any = model
    for key in path:
        is_model = hasattr(inner, "model_fields")
        inner = inner.model_fields[key].annotation if is_model else get_args(inner)[-1]
        while get_origin(inner) in (Union, UnionType, Annotated):
            inner = get_args(inner)[0]
    return list(inner.model_fields)


def dumps(value: Any) -> str:
    """What would steer a terminal is escaped, and other letters stay as they are."""
    text = json.dumps(value, ensure_ascii=False, default=_plain)
    return UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else str(value)


def tidy(number: float) -> float:
    """An int where the number is whole, so that it is written without ".0"."""
    return int(number) if float(number).is_integer() and abs(number) <= 2**53 else float(number)


def list_by_lines(items: Iterable[str]) -> str:
    lines = ",\n  ".join(items)
    return f"[\n  {lines}\n ]" if lines else "[]"


def object_by_lines(members: dict[str, str]) -> str:
    """An object whose values are already JSON text."""
    return "{\n " + ",\n ".join(f'"{key}": {text}' for key, text in members.items()) + "\n}\n"


def row_text(row: NDArray[np.float64]) -> str:
    """A matrix row in full precision, between commas."""
    return (",".join(map(repr, row.tolist())) + ",").replace(".0,", ",")[:-1]
