"""An error as VROOM and its server report it."""

from typing import Any

from spdp._errors import InfeasibleError, InputError, RoutingError, SpdpError, TooLargeError

INTERNAL, INPUT, ROUTING, TOO_LARGE = 1, 2, 3, 4

_CODES = {
    TooLargeError: TOO_LARGE,
    RoutingError: ROUTING,
    InputError: INPUT,
    InfeasibleError: INPUT,
    Exception: INTERNAL,
}


def failure_of(error: Exception) -> dict[str, Any]:
    code = next(code for kind, code in _CODES.items() if isinstance(error, kind))
    is_meant = isinstance(error, SpdpError)
    return {"code": code, "error": str(error) if is_meant else f"internal error: {error!r}"}
