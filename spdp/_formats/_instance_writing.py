"""Writing an instance in the format that a file's name asks for."""

import shlex
from pathlib import Path

from spdp._files import FilePath, ensure_writable, write_atomically
from spdp._formats._cells import csv_text, workbook_bytes
from spdp._formats._instance_json import instance_to_json
from spdp._formats._problems import log, refusal
from spdp._formats._sheets._finding import MATRIX_SHEETS
from spdp._formats._sheets._writer import SheetWriter, as_tables_hold_it
from spdp._formats._source import MOST_BYTES, too_large
from spdp._instance import Instance

_MOST_SITES_IN_A_WORKBOOK_MATRIX = 300


def write_instance(instance: Instance, path: FilePath) -> None:
    """Write `.json`, `.xlsx` or `.csv`, by the end of the name. Raises `InputError`.

    CSV takes a file for each table: day.csv, day-fleet.csv, day-distances.csv, day-durations.csv.
    The logger "spdp" says how to read them back, and what they cannot hold.
    """
    path, beside = Path(path), _files_beside(instance, Path(path))
    for file in (path, *beside.values()):
        ensure_writable(file)
    if not instance.requests and path.suffix.lower() in (".csv", ".xlsx"):
        raise refusal(str(path), "cannot write: a table of orders needs at least one request")
    contents: dict[Path, str | bytes] = {}
    lost: list[str] = []
    if path.suffix.lower() == ".csv":
        instance, lost = as_tables_hold_it(instance, path.stem)
    writer = SheetWriter(instance, workbook=False)
    for kind, file in beside.items():
        matrix = getattr(instance, kind, None)
        contents[file] = _csv(
            csv_text(writer.fleet()) if matrix is None else writer.matrix_csv(matrix)
        )
    if path.suffix.lower() == ".csv":
        contents[path] = _csv(csv_text(writer.orders()))
    elif path.suffix.lower() == ".xlsx":
        contents[path] = _workbook(instance, path.stem, with_matrices=not beside)
    else:
        contents[path] = instance_to_json(instance)
    if (size := max(map(len, contents.values()))) > MOST_BYTES:
        raise refusal(str(path), f"it would be {too_large(size, MOST_BYTES, 'any file')}")
    for file, content in contents.items():
        write_atomically(file, content)
    if lost:
        log.warning("%s loses %s; .xlsx and .json lose nothing", path, "; ".join(lost))
    if beside:
        flags = (word for kind, file in beside.items() for word in (f"--{kind}", str(file)))
        log.info("read it back as: %s", shlex.join((str(path), *flags)))


def files_written(instance: Instance, path: FilePath) -> list[Path]:
    """Every file that `write_instance` would write."""
    return [Path(path), *_files_beside(instance, Path(path)).values()]


def _files_beside(instance: Instance, path: Path) -> dict[str, Path]:
    kinds = [kind for kind in MATRIX_SHEETS if getattr(instance, kind) is not None]
    match path.suffix.lower():
        case ".csv":
            kinds.insert(0, "fleet")
        case ".xlsx" if len(instance.sites) > _MOST_SITES_IN_A_WORKBOOK_MATRIX:
            pass
        case ".xlsx" | ".json" | "":
            kinds = []
        case _:
            raise refusal(str(path), "cannot write: the name must end in .json, .xlsx or .csv")
    return {kind: path.with_name(f"{path.stem}-{kind}.csv") for kind in kinds}


def _csv(text: str) -> str:
    """Excel needs the byte-order mark to know that a file is UTF-8."""
    return text if text.isascii() else f"\ufeff{text}"


def _workbook(instance: Instance, name: str, with_matrices: bool) -> bytes:
    writer = SheetWriter(instance, workbook=True)
    sheets = {"orders": writer.orders(), "fleet": writer.fleet()}
    for kind in MATRIX_SHEETS:
        if with_matrices and (matrix := getattr(instance, kind)) is not None:
            sheets[kind] = writer.matrix(matrix)
    held, _ = as_tables_hold_it(instance, name)
    if held.sites != instance.sites:
        sheets["sites"] = writer.sites()
    if any(getattr(held, key) != getattr(instance, key) for key in writer.settings()[0]):
        sheets["instance"] = writer.settings()
    return workbook_bytes(sheets)
