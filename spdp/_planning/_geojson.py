"""A plan for mapping programs."""

import json
from typing import Any

from spdp._planning._dispatch import Dispatch
from spdp._planning._lines import STREETS_CREDIT, Lines
from spdp._planning._records import call_records, unserved_record


def geojson(dispatch: Dispatch) -> str:
    """A line for each route, and a point for each break, reload and stop, served or not."""
    instance = dispatch.instance
    lines = Lines(instance, dispatch.duties)
    features = []

    def add(shape: str, coordinates: Any, **properties: Any) -> None:
        geometry = {"type": shape, "coordinates": coordinates}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})

    for duty in dispatch.duties:
        line, totals = lines.line(duty), duty.totals | dispatch.timed.of_duty(duty)
        # A line needs two positions, and an open route may have one.
        add("LineString", line if line[1:] else line * 2, vehicle=duty.name, **totals)
        for stop, record in enumerate(call_records(instance, dispatch.timed, duty)):
            if (place := lines.position(duty, stop)) or duty.calls[stop].part:
                add("Point", place or line[0], vehicle=duty.name, stop=stop, **record)
    for entry in dispatch.unserved:
        for task in instance._tasks[entry.request.id]:
            site, facts = instance.sites[task.site], unserved_record(instance, entry)
            add(
                "Point",
                [site.lon, site.lat],
                action=f"unserved {task.action}",
                site=site.id,
                **facts,
            )
    credit = {"attribution": STREETS_CREDIT} if lines.streets else {}
    return json.dumps({"type": "FeatureCollection", **credit, "features": features}) + "\n"
