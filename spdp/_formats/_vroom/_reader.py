"""A VROOM problem as an instance, in its own seconds and metres."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

from spdp._errors import CheckError, InputError, Problem
from spdp._formats._vroom._differences import tell_differences
from spdp._formats._vroom._document import document_from
from spdp._formats._vroom._mistakes import mistakes_in, translated, unit_count
from spdp._formats._vroom._shape import (
    Numbers,
    Order,
    Shipment,
    Truck,
    VroomDay,
    VroomJob,
    VroomTask,
    day_from,
    judge_other_keys,
)
from spdp._formats._vroom._steps import requests_by_task, route_along
from spdp._formats._vroom._travel import VroomTravel
from spdp._input._json import tidy
from spdp._input._problems import MOST_PROBLEMS, assemble, caveat, listed, log, quoted, refusal
from spdp._input._shifts import shift_names, with_shift_names
from spdp._input._source import Source
from spdp._problem._instance import Instance
from spdp._problem._parts import Amount, Break, Request, Route, Stop, Vehicle
from spdp._sheets._options import ReadOptions


def instance_from_vroom(source: Source, options: ReadOptions) -> Instance:
    document, file = document_from(source), source.name
    day = day_from(document, file)
    judge_other_keys(day, file)
    instance = instance_of(day, options, file)
    tell_differences(day, document, instance, file)
    return instance


def instance_of(day: VroomDay, options: ReadOptions, file: str) -> Instance:
    """It gives each of the day's vehicles an id of its own."""
    if not day.vehicles:
        raise refusal(file, "there are no vehicles", "vehicles")
    if problems := [Problem(cause, path, file) for cause, path in mistakes_in(day)]:
        raise InputError(problems[:MOST_PROBLEMS])
    travel = VroomTravel(day, options, file)
    _name_shifts(day, file)
    parts = _Translator(day, travel)
    requests = [*map(parts.job, day.jobs), *map(parts.shipment, day.shipments)]
    if options.profit is not None:
        log.warning("%s has profits or priorities, so --profit is not used", file)
    warn_of_unused_types(day, file)
    return assemble(
        [],
        lambda problem, path: translated(problem, path, day, file),
        name=Path(file).stem,
        vehicles=[parts.vehicle(truck) for truck in day.vehicles],
        requests=requests,
        hour=3600,
        distance_unit="m",
        starting_plan=_starting_plan(day, requests, file),
        **travel.fields,
    )


