"""An instance as tables, for a workbook or for CSV files."""

import math
import re
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from spdp._clock import MINUTES_A_DAY, format_time
from spdp._formats._cells import csv_text
from spdp._formats._json import row_text, tidy
from spdp._formats._sheets._columns import ENDS, POSITION
from spdp._formats._sheets._names import cell_for
from spdp._formats._speed import is_in_km_h
from spdp._instance import Instance, Matrix
from spdp._parts import Stop, Vehicle

Rows = list[list[Any]]

_LAST_CLOCK_TIME = 40 * MINUTES_A_DAY
_THREE_DECIMALS = re.compile(r"\.\d{3}(?![\de])")


class SheetWriter:
    """In a workbook numbers and times are cells of their own type; in CSV they are text."""

    def __init__(self, instance: Instance, *, workbook: bool) -> None:
        self._instance, self._workbook = instance, workbook
        self._sites = {site.id: site for site in instance.sites}
        self._axes = [k for k in POSITION if any(getattr(s, k) is not None for s in instance.sites)]
        self._as_clock = _has_clock_times(instance)

    def orders(self) -> Rows:
        keys = ("site", *self._axes, "earliest", "latest", "service")
        header = ["id", "profit", "quantity", "required"]
        rows = [header + [f"{end}_{key}" for end in ENDS for key in keys]]
        for request in self._instance.requests:
            row = [cell_for(request.id), *map(self._number, (request.profit, request.quantity))]
            row.append("yes" if request.required else "no")
            for stop in (request.pickup, request.delivery):
                row += [*self._site(stop.site), *self._window(stop), self._number(stop.service)]
            rows.append(row)
        return rows

    def fleet(self) -> Rows:
        depot = [f"depot_{key}" for key in ("site", *self._axes)]
        speed = self._speed()
        rows: Rows = [
            ["id", "count", "capacity", *depot, "earliest", "latest", *["speed"] * len(speed)]
        ]
        for vehicle in self._instance.vehicles:
            start = [cell_for(vehicle.id), int(vehicle.count), self._number(vehicle.capacity)]
            rows.append([*start, *self._site(vehicle.depot), *self._window(vehicle), *speed])
        return rows

    def sites(self) -> Rows:
        return [["id", *self._axes], *map(self._site, self._sites)]

    def settings(self) -> Rows:
        instance = self._instance
        start = instance.start_date and instance.start_date.isoformat()
        values = [cell_for(instance.name), instance.time_notation, start]
        return [["name", "time_notation", "start_date"], values]

    def matrix(self, matrix: Matrix) -> Rows:
        header = self._matrix_header()
        return [
            header,
            *([name, *row] for name, row in zip(header[1:], matrix.tolist(), strict=True)),
        ]

    def matrix_csv(self, matrix: Matrix) -> str:
        """The same, a row at a time, since there may be millions of entries."""
        header = self._matrix_header()
        rows = (
            f"{csv_text([[name]])[:-1]},{_beyond_doubt(row_text(row))}\n"
            for name, row in zip(header[1:], matrix, strict=True)
        )
        return "".join((csv_text([header]), *rows))

    def _matrix_header(self) -> list[str]:
        return ["from \\ to", *map(cell_for, self._sites)]

    def _site(self, name: str) -> list[Any]:
        position = (getattr(self._sites[name], key) for key in self._axes)
        return [cell_for(name), *(None if v is None else self._number(v) for v in position)]

    def _number(self, number: float) -> Any:
        text = repr(tidy(number))
        return tidy(number) if self._workbook or text == _beyond_doubt(text) else f"{text}0"

    def _window(self, part: Stop | Vehicle) -> list[Any]:
        return [None if t == math.inf else self._time(t) for t in (part.earliest, part.latest)]

    def _time(self, time: float) -> Any:
        instance = self._instance
        if not self._as_clock:
            return self._number(time)
        if not self._workbook or instance.time_notation == "12h" or time % 1:
            return format_time(instance, time, seconds=bool(time % 1))
        since = timedelta(minutes=float(time))
        start = instance.start_date
        return datetime(start.year, start.month, start.day) + since if start else since

    def _speed(self) -> list[Any]:
        instance, speed = self._instance, float(self._instance.speed)
        if not is_in_km_h(instance.sites, instance.time_notation):
            return [] if speed == 1 else [self._number(speed)]
        if speed == 1 and instance.durations is not None:
            return []
        for km_h in (round(speed * 60, 9), speed * 60):
            if km_h / 60 == speed:
                return [self._number(km_h)]
        return [f"{speed:.17e} km/min"]


def _beyond_doubt(numbers: str) -> str:
    """1.234 is written as 1.2340, which no reader can take for a thousand and more."""
    return _THREE_DECIMALS.sub(r"\g<0>0", numbers)


def _times(instance: Instance) -> list[float]:
    stops = (stop for request in instance.requests for stop in (request.pickup, request.delivery))
    parts: tuple[Stop | Vehicle, ...] = (*stops, *instance.vehicles)
    return [time for part in parts for time in (part.earliest, part.latest) if time != math.inf]


def _has_clock_times(instance: Instance) -> bool:
    """Whether every time comes back exactly from its clock notation."""
    start = instance.start_date or date(2000, 1, 1)
    return (
        instance.time_notation != "number"
        and 1910 < start.year < 9000
        and all(0 <= t < _LAST_CLOCK_TIME and _is_whole_seconds(t) for t in _times(instance))
    )


def _is_whole_seconds(time: float) -> bool:
    days, rest = divmod(round(time * 60), MINUTES_A_DAY * 60)
    return round(time * 60) / 60 == time == rest / 60 + days * MINUTES_A_DAY


def as_tables_hold_it(instance: Instance, name: str) -> tuple[Instance, list[str]]:
    """The instance that its orders, fleet and matrices alone give back, and what it has lost."""
    stops = (stop.site for r in instance.requests for stop in (r.pickup, r.delivery))
    used = dict.fromkeys((*(vehicle.depot for vehicle in instance.vehicles), *stops))
    order = [instance._site_index[site] for site in used]
    changes: dict[str, Any] = {"name": name, "sites": [instance.sites[i] for i in order]}
    for kind in ("distances", "durations"):
        if (matrix := getattr(instance, kind)) is not None:
            changes[kind] = matrix[np.ix_(order, order)]
    lost = [f'the name "{instance.name}"'] * (name != instance.name)
    if unused := len(instance.sites) - len(order):
        lost.append(f"{unused} of the sites, which no order or vehicle uses")
    if order != sorted(order):
        lost.append("the order of the sites")
    has_idle_days = instance.start_date and min(_times(instance)) >= MINUTES_A_DAY
    if not _has_clock_times(instance) or has_idle_days:
        changes |= {"time_notation": "number", "start_date": None}
        if instance.time_notation != "number" or instance.start_date:
            lost.append("the notation of the times, which become plain minutes")
    return replace(instance, **changes), lost
