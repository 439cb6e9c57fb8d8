"""An instance from its orders, fleet and matrices."""

import re
from collections.abc import Mapping
from datetime import date
from logging import INFO
from pathlib import Path
from typing import Any

from spdp._errors import InputError, Problem
from spdp._geo._by_road import lacking, road_profiles, with_roads
from spdp._input._odd_units import warn_of_far_sites, warn_of_odd_units
from spdp._input._problems import assemble, caveat, log, quoted, warn_of_free_vehicles
from spdp._input._source import Tabular
from spdp._input._units import convert
from spdp._problem._instance import Instance
from spdp._sheets._building._parts import Parts
from spdp._sheets._building._placing import Placer
from spdp._sheets._building._profiles import profile_matrices
from spdp._sheets._building._travel import Matrices, SheetTravel
from spdp._sheets._cells._names import name_in, text_of
from spdp._sheets._columns import FLEET, SETTINGS
from spdp._sheets._day import DaySheets
from spdp._sheets._grid import CellError, Grid
from spdp._sheets._headings._own import own
from spdp._sheets._matrices._labels import Labels
from spdp._sheets._matrices._square import read_matrices
from spdp._sheets._reading._missing import check_columns
from spdp._sheets._reading._records import read
from spdp._sheets._reading._table import SheetTable, row_list
from spdp._sheets._shapes._day_rows import DayRows
from spdp._sheets._tables._finding import MATRIX_SHEETS, matrix_file
from spdp._sheets._tables._raw_table import RawTable


def day_rows(day: DaySheets) -> tuple[dict[str, Any], list[SheetTable], DayRows]:
    settings, tables = _settings(day), _tables(day)
    facts = {"has_durations": "durations" in day.matrices, "has_all_sites": day.has_all_sites}
    try:
        rows = DayRows(tables, day.options, start=settings.get("start_date"), **facts)
    except InputError as error:
        raise InputError([*(p for t in tables for p in t.problems), *error.problems]) from None
    return settings, tables, rows


def instance_from_sheets(day: DaySheets) -> Instance:
    options, file, own_matrices = day.options, day.file, day.matrices
    settings, tables, rows = day_rows(day)
    fleet, reader = rows.fleet, rows.reader
    profiles = profile_matrices(fleet, day.with_fleet)
    day.sheets.name_the_rest(day.choices)
    parts = Parts(rows, options)
    fields: dict[str, Any] = {
        "name": Path(file).stem,
        "time_notation": reader.times.timeline.notation,
        "start_date": reader.times.timeline.start_date,
        "sites": parts.sites,
        "vehicles": parts.vehicles,
        "requests": parts.requests,
    } | settings
    problems = day.choices.unused(file)
    labels = Labels([site.id for site in parts.sites])

    def matrices_in(found: Mapping[str, Grid | Tabular]) -> Matrices:
        matrices: Matrices = {}
        wanted = tuple(kind for kind in MATRIX_SHEETS if kind not in found)
        for kind, grid in found.items() if parts.sites else ():
            try:
                if not isinstance(grid, Grid):
                    grid = matrix_file(grid, kind, labels, options.encoding)
                matrices |= read_matrices(grid, labels, reader.marks, kind, wanted)
            except InputError as error:
                problems.extend(error.problems)
        return matrices

    by_profile: dict[str | None, Matrices] = {None: matrices_in(own_matrices)}
    by_profile |= ((name, matrices_in(found)) for name, found in profiles.items())
    by_road = bool(options.roads and lacking(options.roads, by_profile, parts.vehicles))
    travel = SheetTravel(fields, by_profile, reader.times, by_road)
    fields["profiles"] = road_profiles(options.roads, parts.vehicles) | fields["profiles"]
    travel.set_speeds(options.speed, fleet)
    given = {column for table in tables for record in table.records for column in record.values}
    if options.times or by_road or any(c.endswith(("time_unit", "_hour")) for c in given):
        fields["hour"] = convert(1.0, "hours", travel.time_unit)
    problems += (problem for table in tables for problem in table.problems)
    try:
        instance = assemble(
            problems, Placer(tables, reader, parts, "distances" in own_matrices), **fields
        )
    except InputError as error:
        raise InputError(_in_reading_order(error.problems, file)) from None
    instance = with_roads(instance, options.roads, file, instance.distance_unit)
    if by_road and "speed" in given:
        cause = "the roads give the travel times, so speed is not used; speed_factor scales them"
        caveat(fleet.grid.name, cause)
    travel.tell(file)
    if parts.one_stop_rows:
        cause = "one stop only, so the load is aboard from the route's start or to its end"
        caveat(tables[0].grid.name, f"{row_list(parts.one_stop_rows)}: {cause}", INFO)
    warn_of_free_vehicles(instance, fleet.grid.name)
    warn_of_far_sites(instance, file)
    if own_matrices or not by_road:
        warn_of_odd_units(instance, file, travel.time_unit)
    return instance


def _tables(day: DaySheets) -> list[SheetTable]:
    """The orders, the fleet and any list of sites."""
    tables = [read(raw, day.proposals[layout]) for layout, raw in day.tables.items()]
    for table, raw in zip(tables, day.tables.values(), strict=True):
        check_columns(table, raw.columns, tables, has_profit_rule=day.options.profit is not None)
    if "profit" in tables[0].present and day.options.profit:
        log.warning("%s has profits, so --profit is not used", tables[0].grid.name)
    if FLEET not in day.tables:
        raise InputError([*tables[0].problems, day.no_fleet()])
    return tables


def _settings(day: DaySheets) -> dict[str, Any]:
    """What `write_instance` keeps in the sheet "instance", because no other table has room."""
    settings: dict[str, Any] = {}
    if day.settings is None:
        return settings
    table = RawTable(day.settings, SETTINGS, day.choices)
    for column in table.columns if table.rows else ():
        if (key := own(SETTINGS, column.heading)) and str(cell := column.cells[0]).strip():
            try:
                is_date = key == "start_date"
                settings[key] = date.fromisoformat(text_of(cell)[:10]) if is_date else name_in(cell)
            except (CellError, ValueError):
                cause = f"cannot read {quoted(cell)}"
                raise InputError(table.grid.problem(cause, table.rows[0].number, key)) from None
    return settings


def _in_reading_order(problems: tuple[Problem, ...], main_file: str) -> list[Problem]:
    def position(problem: Problem) -> tuple[bool, str, str, int]:
        sheet, row, *_ = (*re.split(r"\brow (\d+)", str(problem.place)), 0)
        return problem.file != main_file, problem.file, str(sheet), int(row)

    return sorted(problems, key=position)
