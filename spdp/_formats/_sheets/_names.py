"""Ids and site names in cells, such that any text comes back as it was written."""

import json
import re
import unicodedata
from contextlib import suppress
from datetime import timedelta

from spdp._formats._cells import FORMULA_START
from spdp._formats._json import tidy
from spdp._formats._sheets._grid import Cell, CellError, Unreadable

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_EXCEL_TEXT = re.compile(r'="([^"]*)"')  # how exports keep the zeros of 007
_EXCEL_ESCAPE = re.compile("_x[0-9A-Fa-f]{4}_|x005F_")


def text_of(cell: Cell) -> str:
    """The cell as a person sees it: without invisible characters, and with single spaces."""
    if isinstance(cell, Unreadable):
        raise CellError(cell.cause)
    if isinstance(cell, timedelta):
        return str(cell).removesuffix(":00")
    if not isinstance(cell, str):
        return str(tidy(cell) if type(cell) is float else cell)
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    text = " ".join(cell.replace("_x000D_", " ").split())
    return match[1].strip() if (match := _EXCEL_TEXT.fullmatch(text)) else text


def name_in(cell: Cell) -> str:
    if isinstance(cell, str) and cell.startswith("'\""):
        with suppress(ValueError):
            return json.loads(cell[1:])
    text = text_of(cell)
    return text[1:] if text.startswith("'") and FORMULA_START.match(text[1:]) else text


def cell_for(name: str) -> str:
    """A name that a cell cannot hold as it is becomes an apostrophe and a JSON string."""
    if name and name.isprintable() and name_in(name) == name and not _EXCEL_ESCAPE.search(name):
        return name
    return "'" + json.dumps(name).replace("_", r"\u005f")
