"""From the speed in a fleet table or a flag to distance per unit of time, and back."""

from typing import Any

from spdp._formats._options import ReadOptions
from spdp._formats._sheets._parts import Parts
from spdp._formats._sheets._units import AS_IT_IS, MINUTES
from spdp._formats._sheets._values import Speed
from spdp._formats._speed import DEFAULT_KM_H, is_in_km_h
from spdp._instance import Instance


def speed_of(
    options: ReadOptions, parts: Parts, fields: dict[str, Any], time_unit: str
) -> tuple[float, str]:
    """Distance per unit of time, and what the user must be told about it."""
    has_clock = fields["time_notation"] != "number"
    km_h = is_in_km_h(parts.sites, fields["time_notation"])
    speed = parts.speed() if options.speed is None else Speed(options.speed)
    is_used = "durations" not in fields or any(
        profile.durations is None and profile.distances is not None
        for profile in fields["profiles"].values()
    )
    if speed is None and not is_used:
        return 1.0, ""
    notes = []
    if speed is None:
        speed = Speed(DEFAULT_KM_H if km_h else 1)
        if km_h:
            notes.append(f"driving at {DEFAULT_KM_H} km/h, the default; --speed changes it")
    if km_h and not has_clock:
        notes.append(f"times are plain numbers, taken as {time_unit}")
        if time_unit == "minutes" and 0 < parts.time_span() <= 24:
            notes.append("they span so few that they may be hours or days: write them like 08:30")
    if has_clock and not km_h and not speed.divisor:
        notes.append(f"with x, y, the speed is {speed.value:g} a minute; --speed changes it")
    return _per_unit(speed, km_h, has_clock, time_unit), "; ".join(notes) * is_used


def _per_unit(speed: Speed, km_h: bool, has_clock: bool, time_unit: str) -> float:
    if speed.as_it_is:
        return speed.value
    minutes = MINUTES[time_unit] if km_h and not has_clock else 1
    return speed.value * minutes / (speed.divisor or (60 if km_h else 1))


def speed_to_write(instance: Instance, time_unit: str) -> float | str | None:
    """What gives the instance's speed back exactly; None where that is the default."""
    speed, km_h = float(instance.speed), is_in_km_h(instance.sites, instance.time_notation)
    if speed == 1 and (not km_h or (instance.durations is not None and not instance.profiles)):
        return None
    has_clock = instance.time_notation != "number"
    scaled = speed / _per_unit(Speed(1), km_h, has_clock, time_unit)
    for value in (round(scaled, 9), scaled):
        if _per_unit(Speed(value), km_h, has_clock, time_unit) == speed:
            return value
    return f"{speed:.17e} {AS_IT_IS}"
