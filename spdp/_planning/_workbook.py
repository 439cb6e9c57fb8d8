"""A plan as a workbook: the whole of it, and then a sheet for each driver."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

from spdp._output._cells import workbook_bytes
from spdp._output._tables import Table
from spdp._output._text import printable
from spdp._planning._dispatch import Dispatch
from spdp._planning._loading import date_text, loading_list
from spdp._planning._schedule import Duty

_LONGEST_TITLE = 31  # in UTF-16, as Excel counts
_NOT_IN_A_TITLE = re.compile(r"[\[\]:*?/\\\ufffe\uffff]|^'|'$")


def workbook(dispatch: Dispatch) -> bytes:
    summary = dispatch.summary()
    if unit := dispatch.instance.distance_unit:
        summary["distance_unit"] = unit
    sheets = {
        "schedule": with_header(dispatch.schedule_table()),
        "unserved": with_header(dispatch.unserved_table()),
        "summary": [list(summary), list(summary.values())],
    }
    if dispatch.instance._kept:
        changes = dispatch.changes_table()
        sheets["changes"] = [*with_header(changes), [], changes.notes]
    if dispatch.caveats:
        sheets["caveats"] = [["caveat"], *([text] for text in dispatch.caveats)]
    drivers: dict[str, list[Any]] = {}
    for duty in dispatch.duties:
        title = _title(duty.name, [*sheets, *drivers, "caveats", "history"])  # Excel keeps the last
        drivers[title] = _driver_sheet(dispatch, duty)
    return workbook_bytes(sheets | drivers, to_print=drivers)


def _driver_sheet(dispatch: Dispatch, duty: Duty) -> list[Any]:
    """The stops with room for the driver's entries, and then the date and the loading list."""
    header, *stops = with_header(dispatch.driver_table(duty))
    rows = [
        [*header, "time", "signature"],
        *stops,
        [],
        ["date", None, date_text(dispatch.instance, duty) or None],
    ]
    loading = loading_list(dispatch.instance, duty)
    return [*rows, *[[], [loading.title], *with_header(loading)] * bool(loading.rows)]


def with_header(table: Table) -> list[Any]:
    return [[column.key for column in table.columns], *table.rows]


def _title(name: str, others: Iterable[str]) -> str:
    """As near to a vehicle's name as a sheet's can be. A long one keeps its number."""
    taken = {other.casefold() for other in others}
    endings = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
    titles = (_NOT_IN_A_TITLE.sub("_", _shortened(printable(name) + end)) for end in endings)
    return next(title for title in titles if title.casefold() not in taken)


def _shortened(text: str) -> str:
    code = text.encode("utf-16-le")
    if len(code) <= 2 * _LONGEST_TITLE:
        return text
    return "…".join(half.decode("utf-16-le", "ignore") for half in (code[:40], code[-20:]))
