"""Reading an instance in any format, found from its content."""

from dataclasses import replace
from typing import Any

import numpy as np

from spdp._files import FilePath
from spdp._formats._benchmarks import instance_from_li_lim, instance_from_sartori_buriol
from spdp._formats._instance_json import instance_from_json
from spdp._formats._options import DateOrder, DecimalMark, ProfitRule, ReadOptions, Rounding
from spdp._formats._problems import log, refusal
from spdp._formats._sheets._finding import MATRIX_SHEETS, matrix_file
from spdp._formats._sheets._matrix import Labels, read_matrix
from spdp._formats._sheets._numbers import DecimalMarks
from spdp._formats._sheets._reader import instance_from_sheets
from spdp._formats._source import Source, open_source
from spdp._formats._speed import is_in_km_h
from spdp._formats._vroom._document import is_vroom
from spdp._formats._vroom._reader import instance_from_vroom
from spdp._formats._vrplib import instance_from_vrplib
from spdp._instance import Instance
from spdp._travel import distances_between

_SAMPLE_SITES = 30
_VRPLIB = ("vrplib", "solomon")


def read_instance(
    path: FilePath,
    *,
    profit: ProfitRule | None = None,
    vehicles: int | None = None,
    fleet: FilePath | None = None,
    speed: float | None = None,
    distances: FilePath | None = None,
    durations: FilePath | None = None,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    rounding: Rounding | None = None,
) -> Instance:
    """Read our JSON, a CSV table of orders, a workbook, VROOM's JSON or a benchmark file.

    The benchmark layouts are Li & Lim's, Sartori & Buriol's, VRPLIB's and Solomon's. The options
    are the reading flags of the command line; docs/formats.md describes them. Raises `InputError`
    with every mistake found. What was assumed or ignored goes to the logger "spdp".
    """
    options = ReadOptions(
        profit=profit,
        vehicles=vehicles,
        fleet=fleet,
        speed=speed,
        distances=distances,
        durations=durations,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        rounding=rounding,
    )
    with open_source(path, encoding) as source:
        is_sheet = source.kind in ("table", "workbook")
        instance = instance_from_sheets(source, options) if is_sheet else _whole(source, options)
    if rounding is not None and source.kind not in _VRPLIB:
        log.warning("%s is no VRPLIB or Solomon file, so --rounding is not used", source.name)
    if speed is not None and instance.durations is not None and not instance.profiles:
        log.warning("%s: travel times are given, so --speed is not used", source.name)
    if (is_sheet or distances or durations) and instance.hour == 60:
        _warn_of_odd_units(instance, source.name)
    return instance if vehicles is None else _with_fleet_size(instance, vehicles, source.name)


def _whole(source: Source, options: ReadOptions) -> Instance:
    """From a format that holds a whole instance, with the travel that the options replace."""
    if options.fleet is not None:
        log.warning("%s has its own fleet, so --fleet is not used", source.name)
    if source.kind == "li-lim":
        instance = instance_from_li_lim(source, options)
    elif source.kind == "sartori-buriol":
        instance = instance_from_sartori_buriol(source, options)
    elif source.kind in _VRPLIB:
        instance = instance_from_vrplib(source, options)
    elif is_vroom(source):
        instance = instance_from_vroom(source, options)
    else:
        instance = instance_from_json(source)
        if options.profit is not None:
            log.warning("%s has profits, so --profit is not used", source.name)
    changes: dict[str, Any] = {}
    for kind in MATRIX_SHEETS:
        if (path := getattr(options, kind)) is not None:
            labels = Labels([site.id for site in instance.sites])
            grid = matrix_file(path, kind, labels, options.encoding)
            changes[kind] = read_matrix(grid, labels, DecimalMarks(options.decimal), kind)
    if options.speed is not None and (speed := _speed(instance, options.speed)) != instance.speed:
        changes["speed"] = speed
    return replace(instance, **changes) if changes else instance


def _speed(instance: Instance, given: float) -> float:
    """In the instance's own units."""
    if instance.hour == 3600 and instance.distances is not None:  # VROOM's seconds and metres
        return given / 3.6
    return given / (instance.hour if is_in_km_h(instance.sites, instance.time_notation) else 1)


def _with_fleet_size(instance: Instance, count: int, file: str) -> Instance:
    first, *others = instance.vehicles
    if others:
        cause = f"--vehicles needs a fleet of one kind, but this has {len(others) + 1}"
        raise refusal(file, f"{cause}; change their counts in the file")
    if first.count == count:
        return instance
    return replace(instance, vehicles=[replace(first, count=count)])


def _warn_of_odd_units(instance: Instance, file: str) -> None:
    """Routing services answer in metres and seconds, and sheets count kilometres and minutes."""
    sites = instance.sites[:_SAMPLE_SITES]
    if any(site.lat is None for site in sites):
        return
    direct = distances_between(sites)
    if not (apart := direct > 0.5).any():
        return
    corner = np.s_[: len(sites), : len(sites)]
    if instance.durations is not None:
        pace = np.median(instance.durations[corner][apart] / direct[apart])
        if not 0.1 < pace < 25:
            log.warning(
                "%s: the durations come to %.3g minutes a km; are they minutes?", file, pace
            )
    elif instance.distances is not None:
        detour = np.median(instance.distances[corner][apart] / direct[apart])
        if not 0.9 < detour < 20:
            log.warning(
                "%s: the distances are %.3g times the direct km; are they km?", file, detour
            )
