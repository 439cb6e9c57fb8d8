"""The one place where input files are opened, measured and decoded."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import BinaryIO, Literal

from spdp._input._encoding import decode, marked_encoding
from spdp._input._problems import refusal
from spdp._output._files import FilePath

MEGABYTE = 10**6
MOST_BYTES = 1000 * MEGABYTE
_MOST_PIPED_BYTES = 200 * MEGABYTE
_HEAD_BYTES = 2**16
_PIECE = 2**22

Kind = Literal["json", "workbook", "li-lim", "vrplib", "solomon", "sartori-buriol", "table"]

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # an .xls, or an .xlsx with a password
_OTHER_FILES = {
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF-": "a PDF document, not data that spdp reads",
}
_BINARY = "this is a binary or damaged file, not text or a workbook"
_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_LI_LIM = re.compile(rf"{_NUMBER}([^\S\n]+{_NUMBER}){{1,2}}[^\S\n]*(\n\s*\d|\s*$)")
_COMMENTED_JSON = re.compile(r'(//|/\*|#|`).{0,2000}?\{\s*"\w+"\s*:', re.DOTALL)
_VRPLIB = re.compile(r"^[^\S\n]*(DIMENSION[^\S\n]*:|\w+_SECTION[^\S\n]*:?$)", re.I | re.M)
_SOLOMON = re.compile(r"^[^\S\n]*VEHICLE\s+NUMBER\s+CAPACITY\s+\d", re.I | re.M)
_SARTORI_BURIOL = re.compile(r"^[^\S\n]*(SIZE|CAPACITY|ROUTE-TIME)[^\S\n]*:[^\S\n]*\d", re.I | re.M)


@dataclass(frozen=True)
class Source:
    """An open input file. `head` is its start as text, roughly decoded."""

    name: str
    stream: BinaryIO
    size: int
    start: bytes
    encoding: str | None

    @property
    def head(self) -> str:
        text = self.start.decode(self._rough_encoding, errors="replace")
        return re.sub(r"\r\n?", "\n", text).lstrip("\ufeff").lstrip()

    @property
    def _rough_encoding(self) -> str:
        return marked_encoding(self.start) or "latin-1"

    @property
    def kind(self) -> Kind:
        if self.start.startswith((b"PK\x03\x04", b"PK\x05\x06", COMPOUND_FILE)):
            return "workbook"
        head = self.head
        if re.match(r"""\{|\[\s*([\[\]{"]|\d+\s*[],]|$)""", head) or _COMMENTED_JSON.match(head):
            return "json"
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


def too_large(size: int, most: int, what: str) -> str:
    return f"too large: {size / MEGABYTE:,.1f} MB; the limit for {what} is {most // MEGABYTE:,} MB"


@contextmanager
def open_source(path: FilePath, encoding: str | None = None) -> Iterator[Source]:
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            stream: BinaryIO = file if os.path.isfile(path) else _drain(file, name)
            start = stream.read(_HEAD_BYTES)
            source = Source(name, stream, stream.seek(0, os.SEEK_END), start, encoding)
            source.limit(MOST_BYTES, "any file")
            for signature, what in _OTHER_FILES.items():
                if start.startswith(signature):
                    raise refusal(name, f"this file is {what}")
            yield source
    except OSError as error:
        raise refusal(name, f"cannot read: {(error.strerror or str(error)).lower()}") from None


def _drain(pipe: BinaryIO, name: str) -> BinaryIO:
    data = pipe.read(_MOST_PIPED_BYTES + 1)
    if len(data) > _MOST_PIPED_BYTES:
        raise refusal(name, too_large(len(data), _MOST_PIPED_BYTES, "a pipe"))
    return io.BytesIO(data)
