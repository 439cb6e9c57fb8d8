"""One plan with all that a planner needs to know about it, and its tables."""

from typing import NamedTuple

from spdp._checker import check_plan
from spdp._clock import format_time
from spdp._front import Plan
from spdp._instance import Instance
from spdp._planning._schedule import Call, schedule, vehicle_names
from spdp._planning._unserved import Explainer, Unserved
from spdp._tables import Cell, Column, Table

_SCHEDULE_COLUMNS = (
    Column("stop"),
    Column("action"),
    Column("request"),
    Column("site"),
    Column("arrival"),
    Column("wait"),
    Column("start"),
    Column("service"),
    Column("departure"),
    Column("load"),
    Column("distance"),
)
_UNSERVED_COLUMNS = (Column("request"), Column("profit"), Column("quantity"), Column("reason"))


class Duty(NamedTuple):
    """One vehicle's work. `name` tells apart the vehicles that share the id `vehicle`."""

    name: str
    vehicle: str
    calls: list[Call]

    @property
    def distance(self) -> float:
        return self.calls[-1].distance


class Dispatch:
    """Checks the plan, and raises `CheckError` if it is not feasible."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance = instance
        self.plan = check_plan(instance, plan.routes)
        self.proven = plan.proven
        self.unserved: list[Unserved] = Explainer(instance).unserved(self.plan)
        routes = self.plan.routes
        self.duties = [
            Duty(name, route.vehicle, schedule(instance, route))
            for name, route in zip(vehicle_names(instance, routes), routes, strict=True)
        ]

    def summary(self) -> dict[str, Cell]:
        return {
            "instance": self.instance.name,
            "profit": self.plan.profit,
            "distance": self.plan.distance,
            "proven": self.proven,
            "requests_served": len(self.instance.requests) - len(self.unserved),
            "requests_unserved": len(self.unserved),
            "vehicles_used": len(self.duties),
        }

    def duty_table(self, duty: Duty) -> Table:
        """One vehicle's stops, without their numbers and distances, to fit a terminal."""
        rows = [row[1:-1] for row in self._rows(duty)]
        title = f"{duty.name}: distance {duty.distance:.2f}"
        return Table(_SCHEDULE_COLUMNS[1:-1], rows, title=title, key_columns=2)

    def schedule_table(self) -> Table:
        """Every vehicle's stops."""
        rows = [[duty.name, *row] for duty in self.duties for row in self._rows(duty)]
        return Table((Column("vehicle"), *_SCHEDULE_COLUMNS), rows)

    def unserved_table(self) -> Table:
        rows: list[list[Cell]] = [
            [u.request.id, u.request.profit, u.request.quantity, u.reason] for u in self.unserved
        ]
        return Table(_UNSERVED_COLUMNS, rows, title="Unserved requests")

    def flat_table(self) -> Table:
        """For files with one table: the stops, then the requests with the action "unserved"."""
        stops = self.schedule_table()
        columns = (*stops.columns, Column("reason"))
        left = [
            {"action": "unserved", "request": u.request.id, "reason": u.reason}
            for u in self.unserved
        ]
        rows = [[*row, None] for row in stops.rows]
        rows += [[cells.get(column.key) for column in columns] for cells in left]
        return Table(columns, rows)

    def _rows(self, duty: Duty) -> list[list[Cell]]:
        return [self._row(number, call) for number, call in enumerate(duty.calls)]

    def _row(self, number: int, call: Call) -> list[Cell]:
        at_depot = call.request is None
        return [
            number,
            call.action,
            call.request,
            call.site,
            None if call.action == "start" else self._time(call.arrival),
            None if at_depot else self._span(call.wait),
            None if at_depot else self._time(call.start),
            None if at_depot else self._span(call.service),
            None if call.action == "end" else self._time(call.departure),
            _rounded(call.load, 6),
            _rounded(call.distance, 6),
        ]

    def _time(self, time: float) -> Cell:
        if self.instance.time_notation == "number":
            return _rounded(time, 2)
        return format_time(self.instance, time)

    def _span(self, span: float) -> float:
        return _rounded(span, 2 if self.instance.time_notation == "number" else 1)


def _rounded(number: float, decimals: int) -> float:
    number = round(number, decimals)
    return int(number) if number % 1 == 0 else number
