"""Telling VROOM's JSON from ours, and parsing it."""

import json
import re
from collections.abc import Callable
from typing import Any

from spdp._formats._json_matrices import lift_matrices
from spdp._input import _json
from spdp._input._problems import refusal
from spdp._input._source import MEGABYTE, Source
from spdp._problem._validation import MOST_REQUESTS, MOST_VEHICLES

_OURS = re.compile(r'"format"\s*:\s*"spdp')
_THEIRS = re.compile(
    r'"(jobs|shipments|matrices|matrix|(start|end|location)_index|unassigned|steps)"\s*:'
    r'|"(start|end|time_window)"\s*:\s*\[|"code"\s*:\s*\d'
)
_LARGE = 2 * MEGABYTE
_MOST_BRACKETS = {"{": 200_000, "[": 2_000_000}  # more than the largest valid problem has


def is_vroom(source: Source) -> bool:
    head = source.head
    if source.kind != "json" or _OURS.search(head) or not _THEIRS.search(head):
        return False
    return not re.search(r'"(sites|requests|points)"\s*:\s*\[', head) or '"matri' in head


def document_from(source: Source) -> dict[str, Any]:
    if source.size > _LARGE:
        _measure(source)
    text, matrices = lift_matrices(source.text()) if source.size > _LARGE else (source.text(), {})

    def restored(pairs: _json.Pairs) -> dict[str, Any]:
        return _json.as_object(
            [(k, matrices.get(v[0], v) if _is_token(v) else v) for k, v in pairs]
        )

    document = _load(text, source.name, restored)
    if not isinstance(document, dict):
        raise refusal(source.name, f"expected an object, not {_json.describe(document)}")
    return document


def _load(text: str, file: str, hook: Callable[[_json.Pairs], Any]) -> Any:
    try:
        document = json.loads(text, object_pairs_hook=hook)
    except (ValueError, RecursionError):
        return _json.parse(text, file, _json.INSTANCE_FORMAT)  # which words the mistake
    _json._check_structure(document, (), file)
    return document


def _is_token(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 1 and isinstance(value[0], str)


def _measure(source: Source) -> None:
    """Only matrices make a valid file large. Refuse any other before it is in memory."""
    room = dict(_MOST_BRACKETS)
    for piece in source.pieces():
        for bracket in room:
            room[bracket] -= bracket in piece and piece.count(bracket)  # searching is the quicker
        if min(room.values()) < 0:
            limits = f"{MOST_REQUESTS:,} jobs and shipments, and {MOST_VEHICLES:,} vehicles"
            raise refusal(source.name, f"there are too many entries; the limits are {limits}")
