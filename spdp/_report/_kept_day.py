"""What the page says of a day that is under way: what is done, what is new, and what changes."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from spdp._checking._route_check import examine
from spdp._checking._timetable import Trip
from spdp._planning._changes import changes_in, sheets_text, who_is_affected
from spdp._planning._dispatch import tally_of
from spdp._planning._schedule import Duty
from spdp._planning._whole_day import WholeDay, day_figures
from spdp._problem._clock import format_time
from spdp._problem._instance import Instance
from spdp._problem._parts import Route
from spdp._problem._stranding import only
from spdp._report._cells import Cells


class KeptDay:
    """`duties` are those of the distinct `routes`."""

    def __init__(
        self, instance: Instance, routes: Sequence[Route], duties: Sequence[Duty], cells: Cells
    ) -> None:
        assert instance._kept
        self._instance, self._kept, self._whole = instance, instance._kept, WholeDay(instance)
        self._routes, self._duties, self._cells = routes, duties, cells
        self._new = self._kept.orders("open")
        self._tally = cache(
            lambda k, name: tally_of(instance, self._whole, duties[k]._replace(name=name))
        )
        self._savings = cache(self._savings_on)

    def so_far(self) -> dict[str, Any]:
        instance, now = self._instance, self._kept.now
        rows = [
            [
                vehicle["name"],
                format_time(instance, call["start"]),
                f"{call['action']} of {call['request']}",
                call["site"],
                call.get("outcome") or ("finished" if call["departure"] <= now else "under way"),
            ]
            for vehicle in self._kept.begun
            for call in vehicle["schedule"]
            if call["request"]
        ]
        new = [self._instance._request_index[name] for name in self._new]
        return {"now": format_time(instance, now), "finished": rows, "new": new}

    def of_plan(self, numbers: Sequence[int], names: Sequence[str]) -> dict[str, Any]:
        """Of the plan with these routes. Texts are given by their numbers."""
        text, pairs = self._cells.number, list(zip(numbers, names, strict=True))
        changes = changes_in(self._instance, {name: self._duties[k].calls for k, name in pairs})
        totals = self._whole.totals({name: self._tally(k, name) for k, name in pairs})
        return {
            "figures": day_figures(totals),
            "changes": [list(map(text, change[:4])) for change in changes],
            "affected": list(map(text, who_is_affected(changes))),
            "verdict": text(sheets_text(changes)),
            "taken": [
                [r, text(name), saving] for k, name in pairs for r, saving in self._savings(k)
            ],
        }

    def _savings_on(self, number: int) -> list[tuple[int, float | None]]:
        """What the route would save without each of its new orders, if it then still holds."""
        instance, route, found = self._instance, self._routes[number], []
        duty = self._duties[number]
        for name in (name for name in self._new if name in route.stops):
            trip = examine(instance, only(route, set(route.stops) - {name}))
            price = duty.totals[instance._objective]
            saving = round(price - trip.price, 6) if isinstance(trip, Trip) else None
            found.append((instance._request_index[name], saving))
        return found
