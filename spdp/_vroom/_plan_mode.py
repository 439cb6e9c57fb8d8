"""VROOM's plan mode: the vehicles' steps are driven as they are, whatever rules they break."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from spdp._checking._route_check import sites_along, trip_along
from spdp._checking._timetable import Call, Trip
from spdp._errors import Problem, RoutingError
from spdp._formats._vroom._shape import PLAN_MODE, VroomStep
from spdp._formats._vroom._steps import TaskId, task_ids
from spdp._input._problems import KeyPath, quoted, refusal
from spdp._problem._parts import Break, Vehicle, Window, windows_of
from spdp._problem._tasks import Task
from spdp._vroom._reading import VroomInput
from spdp._vroom._soft_windows import SoftStep, least_violating_starts

_ANY_TIME = (0.0, math.inf)


class _GivenStep(NamedTuple):
    what: Task | Break | None  # None at the start and at the end
    bounds: Window


def given_tours(problem: VroomInput) -> Iterator[tuple[Trip, list[Call]]]:
    instance = problem.instance
    tasks = {
        name: task
        for request, names in task_ids(instance.requests).items()
        for name, task in zip(names, instance._tasks[request], strict=True)
    }
    seen: set[TaskId] = set()
    for i, (vehicle, steps) in enumerate(zip(instance.vehicles, problem.steps, strict=True)):
        if steps:
            path = "vehicles", i, "steps"
            given = _resolved(steps, vehicle, tasks, seen, problem.file, path)
            yield _timed(problem, vehicle, given, path)


def _resolved(
    steps: Sequence[VroomStep],
    vehicle: Vehicle,
    tasks: dict[TaskId, Task],
    seen: set[TaskId],
    file: str,
    path: KeyPath,
) -> list[_GivenStep]:
    """From the start to the end, both of which may be left out."""
    breaks = {("break", str(rest.id)): rest for rest in vehicle.breaks}
    seen -= breaks.keys()
    ends = dict.fromkeys(("start", "end"), _GivenStep(None, _ANY_TIME))
    between = []
    for k, step in enumerate(steps):
        name, cause = (step.type, step.id or ""), ""
        if step.type in ends:
            ends[step.type] = _GivenStep(None, _bounds(step))
            if k != (0 if step.type == "start" else len(steps) - 1):
                cause = f"the {step.type} must come {'first' if step.type == 'start' else 'last'}"
        elif step.type not in ("job", "pickup", "delivery", "break"):
            cause = f"unknown type of step {quoted(step.type)}"
        elif step.id is None:
            cause = f"a {step.type} has no id"
        elif (what := breaks.get(name) or tasks.get(name)) is None:
            cause = f"unknown {step.type} {step.id}"
        elif name in seen:
            cause = f"{step.type} {step.id} is visited twice"
        else:
            seen.add(name)
            between.append(_GivenStep(what, _bounds(step)))
        if cause:
            raise refusal(file, cause, (*path, k))
    return [ends["start"], *between, ends["end"]]


def _bounds(step: VroomStep) -> Window:
    at, after, before = map((step.model_extra or {}).get, PLAN_MODE)
    lows, highs = ([time for time in (at, one) if time is not None] for one in (after, before))
    return max(lows, default=0.0), min(highs, default=math.inf)


def _timed(
    problem: VroomInput, vehicle: Vehicle, given: list[_GivenStep], path: KeyPath
) -> tuple[Trip, list[Call]]:
    instance, origin = problem.instance, problem.instance._time_origin
    tasks = [what for what, _ in given if isinstance(what, Task)]
    trip = trip_along(instance, vehicle, tasks, sites_along(instance, vehicle, tasks))
    if trip.distance == math.inf:
        raise RoutingError(Problem("a leg between these steps has no road", path, problem.file))
    steps = [SoftStep([(vehicle.earliest, math.inf)], given[0].bounds, 0.0, 0.0)]
    leg, breaks = 0, list[tuple[int, Break]]()
    for what, bounds in given[1:-1]:
        if isinstance(what, Break):
            steps.append(SoftStep(windows_of(what), bounds, what.duration, None))
            breaks.append((leg, what))
        else:
            work, drive = sum(trip.work[leg]), trip.legs[leg][1]
            steps.append(SoftStep(windows_of(tasks[leg].stop), bounds, work, drive))
            leg += 1
    steps.append(SoftStep([(0.0, vehicle.latest)], given[-1].bounds, 0.0, trip.legs[-1][1]))
    if (starts := least_violating_starts(steps)) is None:
        cause = f"no timetable keeps each of {', '.join(PLAN_MODE)}"
        raise refusal(problem.file, cause, path)
    calls = trip.calls_from(starts[0] - origin, breaks, [time - origin for time in starts[1:]])
    calls[-1] = calls[-1]._replace(start=max(starts[-1], calls[-1].arrival))
    return trip, calls
