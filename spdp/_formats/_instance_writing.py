"""Writing an instance in the format that a file's name asks for."""

import re
import shlex
from collections.abc import Container
from dataclasses import replace
from pathlib import Path

from spdp._formats._instance_json import excess, instance_to_json
from spdp._input._problems import log, refusal
from spdp._input._source import MOST_BYTES, too_large
from spdp._input._speed import DEFAULT_SPEED
from spdp._output._cells import csv_text, for_excel, workbook_bytes
from spdp._output._files import FilePath, ensure_writable, write_atomically
from spdp._output._text import printable
from spdp._problem._instance import Instance
from spdp._problem._profile import MATRICES, Matrix
from spdp._problem._validation import is_unplaced
from spdp._sheets._grid import MOST_COLUMNS
from spdp._sheets._losses import as_a_workbook_holds_it, as_tables_hold_it, time_unit_of
from spdp._sheets._tables._finding import MATRIX_SHEETS, MOST_TABLE_BYTES
from spdp._sheets._writer import Rows, SheetWriter

Key = tuple[str | None, str]  # a table's profile and kind

_FLEET: Key = None, "fleet"
_MOST_SITES_IN_A_WORKBOOK_MATRIX = 300
_MOST_ENTRIES_IN_A_WORKBOOK = 2 * _MOST_SITES_IN_A_WORKBOOK_MATRIX**2


def write_instance(instance: Instance, path: FilePath) -> None:
    """Write `.json`, `.xlsx` or `.csv`, by the end of the name. Raises `InputError`.

    CSV takes a file for each table: day.csv, day-fleet.csv, day-distances.csv, day-durations.csv,
    and one for each matrix of a profile. The logger "spdp" says how to read them back, and what
    the format cannot hold.
    """
    _write(instance, Path(path), ())


def write_draft(draft: Instance, path: FilePath, by_road: bool) -> None:
    """As sheets, with empty cells for the positions of the sites that are `Unplaced`."""
    blank = {site.id for site in draft.sites if is_unplaced(site)}
    sites = [replace(site, lat=0, lon=0) if site.id in blank else site for site in draft.sites]
    speed = draft.speed
    if by_road and speed == 1:  # none was given or needed, and 1 would be written as 60 km/h
        speed = DEFAULT_SPEED.per_time_unit("km", draft.hour, True)
    _write(replace(draft, sites=sites, speed=speed), Path(path), blank)


def _write(instance: Instance, path: Path, blank: Container[str]) -> None:
    beside = _files_beside(instance, path)
    for file in (path, *beside.values()):
        ensure_writable(file)
    contents, lost = _contents(instance, path, beside, blank)
    if (size := max(map(len, contents.values()))) > MOST_BYTES:
        raise refusal(str(path), f"it would be {too_large(size, MOST_BYTES, 'any file')}")
    for file, content in contents.items():
        write_atomically(file, content)
    if lost:
        log.warning("%s loses %s; .json loses nothing", path, printable("; ".join(lost)))
    named = {kind: file for (profile, kind), file in beside.items() if profile is None}
    if flags := [word for kind, file in named.items() for word in (f"--{kind}", str(file))]:
        log.info("read it back as: %s", shlex.join((str(path), *flags)))


def files_written(instance: Instance, path: FilePath) -> list[Path]:
    """Every file that `write_instance` would write."""
    return [Path(path), *_files_beside(instance, Path(path)).values()]


