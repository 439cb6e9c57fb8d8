"""The one place where input is opened, measured and decoded: a file, or what is in memory."""

import io
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date
from typing import IO, Any, BinaryIO, Literal

from spdp._input._encoding import decode, marked_encoding
from spdp._input._frames import Frame, FrameCell, frame_rows
from spdp._input._problems import refusal
from spdp._output._files import FilePath

MEGABYTE = 10**6
MOST_BYTES = 1000 * MEGABYTE
_MOST_PIPED_BYTES = 200 * MEGABYTE
_HEAD_BYTES = 2**16
_PIECE = 2**22

Tabular = FilePath | IO[str] | IO[bytes] | Frame
Readable = Tabular | Mapping[str, Any]
Kind = Literal[
    "json", "workbook", "table", "frame", "li-lim", "sartori-buriol", "vrplib", "solomon",
    "cordeau", "chao", "tsiligirides", "montemanni",
]  # fmt: skip

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # an .xls, or an .xlsx with a password
_OTHER_FILES = {
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF-": "a PDF document, not data that spdp reads",
}
_BINARY = "this is a binary or damaged file, not text or a workbook"
_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_LI_LIM = re.compile(rf"{_NUMBER}([^\S\n]+{_NUMBER}){{1,2}}[^\S\n]*(\n\s*\d|\s*$)")
_CHAO = re.compile(r"n[ \t;,:=]+\d[^a-z]*\n[ \t]*m[ \t;,:=]+\d", re.I)
_COMMENTED_JSON = re.compile(r'(//|/\*|#|`).{0,2000}?\{\s*"\w+"\s*:', re.DOTALL)
_VRPLIB = re.compile(r"^[^\S\n]*(DIMENSION[^\S\n]*:|\w+_SECTION[^\S\n]*:?$)", re.I | re.M)
_SOLOMON = re.compile(r"^[^\S\n]*VEHICLE\s+NUMBER\s+CAPACITY\s+\d", re.I | re.M)
_SARTORI_BURIOL = re.compile(r"^[^\S\n]*(SIZE|CAPACITY|ROUTE-TIME)[^\S\n]*:[^\S\n]*\d", re.I | re.M)


@dataclass(frozen=True)
class Source:
    """An open input. `head` is its start as text, roughly decoded.

    A data frame has no bytes, but `rows` of cells, with its headings first.
    """

    name: str
    stream: BinaryIO
    size: int
    start: bytes
    encoding: str | None
    rows: list[list[FrameCell]] | None = None

    @property
    def head(self) -> str:
        text = self.start.decode(self._rough_encoding, errors="replace")
        return re.sub(r"\r\n?", "\n", text).lstrip("\ufeff").lstrip()

    @property
    def _rough_encoding(self) -> str:
        return marked_encoding(self.start) or "latin-1"

    @property
    def kind(self) -> Kind:
        if self.rows is not None:
            return "frame"
        if self.start.startswith((b"PK\x03\x04", b"PK\x05\x06", COMPOUND_FILE)):
            return "workbook"
        head = self.head
        if re.match(r"""\{|\[\s*([\[\]{"]|\d+\s*[],]|$)""", head) or _COMMENTED_JSON.match(head):
            return "json"
        match _numbers_on_first_lines(head):
            case 5, _:
                return "cordeau"
            case 4, 1 | 2:
                return "montemanni"
            case 2, 3:
                return "tsiligirides"
        if _CHAO.match(head):
            return "chao"
        if _LI_LIM.match(head):
            return "li-lim"
        if _SOLOMON.search(head, 0, 1000):
            return "solomon"
        if _VRPLIB.search(head) and re.match(r"#|\w+[^\S\n]*:|\w+_SECTION", head):
            return "vrplib"
        return "sartori-buriol" if _SARTORI_BURIOL.search(head) else "table"

    def pieces(self) -> Iterator[str]:
        """The roughly decoded text, to measure a large file without holding it."""
        self.stream.seek(0)
        while piece := self.stream.read(_PIECE):
            yield piece.decode(self._rough_encoding, errors="replace")

    def text(self, *, has_names: bool = True) -> str:
        """The whole text, with line feeds. Without names in it, the code page does not matter."""
        if "\0" in self.head.rstrip("\0") or self.head.startswith("\0"):
            raise refusal(self.name, _BINARY)
        self.stream.seek(0)
        encoding = self.encoding or (None if has_names else "latin-1")
        text = decode(self.stream.read(), self.name, encoding).lstrip("\ufeff").rstrip("\x1a\0")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if not text or text.isspace():
            raise refusal(self.name, "the file is empty")
        if "\0" in text:
            raise refusal(self.name, _BINARY)
        return text

    def limit(self, most: int, what: str) -> None:
        if self.size > most:
            raise refusal(self.name, too_large(self.size, most, what))


