"""A user's text, made safe to show."""

import re
from typing import Any

# Control characters, line separators, overrides of the writing direction and lone surrogates.
UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    r"""The text on one line, with what would steer a terminal spelt out, as in \x1b."""
    return UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def spelt_out(cell: Any) -> Any:
    """A text keeps its line breaks, but no other control character."""
    return "\n".join(map(printable, cell.split("\n"))) if isinstance(cell, str) else cell
