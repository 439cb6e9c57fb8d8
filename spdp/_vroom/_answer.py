"""Routes as VROOM writes them: with its keys, in whole numbers, and at the cost that it prints."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from spdp._checking._route_check import given_costs, sites_along
from spdp._checking._timetable import Call, Trip
from spdp._formats._vroom._mistakes import unit_count
from spdp._formats._vroom._shape import Numbers, Order, Shipment, Truck, VroomJob, VroomTask
from spdp._input._shifts import without_shift
from spdp._problem._parts import Break
from spdp._vroom._reading import VroomInput
from spdp._vroom._violations import Violations, summed, violations_along, written

Members = dict[str, Any]

_HAIR = 1e-4  # a time that a double holds just below a whole second is that second


def solution_of(problem: VroomInput, tours: Sequence[tuple[Trip, list[Call]]]) -> Members:
    """Without geometry and computing times."""
    answer = _Answer(problem)
    found = [answer.route(*tour) for tour in tours]
    routes = [route for route, _ in found]
    served = {(call.request, call.action) for _, calls in tours for call in calls}
    unassigned = [
        _given(id=int(task.id), **_place(task), type=kind, description=task.description or None)
        for key, (kind, task, _) in answer.tasks.items()
        if key not in served
    ]
    summary = {
        "cost": sum(route["cost"] for route in routes),
        "routes": len(routes),
        "unassigned": len(unassigned),
        **answer.loads(
            *([route.get(key, []) for route in routes] for key in ("delivery", "pickup"))
        ),
        **{key: sum(route[key] for route in routes) for key in answer.totals},
        "violations": written(summed(violations for _, violations in found)),
    }
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


class _Answer:
    def __init__(self, problem: VroomInput) -> None:
        day, instance = problem.day, problem.instance
        self._units, self._has_distances = unit_count(day), problem.has_distances
        self._trucks = {truck.id: truck for truck in day.vehicles}
        self.totals = ["setup", "service", "duration", "waiting_time", "priority"]
        self.totals += ["distance"] * problem.has_distances
        self.tasks: dict[tuple[str | None, str], tuple[str, VroomTask, Order]] = {}
        for order, request in zip(day.orders(), instance.requests, strict=True):
            if isinstance(order, VroomJob):
                self.tasks[request.id, instance._tasks[request.id][0].action] = "job", order, order
            for end in ("pickup", "delivery") if isinstance(order, Shipment) else ():
                self.tasks[request.id, end] = end, getattr(order, end), order

    def route(self, trip: Trip, calls: list[Call]) -> tuple[Members, Violations]:
        truck, calls = self._trucks[trip.vehicle.id], list(_in_whole_numbers(calls))
        broken = list(violations_along(trip, calls))
        tasks = [self.tasks[call.request, call.action] for call in calls if call.request]
        places = [_place(task) for _, task, _ in tasks]
        start, end = (
            _place_at(truck.start, truck.start_index),
            _place_at(truck.end, truck.end_index),
        )
        places = [place for place in (start, *places, end) if place]
        ends = {"start": places[0], "end": places[-1]}  # an open end lies at the stop next to it
        steps = [
            self._what(call, ends) | self._when(call, violations)
            for call, violations in zip(calls, broken, strict=True)
        ]
        totals = {
            key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")
        }
        totals |= {"duration": int(calls[-1].driving), "distance": int(calls[-1].distance)}
        totals["priority"] = sum(int(order.priority) for _, _, order in tasks)
        if sum(isinstance(call.part, Break) for call in calls) < len(truck.breaks):
            broken.append({"missing_break": 0})
        moved = [_moved(kind, order) for kind, _, order in tasks]
        route = _given(
            vehicle=int(without_shift(truck.id)),
            cost=_cost(truck, trip, totals),
            description=truck.description or None,
            **self.loads([out for out, _ in moved], [back for _, back in moved]),
            **{key: totals[key] for key in self.totals},
            steps=steps,
            violations=written(summed(broken)),
        )
        return route, summed(broken)

    def loads(self, delivered: Sequence[Numbers], picked_up: Sequence[Numbers]) -> Members:
        out, back = (
            [int(sum(amount[u] for amount in amounts if amount)) for u in range(self._units)]
            for amounts in (delivered, picked_up)
        )
        return {"delivery": out, "amount": list(out), "pickup": back} if self._units else {}

    def _what(self, call: Call, ends: dict[str, Members]) -> Members:
        if call.part is None:
            return {"type": call.action, **ends[call.action]}
        about = _given(description=call.part.description or None, id=int(str(call.part.id)))
        if isinstance(call.part, Break):
            return {"type": "break", **about}
        kind, task, _ = self.tasks[call.request, call.action]
        return {"type": kind, **_place(task), **about, "job": about["id"]}

    def _when(self, call: Call, violations: Violations) -> Members:
        return _given(
            setup=int(call.setup),
            service=int(call.service),
            waiting_time=int(call.wait),
            load=[int(load) for load in call.loads] if self._units else None,
            arrival=int(call.arrival),
            duration=int(call.driving),
            violations=written(violations),
            distance=int(call.distance) if self._has_distances else None,
        )


def _in_whole_numbers(calls: Sequence[Call]) -> Iterator[Call]:
    """Times are cut, which keeps them in their windows, and the driving makes up the difference."""
    driving, departure = 0.0, math.floor(calls[0].arrival + _HAIR)
    for call in calls:
        arrival, start = (math.floor(time + _HAIR) for time in (call.arrival, call.start))
        driving += arrival - departure
        departure = start + round(call.setup + call.service)
        yield call._replace(
            arrival=arrival,
            wait=start - arrival,
            start=start,
            driving=driving,
            distance=math.floor(call.distance + 0.5),
        )


def _moved(kind: str, order: Order) -> tuple[Numbers, Numbers]:
    """What a task delivers, and what it picks up."""
    if isinstance(order, VroomJob):
        return order.delivery if order.delivery or order.pickup else order.amount, order.pickup
    return (order.amount, []) if kind == "delivery" else ([], order.amount)


def _cost(truck: Truck, trip: Trip, totals: dict[str, int]) -> int:
    """Unlike the cost that is minimised, it has the breaks' time."""
    rates = truck.costs
    if trip.vehicle.cost_per_hour == rates.per_hour:
        travel = (
            totals["duration"] * rates.per_hour / 3600 + totals["distance"] * rates.per_km / 1000
        )
    else:
        travel = sum(given_costs(trip, sites_along(trip.instance, trip.vehicle, trip.tasks)))
    work = int(rates.per_task_hour) * (totals["setup"] + totals["service"]) // 3600
    return int(rates.fixed) * bool(trip.tasks) + math.floor(travel + 0.5) + work


def _place(task: VroomTask) -> Members:
    return _place_at(task.location, task.location_index)


def _place_at(position: Numbers | None, row: float | None) -> Members:
    return _given(
        location=position and position[:2], location_index=None if row is None else int(row)
    )


def _given(**members: Any) -> Members:
    return {key: value for key, value in members.items() if value is not None}
