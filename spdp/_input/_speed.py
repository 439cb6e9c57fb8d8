"""What a speed means on the command line and in a fleet table."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from spdp._errors import InputError
from spdp._input._units import SPEEDS, convert
from spdp._problem._parts import Site

AS_IT_IS = "per unit"  # of time, for a speed that would not come back exactly from km/h
SLOWEST_KM_H, FASTEST_KM_H = 2.4, 200  # beyond these, a unit is probably wrong

_LENGTH_AND_MINUTES = {
    "km/h": ("km", 60),
    "mph": ("mi", 60),
    "km/min": ("km", 1),
    "m/s": ("m", 1 / 60),
}


class Speed(NamedTuple):
    value: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.value:g} {self.unit}".rstrip()

    def hourly(self, length: str | None) -> "Speed":
        """Without a unit of its own it is in km/h, or in mph if distances are in miles."""
        return Speed(self.value, self.unit or ("mph" if length == "mi" else "km/h"))

    def per_time_unit(self, length: str | None, hour: float, is_hourly: bool = True) -> float:
        """For distances in `length`, and `hour` units of time to the hour."""
        if self.unit == AS_IT_IS or not (self.unit or is_hourly):
            return self.value
        own_length, minutes = _LENGTH_AND_MINUTES[self.hourly(length).unit]
        return self.value * (60 / hour) / (minutes / convert(1, own_length, length or "km"))


DEFAULT_SPEED = Speed(40, "km/h")


def speed_in(given: float | str) -> Speed:
    """From `--speed`: 50, or "30 mph". Raises `InputError`."""
    number, unit = given, ""
    if isinstance(given, str) and (match := re.fullmatch(r"(.*\d) *([a-z/]+) *", given.lower())):
        number, unit = match.groups()
    try:
        speed = Speed(float(number), unit and SPEEDS[unit])
    except (KeyError, ValueError):
        raise InputError(f'--speed must be like 50, 50km/h or 30mph, not "{given}"') from None
    if not 1e-12 <= speed.value <= 1e12:
        raise InputError(f"--speed must be above 0 (from 1e-12 to 1e12), not {speed.value:g}")
    return speed


def is_in_km_h(sites: Sequence[Site], time_notation: str) -> bool:
    """With `lat, lon`, or with clock times and road distances alone. Times are then minutes."""
    if any(site.lat is not None for site in sites):
        return True
    return time_notation != "number" and all(site.x is None for site in sites)
