"""An instance as tables, for a workbook or for CSV files."""

import math
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from spdp._input._json import row_text, tidy
from spdp._output._cells import csv_text
from spdp._problem._clock import format_time
from spdp._problem._instance import Instance, Matrix
from spdp._problem._parts import Request, Vehicle
from spdp._problem._profile import MATRICES
from spdp._sheets._building._profiles import NO_MATRIX
from spdp._sheets._building._travel import speed_to_write
from spdp._sheets._cells._names import cell_for, cell_for_all
from spdp._sheets._cells._notes import NOTE_MARK, cell_for_note
from spdp._sheets._columns import (
    BREAKS,
    ENDS,
    FLEET,
    ORDERS,
    PLACE,
    POSITION,
    VEHICLE_SITES,
    SheetColumn,
    TableLayout,
    column_of,
)
from spdp._sheets._headings._own import heading_for
from spdp._sheets._losses import has_clock_times, seem_unix, time_unit_of
from spdp._sheets._matrices._triangle import CORNER
from spdp._sheets._reading._rows import TOTAL

Rows = list[list[Any]]
Cells = dict[str, Any]  # a row by column

_THREE_DECIMALS = re.compile(r"\.\d{3}(?![\de])")


class SheetWriter:
    """In a workbook numbers and times are cells of their own type; in CSV they are text.

    A rule gets its column only if some row uses it. The sites in `blank` get no position.
    """

    def __init__(self, instance: Instance, *, workbook: bool, blank: Container[str] = ()) -> None:
        self._instance, self._workbook, self._blank = instance, workbook, blank
        self._sites = {site.id: site for site in instance.sites}
        self._axes = [k for k in POSITION if any(getattr(s, k) is not None for s in instance.sites)]
        self._as_clock = has_clock_times(instance)

    def orders(self) -> Rows:
        requests = self._instance.requests
        header, *rows = _table(ORDERS, map(self._request, requests))
        headings = self._instance._note_headings
        for row, request in zip(rows, requests, strict=True):
            row += (self._note(request.notes.get(heading)) for heading in headings)
        return [[*header, *(NOTE_MARK + cell_for(heading) for heading in headings)], *rows]

    def fleet(self, places: Mapping[tuple[str | None, str], str]) -> Rows:
        """`places` has the sheet or the file of each matrix, by profile and kind."""
        time_unit = time_unit_of(self._instance) or "minutes"
        is_clear = time_unit == "minutes" and (self._as_clock or not seem_unix(self._instance))
        shared: Cells = {} if is_clear else {"time_unit": time_unit}
        if (speed := speed_to_write(self._instance, time_unit)) is not None:
            shared["speed"] = speed if isinstance(speed, str) else self._number(speed)
        return _table(FLEET, (self._vehicle(v, places) | shared for v in self._instance.vehicles))

    def _request(self, request: Request) -> Cells:
        cells = dict(self._cells(ORDERS, "", request))
        for end in ENDS:
            if stop := getattr(request, end):
                cells |= self._place(end, stop.site) | dict(self._cells(ORDERS, end, stop))
        return cells

    def _vehicle(self, vehicle: Vehicle, places: Mapping[tuple[str | None, str], str]) -> Cells:
        cells = dict(self._cells(FLEET, "", vehicle))
        for part, field in VEHICLE_SITES.items():
            if (site := getattr(vehicle, field)) is not None:
                cells |= self._place(part, site)
        if vehicle._ends == (None, None):  # without a site, its id must not look like a remark
            is_odd = bool(TOTAL.fullmatch(vehicle.id))
            cells |= {
                "id": cell_for(vehicle.id, quote=is_odd),
                "start_site": None,
                "end_site": None,
            }
        for part, rest in zip(BREAKS, vehicle.breaks, strict=False):
            cells |= self._cells(FLEET, part, rest)
        if (profile := vehicle.profile) is not None:
            own = {kind: places[profile, kind] for kind in MATRICES if (profile, kind) in places}
            for kind, place in (own or {"durations": NO_MATRIX}).items():
                cells[f"profile_{kind}"] = cell_for(place)
        return cells

    def _cells(self, layout: TableLayout, part: str, holder: Any) -> Iterator[tuple[str, Any]]:
        for name, column in layout.fields.items():
            if column.part != part or column.field in PLACE or not hasattr(holder, column.field):
                continue
            value = getattr(holder, column.field)
            if isinstance(value, Mapping) and (value or column.is_rule):
                yield from ((f"{name}:{key}", self._number(item)) for key, item in value.items())
            elif self._is_written(column, holder, value):
                yield name, self._cell(column, value)

    def _is_written(self, column: SheetColumn, holder: Any, value: Any) -> bool:
        if column.field in ("earliest", "latest") and getattr(holder, "windows", None):
            return False
        if column.is_rule:
            return value != getattr(type(holder), column.field, None)
        return column.kind != "load" or self._instance._units == ("",)

    def _cell(self, column: SheetColumn, value: Any) -> Any:
        match column.kind:
            case "name":
                return cell_for(value)
            case "names":
                return cell_for_all(list(value))
            case "truth":
                return "yes" if value else "no"
            case "time":
                return None if value == math.inf else self._time(value)
            case "windows":
                return "; ".join(" to ".join(map(self._time_text, window)) for window in value)
        return self._number(value or 0)

    def sites(self) -> Rows:
        places = [self._place("", name) for name in self._sites]
        keys = [*self._axes, *["address"] * any("address" in cells for cells in places)]
        return [["id", *keys], *([cells["site"], *map(cells.get, keys)] for cells in places)]

    def settings(self) -> Rows:
        instance = self._instance
        start = instance.start_date and instance.start_date.isoformat()
        values = [cell_for(instance.name), instance.time_notation, start]
        return [["name", "time_notation", "start_date"], values]

    def matrix(self, matrix: Matrix, kind: str) -> Rows:
        header = self._matrix_header(kind)
        return [
            header,
            *([name, *row] for name, row in zip(header[1:], matrix.tolist(), strict=True)),
        ]

    def matrix_csv(self, matrix: Matrix, kind: str) -> str:
        """The same, a row at a time, since there may be millions of entries."""
        header = self._matrix_header(kind)
        rows = (
            f"{csv_text([[name]])[:-1]},{_beyond_doubt(row_text(row))}\n"
            for name, row in zip(header[1:], matrix, strict=True)
        )
        return "".join((csv_text([header]), *rows))

    def _matrix_header(self, kind: str) -> list[str]:
        instance = self._instance
        unit = kind == "distances" and instance.distances is not None and instance.distance_unit
        return [f"{CORNER} ({unit})" if unit else CORNER, *map(cell_for, self._sites)]

    def _place(self, part: str, name: str) -> Cells:
        site = self._sites[name]
        position = {key: None if name in self._blank else getattr(site, key) for key in self._axes}
        cells = {key: None if v is None else self._number(v) for key, v in position.items()}
        if site.address:
            cells["address"] = self._note(site.address)
        return {column_of(part, key): v for key, v in ({"site": cell_for(name)} | cells).items()}

    def _note(self, text: str | None) -> str | None:
        return cell_for_note(text, workbook=self._workbook) if text else None

    def _number(self, number: float) -> Any:
        text = repr(tidy(number))
        return tidy(number) if self._workbook or text == _beyond_doubt(text) else f"{text}0"

    def _time(self, time: float) -> Any:
        instance = self._instance
        if not self._as_clock:
            return self._number(time)
        if not self._workbook or instance.time_notation == "12h" or time % 1:
            return self._time_text(time)
        since = timedelta(minutes=float(time))
        start = instance.start_date
        return datetime(start.year, start.month, start.day) + since if start else since

    def _time_text(self, time: float) -> str:
        if self._as_clock and time != math.inf:
            return format_time(self._instance, time, seconds=bool(time % 1))
        return _beyond_doubt(repr(tidy(time)))


def _table(layout: TableLayout, records: Iterable[Cells]) -> Rows:
    """With the columns that the records use, in the order of the layout."""
    rows, order = list(records), {name: i for i, name in enumerate(layout.fields)}
    for name, column in layout.forms.items():
        if column.field == "address":
            order[name] = order[column_of(column.part, "site")]
    used = dict.fromkeys(column for cells in rows for column in cells)
    names = {column.partition(":")[0] for column in used}
    used |= dict.fromkeys(name for name in layout.needed if name not in names)
    columns = sorted(used, key=lambda column: order[column.partition(":")[0]])
    header = [heading_for(layout, column, used) for column in columns]
    return [header, *([cells.get(column) for column in columns] for cells in rows)]


def _beyond_doubt(numbers: str) -> str:
    """1.234 is written as 1.2340, which no reader can take for a thousand and more."""
    return _THREE_DECIMALS.sub(r"\g<0>0", numbers)
