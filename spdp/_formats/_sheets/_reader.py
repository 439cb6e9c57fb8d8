"""An instance from its orders, fleet and matrices."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from spdp._errors import InputError, Problem
from spdp._files import FilePath
from spdp._formats._options import ReadOptions
from spdp._formats._problems import assemble, log, quoted, warn_of_free_vehicles
from spdp._formats._sheets._columns import FLEET, ORDERS, SETTINGS, SITES
from spdp._formats._sheets._finding import MATRIX_SHEETS, Sheets, matrix_file, sheets_in
from spdp._formats._sheets._grid import CellError, Grid
from spdp._formats._sheets._header import find_header
from spdp._formats._sheets._matrix import Labels, read_matrix
from spdp._formats._sheets._names import name_in, text_of
from spdp._formats._sheets._parts import Parts
from spdp._formats._sheets._placing import Placer
from spdp._formats._sheets._profiles import profile_matrices
from spdp._formats._sheets._speeds import speed_of
from spdp._formats._sheets._table import Table, read_table, row_list
from spdp._formats._sheets._units import AN_HOUR
from spdp._formats._sheets._values import ValueReader
from spdp._formats._source import Source
from spdp._instance import Instance
from spdp._profile import Matrix, Profile
from spdp._validation import MOST_REQUESTS, MOST_SITES, MOST_VEHICLES

_NEED_THE_HOUR = ("time_unit", "cost_per_hour", "cost_per_service_hour")


def instance_from_sheets(source: Source, options: ReadOptions) -> Instance:
    sheets = Sheets.with_table(source, ORDERS)
    tables, with_fleet = _tables(sheets, options)
    settings = _settings(sheets.named(SETTINGS.sheet_names))
    matrices = {
        kind: found
        for kind, names in MATRIX_SHEETS.items()
        if (found := getattr(options, kind) or sheets.named(names))
    }
    reader, fleet = ValueReader(tables, options, settings.get("start_date")), tables[1]
    profiles = profile_matrices(fleet, reader.values[fleet], with_fleet)
    sheets.name_the_rest()
    parts = Parts(reader, options)
    fields = {
        "name": Path(source.name).stem,
        "time_notation": reader.timeline.notation,
        "start_date": reader.timeline.start_date,
        "sites": parts.sites,
        "vehicles": parts.vehicles,
        "requests": parts.requests,
    } | settings
    if any(column in values for values in reader.values[fleet] for column in _NEED_THE_HOUR):
        fields["hour"] = AN_HOUR[reader.time_unit]
    problems = [problem for table in tables for problem in table.problems]
    labels = Labels([site.id for site in parts.sites])

    def read(found: Mapping[str, Grid | FilePath]) -> Iterator[tuple[str, Matrix]]:
        for kind, grid in found.items() if parts.sites else ():
            try:
                if not isinstance(grid, Grid):
                    grid = matrix_file(grid, kind, labels, options.encoding)
                yield kind, read_matrix(grid, labels, reader.marks, kind)
            except InputError as error:
                problems.extend(error.problems)

    fields |= read(matrices)
    fields["profiles"] = {name: Profile(**dict(read(found))) for name, found in profiles.items()}
    fields["speed"], notice = speed_of(options, parts, fields, reader.time_unit)
    try:
        instance = assemble(problems, Placer(reader, parts, "distances" in matrices), **fields)
    except InputError as error:
        raise InputError(_in_reading_order(error.problems, source.name)) from None
    if notice:
        log.info("%s: %s", source.name, notice)
    if parts.one_stop_rows:
        cause = "one stop only, so the load is aboard from the route's start or to its end"
        log.info("%s: %s: %s", tables[0].grid.name, row_list(parts.one_stop_rows), cause)
    warn_of_free_vehicles(instance, fleet.grid.name)
    return instance


def _tables(sheets: Sheets, options: ReadOptions) -> tuple[list[Table], Sheets]:
    """The orders, the fleet and any list of sites; and the file that has the fleet."""
    orders = read_table(sheets.table(ORDERS) or _only_table(sheets), ORDERS, MOST_REQUESTS)
    with_fleet = sheets
    if options.fleet is not None:
        with_fleet = sheets_in(options.fleet, FLEET, options.encoding)
        fleet = with_fleet.table(FLEET) or with_fleet.only(FLEET.name)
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
    return tables, with_fleet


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


def _in_reading_order(problems: tuple[Problem, ...], main_file: str) -> list[Problem]:
    def position(problem: Problem) -> tuple[bool, str, str, int]:
        sheet, row, *_ = (*re.split(r"\brow (\d+)", str(problem.place)), 0)
        return problem.file != main_file, problem.file, str(sheet), int(row)

    return sorted(problems, key=position)
