"""A small table with a row for each event."""

from typing import cast, get_args

from spdp._errors import InputError, Problem
from spdp._input._problems import quoted, refusal
from spdp._input._source import Tabular, open_source
from spdp._replanning._events import OF_A_VEHICLE, Event, EventKind
from spdp._sheets._cells._names import plain, vocabulary
from spdp._sheets._small_table import NAMES, SmallRow, small_table

_HEADINGS = NAMES | vocabulary("""
event: events? what kind type ereignis evenement evento
time: time when zeit uhrzeit heure hora
minutes: minutes? mins? delay(-min)? minuten value
site: site position place location where ort
""")
_KINDS = vocabulary("""
last-stop: last-stop finished done delivered
at: at position
delay: delay(ed)? late
vehicle-out: (vehicle-)?out breakdown broken-down ill sick
failed: fail(ed)?
cancel: cancel(l?ed|lation)?
reopen: re-?open(ed)?
""")


def read_events(path: Tabular) -> list[Event]:
    """The events of a CSV file, a workbook or a data frame, for `keep_plan`.

    Its columns are `event`, and as needed `time`, `vehicle`, `order`, `minutes` and `site`. Each
    row counts once, however often the day is kept. Raises `InputError` with every mistake.
    """
    with open_source(path, role="events") as source:
        table = small_table(source, _HEADINGS, ["event"], "events")
    if table is None:
        raise refusal(source.name, 'a table of events needs the column "event"')
    events = [_event(row) for row in table.rows]
    if problems := [event for event in events if isinstance(event, Problem)]:
        raise InputError(problems)
    return cast(list[Event], events)


def _event(row: SmallRow) -> Event | Problem:
    word = row.get("event")
    kind = next((kind for kind, words in _KINDS.items() if words.fullmatch(plain(word))), None)
    if kind is None:
        return row.problem(f"unknown event {quoted(word)}; use {', '.join(get_args(EventKind))}")
    subject = "vehicle" if kind in OF_A_VEHICLE else "order"
    if not (name := row.get(subject)):
        return row.problem(f"the event {quoted(word)} needs its {subject}")
    value = row.get({"delay": "minutes", "at": "site", "last-stop": "order"}.get(kind, ""))
    event = Event(cast(EventKind, kind), name, value or None, row.get("time") or None)
    object.__setattr__(event, "_row", row.problem(""))
    return event
