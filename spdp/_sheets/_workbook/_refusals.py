"""The limits on a workbook, and the reasons for which a whole one is refused."""

from collections.abc import Iterator
from contextlib import contextmanager

from spdp._input._problems import refusal
from spdp._input._source import MEGABYTE

MOST_UNPACKED_BYTES = 50 * MEGABYTE
MOST_CELLS = 400_000
MOST_TEXTS = 100_000
MOST_AREA = 5_000_000  # cells, with the empty ones to the left of a filled one

TOO_MANY_CELLS = (
    f"too large: the limit for a workbook is about {MOST_CELLS:,} cells and "
    f"{MOST_TEXTS:,} different texts; save the tables alone, or as CSV"
)
TOO_SCATTERED = "too large: the cells lie too far apart; save the tables alone, or as CSV"
DAMAGED = "the workbook is cut off or damaged"
PROTECTED = "this file is protected by a password; save it without one"
NO_WORKBOOK = "this is not an ordinary .xlsx, .xls or .ods workbook; save it as .xlsx or CSV"


class WorkbookError(Exception):
    """The message is the cause; the caller knows the file."""


@contextmanager
def reading(file: str) -> Iterator[None]:
    """zipfile, the XML parser and xlrd raise errors of any type for a damaged file."""
    try:
        yield
    except WorkbookError as error:
        raise refusal(file, str(error)) from None
    except Exception as error:
        raise refusal(file, DAMAGED) from error
