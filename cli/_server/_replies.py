"""What a client is told, in a form that passes between processes."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from spdp._errors import InfeasibleError
from spdp._problem._parts import NOTHING
from spdp._vroom._failure import INPUT, INTERNAL, ROUTING, TOO_LARGE, failure_of

_STATUSES = {INTERNAL: 500, INPUT: 400, ROUTING: 500, TOO_LARGE: 413}


class Reply(NamedTuple):
    status: int
    body: bytes  # JSON
    headers: Mapping[str, str] = NOTHING
    code: int = 0  # VROOM's


class Refusal(Exception):
    """Raised wherever a request is turned away."""

    def __init__(self, status: int, cause: str, headers: Mapping[str, str] = NOTHING) -> None:
        code = TOO_LARGE if status == 413 else INPUT if status < 500 else INTERNAL
        self.reply = Reply(status, json_of({"code": code, "error": cause}), headers, code)


def json_of(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()


def reply_to(error: Exception) -> Reply:
    failure = failure_of(error)
    status = 422 if isinstance(error, InfeasibleError) else _STATUSES[failure["code"]]
    return Reply(status, json_of(failure), code=failure["code"])
