"""A request's stops, each with what happens there, as the checker and schedules read them."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from spdp._problem._parts import NOTHING, Break, Request, Stop, Vehicle, Window, by_unit, windows_of
from spdp._problem._tolerance import most_equal


class Task(NamedTuple):
    request: Request
    action: Literal["pickup", "delivery"]
    stop: Stop
    site: int
    windows: Sequence[Window]  # as `clock_windows` gives them
    carried: tuple[float, ...]  # [unit] aboard from the route's start to here
    change: tuple[float, ...]  # [unit] in the load

    def work(self, vehicle: Vehicle, before: int | None) -> tuple[float, float]:
        """Its setup and its service, for a vehicle that comes from the site `before`."""
        stop = self.stop
        setup, service = stop.setup, stop.service
        if stop.setup_by_vehicle is not NOTHING or stop.service_by_vehicle is not NOTHING:
            setup = stop.setup_by_vehicle.get(vehicle.id, setup)
            service = stop.service_by_vehicle.get(vehicle.id, service)
        return setup if self.site != before else 0.0, service


def tasks_of(
    request: Request, sites: Mapping[str, int], units: Sequence[str], origin: float
) -> tuple[Task, ...]:
    quantity, nothing = by_unit(request.quantity, units), (0.0,) * len(units)
    tasks = []
    if stop := request.pickup:
        place = stop, sites[stop.site], clock_windows(stop, origin)
        tasks.append(Task(request, "pickup", *place, nothing, quantity))
    if stop := request.delivery:
        place = stop, sites[stop.site], clock_windows(stop, origin)
        returned = by_unit(request.return_quantity, units)
        change = tuple(back - out for back, out in zip(returned, quantity, strict=True))
        tasks.append(Task(request, "delivery", *place, nothing if tasks else quantity, change))
    return tuple(tasks)


def clock_windows(part: Stop | Break, origin: float, slack: float = 1.0) -> list[Window]:
    """In rising order, counted from `origin`, and closing later by a share of the tolerance."""
    return [(a - origin, most_equal(b - origin, slack)) for a, b in windows_of(part)]
