"""Times in the notation that the instance was written in."""

import math
from datetime import date

from spdp._instance import Instance

MINUTES_A_DAY = 24 * 60


def format_time(instance: Instance, time: float, *, seconds: bool = False) -> str:
    """As 485.25, 08:05, 8:05 AM, 08:05 +1d or 2026-03-02 08:05. No limit is an empty text."""
    if not math.isfinite(time):
        return ""
    if instance.time_notation == "number":
        return f"{round(time, 2) + 0.0:.2f}".rstrip("0").rstrip(".")
    minutes, second = divmod(round(time * 60), 60) if seconds else (math.floor(time + 0.5), 0)
    days, minutes = divmod(minutes, MINUTES_A_DAY)
    hour, minute = divmod(minutes, 60)
    rest = f"{minute:02}:{second:02}" if seconds else f"{minute:02}"
    if instance.time_notation == "12h":
        clock = f"{hour % 12 or 12}:{rest} {'AM' if hour < 12 else 'PM'}"
    else:
        clock = f"{hour:02}:{rest}"
    if instance.start_date and 1 <= (day := instance.start_date.toordinal() + days) <= _LAST_DAY:
        return f"{date.fromordinal(day)} {clock}"
    return f"{clock} {days:+}d" if days else clock


_LAST_DAY = date.max.toordinal()
