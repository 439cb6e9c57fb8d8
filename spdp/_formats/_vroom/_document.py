"""Telling VROOM's JSON from ours, and parsing it."""

import json
import re
from typing import Any

from spdp._formats._source import Source

_OURS = re.compile(r'"format"\s*:\s*"spdp')
_THEIRS = re.compile(
    r'"(jobs|shipments|matrices|matrix|(start|end|location)_index|time_window|unassigned|steps)"\s*:'
    r'|"(start|end)"\s*:\s*\[|"code"\s*:\s*\d'
)


def is_vroom(source: Source) -> bool:
    head = source.head
    return source.kind == "json" and not _OURS.search(head) and bool(_THEIRS.search(head))


def document_from(source: Source) -> dict[str, Any]:
    return json.loads(source.text())
