"""An instance from its orders, fleet and matrices."""

import re
from datetime import date
from pathlib import Path
from typing import Any

from spdp._errors import InputError, Problem
from spdp._formats._options import ReadOptions
from spdp._formats._problems import assemble, log, quoted
from spdp._formats._sheets._columns import FLEET, ORDERS, SETTINGS, SITES
from spdp._formats._sheets._finding import MATRIX_SHEETS, Sheets, matrix_file, table_file
from spdp._formats._sheets._grid import CellError, Grid
from spdp._formats._sheets._header import find_header
from spdp._formats._sheets._matrix import Labels, read_matrix
from spdp._formats._sheets._names import name_in, text_of
from spdp._formats._sheets._parts import Parts
from spdp._formats._sheets._table import Table, read_table
from spdp._formats._sheets._units import MINUTES
from spdp._formats._sheets._values import ValueReader
from spdp._formats._source import Source
from spdp._formats._speed import DEFAULT_KM_H, is_in_km_h
from spdp._instance import Instance
from spdp._validation import MOST_REQUESTS, MOST_SITES, MOST_VEHICLES


def instance_from_sheets(source: Source, options: ReadOptions) -> Instance:
    sheets = Sheets.with_table(source, ORDERS)
    tables = _tables(sheets, options)
    settings = _settings(sheets.named(SETTINGS.sheet_names))
    matrices = {
        kind: found
        for kind, names in MATRIX_SHEETS.items()
        if (found := getattr(options, kind) or sheets.named(names))
    }
    sheets.name_the_rest()
    reader = ValueReader(tables, options, settings.get("start_date"))
    parts = Parts(reader, options, has_distances="distances" in matrices)
    fields = {
        "name": Path(source.name).stem,
        "time_notation": reader.timeline.notation,
        "start_date": reader.timeline.start_date,
        "sites": parts.sites,
        "vehicles": parts.vehicles,
        "requests": parts.requests,
    } | settings
    problems = [problem for table in tables for problem in table.problems]
    labels = Labels([site.id for site in parts.sites])
    for kind, found in matrices.items() if parts.sites else ():
        try:
            if not isinstance(found, Grid):
                found = matrix_file(found, kind, labels, options.encoding)
            fields[kind] = read_matrix(found, labels, reader.marks, kind)
        except InputError as error:
            problems += error.problems
    fields["speed"], notice = _speed(options, parts, fields, reader.time_unit)
    try:
        instance = assemble(problems, parts.locate, **fields)
    except InputError as error:
        raise InputError(_in_reading_order(error.problems, source.name)) from None
    if notice and instance.durations is None:
        log.info("%s: %s", source.name, notice)
    return instance


def _tables(sheets: Sheets, options: ReadOptions) -> list[Table]:
    """The orders, the fleet and, if a workbook has one, the list of sites."""
    orders = read_table(sheets.table(ORDERS) or _only_table(sheets), ORDERS, MOST_REQUESTS)
    if options.fleet is not None:
        fleet = table_file(options.fleet, FLEET, options.encoding)
    elif (found := sheets.table(FLEET)) is not None:
        fleet = found
    else:
        raise InputError([*orders.problems, _no_fleet(orders.grid)])
    tables = [orders, read_table(fleet, FLEET, MOST_VEHICLES)]
    if sites := sheets.named(SITES.sheet_names):
        if find_header(sites, SITES)[0]:
            tables.append(read_table(sites, SITES, MOST_SITES))
        else:
            log.warning("%s: ignored, since it has no column id", sites.name)
    return tables


def _only_table(sheets: Sheets) -> Grid:
    grid = sheets.only(ORDERS.name)
    known, header = find_header(grid, ORDERS)
    if header.number and not known and not grid.sheet:
        cause = (
            "unknown format: this is not JSON, a workbook or a benchmark file, and no row near "
            f"the top has the headings of orders ({', '.join(ORDERS.needed)}, ...)"
        )
        raise InputError(grid.problem(cause))
    if find_header(grid, FLEET)[0] > max(2, known):
        cause = "this is a fleet table: give the orders as the instance, and this with --fleet"
        raise InputError(grid.problem(cause))
    return grid


def _no_fleet(orders: Grid) -> Problem:
    path = Path(orders.file)
    nearby = (path.with_name(f"{path.stem}-fleet.csv"), path.with_name("fleet.csv"))
    file = next((str(other) for other in nearby if other.is_file()), "FILE")
    sheet = ', or a sheet "fleet"' if orders.sheet else ""
    return Problem(f"these orders need a fleet table: add --fleet {file}{sheet}", file=orders.file)


def _settings(grid: Grid | None) -> dict[str, Any]:
    """What `write_instance` keeps in the sheet "instance", because no other table has room."""
    settings: dict[str, Any] = {}
    if grid is None:
        return settings
    for row, cells in read_table(grid, SETTINGS, 1).records:
        for key, cell in cells.items():
            try:
                is_date = key == "start_date"
                settings[key] = date.fromisoformat(text_of(cell)[:10]) if is_date else name_in(cell)
            except (CellError, ValueError):
                raise InputError(grid.problem(f"cannot read {quoted(cell)}", row, key)) from None
    return settings


def _speed(
    options: ReadOptions, parts: Parts, fields: dict[str, Any], time_unit: str
) -> tuple[float, str]:
    """Distance per unit of time, and what the user must be told about it."""
    has_clock = fields["time_notation"] != "number"
    km_h = is_in_km_h(parts.sites, fields["time_notation"])
    speed, divisor = parts.speed() if options.speed is None else (options.speed, None)
    if speed is None and "durations" in fields:
        return 1.0, ""
    notes = []
    if speed is None and km_h:
        speed = DEFAULT_KM_H
        notes.append(f"driving at {speed} km/h, the default; --speed changes it")
    speed = 1 if speed is None else speed
    if km_h and not has_clock:
        notes.append(f"times are plain numbers, taken as {time_unit}")
        speed *= MINUTES[time_unit]
        if time_unit == "minutes" and 0 < parts.time_span() <= 24:
            notes.append("they span so few that they may be hours or days: write them like 08:30")
    if has_clock and not km_h and not divisor:
        notes.append(f"with x, y, the speed is {speed:g} a minute; --speed changes it")
    return speed / (divisor or (60 if km_h else 1)), "; ".join(notes)


def _in_reading_order(problems: tuple[Problem, ...], main_file: str) -> list[Problem]:
    def position(problem: Problem) -> tuple[bool, str, str, int]:
        sheet, row, *_ = (*re.split(r"\brow (\d+)", str(problem.place)), 0)
        return problem.file != main_file, problem.file, str(sheet), int(row)

    return sorted(problems, key=position)
