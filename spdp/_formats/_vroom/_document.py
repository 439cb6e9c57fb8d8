"""Telling VROOM's JSON from ours, and parsing it."""

import re
from typing import Any

from spdp._errors import Problem, TooLargeError
from spdp._formats._json_matrices import LARGE, load_with_matrices
from spdp._input import _json
from spdp._input._problems import refusal
from spdp._input._source import Source
from spdp._problem._validation import MOST_REQUESTS, MOST_VEHICLES

_OURS = re.compile(r'"format"\s*:\s*"spdp')
_THEIRS = re.compile(
    r'"(jobs|shipments|matrices|matrix|(start|end|location)_index|unassigned|steps)"\s*:'
    r'|"(start|end|time_window)"\s*:\s*\[|"code"\s*:\s*\d'
)
_MOST_BRACKETS = {"{": 200_000, "[": 2_000_000}  # more than the largest valid problem has


def is_vroom(source: Source) -> bool:
    head = source.head
    if source.kind != "json" or _OURS.search(head) or not _THEIRS.search(head):
        return False
    return not re.search(r'"(sites|requests|points)"\s*:\s*\[', head) or '"matri' in head


def document_from(source: Source) -> dict[str, Any]:
    if source.size >= LARGE:
        _measure(source)
    if not isinstance(document := load_with_matrices(source), dict):
        raise refusal(source.name, f"expected an object, not {_json.describe(document)}")
    return document


def _measure(source: Source) -> None:
    """Only matrices make a valid file large. Refuse any other before it is in memory."""
    room = dict(_MOST_BRACKETS)
    for piece in source.pieces():
        for bracket in room:
            room[bracket] -= bracket in piece and piece.count(bracket)  # searching is the quicker
        if min(room.values()) < 0:
            limits = f"{MOST_REQUESTS:,} jobs and shipments, and {MOST_VEHICLES:,} vehicles"
            cause = f"there are too many entries; the limits are {limits}"
            raise TooLargeError(Problem(cause, file=source.name))
