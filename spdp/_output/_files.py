"""Writing files so that nothing is lost."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from spdp._errors import InputError, Problem

FilePath = str | os.PathLike[str]


def write_atomically(path: FilePath, data: bytes | str) -> None:
    """Afterwards the file holds all of `data` or what it held before. Text is written as UTF-8."""
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    with _as_input_error(path):
        if _is_stream(path):
            Path(path).write_bytes(content)
            return
        target = Path(os.path.realpath(path))
        with _draft_beside(target) as draft:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def ensure_writable(path: FilePath, inputs: Iterable[FilePath | None] = ()) -> None:
    """Raise `InputError` if `path` cannot be written, or is one of `inputs` under any name."""
    with _as_input_error(path):
        if _is_stream(path):
            return
        target = Path(os.path.realpath(path))
        if target.is_dir() or os.fspath(path).endswith(os.sep):
            raise _unwritable(path, "it is a folder")
        if not target.parent.is_dir():
            raise _unwritable(path, f"there is no folder {Path(path).parent}")
        if target.exists():
            if any(other and os.path.exists(other) and target.samefile(other) for other in inputs):
                raise _unwritable(path, "it is an input file, and those are never overwritten")
            if not os.access(target, os.W_OK):
                raise _unwritable(path, "it is read-only")
        with _draft_beside(target):
            pass


def _is_stream(path: FilePath) -> bool:
    """A device or a pipe, such as /dev/stdout, is written to and never replaced."""
    return Path(path).is_char_device() or Path(path).is_fifo()


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.parent / f".spdp-{secrets.token_hex(6)}.tmp"
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _as_input_error(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _unwritable(path, (error.strerror or str(error)).lower()) from None


def _unwritable(path: FilePath, cause: str) -> InputError:
    return InputError(Problem(f"cannot write: {cause}", file=os.fspath(path)))
