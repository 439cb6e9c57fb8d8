"""From rows to sites, vehicles and requests."""

import math
from collections import defaultdict
from typing import Any

from spdp._formats._json import tidy
from spdp._formats._options import ReadOptions
from spdp._formats._problems import log
from spdp._formats._sheets._columns import BASES, BREAKS, ENDS, FLEET, ORDERS, PLACE
from spdp._formats._sheets._sites import SiteList
from spdp._formats._sheets._table import Table
from spdp._formats._sheets._values import Speed, ValueReader, Values
from spdp._parts import Break, Request, Stop, Vehicle, windows_of

Fields = dict[str, dict[str, Any]]
"""A row's values by part and field. A part whose cells are all empty is left out."""

_SHARED = ("speed", "time_unit")  # by the whole fleet


class Parts:
    """A value that cannot be read gets a stand-in, so that the rest is still validated."""

    def __init__(self, reader: ValueReader, options: ReadOptions) -> None:
        self._reader, self._options = reader, options
        self._orders, self._fleet, *lists = reader.values
        self._has_units = any(
            ":" in column and table.layout[column].kind == "load"
            for table in reader.values
            for column in table.headings
        )
        self.site_list = SiteList()
        self.one_stop_rows: list[int] = []
        for table in reader.values:
            self._check_columns(table)
        for table in lists:
            for row, values in self._rows(table):
                self.site_list.add(table, row, values, "", "id")
        self.vehicles = [self._vehicle(*row) for row in self._rows(self._fleet)]
        ids = [vehicle.id for vehicle in self.vehicles]
        self._vehicle_ids = {name.casefold(): name for name in ids} | {name: name for name in ids}
        self.requests = [self._request(*row) for row in self._rows(self._orders)]
        self.sites = self.site_list.sites()

    def _rows(self, table: Table) -> list[tuple[int, Values]]:
        pairs = zip(table.records, self._reader.values[table], strict=True)
        return [(record.row, values) for record, values in pairs]

    def _check_columns(self, table: Table) -> None:
        present, layout = table.present, table.layout
        for column in layout.needed:
            if column not in present and not (column == "profit" and self._options.profit):
                advice = "; add it, or use --profit" if column == "profit" else ""
                table.complain(f'missing column "{column}"{advice}', table.header_row)
        parts = {layout[column].part for column in present & layout.columns.keys()}
        placed = {layout[column].part for column in present.intersection(layout.anchors)}
        for end in {ORDERS: ENDS, FLEET: ("depot",)}.get(layout, ()):
            may_be_renamed = layout is ORDERS and table.has_ignored_columns
            if end not in placed and (end in parts or not placed or may_be_renamed):
                cause = f'missing column "{end}_site", or {end}_lat and {end}_lon, or _x and _y'
                if placed and end not in parts:
                    cause += f"; if no order has a {end}, add it and leave it empty"
                table.complain(cause, table.header_row)
        for column in table.headings:
            if ":" not in column and layout[column].kind == "by_vehicle":
                cause = f'name the vehicle in the heading, like "{column}: van"'
                table.complain(cause, table.header_row, column)
        if "profit" in present and self._options.profit:
            log.warning("%s has profits, so --profit is not used", table.grid.name)
        if layout in (ORDERS, FLEET) and not table.records and not table.problems:
            cause = f"the {layout.name} table is empty: it has only its header"
            table.complain(cause, table.header_row)

    def _fields(self, table: Table, row: int, values: Values) -> Fields:
        fields: Fields = defaultdict(dict)
        fields[""] = {"id": ""} | dict.fromkeys(table.layout.needed[1:], 0)
        for column, value in sorted(values.items(), key=lambda item: ":" in item[0]):
            (part, field, kind, _), key = table.layout[column], column.partition(":")[2]
            given, value = fields[part], tidy(value) if isinstance(value, float) else value
            if kind == "load" and self._has_units:
                key = key or table.unit(column)
            elif kind == "by_vehicle":  # headings are often in capitals
                key = self._vehicle_ids.get(key) or self._vehicle_ids.get(key.casefold(), key)
            if key:
                if (others := given.get(field)) and not isinstance(others, dict):
                    table.complain(f"one {field} has no unit, but this one has", row, column)
                given[field] = (others if isinstance(others, dict) else {}) | {key: value or 0}
            elif value is not None and field not in (*PLACE, *_SHARED) and kind != "by_vehicle":
                given[field] = value
        is_one_stop = table is self._orders and not fields.keys() >= set(ENDS)
        for column in table.layout.needed:
            may_be_empty = column == "quantity" and is_one_stop
            has_units = self._has_units and table.layout[column].kind == "load"
            if column in table.headings and not (column in values or may_be_empty or has_units):
                table.complain(f"{column} is empty", row, column)
        return fields

    def _vehicle(self, row: int, values: Values) -> Vehicle:
        fleet, fields = self._fleet, self._fields(self._fleet, row, values)
        may_be_open = any(column.startswith(("start_", "end_")) for column in fleet.present)
        sites: dict[str, Any] = {"depot": None} | {
            base: self.site_list.add(fleet, row, values, base)
            for base in BASES
            if base in fields or (base == "depot" and not may_be_open)
        }
        breaks = []
        for part in filter(fields.__contains__, BREAKS):
            if (column := f"{part}_duration") not in values and column not in fleet.misspelt:
                fleet.complain(f"a break needs its {column}", row, column)
            breaks.append(Break(fields[part].pop("duration", 0), **fields[part]))
        return Vehicle(**fields[""], **sites, breaks=breaks)

    def _request(self, row: int, values: Values) -> Request:
        fields = self._fields(self._orders, row, values)
        if "profit" not in self._orders.headings:
            first = (values.get(c) for c in self._orders.headings if c.startswith("quantity"))
            fields[""]["profit"] = self._options.profit_of(tidy(max(next(first, 0) or 0, 0)))
        stops = {
            end: Stop(self.site_list.add(self._orders, row, values, end), **fields[end])
            for end in ENDS
            if end in fields
        }
        if len(stops) == 1:
            self.one_stop_rows.append(row)
        return Request(pickup=stops.get("pickup"), delivery=stops.get("delivery"), **fields[""])

    def speed(self) -> Speed | None:
        speeds = {values.get("speed") for _, values in self._rows(self._fleet)} - {None}
        if len(speeds) > 1:
            cause = "all vehicles share one, and speed_factor tells them apart"
            log.warning("%s: ignored column speed: %s", self._fleet.grid.name, cause)
        return speeds.pop() if len(speeds) == 1 else None

    def time_span(self) -> float:
        """From the first to the last of the orders' times, leaving out the defaults."""
        windows = (w for r in self.requests for stop in r._stops for w in windows_of(stop))
        times = {time for window in windows for time in window} - {0, math.inf}
        return max(times) - min(times) if times else 0
