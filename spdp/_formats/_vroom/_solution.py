"""The routes of a solution in VROOM's layout. Its times and costs are not read, but worked out."""

from spdp._errors import CheckError
from spdp._formats._vroom._document import document_from
from spdp._formats._vroom._shape import Name, Part, VroomStep, shaped
from spdp._formats._vroom._steps import requests_along, requests_by_task, vehicle_ids
from spdp._input._problems import quoted, refusal
from spdp._input._source import Source
from spdp._problem._instance import Instance
from spdp._problem._parts import Route


class _Tour(Part):
    vehicle: Name
    steps: list[VroomStep]


class _VroomSolution(Part):
    routes: list[_Tour]


def routes_from_vroom(source: Source, instance: Instance) -> tuple[Route, ...]:
    document = document_from(source)
    if "routes" not in document and "vehicles" in document:
        raise refusal(source.name, "this is a problem of VROOM's, not a solution")
    if document.get("code"):
        raise refusal(source.name, f"VROOM found no solution: {quoted(document.get('error', ''))}")
    vehicles, requests = vehicle_ids(instance.vehicles), requests_by_task(instance.requests)
    routes, used = [], set()
    for number, tour in enumerate(shaped(_VroomSolution, document, source.name).routes, 1):
        try:
            if tour.vehicle not in vehicles:
                raise CheckError(f"unknown vehicle {quoted(tour.vehicle)}")
            if tour.vehicle in used:
                raise CheckError(f"fleet size: vehicle {tour.vehicle} has two routes")
            routes.append(Route(vehicles[tour.vehicle].id, requests_along(tour.steps, requests)))
        except CheckError as error:
            raise CheckError(f"route {number}: {error}") from None
        used.add(tour.vehicle)
    return tuple(routes)
