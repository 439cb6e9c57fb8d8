"""A plan as a file for people or for other programs."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from spdp._errors import InputError, Problem
from spdp._fronts._front import Plan
from spdp._input._json import PLAN_FORMAT
from spdp._output._cells import csv_text, for_excel
from spdp._output._files import FilePath, write_atomically
from spdp._output._text import spelt_out
from spdp._planning._changes import states_after, who_is_affected
from spdp._planning._dispatch import Dispatch
from spdp._planning._geojson import geojson
from spdp._planning._records import call_records, checksum, unserved_record
from spdp._planning._workbook import with_header, workbook
from spdp._problem._instance import Instance

Writer = Callable[[Dispatch], str | bytes]


def write_plan(instance: Instance, plan: Plan, path: FilePath) -> None:
    """Check the plan, and write its schedules and its unserved requests.

    The name's ending gives the format: .csv, .xlsx, .json or, with `lat, lon`, .geojson.
    """
    write_atomically(path, writer_for(instance, path)(Dispatch(instance, plan)))


def writer_for(instance: Instance, path: FilePath, *, as_vroom: bool = False) -> Writer:
    """What makes the content of this file, or `InputError` if nothing can."""
    writer = _WRITERS.get(Path(path).suffix.lower())
    if writer is None:
        cause = "a plan's name must end in .csv, .xlsx, .json or .geojson"
    elif writer is geojson and any(site.lat is None for site in instance.sites):
        cause = "GeoJSON needs lat and lon for every site"
    else:
        return vroom_json if as_vroom and writer is plan_json else writer
    raise InputError(Problem(cause, file=str(path)))


def plan_json(dispatch: Dispatch) -> str:
    instance = dispatch.instance
    routes = [
        {
            "vehicle": duty.vehicle,
            "name": duty.name,
            "checksum": checksum(duty.name, duty.visits),
            **duty.totals,
            **dispatch.timed.of_duty(duty),
            "schedule": call_records(instance, dispatch.timed, duty),
        }
        for duty in dispatch.duties
    ]
    unserved = [unserved_record(instance, entry) for entry in dispatch.unserved]
    document: dict[str, Any] = {"format": PLAN_FORMAT, **dispatch.summary()}
    optional: dict[str, Any] = {
        "distance_unit": instance.distance_unit,
        "caveats": dispatch.caveats,
        "broken": dispatch.broken,
    }
    document |= {key: value for key, value in optional.items() if value}
    if kept := instance._kept:
        document["changes"] = [change._asdict() for change in dispatch.changes]
        document["new_sheets"] = who_is_affected(dispatch.changes)
        document |= {"kept_at": kept.now, **kept.history, "begun": kept.begun}
    states = states_after(instance, {name for duty in dispatch.duties for name in duty.requests})
    document |= {"routes": routes, "unserved": unserved, "states": states}
    return json.dumps(document, indent=1) + "\n"


def vroom_json(dispatch: Dispatch) -> str:
    from spdp._planning._vroom import solution_json

    return solution_json(dispatch.instance, dispatch.plan)


def _csv(dispatch: Dispatch) -> str:
    rows = with_header(dispatch.flat_table())
    return for_excel(csv_text([map(spelt_out, row) for row in rows]))


_WRITERS: dict[str, Writer] = {
    ".csv": _csv,
    ".xlsx": workbook,
    ".json": plan_json,
    ".geojson": geojson,
}
