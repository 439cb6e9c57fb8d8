"""Reading an instance in any format, and writing it in the one that a file name asks for."""

from dataclasses import replace
from pathlib import Path

from spdp._files import FilePath, write_atomically
from spdp._formats._benchmarks import instance_from_li_lim, instance_from_sartori_buriol
from spdp._formats._instance_json import instance_from_json, instance_to_json
from spdp._formats._options import DateOrder, DecimalMark, ProfitRule, ReadOptions
from spdp._formats._problems import refusal
from spdp._formats._source import open_source
from spdp._instance import Instance


def read_instance(
    path: FilePath,
    *,
    profit: ProfitRule | None = None,
    vehicles: int | None = None,
    fleet: FilePath | None = None,
    speed: float | None = None,
    distances: FilePath | None = None,
    durations: FilePath | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
) -> Instance:
    """Read an instance in any format, found from the content. Raises `InputError`."""
    options = ReadOptions(profit=profit, vehicles=vehicles)
    with open_source(path, encoding) as source:
        if source.kind == "li-lim":
            return instance_from_li_lim(source, options)
        if source.kind == "sartori-buriol":
            return instance_from_sartori_buriol(source, options)
        instance = instance_from_json(source)
    if vehicles:
        if len(instance.vehicles) > 1:
            raise refusal(source.name, "--vehicles needs a fleet of one kind")
        instance = replace(instance, vehicles=[replace(instance.vehicles[0], count=vehicles)])
    return instance


def files_written(instance: Instance, path: FilePath) -> list[Path]:
    return [Path(path)]


def write_instance(instance: Instance, path: FilePath) -> None:
    write_atomically(path, instance_to_json(instance))
