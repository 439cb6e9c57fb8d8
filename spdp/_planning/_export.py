"""A plan as a file for people or for other programs."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from spdp._clock import format_time
from spdp._errors import InputError, Problem
from spdp._files import FilePath, write_atomically
from spdp._formats._cells import csv_text, workbook_bytes
from spdp._front import Plan
from spdp._instance import Instance
from spdp._planning._dispatch import Dispatch
from spdp._planning._schedule import Call
from spdp._planning._unserved import Unserved
from spdp._tables import Table

Writer = Callable[[Dispatch], str | bytes]


def write_plan(instance: Instance, plan: Plan, path: FilePath) -> None:
    """Check the plan, and write its schedules and its unserved requests.

    The name's ending gives the format: .csv, .xlsx, .json or, with `lat, lon`, .geojson.
    """
    write_atomically(path, writer_for(instance, path)(Dispatch(instance, plan)))


def writer_for(instance: Instance, path: FilePath) -> Writer:
    """What makes the content of this file, or `InputError` if nothing can."""
    writer = _WRITERS.get(Path(path).suffix.lower())
    if writer is None:
        cause = "a plan's name must end in .csv, .xlsx, .json or .geojson"
    elif writer is _geojson and any(site.lat is None for site in instance.sites):
        cause = "GeoJSON needs lat and lon for every site"
    else:
        return writer
    raise InputError(Problem(cause, file=str(path)))


def plan_json(dispatch: Dispatch) -> str:
    instance = dispatch.instance
    routes = [
        {
            "vehicle": duty.vehicle,
            "name": duty.name,
            "distance": duty.distance,
            "schedule": [_call(instance, call) for call in duty.calls],
        }
        for duty in dispatch.duties
    ]
    unserved = [_unserved(entry) for entry in dispatch.unserved]
    document = {"format": "spdp-plan/1", **dispatch.summary()}
    return json.dumps(document | {"routes": routes, "unserved": unserved}, indent=1) + "\n"


def _call(instance: Instance, call: Call) -> dict[str, Any]:
    record = call._asdict() | {"load": call.load}
    for key in ("part", "loads", "setup", "driving"):
        del record[key]
    if instance.time_notation != "number":
        for key in ("arrival", "start", "departure"):
            record[f"{key}_clock"] = format_time(instance, record[key])
    return record


def _unserved(entry: Unserved) -> dict[str, Any]:
    return entry._asdict() | {"request": entry.request.id, "profit": entry.request.profit}


def _csv(dispatch: Dispatch) -> str:
    text = csv_text(_with_header(dispatch.flat_table()))
    # Without the mark, Excel reads UTF-8 as the local code page.
    return text if text.isascii() else f"\ufeff{text}"


def _workbook(dispatch: Dispatch) -> bytes:
    summary = dispatch.summary()
    return workbook_bytes(
        {
            "schedule": _with_header(dispatch.schedule_table()),
            "unserved": _with_header(dispatch.unserved_table()),
            "summary": [list(summary), list(summary.values())],
        }
    )


def _with_header(table: Table) -> list[Any]:
    return [[column.key for column in table.columns], *table.rows]


def _geojson(dispatch: Dispatch) -> str:
    """A line for each route, and a point for each stop, served or not."""
    instance = dispatch.instance
    position = {site.id: [site.lon, site.lat] for site in instance.sites}
    features = []

    def add(shape: str, coordinates: Any, **properties: Any) -> None:
        geometry = {"type": shape, "coordinates": coordinates}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})

    for duty in dispatch.duties:
        line = [position[call.site] for call in duty.calls]
        add("LineString", line, vehicle=duty.name, distance=duty.distance)
        for stop, call in enumerate(duty.calls):
            add("Point", line[stop], vehicle=duty.name, stop=stop, **_call(instance, call))
    for entry in dispatch.unserved:
        for end in ("pickup", "delivery"):
            site = getattr(entry.request, end).site
            add("Point", position[site], action=f"unserved {end}", site=site, **_unserved(entry))
    return json.dumps({"type": "FeatureCollection", "features": features}) + "\n"


_WRITERS: dict[str, Writer] = {
    ".csv": _csv,
    ".xlsx": _workbook,
    ".json": plan_json,
    ".geojson": _geojson,
}
