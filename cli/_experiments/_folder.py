"""The folders that experiments read and write. A file that is up to date is left untouched."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from spdp._errors import InputError, Problem
from spdp._formats import is_front
from spdp._input._problems import listed
from spdp._input._source import open_source
from spdp._output._files import ensure_writable, write_atomically
from spdp._output._tables import Table
from spdp.cli._flags._reading import Reader
from spdp.cli._terminal._printing import say

_FORMATS = {".csv": "csv", ".md": "markdown", ".tex": "latex"}
_SHEET_SUFFIXES = (".csv", ".txt")
_INSTANCE_SUFFIXES = (
    *(*_SHEET_SUFFIXES, ".json", ".xlsx", ".xls", ".ods"),
    *(".vrp", ".vrptw", ".pdptw", ".oplib", ".dat", ""),
)


def instance_files(paths: Sequence[Path], reader: Reader) -> list[Path]:
    """Each once, with a folder's instances in its place."""
    found = (_instances_in(path, reader) if path.is_dir() else [path] for path in paths)
    return list(dict.fromkeys(file for files in found for file in files))


def _instances_in(folder: Path, reader: Reader) -> list[Path]:
    """A table is no instance without a fleet, so notes and lists of records may lie there too."""
    side_files = {path.resolve() for path in reader.files}
    found, others = list[Path](), list[Path]()
    for file in sorted(folder.iterdir()):
        suffix, is_hidden = file.suffix.lower(), file.name.startswith(".")
        if suffix not in _INSTANCE_SUFFIXES or is_hidden or not file.is_file():
            continue
        if file.resolve() in side_files or is_front(file):
            continue
        may_be_orders = "fleet" in reader.options and suffix in _SHEET_SUFFIXES
        with open_source(file) as source:
            is_other = source.kind == "table" and suffix in (*_SHEET_SUFFIXES, ".dat", "")
        (others if is_other and not may_be_orders else found).append(file)
    names = listed(file.name for file in others)
    if not found:
        advice = f"; if {names} are orders, add --fleet" * bool(others)
        raise InputError(Problem(f"the folder holds no instances{advice}", file=str(folder)))
    if others:
        say(f"{folder}: leaving out what is no instance without --fleet: {names}")
    return found


def prepare(folder: Path, names: Iterable[str], inputs: Sequence[Path]) -> None:
    """Make the folder, and see that these files can be written in it and are no inputs."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if folder.is_file() else (error.strerror or "").lower()
        raise InputError(Problem(f"cannot make this folder: {cause}", file=str(folder))) from None
    for name in names:
        ensure_writable(folder / name, inputs)


def write_table(table: Table, path: Path) -> None:
    """In the format that the path's ending stands for."""
    if not holds(path, text := table.render(_FORMATS[path.suffix])):
        write_atomically(path, text)


def holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_bytes() == text.encode()