def _contents(
    instance: Instance, path: Path, beside: dict[Key, Path], blank: Container[str]
) -> tuple[dict[Path, str | bytes], list[str]]:
    """By file, and what they lose. A file that could not be read back is refused."""
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        text = instance_to_json(instance)
        if cause := excess([text], len(text)):
            raise refusal(str(path), f"cannot write: {cause}")
        return {path: text}, []
    if not instance.requests:
        raise refusal(str(path), "cannot write: a table of orders needs at least one request")
    if instance._has_costs and time_unit_of(instance) is None:
        cause = f"sheets count seconds, minutes or hours, but an hour is {instance.hour:g} here"
        raise refusal(str(path), f"cannot write: {cause}; write .json")
    is_csv = suffix == ".csv"
    held, lost = (
        as_tables_hold_it(instance, path.stem) if is_csv else as_a_workbook_holds_it(instance)
    )
    writer, matrices = SheetWriter(held, workbook=not is_csv, blank=blank), _matrices(held)
    places = {key: beside[key].name if beside else _title(held, key) for key in matrices}
    tables = {"orders": writer.orders(), "fleet": writer.fleet(places)}
    for name, rows in tables.items():
        if len(rows[0]) > MOST_COLUMNS:
            cause = f"the {name} need {len(rows[0]):,} columns, and the limit is {MOST_COLUMNS:,}"
            raise refusal(str(path), f"cannot write: {cause}; write .json")
    contents: dict[Path, str | bytes] = {}
    if is_csv:
        contents = {path: for_excel(csv_text(tables["orders"]))}
        contents[beside[_FLEET]] = for_excel(csv_text(tables["fleet"]))
        if (size := max(map(len, contents.values()))) > MOST_TABLE_BYTES:
            raise refusal(str(path), f"it would be {too_large(size, MOST_TABLE_BYTES, 'a table')}")
    else:
        if not beside:
            tables |= {places[key]: writer.matrix(m, key[1]) for key, m in matrices.items()}
        contents[path] = _workbook(held, writer, tables, path)
    for key, matrix in matrices.items() if beside else ():
        contents[beside[key]] = for_excel(writer.matrix_csv(matrix, key[1]))
    if lost and held.fingerprint != instance.fingerprint:
        lost.append("its fingerprint, so earlier fronts do not fit it")
    return contents, lost


def _matrices(instance: Instance) -> dict[Key, Matrix]:
    """The instance's own, and those of the profiles in use."""
    matrices: dict[Key, Matrix | None] = {(None, k): getattr(instance, k) for k in MATRIX_SHEETS}
    for name in filter(None, (vehicle.profile for vehicle in instance.vehicles)):
        matrices |= {(name, kind): getattr(instance.profiles[name], kind) for kind in MATRICES}
    return {key: matrix for key, matrix in matrices.items() if matrix is not None}


def _title(instance: Instance, key: Key) -> str:
    """Short and plain, as the title of a sheet and the name of a file must be."""
    profile, kind = key
    if profile is None:
        return kind
    if not re.fullmatch("[a-z0-9_]{1,20}", profile):
        number = [vehicle.profile for vehicle in instance.vehicles].index(profile) + 1
        profile = f"profile-{number}"
    return f"{profile}-{kind}"


def _files_beside(instance: Instance, path: Path) -> dict[Key, Path]:
    keys, sites = list(_matrices(instance)), len(instance.sites)
    is_large = len(keys) * sites**2 > _MOST_ENTRIES_IN_A_WORKBOOK
    match path.suffix.lower():
        case ".csv":
            keys.insert(0, _FLEET)
        case ".xlsx" if is_large or sites > _MOST_SITES_IN_A_WORKBOOK_MATRIX:
            pass
        case ".xlsx" | ".json" | "":
            keys = []
        case _:
            raise refusal(str(path), "cannot write: the name must end in .json, .xlsx or .csv")
    return {key: path.with_name(f"{path.stem}-{_title(instance, key)}.csv") for key in keys}


def _workbook(
    instance: Instance, writer: SheetWriter, sheets: dict[str, Rows], path: Path
) -> bytes:
    from spdp._sheets._workbook import MOST_CELLS

    held, _ = as_tables_hold_it(instance, path.stem)
    if held.sites != instance.sites:
        sheets["sites"] = writer.sites()
    if any(getattr(held, key) != getattr(instance, key) for key in writer.settings()[0]):
        sheets["instance"] = writer.settings()
    cells = sum(len(row) - row.count(None) for rows in sheets.values() for row in rows)
    if cells > MOST_CELLS:
        cause = f"it needs {cells:,} cells, and the limit is {MOST_CELLS:,}; write .csv or .json"
        raise refusal(str(path), f"cannot write: {cause}")
    return workbook_bytes(sheets)
