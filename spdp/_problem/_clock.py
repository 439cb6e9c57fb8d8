"""Times in the notation that the instance was written in."""

import math
from datetime import date

from spdp._problem._instance import Instance

MINUTES_A_DAY = 24 * 60
_LAST_DAY = date.max.toordinal()
_FIRST_UNIX_TIME = 1e8  # in 1973; no route takes that many seconds


def in_seconds(instance: Instance) -> bool:
    """Whether its times are seconds: from midnight, or Unix times."""
    return instance.time_notation == "number" and instance.hour == 3600


def has_clock(instance: Instance) -> bool:
    """Whether its times are shown as times of the day."""
    return instance.time_notation != "number" or in_seconds(instance)


def is_unix_time(instance: Instance, time: float) -> bool:
    return in_seconds(instance) and time >= _FIRST_UNIX_TIME


def minutes_of(instance: Instance, span: float) -> float:
    """For an instance that `has_clock`."""
    return span / 60 if in_seconds(instance) else span


def format_time(instance: Instance, time: float, *, seconds: bool | None = None) -> str:
    """As 485.25, 08:05, 8:05 AM, 08:05 +1d or 2026-03-02 08:05. No limit is an empty text.

    By default `seconds` are shown where times are given in them. Unix times are shown in UTC.
    """
    if not math.isfinite(time):
        return ""
    if not has_clock(instance):
        return f"{round(time, 2) + 0.0:.2f}".rstrip("0").rstrip(".")
    first_day = date(1970, 1, 1) if is_unix_time(instance, time) else instance.start_date
    time, seconds = minutes_of(instance, time), in_seconds(instance) if seconds is None else seconds
    minutes, second = divmod(round(time * 60), 60) if seconds else (math.floor(time + 0.5), 0)
    days, minutes = divmod(minutes, MINUTES_A_DAY)
    hour, minute = divmod(minutes, 60)
    rest = f"{minute:02}:{second:02}" if seconds else f"{minute:02}"
    if instance.time_notation == "12h":
        clock = f"{hour % 12 or 12}:{rest} {'AM' if hour < 12 else 'PM'}"
    else:
        clock = f"{hour:02}:{rest}"
    if first_day and 1 <= (day := first_day.toordinal() + days) <= _LAST_DAY:
        return f"{date.fromordinal(day)} {clock}"
    return f"{clock} {days:+}d" if days else clock


def format_span(instance: Instance, span: float) -> str:
    """Finely enough to set it against a limit."""
    return f"{round(minutes_of(instance, span), 2):.12g}" + " min" * has_clock(instance)
