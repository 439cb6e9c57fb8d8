"""An instance from its orders, fleet and matrices."""

from datetime import date
from pathlib import Path
from typing import Any

from spdp._errors import InputError, Problem
from spdp._formats._json import tidy
from spdp._formats._options import ReadOptions
from spdp._formats._problems import KeyPath, assemble, log, quoted
from spdp._formats._sheets._columns import ENDS, FLEET, ORDERS, POSITION, SETTINGS, SITES
from spdp._formats._sheets._finding import MATRIX_SHEETS, Sheets, matrix_file, table_file
from spdp._formats._sheets._grid import CellError, Grid
from spdp._formats._sheets._matrix import Labels, read_matrix
from spdp._formats._sheets._names import name_in, text_of
from spdp._formats._sheets._sites import UNREAD, SiteList
from spdp._formats._sheets._table import Table, find_header, read_table
from spdp._formats._sheets._values import ValueReader, Values
from spdp._formats._source import Source
from spdp._formats._speed import DEFAULT_KM_H, is_in_km_h
from spdp._instance import Instance
from spdp._parts import Request, Stop, Vehicle
from spdp._validation import MOST_REQUESTS, MOST_SITES, MOST_VEHICLES


def instance_from_sheets(source: Source, options: ReadOptions) -> Instance:
    sheets = Sheets.with_table(source, ORDERS)
    orders = read_table(sheets.table(ORDERS) or _no_orders(sheets), ORDERS, MOST_REQUESTS)
    fleet = _fleet(sheets, options, orders)
    settings = _settings(sheets.named(SETTINGS.sheet_names))
    listed = sheets.named(SITES.sheet_names)
    matrices = {kind: sheets.named(names) for kind, names in MATRIX_SHEETS.items()}
    sheets.name_the_rest()
    if listed and not find_header(listed, SITES)[0]:
        log.warning("%s: ignored, since it has no column id", listed.name)
        listed = None
    tables = [orders, fleet, *([read_table(listed, SITES, MOST_SITES)] if listed else [])]
    fields = {"name": Path(source.name).stem} | settings
    return _Builder(tables, options, fields).instance(matrices)


def _no_orders(sheets: Sheets) -> Grid:
    grid = sheets.only(ORDERS.name)
    if find_header(grid, FLEET)[0] > max(2, find_header(grid, ORDERS)[0]):
        cause = "this is a fleet table: give the orders as the instance, and this with --fleet"
        raise InputError(grid.problem(cause))
    return grid


def _fleet(sheets: Sheets, options: ReadOptions, orders: Table) -> Table:
    if options.fleet is not None:
        return read_table(table_file(options.fleet, FLEET, options.encoding), FLEET, MOST_VEHICLES)
    if grid := sheets.table(FLEET):
        return read_table(grid, FLEET, MOST_VEHICLES)
    path = Path(sheets.file)
    nearby = (path.with_name(f"{path.stem}-fleet.csv"), path.with_name("fleet.csv"))
    file = next((str(other) for other in nearby if other.is_file()), "FILE")
    sheet = ', or a sheet "fleet"' if orders.grid.sheet else ""
    cause = f"these orders need a fleet table: add --fleet {file}{sheet}"
    raise InputError([*orders.problems, Problem(cause, file=sheets.file)])


def _settings(grid: Grid | None) -> dict[str, Any]:
    """What `write_instance` keeps in the sheet "instance", because no other table has room."""
    settings: dict[str, Any] = {}
    for record in read_table(grid, SETTINGS, 1).records if grid else ():
        for key, cell in record.cells.items():
            try:
                is_date = key == "start_date"
                settings[key] = date.fromisoformat(text_of(cell)[:10]) if is_date else name_in(cell)
            except (CellError, ValueError):
                assert grid
                raise InputError(
                    grid.problem(f"cannot read {quoted(cell)}", record.row, key)
                ) from None
    return settings