class _Translator:
    def __init__(self, day: VroomDay, travel: VroomTravel) -> None:
        self._travel, self._units = travel, unit_count(day)
        self._of_type: dict[str | None, list[str]] = {}
        for truck in day.vehicles:
            self._of_type.setdefault(truck.type, []).append(truck.id)

    def vehicle(self, truck: Truck) -> Vehicle:
        start = self._travel.site(truck.start, truck.start_index)
        end = self._travel.site(truck.end, truck.end_index)
        is_round, costs = start == end, truck.costs
        breaks = [
            Break(
                tidy(rest.service),
                **_windows(rest.time_windows),
                max_load=self._amount(rest.max_load) if rest.max_load else None,
                id=rest.id,
                description=rest.description,
            )
            for rest in truck.breaks
        ]
        return Vehicle(
            truck.id,
            self._amount(truck.capacity or [0] * self._units),
            start if is_round else None,
            **_hours(truck),
            start=None if is_round else start,
            end=None if is_round else end,
            skills=truck.skills,
            profile=self._travel.profile(truck),
            speed_factor=truck.speed_factor,
            max_stops=_optional(truck.max_tasks),
            max_distance=_optional(truck.max_distance),
            max_driving=_optional(truck.max_travel_time),
            breaks=breaks,
            fixed_cost=costs.fixed or None,
            cost_per_distance=costs.per_km / 1000 or None,
            cost_per_hour=0 if self._travel.has_cost_matrix(truck) else costs.per_hour,
            cost_per_service_hour=costs.per_task_hour or None,
            description=truck.description,
        )

    def job(self, job: VroomJob) -> Request:
        name, stop = f"j{job.id}", self._stop(job)
        delivered = job.delivery if job.delivery or job.pickup else job.amount
        if any(job.pickup) and not any(delivered):
            return Request(
                name, _profit(job), self._amount(job.pickup), stop, None, skills=job.skills
            )
        quantity = self._amount(delivered)
        returned = self._amount(job.pickup) if any(job.pickup) else 0
        return Request(
            name, _profit(job), quantity, None, stop, return_quantity=returned, skills=job.skills
        )

    def shipment(self, order: Shipment) -> Request:
        stops = self._stop(order.pickup), self._stop(order.delivery)
        quantity = self._amount(order.amount)
        return Request(f"s{order.pickup.id}", _profit(order), quantity, *stops, skills=order.skills)

    def _stop(self, task: VroomTask) -> Stop:
        return Stop(
            str(self._travel.site(task.location, task.location_index)),
            **_windows(task.time_windows),
            service=tidy(task.service),
            setup=tidy(task.setup),
            service_by_vehicle=self._by_vehicle(task.service_per_type),
            setup_by_vehicle=self._by_vehicle(task.setup_per_type),
            id=task.id,
            description=task.description,
        )

    def _by_vehicle(self, by_type: dict[str, float]) -> dict[str, float]:
        return {
            v: tidy(time) for kind, time in by_type.items() for v in self._of_type.get(kind, ())
        }

    def _amount(self, numbers: Numbers) -> Amount:
        if len(numbers) > 1:
            return {str(unit): tidy(number) for unit, number in enumerate(numbers, 1)}
        return tidy(numbers[0]) if numbers else 0


def _optional(number: float | None) -> Any:
    return None if number is None else tidy(number)


def _profit(order: Order) -> float:
    return tidy(1 + order.priority if order.profit is None else order.profit)


def _windows(given: list[Numbers] | None) -> dict[str, Any]:
    windows = [(tidy(opens), tidy(closes)) for opens, closes in given or [[0, math.inf]]]
    if len(windows) > 1:
        return {"windows": windows}
    return {"earliest": windows[0][0], "latest": windows[0][1]}


def _hours(truck: Truck) -> dict[str, Any]:
    return _windows([truck.time_window] if truck.time_window else None)


def _name_shifts(day: VroomDay, file: str) -> None:
    """VROOM takes each entry for a vehicle, even if it has the id and the hours of another."""
    hours = [Vehicle(truck.id, 0, None, **_hours(truck)) for truck in day.vehicles]
    counts = Counter(vehicle.id for vehicle in with_shift_names(hours))
    if twice := [quoted(name) for name, count in counts.items() if count > 1]:
        cause = f"vehicles that work at the same time share an id: {listed(twice, 5)}"
        caveat(file, f"{cause}; each entry counts as a vehicle of its own")
    for truck, name in zip(day.vehicles, shift_names([t.id for t in day.vehicles]), strict=True):
        truck.id = name


def warn_of_unused_types(day: VroomDay, file: str) -> None:
    timed = {kind for _, t in day.tasks() for kind in (*t.setup_per_type, *t.service_per_type)}
    if unused := sorted(timed - {truck.type for truck in day.vehicles}):
        names = listed(map(quoted, unused), 5)
        log.warning("%s: times are given for a type that no vehicle has: %s", file, names)


def _starting_plan(day: VroomDay, requests: list[Request], file: str) -> list[Route]:
    by_task, routes = requests_by_task(requests), []
    for i, truck in enumerate(day.vehicles):
        try:
            if (route := route_along(truck.id, truck.steps, by_task)).stops:
                routes.append(route)
        except CheckError as error:
            raise refusal(file, str(error), ("vehicles", i, "steps")) from None
    return routes
