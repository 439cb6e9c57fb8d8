"""From rows to sites, vehicles and requests, and from a mistake in those back to its row."""

import math
from typing import Any

from spdp._errors import Problem
from spdp._formats._json import tidy
from spdp._formats._options import ReadOptions
from spdp._formats._problems import KeyPath, log
from spdp._formats._sheets._columns import ENDS, FLEET, ORDERS, POSITION
from spdp._formats._sheets._names import text_of
from spdp._formats._sheets._sites import SiteList
from spdp._formats._sheets._table import Table
from spdp._formats._sheets._values import ValueReader, Values
from spdp._parts import Request, Stop, Vehicle


class Parts:
    """A value that cannot be read gets a stand-in, so that the rest is still validated."""

    def __init__(self, reader: ValueReader, options: ReadOptions, has_distances: bool) -> None:
        self._reader, self._options, self._has_distances = reader, options, has_distances
        self._orders, self._fleet, *lists = reader.values
        self._site_list = SiteList()
        for table in reader.values:
            self._check_columns(table)
        for table in lists:
            for row, values in self._rows(table):
                self._site_list.add(table, row, values, "", "id")
        self.vehicles = [self._vehicle(*row) for row in self._rows(self._fleet)]
        self.requests = [self._request(*row) for row in self._rows(self._orders)]
        self.sites = self._site_list.sites()

    def _rows(self, table: Table) -> list[tuple[int, Values]]:
        pairs = zip(table.records, self._reader.values[table], strict=True)
        return [(record.row, values) for record, values in pairs]

    def _check_columns(self, table: Table) -> None:
        present, layout = table.headings.keys() | table.misspelt, table.layout
        for column in layout.needed:
            if column not in present and not (column == "profit" and self._options.profit):
                advice = "; add it, or use --profit" if column == "profit" else ""
                table.complain(f'missing column "{column}"{advice}', table.header_row)
        for end in {ORDERS: ENDS, FLEET: ("depot",)}.get(layout, ()):
            if present.isdisjoint(f"{end}_{key}" for key in ("site", *POSITION)):
                cause = f'missing column "{end}_site", or {end}_lat and {end}_lon, or _x and _y'
                table.complain(cause, table.header_row)
        if "profit" in present and self._options.profit:
            log.warning("%s has profits, so --profit is not used", table.grid.name)
        if layout in (ORDERS, FLEET) and not table.records and not table.problems:
            cause = f"the {layout.name} table is empty: it has only its header"
            table.complain(cause, table.header_row)

    def _vehicle(self, row: int, values: Values) -> Vehicle:
        name, capacity = _needed(self._fleet, row, values)
        depot = self._site_list.add(self._fleet, row, values, "depot_")
        return Vehicle(name, capacity, depot, **_given(values, "", "count", "earliest", "latest"))

    def _request(self, row: int, values: Values) -> Request:
        name, profit, quantity = _needed(self._orders, row, values)
        if "profit" not in self._orders.headings:
            profit = self._options.profit_of(max(quantity, 0))
        pickup, delivery = (
            Stop(
                self._site_list.add(self._orders, row, values, f"{end}_"),
                **_given(values, f"{end}_", "earliest", "latest", "service"),
            )
            for end in ENDS
        )
        return Request(name, profit, quantity, pickup, delivery, bool(values.get("required")))

    def speed(self) -> tuple[float | None, float | None]:
        """The fleet table's speed, and what its unit says to divide it by."""
        speeds = {values.get("speed") for _, values in self._rows(self._fleet)} - {None}
        if len(speeds) > 1:
            log.warning("%s: ignored column speed: all vehicles share one", self._fleet.grid.name)
        return (speeds.pop() if len(speeds) == 1 else None) or (None, None)

    def time_span(self) -> float:
        """From the first to the last of the orders' times, leaving out the defaults."""
        stops = (stop for request in self.requests for stop in (request.pickup, request.delivery))
        times = {time for stop in stops for time in (stop.earliest, stop.latest)} - {0, math.inf}
        return max(times) - min(times) if times else 0

    def locate(self, problem: Problem, path: KeyPath) -> Problem | None:
        """For `assemble`."""
        match path:
            case ("sites", int(i), *keys):
                return self._site_problem(self.sites[i].id, problem.cause, keys)
            case (_, _, "depot") | (_, _, _, "site"):
                return None
            case ("requests" | "vehicles" as kind, int(i), *keys):
                table = self._orders if kind == "requests" else self._fleet
                return self._row_problem(table, i, "_".join(map(str, keys)), problem.cause)
            case ("sites" | "vehicles",) if not self.vehicles or not self.sites:
                return None
            case ("speed" | "vehicles",):
                return self._fleet.grid.problem(problem.cause)
        return Problem(problem.cause, file=self._orders.grid.file)

    def _site_problem(self, name: str, cause: str, keys: list[Any]) -> Problem | None:
        sites = self._site_list
        if not sites.mentions[name].position and not keys:
            if name in sites.unread or self._has_distances:
                return None
            if not sites.any_position:
                cause = "no site has a position: add lat, lon or x, y columns, or give --distances"
                return Problem(cause, file=self._orders.grid.file)
            cause = sites.without_position(name)
        return sites.mentions[name].problem(cause, *keys)

    def _row_problem(self, table: Table, i: int, column: str, cause: str) -> Problem | None:
        record, values = table.records[i], self._reader.values[table][i]
        start, timeline = column.replace("latest", "earliest"), self._reader.timeline
        if values.get(column) is None or values.get(start, 0) is None:
            return None
        if "is before earliest" in cause:  # say it in the file's own words, not in minutes
            latest, earliest = (text_of(record.cells.get(key, 0)) for key in (column, start))
            cause = f"latest ({latest}) is before earliest ({earliest})"
            if timeline.notation != "number" and not timeline.start_date:
                cause += "; for 2:00 on the next day, write 26:00 or use dates"
        return table.problem(cause, record.row, column)


def _needed(table: Table, row: int, values: Values) -> list[Any]:
    """The id, then the numbers that each record must have."""
    for column in table.layout.needed:
        if column not in values and column in table.headings:
            table.complain(f"{column} is empty", row, column)
    numbers = (tidy(values.get(column) or 0) for column in table.layout.needed[1:])
    return [values.get("id") or "", *numbers]


def _given(values: Values, prefix: str, *keys: str) -> dict[str, Any]:
    return {key: tidy(value) for key in keys if (value := values.get(prefix + key)) is not None}
