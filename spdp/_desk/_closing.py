"""A closed day's figures, and the orders that it leaves for tomorrow."""

from typing import Any

from spdp._desk._day import DeskDay
from spdp._desk._reading import opened, rows_by_table
from spdp._errors import InputError
from spdp._formats._leftovers import own_rows, workbook_of
from spdp._input._problems import keeping_quiet
from spdp._replanning._closing import Closing, close_day
from spdp._replanning._events import Event
from spdp._sheets._cells._notes import note_in
from spdp._sheets._columns import ORDERS


def closing_of(day: DeskDay) -> Closing:
    state, whole = day.state, day.whole()
    if state.handed is None or state.undelivered is None:
        raise InputError("the day is not closed")
    return close_day(
        whole,
        opened(day.around.store, state.handed.plan),
        events=[Event("failed", order) for order in state.undelivered],
        cost_per_distance=None if whole._has_costs else state.rate,
    )


def closing_view(day: DeskDay) -> dict[str, Any]:
    closing = closing_of(day)
    return {
        **{by: closing._table(by).rows for by in ("day", "vehicle", "customer")},
        "left": [(name, closing.states[name]) for name in closing.undelivered],
        "hasCosts": day.whole()._has_costs,
        "unit": day.whole()._length_unit,
    }


def tomorrows_workbook(day: DeskDay, closing: Closing) -> bytes:
    """The undelivered orders' own rows, with the day's other tables."""
    found = day.inspection()
    with keeping_quiet():
        orders = own_rows(found.sheets, set(closing.undelivered))
        return workbook_of(rows_by_table(found) | {"orders": orders})


def carried_by(day: DeskDay, closing: Closing) -> dict[str, Any]:
    """For the store's memory."""
    if not closing.undelivered:
        return {}
    sheets = day.inspection().sheets
    with keeping_quiet():
        _, *rows = own_rows(sheets, set(closing.undelivered))
    names = [column.name for column in sheets.tables[ORDERS].columns]
    texts = (zip(names, map(note_in, row), strict=False) for row in rows)
    return {
        "day": day.stored.id,
        "name": day.state.name,
        "count": len(closing.undelivered),
        "rows": [{name: text for name, text in row if text} for row in texts],
    }
