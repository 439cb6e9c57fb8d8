"""The folder that a study or a benchmark writes. A file that is up to date is left untouched."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from spdp._errors import InputError, Problem
from spdp._output._files import ensure_writable, write_atomically
from spdp._output._tables import Table

_FORMATS = {".csv": "csv", ".md": "markdown", ".tex": "latex"}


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