def _numbers_on_first_lines(head: str) -> list[int]:
    """How many each of the first two has, if they hold nothing else."""
    lines = [line.split() for line in re.split(r"\n\s*", head, maxsplit=2)[:2]]
    is_numeric = all(re.fullmatch(_NUMBER, word) for line in lines for word in line)
    return [len(line) for line in lines if line and is_numeric]


def too_large(size: int, most: int, what: str) -> str:
    return f"too large: {size / MEGABYTE:,.1f} MB; the limit for {what} is {most // MEGABYTE:,} MB"


@contextmanager
def open_source(
    given: Readable, encoding: str | None = None, role: str = "input"
) -> Iterator[Source]:
    """What has no name of its own is called by its `role`. A file that was open stays open."""
    name = name_of(given) or role
    try:
        with ExitStack() as stack:
            stream: BinaryIO
            rows = None
            if isinstance(given, str | bytes | os.PathLike):
                file = stack.enter_context(open(given, "rb"))
                stream = file if os.path.isfile(given) else _drain(file, name)
            elif isinstance(given, Mapping):
                stream = io.BytesIO(_as_json(given, name))
            elif callable(getattr(given, "read", None)):  # a frame's column may be called "read"
                stream = _drain(given, name)
            else:
                stream, rows = io.BytesIO(), frame_rows(given, name)
            start = stream.read(_HEAD_BYTES)
            source = Source(name, stream, stream.seek(0, os.SEEK_END), start, encoding, rows)
            source.limit(MOST_BYTES, "any file")
            for signature, what in _OTHER_FILES.items():
                if start.startswith(signature):
                    raise refusal(name, f"this file is {what}")
            yield source
    except OSError as error:
        raise refusal(name, f"cannot read: {(error.strerror or str(error)).lower()}") from None


def name_of(given: Readable) -> str:
    if isinstance(given, str | bytes | os.PathLike):
        return os.fsdecode(given)
    name = getattr(given, "name", None)
    return os.fspath(name).strip("<>") if isinstance(name, str | os.PathLike) else ""


def _drain(file: Any, name: str) -> BinaryIO:
    """All from where the file stands. Text becomes UTF-8."""
    held = io.BytesIO()
    try:
        while held.tell() <= _MOST_PIPED_BYTES and (piece := file.read(_PIECE)):
            held.write(piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece)
    except UnicodeError as error:
        raise refusal(name, f'cannot read: {error}; open it with "rb"') from None
    except ValueError as error:
        raise refusal(name, f"cannot read: {error}") from None
    if (size := held.tell()) > _MOST_PIPED_BYTES:
        raise refusal(name, too_large(size, _MOST_PIPED_BYTES, "a pipe or an open file"))
    held.seek(0)
    return held


def _as_json(document: Mapping[str, Any], name: str) -> bytes:
    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return dict(value)
        if isinstance(value, date):
            return value.isoformat()
        if hasattr(value, "tolist"):  # NumPy's arrays and numbers
            return value.tolist()
        raise TypeError(f"it holds a {type(value).__name__}")

    try:
        return json.dumps(document, default=plain).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise refusal(name, f"this is not as JSON would be: {error}") from None
