"""The files that a day gives."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import PurePath

from spdp._desk._closing import closing_of, tomorrows_workbook
from spdp._desk._day import DeskDay
from spdp._desk._reading import rows_by_table
from spdp._errors import InputError
from spdp._formats._front_json import front_json
from spdp._formats._instance_json import instance_to_json
from spdp._formats._leftovers import workbook_of
from spdp._input._problems import quoted
from spdp._output._cells import csv_text, for_excel
from spdp._planning._export import plan_json
from spdp._planning._workbook import workbook
from spdp._replanning._events import OF_A_VEHICLE
from spdp._report._phone_page import phone_page

_README = """\
day.json      the day as the desk has read it, with its mended and new rows and its roads
day.xlsx      its tables, to read with --mapping mapping.json
plan.json     the plan that is out, with all that has happened, or else the one on the screen
events.csv    the events that were accepted; plan.json has them already
failed.csv    the orders that were marked as failed at closing, for spdp close --events
front.json    the plans of the last search, if it was for day.json as it is
as dropped/   the files as they came

spdp check day.json plan.json
spdp plan day.json plan.json -o plan.xlsx
spdp heuristic day.json --keep plan.json --now 10:30 --stay-put
spdp close day.json plan.json
"""


def file_of(day: DeskDay, kind: str, vehicle: str) -> bytes:
    """Drivers get the plan that is out, whatever revision is open."""
    if kind == "tomorrow":
        return tomorrows_workbook(day, closing_of(day))
    day.state.revision = None
    if kind == "export":
        return _archive(dict(_files(day)))
    if day.state.handed is None:
        raise InputError("hand a plan out first")
    dispatch = day.dispatch()
    if kind == "workbook":
        return workbook(dispatch)
    if duty := next((duty for duty in dispatch.duties if duty.name == vehicle), None):
        return phone_page(dispatch, duty).encode()
    raise InputError(f"{quoted(vehicle)} has no route")


def _files(day: DeskDay) -> Iterator[tuple[str, str | bytes]]:
    state, store, found = day.state, day.around.store, day.inspection()
    yield "README.txt", _README
    for file in filter(None, (state.source.orders, state.source.fleet.file)):
        yield f"as dropped/{PurePath(file.name.replace(chr(92), '/')).name}", store.content(file)
    yield "day.xlsx", workbook_of(rows_by_table(found))
    yield "mapping.json", found.mapping_text
    if found.instance is None:
        return
    yield "day.json", instance_to_json(day.whole()._with(name=state.name))
    if state.handed:
        yield "plan.json", store.content(state.handed.plan)
    elif day.routes() is not None:
        yield "plan.json", plan_json(day.dispatch())
    if (front := day.front()) and front.fingerprint == day.whole().fingerprint:
        yield "front.json", front_json(front)
    if state.undelivered:
        failed = [("event", "order"), *(("failed", order) for order in state.undelivered)]
        yield "failed.csv", for_excel(csv_text(failed))
    if events := [event for event in state.events if event.kind != "order"]:
        columns = "time", "event", "vehicle", "order", "minutes", "site"
        places = {"delay": "minutes", "at": "site", "last-stop": "order"}
        cells = (
            {
                "time": e.time,
                "event": e.kind,
                "vehicle" if e.kind in OF_A_VEHICLE else "order": e.name,
            }
            | {places.get(e.kind, ""): e.value}
            for e in events
        )
        yield (
            "events.csv",
            for_excel(csv_text([columns, *(map(row.get, columns) for row in cells)])),
        )


def _archive(files: dict[str, str | bytes]) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()
