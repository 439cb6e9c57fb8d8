"""Solutions: VROOM's, OPLib's, or SINTEF's and VRPLIB's `Route 1 : 63 64 49 48`."""

import re

from spdp._errors import CheckError
from spdp._formats._front_json import front_from
from spdp._formats._published._vrplib_fleet import numbers_of
from spdp._formats._vroom._document import is_vroom
from spdp._formats._vroom._solution import routes_from_vroom
from spdp._fronts._front import Front
from spdp._input._problems import quoted, refusal
from spdp._input._source import MEGABYTE, Readable, Source, open_source
from spdp._problem._instance import Instance
from spdp._problem._parts import Route

_ROUTE = re.compile(r"\s*route\s*#?\s*(\d+)\s*:(.*)", re.IGNORECASE)
_SEQUENCE = re.compile(r"NODE_SEQUENCE_SECTION\s*:?([\s\d]*)(-1\b)?", re.IGNORECASE)

Tour = tuple[int, list[str]]  # the route's number, and its sites


def read_solution(instance: Instance, path: Readable) -> tuple[Route, ...]:
    """The routes of a solution in the layout of SINTEF, VRPLIB, OPLib or VROOM, for `check_plan`.

    All but VROOM list sites, so each must belong to one stop, or be where the vehicle reloads.
    Raises `InputError` for a file that cannot be read, and `CheckError` for stops that cannot be a
    route, like a delivery first.
    """
    with open_source(path, role="solution") as source:
        return _routes_from(source, instance)


def front_or_solution_in(source: Source, instance: Instance) -> Front | tuple[Route, ...]:
    """Whichever the content shows the file to be."""
    is_front = source.kind == "json" and not is_vroom(source)
    return front_from(source) if is_front else _routes_from(source, instance)


def lists_tours(source: Source) -> bool:
    """Whether it begins like a solution in one of the layouts of text."""
    return bool(_SEQUENCE.search(source.head) or any(map(_ROUTE.match, source.head.split("\n"))))


def _routes_from(source: Source, instance: Instance) -> tuple[Route, ...]:
    if is_vroom(source):
        return routes_from_vroom(source, instance)
    source.limit(4 * MEGABYTE, "a solution")
    text = source.text(has_names=False)
    tours = _oplib_tour(text, source.name) or _listed_tours(text, source.name)
    listed = [(s.site, (r.id, k == 0)) for r in instance.requests for k, s in enumerate(r._stops)]
    stops = dict(listed)
    fleet = [(vehicle, numbers_of(vehicle)) for vehicle in instance.vehicles]
    is_mixed = len(fleet) > 1
    if (is_mixed and not all(spans for _, spans in fleet)) or len(stops) < len(listed):
        raise refusal(
            source.name,
            "this layout names only sites, so it needs an instance with one kind of vehicle, or "
            "numbered vehicles, and one stop a site; give a front file instead",
        )
    routes = []
    for position, (number, sites) in enumerate(tours, 1):
        own = (v for v, spans in fleet if not is_mixed or any(number in span for span in spans))
        try:
            if (vehicle := next(own, None)) is None:
                raise CheckError(f"the instance has no vehicle {number}")
            for end, depot in zip((0, -1), vehicle._ends, strict=True):
                if sites and sites[end] == depot and depot not in stops:
                    del sites[end]
            store = None if vehicle._reload_site in stops else vehicle._reload_site
            names = iter(_requests_along([site for site in sites if site != store], stops))
            visits = [None if site == store else next(names) for site in sites]
            routes.append(Route._along(vehicle.id, visits))
        except CheckError as error:
            raise CheckError(f"route {position}: {error}") from None
    return tuple(routes)


def _listed_tours(text: str, file: str) -> list[Tour]:
    tours = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := _ROUTE.match(line):
            tours.append((int(match[1][:20]), match[2].replace(",", " ").split()))
        elif line.strip().lower().startswith("route") or (tours and re.match(r"\s*\d", line)):
            cause = f'expected a route like "Route 1 : 63 64 49 48", not {quoted(line.strip())}'
            raise refusal(file, cause, f"line {number}")
    if not tours:
        cause = 'neither a front nor a solution: no line is like "Route 1 : 63 64 49 48"'
        raise refusal(file, f'{cause}. A plan\'s table needs the columns "Vehicle" and "Order"')
    return tours


def _oplib_tour(text: str, file: str) -> list[Tour]:
    """Its nodes count from 1, and it may end with its first again."""
    if not (match := _SEQUENCE.search(text)):
        return []
    if not match[2]:
        raise refusal(file, "NODE_SEQUENCE_SECTION must list nodes, and then -1")
    sites = [str(int(node[:20]) - 1) for node in match[1].split()]
    return [(1, sites[:-1] if sites[1:] and sites[0] == sites[-1] else sites)]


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
