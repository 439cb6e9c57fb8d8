"""From a saved plan to the rest of its day."""

import math
import re
from collections.abc import Iterable

from spdp._checking._route_check import examine
from spdp._errors import InfeasibleError, InputError
from spdp._fronts._front import Plan
from spdp._input._problems import keeping_caveats, quoted, refusal
from spdp._input._source import Readable, name_of
from spdp._problem._clock import format_time
from spdp._problem._instance import Instance
from spdp._problem._parts import Route
from spdp._replanning._events import Event, span_in
from spdp._replanning._hand_plans import RouteMaker, checked_plan
from spdp._replanning._names import renumbered
from spdp._replanning._notices import tell
from spdp._replanning._now import time_of
from spdp._replanning._overruling import overrule
from spdp._replanning._plan_file import SavedPlan
from spdp._replanning._rest_of_day import RestOfDay
from spdp._replanning._retiming import timed_routes
from spdp._replanning._so_far import DaySoFar
from spdp._replanning._tying import staying_put
from spdp._replanning._written import WrittenPlan, read_written
from spdp._sheets._grid import CellError


def keep_plan(
    instance: Instance,
    path: Readable,
    *,
    now: str | float,
    events: Iterable[Event] = (),
    stay_put: bool = False,
    move_cost: float | None = None,
    loading: str | float = 0,
    best_effort: bool = False,
) -> Instance:
    """The rest of the day, if the plan in this file is driven until `now`, but for the `events`.

    `instance` is the whole day as it is known by now, with any new requests. `now` is text such as
    "10:30", or a number on the instance's clock. In the result, each vehicle goes on from where it
    will be with what it carries, finished requests are gone, and the plan's others are required.
    Its profits, distances and costs count from there. A plan for it can be kept in turn.

    With `stay_put`, no promised order changes vehicle, and declined ones stay out. `move_cost` does
    the same, but allows moves at that cost each. Loading at the depot takes `loading` minutes.
    `best_effort` is as in `overrule`.
    """
    file, stays_put = name_of(path), stay_put or move_cost is not None
    if move_cost is not None and not 0 <= move_cost < math.inf:
        raise InputError(f"--move-cost must be a finite number, 0 or more, not {move_cost}")
    try:
        span = span_in(instance, loading)
    except CellError as error:
        raise InputError(f"--loading: {error}") from None
    so_far = day_so_far(instance, path, now, events)
    rest = _rest_of(so_far, span, file)
    if rest.overdue and not best_effort:
        raise InfeasibleError(rest.overdue)
    with keeping_caveats() as caveats:
        tell(so_far, rest, file, stays_put)
    kept = rest.instance(caveats=[*instance.caveats, *caveats])
    return overrule(staying_put(kept, move_cost) if stays_put else kept, best_effort=best_effort)


def read_plan(instance: Instance, path: Readable) -> Plan:
    """The checked plan in a file of `write_plan`, edited or not, or a table of `Vehicle,Order`.

    The plan of a kept day needs that instance. Raises `InputError` for a file that cannot be read
    or an unknown name, and `CheckError` with every broken rule.
    """
    written = read_written(path)
    return checked_plan(instance, RouteMaker(instance).routes(written), written.file)


def day_so_far(
    day: Instance, path: Readable, now: str | float, events: Iterable[Event]
) -> DaySoFar:
    written = read_written(path)
    _check_day(day, written)
    plan = _named(day, written.saved())
    if not (written.document and all(route.is_exact for route in written.routes)):
        plan.routes = timed_routes(as_saved(day, written), written, plan)
    _check_date(day, plan, written.file)
    time = time_of(day, now, plan.first_time(day))
    if plan.kept_at is not None and time < plan.kept_at:
        since = format_time(day, plan.kept_at)
        raise refusal(written.file, f"it goes on from {since}, so --now cannot be before that")
    return DaySoFar(day, plan, time, events)


def as_saved(day: Instance, written: WrittenPlan) -> Instance:
    """The instance that the plan's routes are for: the day, or the rest that it was made for."""
    if not written.is_rest:
        return day
    if not written.document:
        cause = "this table has only the rest of a day, and not what was done before"
        advice = "use the plan's .json, or give the table to `spdp check` or `spdp plan`"
        raise refusal(written.file, f"{cause}; {advice} with the flags that it was planned with")
    so_far = DaySoFar(day, _named(day, written.saved(is_strict=False)), None)
    return _rest_of(so_far, 0.0, written.file).instance()


def _rest_of(so_far: DaySoFar, loading: float, file: str) -> RestOfDay:
    day = so_far.day
    for name, begun in so_far.begun.items():
        if name in so_far.fleet and begun.site not in day._site_index:
            where = f"vehicle {quoted(name)} goes on from site {quoted(begun.site)}"
            raise refusal(file, f"{where}, which the day no longer has; keep the row that has it")
    rest = RestOfDay(so_far, loading)
    if stuck := _too_late(so_far, rest):
        rest = RestOfDay(so_far, loading, stuck)
    if not rest.vehicles and (promised := [name for name in rest.left if name in rest.promised]):
        raise InfeasibleError(promised)
    if not rest.vehicles:
        raise refusal(file, f"at {format_time(day, so_far.now)}, every vehicle's shift is over")
    return rest


def _too_late(so_far: DaySoFar, rest: RestOfDay) -> list[str]:
    """The vehicles that, after some event, can neither finish their routes nor drive home."""
    names = (so_far.reported | (rest.marks.keys() if so_far.log else set())) - so_far.out
    names &= so_far.fleet.keys()
    late = [
        name
        for name, begun in so_far.begun.items()
        if name in names and (name in rest.marks or not begun.is_back)
    ]
    if not rest.marks.keys() & set(late):
        return late
    instance = rest.instance()
    direct = (Route(name, (marks.own[0].id,)) for name, marks in rest.marks.items())
    routes = (route for route in (*direct, *instance.starting_plan) if route.vehicle in late)
    in_time = {route.vehicle for route in routes if not isinstance(examine(instance, route), list)}
    return [name for name in late if name not in in_time]


def _check_day(day: Instance, written: WrittenPlan) -> None:
    if written.requests and written.requests.isdisjoint(day._request_index):
        cause = f"it is of another day: {quoted(day.name)} has none of its requests"
        raise refusal(written.file, cause)


def _check_date(day: Instance, plan: SavedPlan, file: str) -> None:
    for call in plan.calls[:1]:
        texts = call.departure_clock, format_time(day, call.departure)
        if len({date for text in texts for date in re.findall(r"\d{4}-\d\d-\d\d", text)}) > 1:
            cause = f"its {texts[0]} would be {texts[1]} here: the two begin on different dates"
            raise refusal(file, cause)


def _named(day: Instance, plan: SavedPlan) -> SavedPlan:
    names = set(day._vehicle_by_name)
    for route in (*plan.begun, *plan.routes):
        route.name = renumbered(route.name, names)
    return plan
