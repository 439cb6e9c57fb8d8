"""A day's figures once it is over."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

from spdp._errors import InputError
from spdp._input._source import Readable
from spdp._output._notebook import Backend, as_frame
from spdp._output._tables import Cell, Column, Table
from spdp._planning._whole_day import Tally, tally
from spdp._problem._instance import Instance
from spdp._problem._parts import Request, Vehicle
from spdp._problem._running import State
from spdp._replanning._events import Event
from spdp._replanning._keeping import day_so_far
from spdp._replanning._plan_file import Begun
from spdp._sheets._cells._names import plain, vocabulary

_CUSTOMER = vocabulary("name: (customer|client|cliente|kunde|account)(-name)? kundenname")["name"]
_THE_END = 1e15  # later than any plan


@dataclass(frozen=True)
class Account:
    """The requests that were served and what they earned, and the way and the cost that it took.

    `cost` is None if nothing gives one.
    """

    requests: int
    revenue: float
    distance: float
    cost: float | None

    @property
    def margin(self) -> float | None:
        return None if self.cost is None else self.revenue - self.cost


@dataclass(frozen=True)
class Closing:
    """A day's accounts by vehicle and by customer, and each order's state."""

    vehicles: Mapping[str, Account]
    customers: Mapping[str, Account]
    total: Account
    states: Mapping[str, State]
    name: str = ""  # of the instance

    @property
    def undelivered(self) -> list[str]:
        """The orders that are neither done nor cancelled."""
        return [name for name, state in self.states.items() if state not in ("done", "cancelled")]

    def to_frame(
        self, by: Literal["vehicle", "customer"] = "vehicle", *, backend: Backend = "pandas"
    ) -> Any:
        """A data frame with a row for each vehicle, or for each customer."""
        return as_frame(self._table(by), backend)

    def _table(self, by: str) -> Table:
        accounts = {"vehicle": self.vehicles, "customer": self.customers}.get(
            by, {self.name: self.total}
        )
        money = [Column(key, decimals=2) for key in ("revenue", "distance", "cost", "margin")]
        columns = [Column(by, kind=str), Column("requests", kind=int), *money]
        rows: list[list[Cell]] = [
            [name, *(getattr(account, column.key) for column in columns[1:])]
            for name, account in accounts.items()
        ]
        return Table(columns, rows)


def close_day(
    instance: Instance,
    path: Readable,
    *,
    events: Iterable[Event] = (),
    now: str | float | None = None,
    cost_per_distance: float | None = None,
) -> Closing:
    """The whole day, if its last plan is driven to its end or until `now`, but for the `events`.

    A vehicle's cost is shared among the orders that it drove for, in proportion to the distance
    that each would have taken alone. `cost_per_distance` is for a day whose vehicles have no costs.
    """
    if cost_per_distance is not None and instance._has_costs:
        raise InputError("the vehicles have their own costs, so leave out --cost-per-distance")
    so_far = day_so_far(instance, path, _THE_END if now is None else now, events)
    day, has_costs = so_far.day, instance._has_costs or cost_per_distance is not None
    depots = {site for vehicle in day.vehicles for site in vehicle._ends}
    vehicles: dict[str, list[Tally]] = {}
    customers: dict[str, list[Tally]] = defaultdict(list)
    for name, begun in so_far.begun.items():
        vehicle = so_far.fleet.get(name)
        own = _tally(day, begun, vehicle if now is None and name not in so_far.out else None)
        if cost_per_distance is not None:
            own = own._replace(cost=cost_per_distance * own.distance)
        vehicles[name] = [own]
        for request, share in _shares(day, begun, vehicle):
            done = [request.id] if request and request.id in own.done else []
            profit = request.profit if request and done else 0
            part = Tally(done, profit, share * own.distance, share * own.cost)
            customers[_customer(request, depots) if request else "(none)"].append(part)

    def account(parts: list[Tally]) -> Account:
        done, *columns = zip(*parts, strict=True) if parts else [()] * len(Tally._fields)
        served, (revenue, distance, cost) = sum(map(len, done)), map(math.fsum, columns)
        return Account(served, revenue, distance, cost if has_costs else None)

    return Closing(
        {name: account(parts) for name, parts in vehicles.items()},
        {name: account(customers[name]) for name in sorted(customers)},
        account([part for parts in vehicles.values() for part in parts]),
        {name: so_far.states[name] for name in day._orders},
        day.name,
    )


def _tally(day: Instance, begun: Begun, homeward: Vehicle | None) -> Tally:
    """A vehicle that has given up after its last stop still drives `homeward`."""
    calls, way = [call.model_dump() for call in begun.schedule], (0.0, 0.0)
    if homeward and calls[-1]["action"] != "end" and (end := homeward._ends[1]):
        while calls[-1]["action"] == "break":  # its day has ended too soon for that
            calls.pop()
        way = _leg(day, begun.site, end, homeward)
        times = dict.fromkeys(("arrival", "start", "departure"), calls[-1]["departure"] + way[1])
        calls.append({"action": "end", "request": None, "site": end, **times})
    return tally(day, begun.name, calls, begun.distance + way[0], begun.driving + way[1])


def _leg(
    day: Instance, a: str | None, b: str | None, vehicle: Vehicle | None
) -> tuple[float, float]:
    """Nothing, where it is not known."""
    if a in day._site_index and b in day._site_index:
        leg = day.leg(str(a), str(b), vehicle.id if vehicle else None)
        return leg if leg[0] < math.inf else (0.0, 0.0)
    return 0.0, 0.0


def _shares(
    day: Instance, begun: Begun, vehicle: Vehicle | None
) -> Iterator[tuple[Request | None, float]]:
    names = dict.fromkeys(call.request for call in begun.schedule)
    requests = [day._orders[name] for name in names if name in day._orders]
    start, end = vehicle._ends if vehicle else (None, None)
    alone = []
    for request in requests:
        sites = [start, *(stop.site for stop in request._stops), end]
        alone.append(sum(_leg(day, a, b, vehicle)[0] for a, b in pairwise(sites)))
    weights = alone if any(alone) else [1.0] * len(alone)
    yield from ((r, w / sum(weights)) for r, w in zip(requests, weights, strict=True))
    yield from [(None, 1.0)] * (not requests)


def _customer(request: Request, depots: set[str | None]) -> str:
    """By the user's own column, or else the site of its last stop away from a depot."""
    named = (text for heading, text in request.notes.items() if _CUSTOMER.fullmatch(plain(heading)))
    sites = [stop.site for stop in reversed(request._stops)]
    return next(named, None) or next((site for site in sites if site not in depots), sites[0])
