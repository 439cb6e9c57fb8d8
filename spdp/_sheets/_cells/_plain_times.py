"""Times that are plain numbers: minutes, 845 for a quarter to nine, or Unix times."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from spdp._input._problems import quoted
from spdp._sheets._cells._numbers import Amount
from spdp._sheets._cells._times import Moment
from spdp._sheets._grid import CellError

_UNIX_SECONDS = 1e9, 4e9  # from 2001 to 2096


def unix_unit(numbers: Sequence[float]) -> str | None:
    """What they count, if they are all Unix times."""
    for unit, scale in (("seconds", 1), ("milliseconds", 1000)):
        if numbers and all(_UNIX_SECONDS[0] <= n / scale <= _UNIX_SECONDS[1] for n in numbers):
            return unit
    return None


def as_utc(amount: Amount) -> Moment:
    """From a Unix time."""
    seconds = amount.value / (1000 if amount.value > _UNIX_SECONDS[1] else 1)
    days, rest = divmod(seconds, 86_400)
    day = date(1970, 1, 1) + timedelta(days)
    return Moment(rest / 60, {"": day}, f"{amount} (UTC)", zone=0)


def look_like_clock_times(numbers: Sequence[Amount]) -> bool:
    """All like 8.30, or all like 845."""
    patterns = (r"[012]?\d[.,][0-5]\d", r"([01]?\d|2[0-4])[0-5]\d")
    return bool(numbers) and any(all(re.fullmatch(p, str(n)) for n in numbers) for p in patterns)


def as_clock_time(amount: Amount, has_points: bool) -> Moment:
    """From 845, or if the times are written with points, from 8.45 and 8."""
    digits = round(amount.value * 100, 6) if has_points else amount.value
    hours, minutes = divmod(digits, 100)
    if digits % 1 or minutes > 59 or not 0 <= hours < 100 or amount.unit:
        raise CellError(f"{quoted(amount)} is not a time like 845 or 8.45, as --times hhmm says")
    return Moment(60 * hours + minutes, {}, str(amount))
