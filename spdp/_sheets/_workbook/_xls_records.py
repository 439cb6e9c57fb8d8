"""What xlrd does not check in the records of an .xls workbook. The names are those of [MS-XLS]."""

import io
import struct
from collections.abc import Iterator

from xlrd.compdoc import CompDoc

from spdp._sheets._workbook._refusals import (
    MOST_CELLS,
    MOST_TEXTS,
    NO_WORKBOOK,
    PROTECTED,
    TOO_MANY_CELLS,
    WorkbookError,
)

NO_RESULT = 0xFF  # an error code that Excel does not use

_FORMULA, _FILE_PASS, _MUL_RK, _MERGE_CELLS, _SST, _RECALC_ID = 6, 0x2F, 0xBD, 0xE5, 0xFC, 0x1C1
_CELLS = {_FORMULA, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}
# xlrd would store each blank cell, and can fail on names, notes, drawings, palettes and links.
_NOT_NEEDED = {0xBE, 0x201, 0x18, 0x1C, 0x5D, 0xEC, 0x1B6, 0x92, 0x1B8}
_UNKNOWN = b"\xff\xff"
_HEADER = struct.Struct("<HH")
_PLACEHOLDERS = (bytes(8), b"\x03\0\0\0\0\0\xff\xff")  # zero and the empty text
_MARKED = bytes([2, 0, NO_RESULT, 0, 0, 0, 0xFF, 0xFF])


def screened_records(data: bytes) -> bytes:
    """Within the limits, without blank cells, and with `NO_RESULT` for uncalculated formulas."""
    stream = bytearray(_workbook_stream(data))
    cells, was_calculated, results = 0, False, []
    for kind, start, size in _records(stream):
        if kind in _CELLS:
            cells += 1
            if kind == _FORMULA:
                results.append(slice(start + 6, start + 14))
        elif kind in _NOT_NEEDED:
            stream[start - 4 : start - 2] = _UNKNOWN
        elif kind in (_MUL_RK, _MERGE_CELLS):
            cells += size // 6 - 1
        elif kind == _RECALC_ID:
            was_calculated = any(stream[start + 4 : start + 8])
        elif kind == _FILE_PASS:
            raise WorkbookError(PROTECTED)
        elif kind == _SST and struct.unpack_from("<I", stream, start + 4)[0] > MOST_TEXTS:
            raise WorkbookError(TOO_MANY_CELLS)
        if cells > MOST_CELLS:
            raise WorkbookError(TOO_MANY_CELLS)
    # A formula must have a result. Programs that cannot calculate make one up for each, and do
    # not name the version of Excel that calculated it.
    if not was_calculated and all(stream[result] in _PLACEHOLDERS for result in results):
        for result in results:
            stream[result] = _MARKED
    return bytes(stream)


def _records(stream: bytearray) -> Iterator[tuple[int, int, int]]:
    """The type of each record, and the start and size of its content."""
    start = _HEADER.size
    for _ in range(4 * MOST_CELLS):
        if start > len(stream):
            return
        kind, size = _HEADER.unpack_from(stream, start - _HEADER.size)
        yield kind, start, size
        start += size + _HEADER.size
    raise WorkbookError(TOO_MANY_CELLS)


class _FollowedOnce(dict[int, int]):
    """xlrd would follow a damaged chain of short sectors round and round."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def _workbook_stream(data: bytes) -> bytes:
    container = CompDoc(data, logfile=io.StringIO())
    container.SSAT = _FollowedOnce(enumerate(container.SSAT))
    if container.get_named_stream("EncryptionInfo"):
        raise WorkbookError(PROTECTED)
    if stream := container.get_named_stream("Workbook") or container.get_named_stream("Book"):
        return stream
    raise WorkbookError(NO_WORKBOOK)
