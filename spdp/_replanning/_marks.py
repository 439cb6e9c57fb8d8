"""The visits that stand for where a vehicle is and what it carries. People are not shown them.

A vehicle's mark is a required visit at the place and time from which it goes on. So every plan
drives it home, counts its shift from then, and has the load that is not to be delivered.

A vehicle that may still reload needs more, since a one-stop delivery is loaded for whichever trip
has it. Its mark fills it at the start, so that nothing from the depot fits before a reload. What
it really carries it picks up right after the mark, and so keeps through any reload.
"""

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from spdp._problem._instance import Instance
from spdp._problem._parts import (
    Amount,
    Request,
    Stop,
    Vehicle,
    Window,
    as_amount,
    by_unit,
    windows_of,
)
from spdp._replanning._plan_file import Begun


def unused(name: str, taken: Container[str]) -> str:
    return unused(f"{name}'", taken) if name in taken else name


class Marks:
    """Of one vehicle as it goes on. `aboard` has its requests, each with its delivery's times."""

    def __init__(
        self,
        day: Instance,
        vehicle: Vehicle,
        begun: Begun,
        aboard: Sequence[tuple[Request, Window]],
    ) -> None:
        self._day, self._site, self._free = day, begun.site, vehicle.earliest
        load = np.array(by_unit(0 if begun.is_back else begun.schedule[-1].aboard, day._units))
        for request, _ in aboard:
            load = load - by_unit(request.quantity, day._units)
        stays = as_amount(load.round(9).clip(min=0), day._units)
        place = self._stop(f"{vehicle.id} under way", self._site, self._free)
        start = vehicle.capacity if vehicle.max_reloads else stays
        self.own = [Request(str(place.id), 0, start, None, place, True, return_quantity=stays)]
        self.carried: dict[str, Request] = {}  # by id, those that it picks up anew
        self.returns: dict[str, str] = {}  # by a delivery's id, the mark for what it collects
        for request, times in aboard:
            if vehicle.max_reloads and self._weighs(request.quantity):
                self._carry(request, *times)

    @property
    def stops(self) -> list[Stop]:
        pickups = (request._stops[0] for request in self.carried.values())
        return [*(mark._stops[0] for mark in self.own), *pickups]

    def _carry(self, request: Request, planned: float, over: float) -> None:
        if self._weighs(request.return_quantity):
            # A request with a pickup collects nothing, so a mark does, right after it.
            stop = request._stops[-1]
            times = (min(max(planned, a), b) for a, b in windows_of(stop))
            start = min(times, key=lambda time: abs(time - planned))
            end = start + (over - planned)
            place = self._stop(f"{request.id} collected", stop.site, end)
            place = replace(place, description=request.id)
            self.own.append(Request(str(place.id), 0, request.return_quantity, place, None, True))
            self.returns[request.id] = self.own[-1].id
            stop = replace(stop, earliest=start, latest=start, windows=())
            request = replace(request, delivery=stop)
        pickup = self._stop(f"{request.id} aboard", self._site, self._free)
        self.carried[request.id] = replace(request, pickup=pickup, return_quantity=0.0)

    def _stop(self, name: str, site: str, time: float) -> Stop:
        return Stop(site, time, time, id=unused(name, self._day._request_index))

    def _weighs(self, amount: Amount) -> bool:
        return any(by_unit(amount, self._day._units))
