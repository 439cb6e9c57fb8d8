"""The zipped XML that .xlsx and .ods files are made of, measured before any is parsed."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from spdp._input._source import too_large
from spdp._sheets._workbook._refusals import (
    DAMAGED,
    MOST_UNPACKED_BYTES,
    NO_WORKBOOK,
    PROTECTED,
    WorkbookError,
)

Parts = dict[str, bytes]  # by name in lower case

_MOST_PARTS = 20_000
_ENTRY = b"PK\x01\x02"
_ENCRYPTED = 1
_BOUNDED = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # zipfile unpacks others whole at once
_FIRST_PIECE, _LARGEST_PIECE = 2**14, 2**19


def unpack(data: bytes) -> Parts:
    """No part is read beyond its stated size."""
    if data.count(_ENTRY) > _MOST_PARTS:
        raise WorkbookError(NO_WORKBOOK)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = archive.infolist()
        if (size := sum(entry.file_size for entry in entries)) > MOST_UNPACKED_BYTES:
            raise WorkbookError(too_large(size, MOST_UNPACKED_BYTES, "an unpacked workbook"))
        if any(entry.flag_bits & _ENCRYPTED for entry in entries):
            raise WorkbookError(PROTECTED)
        if any(entry.compress_type not in _BOUNDED for entry in entries):
            raise WorkbookError(NO_WORKBOOK)
        return {
            entry.filename.lower(): _plain(archive.open(entry).read(entry.file_size + 1))
            for entry in entries
            if entry.filename.endswith((".xml", ".rels", "mimetype"))
        }


def _plain(xml: bytes) -> bytes:
    """XML whose bytes show its size: not in UTF-16, and without entities that multiply."""
    if b"\0" in xml[:4]:
        xml = re.sub(r"^<\?xml[^>]*>", "", xml.decode("utf-16", errors="replace")).encode()
    if b"<!ENTITY" in xml:
        raise WorkbookError(DAMAGED)
    return xml


def count_elements(xml: bytes) -> int:
    return xml.count(b"<") - xml.count(b"</")


def root_of(xml: bytes) -> Element:
    *_, root = elements(xml)
    return root


def elements(xml: bytes) -> Iterator[Element]:
    """Each element as it ends. The caller clears the large ones."""
    parser: Any = XMLPullParser()
    start, size = 0, _FIRST_PIECE
    while start < len(xml):
        piece = xml[start : start + size]
        if len(piece) == _LARGEST_PIECE and b"<" not in piece:  # no cell holds so much
            raise WorkbookError(DAMAGED)
        parser.feed(piece)
        for _, element in parser.read_events():
            yield element
        # The pieces grow because expat scans an unfinished tag again with each.
        start, size = start + size, min(2 * size, _LARGEST_PIECE)
    parser.close()
    for _, element in parser.read_events():
        yield element
