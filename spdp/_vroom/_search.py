"""The search for the plan that VROOM's ranking calls best."""

import threading

from spdp._checking._checker import check_plan
from spdp._checking._route_check import drive
from spdp._checking._timetable import Call, Trip
from spdp._errors import CheckError
from spdp._fronts._goal import Goal
from spdp._input._problems import refusal
from spdp._runtime._run import ProgressCallback
from spdp._vroom._reading import VroomInput
from spdp.heuristics import solve_heuristic


def best_tours(
    problem: VroomInput,
    effort: int,
    time_limit: float | None,
    threads: int,
    progress: ProgressCallback | None,
    stop: threading.Event | None,
) -> list[tuple[Trip, list[Call]]]:
    """In the order of the vehicles."""
    instance = problem.instance
    for route in instance.starting_plan:
        try:
            check_plan(instance, [route])
        except CheckError as error:
            place = "vehicles", [v.id for v in instance.vehicles].index(route.vehicle), "steps"
            raise refusal(problem.file, str(error).split("\n")[0], place) from None
    front = solve_heuristic(
        instance,
        goal=Goal(most_profit=True),
        iterations=rounds_for(len(instance.requests), effort),
        time_limit=time_limit,
        threads=threads,
        swarm_share=0,
        progress=progress,
        stop=stop,
    )
    routes = {route.vehicle: route for plan in front.points[-1:] for route in plan.routes}
    trips = [drive(instance, routes[v.id]) for v in instance.vehicles if v.id in routes]
    return [(trip, trip.calls) for trip in trips]


def rounds_for(requests: int, effort: int) -> int:
    return requests
