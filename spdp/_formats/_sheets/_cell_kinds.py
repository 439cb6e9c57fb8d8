"""What one cell says, by the kind of its column, before the other cells settle any doubt."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

from spdp._formats._problems import quoted
from spdp._formats._sheets import _units
from spdp._formats._sheets._columns import Column
from spdp._formats._sheets._grid import Cell, CellError
from spdp._formats._sheets._names import DASHES, name_in, names_in, text_of
from spdp._formats._sheets._numbers import Amount, parse_amount
from spdp._formats._sheets._times import Moment, parse_moment
from spdp._value_checks import MOST_WINDOWS

_YES = "true yes y 1 1.0 x ✓ ✔ required ja j wahr waar oui vrai si sí sì sim verdadero vero tak"
_NO = "false no n 0 0.0 optional nein nee falsch onwaar non faux não falso nie"
_TRUTH = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_ERROR_VALUE = re.compile(r"#[A-Z/0]+[!?]|#N/[AV]|#{3,}")
_BETWEEN = (re.compile(r" (?:to|-)(?: |$)|[\u2013\u2014]", re.I), re.compile("(?<=.)-"))
_LONGEST_WINDOW = 120

Time = Moment | Amount


class Span(NamedTuple):
    """A window. It may stay open for ever."""

    opens: Time
    closes: Time | float
    text: str


Parsed = str | bool | Time | list[str] | list[Span]


def parse_cell(column: Column, cell: Cell) -> Parsed | None:
    """None for an empty cell. Raises `CellError`."""
    text = text_of(cell)
    if column.kind == "name":
        return name_in(cell) or None
    if text in DASHES:
        return None
    if _ERROR_VALUE.fullmatch(text):
        raise CellError(f"the cell holds the error {text}")
    match column.kind:
        case "names":
            return names_in(cell)
        case "truth":
            if text.casefold() not in _TRUTH:
                raise CellError(f"{quoted(text)} is neither yes nor no")
            return _TRUTH[text.casefold()]
        case "duration" | "by_vehicle":
            return parse_duration(cell)
        case "money" if "-" in text and _units.currency(text.strip("- ")):
            return Amount(0.0)  # the accounting format shows zero as "$ -"
        case "time":
            return _parse_time(cell)
        case "windows":
            return _parse_windows(cell)
        case "time_unit":
            if unit := _units.time_unit(text.casefold()):
                return unit
            raise CellError(f"{quoted(text)} is not seconds, minutes or hours")
    return parse_amount(cell, below_thousand=column.field in ("lat", "lon"))


def _parse_time(cell: Cell) -> Time:
    try:
        return parse_moment(cell) or parse_amount(cell)
    except CellError as error:
        advice = "a time; write it like 480, 08:00, 8:00 AM or 2026-03-31 08:00"
        raise CellError(str(error).replace("is not a number", f"is not {advice}")) from None


def _parse_windows(cell: Cell) -> list[Span]:
    parts = re.split("[;\n]", cell) if isinstance(cell, str) else [text_of(cell)]
    texts = list(filter(None, map(text_of, parts)))
    if len(texts) > MOST_WINDOWS:
        raise CellError(f"there are {len(texts):,} windows; the limit is {MOST_WINDOWS}")
    return list(map(_parse_window, texts))


def _parse_window(text: str) -> Span:
    """Dates and negative numbers have dashes too, so the one between two times is looked for."""
    for between in _BETWEEN if len(text) <= _LONGEST_WINDOW else ():
        spans = []
        for match in between.finditer(text):
            opens, closes = text[: match.start()], text[match.end() :].strip()
            with suppress(CellError):
                end = math.inf if closes in ("", "inf") else _parse_time(closes)
                spans.append(Span(_parse_time(opens), end, text))
        if len(spans) == 1:
            return spans[0]
    advice = 'write windows like "08:00 to 10:00; 14:00 to 16:00"'
    raise CellError(f"{quoted(text)} is not a window; {advice}")


def parse_duration(cell: Cell) -> Amount:
    """A number, perhaps with a unit, or hours and minutes such as 0:10 and 1h30."""
    text = text_of(cell)
    # "1.25 h" is an hour and a quarter, not a clock time.
    if ":" in text or (text[-1:].isdigit() and "h" in text.casefold()):
        moment = parse_moment(cell)
        if moment and moment.minutes is not None and not (moment.days or moment.twelve_hour):
            return Amount(moment.minutes, "min", text=text)
        raise CellError(f"{quoted(text)} is not a duration; write it like 10 or 0:10")
    return parse_amount(cell)
