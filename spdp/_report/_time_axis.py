"""The axis that the timelines of all plans share."""

import math
import re
from collections.abc import Sequence

from spdp._planning._schedule import Duty
from spdp._problem._clock import format_time, has_clock, minutes_of
from spdp._problem._instance import Instance

_MOST_TICKS = 9
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)  # minutes


class TimeAxis:
    def __init__(self, instance: Instance, duties: Sequence[Duty]) -> None:
        self._instance = instance
        self._opens = min((duty.calls[0].start for duty in duties), default=0.0)
        self._span = max((duty.calls[-1].start for duty in duties), default=0.0) - self._opens or 1

    def place(self, time: float) -> float:
        """As a percentage of the axis."""
        return round(100 * (time - self._opens) / self._span, 2)

    def ticks(self) -> list[tuple[float, str]]:
        instance, opens, span = self._instance, self._opens, self._span
        minute = 1 / minutes_of(instance, 1)
        step = minute * _tick_step(span / minute, has_clock(instance))
        steps = range(math.ceil(opens / step), math.floor((opens + span) / step) + 1)
        times = [k * step for k in steps]
        labels = _each_date_once([format_time(instance, time, seconds=False) for time in times])
        return list(zip(map(self.place, times), labels, strict=True))


def _each_date_once(times: list[str]) -> list[str]:
    dates = [re.match(r"(\d+-\d+-\d+ )?", time) for time in ["", *times]]
    return [time.removeprefix(d[0] if d else "") for d, time in zip(dates, times, strict=False)]


def _tick_step(span: float, is_clock: bool) -> float:
    least = span / _MOST_TICKS
    if is_clock:
        return next((s for s in _CLOCK_STEPS if s >= least), 1440 * math.ceil(least / 1440))
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)
