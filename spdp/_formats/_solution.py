"""Solutions: VROOM's, or SINTEF's and VRPLIB's `Route 1 : 63 64 49 48`, without the depot."""

import re

from spdp._errors import CheckError
from spdp._formats._front_json import front_from
from spdp._formats._vroom._document import is_vroom
from spdp._formats._vroom._solution import routes_from_vroom
from spdp._fronts._front import Front
from spdp._input._problems import quoted, refusal
from spdp._input._source import MEGABYTE, Source, open_source
from spdp._output._files import FilePath
from spdp._problem._instance import Instance
from spdp._problem._parts import Route

_ROUTE = re.compile(r"\s*route\s*#?\s*\d+\s*:(.*)", re.IGNORECASE)


def read_solution(instance: Instance, path: FilePath) -> tuple[Route, ...]:
    """The routes of a solution in the layout of SINTEF, VRPLIB or VROOM, for `check_plan`.

    The first two list sites, so each must belong to one stop. Raises `InputError` for a file that
    cannot be read, and `CheckError` for stops that cannot be a route, such as a delivery first.
    """
    with open_source(path) as source:
        return _routes_from(source, instance)


def read_front_or_solution(instance: Instance, path: FilePath) -> Front | tuple[Route, ...]:
    """Whichever the content shows the file to be."""
    with open_source(path) as source:
        is_front = source.kind == "json" and not is_vroom(source)
        return front_from(source) if is_front else _routes_from(source, instance)


def _routes_from(source: Source, instance: Instance) -> tuple[Route, ...]:
    if is_vroom(source):
        return routes_from_vroom(source, instance)
    source.limit(4 * MEGABYTE, "a solution")
    tours = []
    for number, line in enumerate(source.text(has_names=False).split("\n"), 1):
        if match := _ROUTE.match(line):
            tours.append(match[1].replace(",", " ").split())
        elif line.strip().lower().startswith("route") or (tours and re.match(r"\s*\d", line)):
            cause = f'expected a route like "Route 1 : 63 64 49 48", not {quoted(line.strip())}'
            raise refusal(source.name, cause, f"line {number}")
    if not tours:
        cause = 'neither a front nor a solution: no line is like "Route 1 : 63 64 49 48"'
        raise refusal(source.name, cause)
    listed = [(s.site, (r.id, k == 0)) for r in instance.requests for k, s in enumerate(r._stops)]
    stops = dict(listed)
    if len(instance.vehicles) > 1 or len(stops) < len(listed):
        raise refusal(
            source.name,
            "this layout names only sites, so it needs an instance with one kind of vehicle "
            "and one stop a site; give a front file instead",
        )
    vehicle = instance.vehicles[0]
    routes = []
    for number, sites in enumerate(tours, 1):
        for end, depot in zip((0, -1), vehicle._ends, strict=True):
            if sites and sites[end] == depot and depot not in stops:
                del sites[end]
        try:
            routes.append(Route(vehicle.id, _requests_along(sites, stops)))
        except CheckError as error:
            raise CheckError(f"route {number}: {error}") from None
    return tuple(routes)


def _requests_along(sites: list[str], stops: dict[str, tuple[str, bool]]) -> tuple[str, ...]:
    """A `Route` cannot say "delivery first", so that rule is checked here."""
    if unknown := [site for site in sites if site not in stops]:
        raise CheckError(f"unknown node {quoted(unknown[0])}")
    visits = [stops[site] for site in sites]
    seen = set()
    for site, (request, is_first) in zip(sites, visits, strict=True):
        if (request, is_first) in seen:
            raise CheckError(f"node {site} is visited twice")
        if not is_first and (request, True) not in seen:
            delivered = f'request "{request}" is delivered (node {site})'
            if (request, True) in visits:
                raise CheckError(f"precedence: {delivered} before its pickup")
            raise CheckError(f"pairing: {delivered}, but its pickup is not on this route")
        seen.add((request, is_first))
    return tuple(request for request, _ in visits)