class _Builder:
    def __init__(self, tables: list[Table], options: ReadOptions, fields: dict[str, Any]) -> None:
        self._orders, self._fleet, *self._listed = self._tables = tables
        self._options, self._fields = options, fields
        self._reader = ValueReader(tables, options, fields.get("start_date"))
        self._sites = SiteList()
        self._file = self._orders.grid.file

    def instance(self, sheets: dict[str, Grid | None]) -> Instance:
        for table in self._tables:
            self._check_columns(table)
        for table in self._listed:
            for row, values in self._rows(table):
                self._sites.add(table, row, values, "", "id")
        vehicles = [self._vehicle(*row) for row in self._rows(self._fleet)]
        requests = [self._request(*row) for row in self._rows(self._orders)]
        problems = [problem for table in self._tables for problem in table.problems]
        timeline = self._reader.timeline
        fields = {"time_notation": timeline.notation, "start_date": timeline.start_date}
        fields = self._fields = fields | self._fields | {"sites": self._sites.sites()}
        labels = Labels([name for name in self._sites.mentions if name != UNREAD])
        self._given = {
            kind for kind, grid in sheets.items() if grid or getattr(self._options, kind)
        }
        for kind in sorted(self._given) if UNREAD not in self._sites.mentions else ():
            try:
                path, grid = getattr(self._options, kind), sheets[kind]
                grid = matrix_file(path, kind, labels, self._options.encoding) if path else grid
                assert grid
                fields[kind] = read_matrix(grid, labels, self._reader.marks, kind)
            except InputError as error:
                problems += error.problems
        speed, notice = self._speed()
        instance = assemble(
            problems, self._locate, vehicles=vehicles, requests=requests, speed=speed, **fields
        )
        if notice and instance.durations is None:
            log.info("%s: %s", self._file, notice)
        return instance

    def _rows(self, table: Table) -> list[tuple[int, Values]]:
        pairs = zip(table.records, self._reader.values[table], strict=True)
        return [(record.row, values) for record, values in pairs]

    def _check_columns(self, table: Table) -> None:
        present = table.headings.keys() | table.misspelt
        for column in table.layout.needed:
            if column not in present and not (column == "profit" and self._options.profit):
                advice = "; or supply profits with --profit" if column == "profit" else ""
                table.complain(f'missing column "{column}"{advice}', table.header_row)
        for end in {ORDERS: ENDS, FLEET: ("depot",)}.get(table.layout, ()):
            if present.isdisjoint(f"{end}_{key}" for key in ("site", *POSITION)):
                cause = f'missing column "{end}_site", or {end}_lat and {end}_lon, or _x and _y'
                table.complain(cause, table.header_row)
        if table is self._orders and "profit" in present and self._options.profit:
            log.warning("%s has profits, so --profit is not used", self._file)
        if table is self._fleet and not table.records and not table.problems:
            table.complain("the fleet table is empty: there are no vehicles", table.header_row)
        if table is self._orders and not table.records and not table.problems:
            table.complain("the orders table is empty: it has only its header", table.header_row)

    def _needed(self, table: Table, row: int, values: Values, column: str) -> Any:
        """The value, or a stand-in that is valid and like no other."""
        if column not in values and column in table.headings:
            table.complain(f"{column} is empty", row, column)
        if values.get(column) is None:
            return f"{UNREAD}{row}" if column == "id" else 0
        return values[column] if column == "id" else tidy(values[column])

    def _vehicle(self, row: int, values: Values) -> Vehicle:
        table = self._fleet
        return Vehicle(
            self._needed(table, row, values, "id"),
            self._needed(table, row, values, "capacity"),
            self._sites.add(table, row, values, "depot_"),
            **_optional(values, "", "count", "earliest", "latest"),
        )

    def _request(self, row: int, values: Values) -> Request:
        table = self._orders
        name, profit, quantity = (self._needed(table, row, values, key) for key in ORDERS.needed)
        if "profit" not in table.headings:
            profit = self._options.profit_of(max(quantity, 0))
        pickup, delivery = (
            Stop(
                self._sites.add(table, row, values, f"{end}_"),
                **_optional(values, f"{end}_", "earliest", "latest", "service"),
            )
            for end in ENDS
        )
        return Request(name, profit, quantity, pickup, delivery, bool(values.get("required")))

    def _speed(self) -> tuple[float, str]:
        """Distance per unit of time, and what the user must be told about it."""
        notation = self._fields["time_notation"]
        km_h = is_in_km_h(self._fields["sites"], notation)
        speeds = {values.get("speed") for _, values in self._rows(self._fleet)} - {None}
        if len(speeds) > 1:
            log.warning("%s: ignored column speed: all vehicles share one", self._fleet.grid.name)
        speed, divisor = (self._options.speed, None)
        if speed is None and len(speeds) == 1:
            speed, divisor = speeds.pop()
        notes = []
        if speed is None and "durations" in self._given:
            return 1.0, ""
        if speed is None and km_h:
            speed = DEFAULT_KM_H
            notes.append(f"driving at {speed} km/h, the default; --speed changes it")
        if km_h and notation == "number":
            notes.append("times are plain numbers, taken as minutes")
        if not km_h and not divisor and notation != "number":
            notes.append(f"with x, y, the speed is {speed or 1:g} a minute; --speed changes it")
        return (1 if speed is None else speed) / (divisor or (60 if km_h else 1)), "; ".join(notes)

    def _locate(self, problem: Problem, path: KeyPath) -> Problem | None:
        cause = problem.cause
        match path:
            case ("sites", int(i), *keys):
                return self._site_problem(self._fields["sites"][i].id, cause, keys)
            case ("requests" | "vehicles" as kind, int(i), *keys):
                table = self._orders if kind == "requests" else self._fleet
                row, column = table.records[i].row, "_".join(map(str, keys))
                if "is before earliest" in cause:
                    return self._window_problem(table, i, column)
                return table.problem(cause, row, column)
            case ("sites" | "vehicles",) if not self._fleet.records:
                return None
            case ("speed",) | ("vehicles",):
                return self._fleet.grid.problem(cause)
        return Problem(cause, file=self._file)

    def _site_problem(self, name: str, cause: str, keys: list[Any]) -> Problem | None:
        if "has no position" in cause:
            if name in self._sites.unread or "distances" in self._given:
                return None
            if not any(mention.position for mention in self._sites.mentions.values()):
                cause = "no site has a position: add lat, lon or x, y columns, or give --distances"
                return Problem(cause, file=self._file)
            cause = self._sites.without_position(name)
        return self._sites.mentions[name].problem(cause, *keys)

    def _window_problem(self, table: Table, i: int, column: str) -> Problem | None:
        """In the file's own words, not in minutes."""
        record, start = table.records[i], column.replace("latest", "earliest")
        if self._reader.values[table][i].get(start, 0) is None:
            return None
        latest, earliest = (text_of(record.cells.get(key, 0)) for key in (column, start))
        cause = f"latest ({latest}) is before earliest ({earliest})"
        if self._reader.timeline.notation != "number" and not self._reader.timeline.start_date:
            cause += "; for 2:00 on the next day, write 26:00 or use dates"
        return table.problem(cause, record.row, column)


def _optional(values: Values, prefix: str, *keys: str) -> dict[str, Any]:
    return {key: tidy(value) for key in keys if (value := values.get(prefix + key)) is not None}
