"""A time as a dispatcher types it, on the instance's clock."""

import math
from contextlib import suppress
from datetime import date

from spdp._errors import InputError
from spdp._input._problems import quoted
from spdp._problem._clock import MINUTES_A_DAY, has_clock, in_seconds, is_unix_time, minutes_of
from spdp._problem._instance import Instance
from spdp._sheets._cells._numbers import Amount
from spdp._sheets._cells._times import Moment, parse_moment
from spdp._sheets._grid import CellError


def time_of(instance: Instance, now: str | float, first: float) -> float:
    """Where days have dates, a time without one is on the day of the time `first`."""
    try:
        return time_in(instance, now, first)
    except CellError as error:
        raise InputError(f"--now: {error}") from None


def time_in(instance: Instance, now: str | float, first: float) -> float:
    """The same, but it raises `CellError`."""
    with suppress(ValueError):
        # Beside clock times, a typed 1030 or 10.30 is hardly meant as minutes from midnight.
        is_plain = instance.time_notation == "number" or not isinstance(now, str)
        if is_plain and 0 <= float(now) < math.inf:
            return float(now)
    if not has_clock(instance):
        raise CellError(f"this day's times are plain numbers from 0 on, not like {quoted(now)}")
    return _on_the_clock(instance, parse_moment(str(now).strip()), now, first)


def time_on(instance: Instance, time: Moment | Amount) -> float:
    """The end of a window that is parsed already. It raises `CellError`."""
    if isinstance(time, Amount) and (time.value == 0 or not has_clock(instance)):
        return time.value
    if isinstance(time, Amount) or not has_clock(instance):
        raise CellError(f"write times like {'10:30' if has_clock(instance) else 480}")
    return _on_the_clock(instance, time, "a time", instance._time_origin)


def _on_the_clock(instance: Instance, moment: Moment | None, text: object, first: float) -> float:
    if moment is None or moment.minutes is None or len(moment.days) > 1:
        raise CellError(f"write {quoted(text)} like 10:30, or like 2026-03-31 10:30")
    is_unix = is_unix_time(instance, first)
    if moment.zone is not None and not is_unix:
        raise CellError("this day's times have no time zone; leave it out")
    day_one = date(1970, 1, 1) if is_unix else instance.start_date
    if day_one is None and moment.days:
        raise CellError("this day's times have no dates; give the time alone")
    days = 0.0 if day_one is None else minutes_of(instance, first) // MINUTES_A_DAY
    for day in moment.days.values():
        days = (day - (day_one or day)).days
    minutes = days * MINUTES_A_DAY + moment.minutes - (moment.zone or 0)
    return round(minutes * 60, 6) if in_seconds(instance) else minutes
