"""An instance in VROOM's keys and whole numbers. A plan that is feasible here is feasible there."""

import math
from typing import Any, NamedTuple

import numpy as np

from spdp._problem._array_types import Floats, Ints
from spdp._problem._instance import Instance
from spdp._problem._parts import COSTS, Amount, Break, Request, Stop, Vehicle, by_unit, windows_of
from spdp.cli._experiments._bench._scaling import RESOLUTION, down, factor, up

_LARGEST = 1e9  # of a time, a distance or a plan's cost; VROOM holds them in 32 bits
_MOST_PRIORITY = 100

Entry = dict[str, Any]


class VroomProblem(NamedTuple):
    """Request r has the tasks 2r and 2r + 1, or the second alone, as `RouteCodec` numbers stops."""

    requests: dict[int, Entry]  # a job or a shipment; none where rounding leaves it no window
    vehicles: list[Entry]  # its id is its index, and its "type" the vehicle type
    matrices: dict[str, dict[str, Ints]]  # by profile; the last site stands for an open end
    profit: tuple[int, ...]  # [request]


def vroom_problem(instance: Instance) -> VroomProblem:
    scales = _Scales(instance)
    # VROOM counts a shipment's priority at both of its stops.
    units = instance._profits.units
    weights = [2 * n // len(r._stops) for n, r in zip(units, instance.requests, strict=True)]
    step = max(math.gcd(*weights), max(weights) / _MOST_PRIORITY, 1)
    requests = {
        r: entry | {"priority": max(round(weights[r] / step), min(weights[r], 1))}
        for r, request in enumerate(instance.requests)
        if (entry := scales.request(request, r))
    }
    entries = [scales.vehicle(group[0], kind) for kind, group in enumerate(scales.types)]
    by_id = {v.id: e for e, group in zip(entries, scales.types, strict=True) for v in group}
    fleet = [
        entry
        for vehicle in instance.vehicles
        if (entry := by_id[vehicle.id])
        for _ in range(min(vehicle.count, len(units)))
    ]
    vehicles = [entry | {"id": i} for i, entry in enumerate(fleet)]
    return VroomProblem(requests, vehicles, scales.matrices(), units)


class _Scales:
    """They are powers of ten, so numbers with few decimals lose nothing."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self.types = instance, instance._types
        self._asked = sorted({skill for request in instance.requests for skill in request.skills})
        fleet = [group[0] for group in self.types]
        by_profile = {self._profile(vehicle): vehicle for vehicle in fleet}
        self._legs = {name: self._legs_of(vehicle) for name, vehicle in by_profile.items()}
        longest, slowest, dearest = np.max([m.max(axis=(1, 2)) for m in self._legs.values()], 0)
        stops = [stop for request in instance.requests for stop in request._stops]
        rests = [rest for vehicle in fleet for rest in vehicle.breaks]
        work = sum(
            max([s.setup, *s.setup_by_vehicle.values()])
            + max([s.service, *s.service_by_vehicle.values()])
            for s in stops
        )
        timed: list[Stop | Break] = [*stops, *rests]
        opens = [window[0] for part in timed for window in windows_of(part)]
        legs = 2 * len(stops)  # no plan has more
        horizon = max(*opens, *(v.earliest for v in fleet)) - instance._time_origin
        horizon += legs * slowest + work + sum(rest.duration for rest in rests) + 1
        self._time = factor(_LARGEST, horizon)
        self._length = factor(_LARGEST, legs * longest + 1)
        fixed, _, _, by_work = np.max([self._rates(v) for v in fleet], axis=0)
        sites = len(instance.sites) + legs  # VROOM adds up a leg to and from each, to be safe
        self._cost = factor(_LARGEST, sites * (dearest + fixed) + by_work * work)
        loads = [
            np.max([by_unit(x, instance._units) for x in (r.quantity, r.return_quantity)], axis=0)
            for r in instance.requests
        ]
        self._load = np.array([factor(RESOLUTION, most) for most in np.max(loads, axis=0)])
        self._all_loads = up(np.array(loads) * self._load).sum(axis=0)

    def matrices(self) -> dict[str, dict[str, Ints]]:
        return {
            name: {
                "distances": up(distance * self._length),
                "durations": up(duration * self._time),
                "costs": np.rint(cost * self._cost).astype(np.int64),
            }
            for name, (distance, duration, cost) in self._legs.items()
        }

    def request(self, request: Request, r: int) -> Entry | None:
        tasks = [self._task(stop) for stop in request._stops]
        if not all(task["time_windows"] for task in tasks):
            return None
        quantity, entry = self._amount(request.quantity), {"skills": self._skills(request)}
        last = tasks[-1] | {"id": 2 * r + 1}
        if len(tasks) == 2:
            return entry | {
                "pickup": tasks[0] | {"id": 2 * r},
                "delivery": last,
                "amount": quantity,
            }
        if request.pickup:
            return entry | last | {"pickup": quantity}
        returned = self._amount(request.return_quantity)
        return entry | last | {"delivery": quantity, "pickup": returned}

    def vehicle(self, vehicle: Vehicle, kind: int) -> Entry | None:
        hours = self._windows(Stop("", vehicle.earliest, vehicle.latest))
        breaks = [
            {
                "id": k,
                "time_windows": self._windows(rest),
                "service": self._lasting(rest.duration),
                "max_load": self._room(rest.max_load, math.inf),
            }
            for k, rest in enumerate(vehicle.breaks)
        ]
        if not hours or not all(rest["time_windows"] for rest in breaks):
            return None
        fixed, _, _, by_work = self._rates(vehicle) * self._cost
        start, end = (self._site(site) for site in vehicle._ends)
        limits = (
            ("max_tasks", vehicle.max_stops, 1),
            ("max_distance", vehicle.max_distance, self._length),
            ("max_travel_time", vehicle.max_driving, self._time),
        )
        return {
            "type": str(kind),
            "profile": self._profile(vehicle),
            "start_index": start,
            "end_index": end,
            "time_window": hours[0],
            "capacity": self._room(vehicle.capacity, 0),
            "skills": self._skills(vehicle),
            "breaks": breaks,
            "costs": {"fixed": round(fixed), "per_task_hour": round(3600 * by_work / self._time)},
            **{k: int(down(np.array(min(x * f, _LARGEST)))) for k, x, f in limits if x is not None},
        }

    def _rates(self, vehicle: Vehicle) -> Floats:
        """The first four of `COSTS`, by the unit of time. Without costs, a distance is one."""
        if not self._instance._has_costs:
            return np.array([0.0, 1.0, 0.0, 0.0])
        hour = self._instance.hour
        return np.array([getattr(vehicle, name) or 0.0 for name in COSTS[:4]]) / [1, 1, hour, hour]

    def _profile(self, vehicle: Vehicle) -> str:
        return repr((vehicle.profile, vehicle.speed_factor, *self._rates(vehicle)[1:3].tolist()))

    def _legs_of(self, vehicle: Vehicle) -> Floats:
        """[distance, duration or cost; site; site]"""
        distance, times, speed, costs = self._instance._travel[vehicle.profile]
        duration, rates = times / speed / vehicle.speed_factor, self._rates(vehicle)
        cost = rates[1] * distance + rates[2] * duration + (0 if costs is None else costs)
        return np.pad([distance, duration, cost], [(0, 0), (0, 1), (0, 1)])

    def _task(self, stop: Stop) -> Entry:
        entry: Entry = {
            "location_index": self._site(stop.site),
            "time_windows": self._windows(stop),
        }
        for key, own in (("setup", stop.setup_by_vehicle), ("service", stop.service_by_vehicle)):
            entry[key] = self._lasting(getattr(stop, key))
            entry[f"{key}_per_type"] = {
                str(kind): self._lasting(own[first.id])
                for kind, (first, *_) in enumerate(self.types)
                if first.id in own
            }
        return entry

    def _windows(self, part: Stop | Break) -> list[list[int]]:
        """VROOM wants them in order and apart."""
        times = (np.array(windows_of(part)) - self._instance._time_origin) * self._time
        opening, closing = np.maximum(times[:, 0], 0), np.clip(times[:, 1], -1, 2 * _LARGEST)
        windows: list[list[int]] = []
        for opens, closes in zip(up(opening).tolist(), down(closing).tolist(), strict=True):
            if windows and opens <= windows[-1][1]:
                windows[-1][1] = max(windows[-1][1], closes)
            elif opens <= closes:
                windows.append([opens, closes])
        return windows

    def _site(self, name: str | None) -> int:
        return len(self._instance.sites) if name is None else self._instance._site_index[name]

    def _skills(self, part: Request | Vehicle) -> list[int]:
        return [number for number, skill in enumerate(self._asked) if skill in part.skills]

    def _lasting(self, time: float) -> int:
        return int(up(np.array(time * self._time)))

    def _amount(self, amount: Amount) -> list[int]:
        return list(up(self._load * by_unit(amount, self._instance._units)).tolist())

    def _room(self, amount: Amount | None, absent: float) -> list[int]:
        room = self._load * by_unit(amount, self._instance._units, absent)
        return list(down(np.minimum(room, self._all_loads)).tolist())
