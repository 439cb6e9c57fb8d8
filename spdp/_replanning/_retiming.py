"""The schedules of a plan's routes that were made by hand, or that a table has rounded."""

from contextlib import suppress

from pydantic import ValidationError

from spdp._checking._route_check import examine
from spdp._errors import CheckError, InputError
from spdp._input._problems import quoted, refusal
from spdp._planning._records import call_records
from spdp._planning._schedule import duty_of
from spdp._planning._timed_facts import TimedFacts
from spdp._problem._clock import has_clock
from spdp._problem._instance import Instance
from spdp._replanning._hand_plans import RouteMaker
from spdp._replanning._now import time_in
from spdp._replanning._plan_file import SavedCall, SavedPlan, SavedRoute, fault_in
from spdp._replanning._written import WrittenPlan, WrittenRoute
from spdp._sheets._cells._numbers import parse_amount
from spdp._sheets._grid import CellError
from spdp._sheets._small_table import SmallRow


def timed_routes(instance: Instance, written: WrittenPlan, plan: SavedPlan) -> list[SavedRoute]:
    """The checker gives the times, unless the day has changed since the drivers got a table's.

    Raises `CheckError` if a route without times of its own breaks a rule.
    """
    maker, facts, routes, faults = RouteMaker(instance), TimedFacts(instance), [], list[str]()
    rounding = instance.hour / 110 if has_clock(instance) else 0.01
    for own, saved in zip(written.routes, plan.routes, strict=True):
        given = saved.schedule or _own_calls(instance, own)
        try:
            named = None if own.is_exact else maker.route(own)
        except InputError:  # an order that has left the day since is cancelled
            if not given:
                raise
            named = None
        trip = named and examine(instance, named.route)
        breaches = trip if isinstance(trip, list) else []
        broken = [*named.faults, *(b.with_size(instance) for b in breaches)] if named else []
        if named and not broken:
            duty = duty_of(instance, named.route, named.name)
            calls = list(map(SavedCall.model_validate, call_records(instance, facts, duty)))
            pairs = zip(calls, given, strict=False)
            is_same = len(calls) == len(given) and all(
                abs(a.start - b.start) <= rounding for a, b in pairs
            )
            given = calls if is_same or not given else given
        elif named and not given:
            faults += [f"{written.file}: {named.name}: {fault}" for fault in broken]
        if given:
            routes.append(SavedRoute(name=named.name if named else saved.name, schedule=given))
    if faults:
        raise CheckError("\n".join(faults))
    _check_that_none_is_twice(routes, written.file)
    return routes


def _check_that_none_is_twice(routes: list[SavedRoute], file: str) -> None:
    owners: dict[str, SavedRoute] = {}
    for route in routes:
        if sum(other.name == route.name for other in routes) > 1:
            raise refusal(file, f"a second route of {quoted(route.name)}")
        for order in filter(None, (call.request for call in route.schedule)):
            if owners.setdefault(order, route) is not route:
                raise CheckError(f"{file}: request {quoted(order)} is on two routes")


def _own_calls(instance: Instance, route: WrittenRoute) -> list[SavedCall]:
    """As a table of ours has them. Empty if its rows were edited."""
    if [row.get("stop") for row in route.rows] != [str(k) for k in range(len(route.rows))]:
        return []
    with suppress(CellError, ValidationError):
        calls = [_call(instance, row) for row in route.rows]
        for call in calls:
            request = instance._orders.get(call.request or "")
            if request and call.site not in [stop.site for stop in request._stops]:
                return []
        return [] if fault_in(calls, is_whole=True) else calls
    return []


def _call(instance: Instance, row: SmallRow) -> SavedCall:
    def number(column: str) -> float:
        return parse_amount(row.cells.get(column, ""), below_thousand=True).value

    texts = [row.get(key) for key in ("arrival", "start", "departure")]
    first = instance._time_origin
    times = [time_in(instance, text or max(texts), first) for text in texts]
    loads = {unit: number(f"load_{unit}" if unit else "load") for unit in instance._units}
    return SavedCall.model_validate(
        {key: row.get(key) or None for key in ("action", "site")}
        | dict(zip(("arrival", "start", "departure"), times, strict=True))
        | {"request": row.get("order") or None, "distance": number("distance")}
        | {"load": loads[instance._units[0]], **({} if "" in loads else {"loads": loads})}
    )
