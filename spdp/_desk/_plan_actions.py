"""What a dispatcher does to a plan. Each action is given the `routes` that were on the screen."""

from typing import Annotated

from pydantic import Field

from spdp._desk._day import DeskDay, is_same_point
from spdp._desk._moving import with_order, with_stop_at
from spdp._desk._state import Handed, Itineraries
from spdp._errors import InputError
from spdp._fronts._goal import Goal
from spdp._input._problems import quoted
from spdp._planning._export import plan_json

_Index = Annotated[int, Field(ge=0)]


def plan(day: DeskDay, routes: Itineraries | None) -> str:
    """The search starts from these routes. Until the dispatcher chooses, its best plan is shown."""
    _open(day)
    day.to_plan()
    day.state.draft, day.state.follows = routes, True
    return "planning again"


def choose(day: DeskDay, profit: float) -> str:
    _open(day)
    if not (front := day.front()) or not front.points:
        raise InputError('these plans are of the day as it was; press "Plan"')
    chosen = Goal(min_profit=max(profit, 0)).select(front.points) or front.points[-1:]
    _show(day, day.routes_of(chosen[0]))
    return "the choice of a plan"


def set_rate(day: DeskDay, rate: Annotated[float, Field(ge=0)] | None) -> str:
    """The best margin is shown, unless the plan has been changed by hand."""
    routes, front = day.routes(), day.front()
    if front and routes is not None and day.state.phase in ("planning", "revising"):
        own = day.checked(routes)
        day.state.follows |= any(is_same_point(point, own) for point in front.points)
    day.state.rate = day.memory["rate"] = rate
    return "the cost of driving"


def move(
    day: DeskDay,
    routes: Itineraries,
    order: str,
    vehicle: str,
    stop: _Index = 0,
    place: _Index | None = None,
) -> str:
    """Without a `place`, to the cheapest on that vehicle. A pin goes along."""
    _offer(day, order)
    shown, own = day.shown(), routes.get(vehicle, [])
    if vehicle not in shown._vehicle_by_id:
        raise InputError(f"{quoted(vehicle)} is out, or its shift is over")
    if shown._kept and (carrier := shown._kept.aboard.get(order, vehicle)) != vehicle:
        raise InputError(f"{quoted(order)} is aboard {quoted(carrier)}")
    routes = _without(routes, order)
    if place is None:
        routes[vehicle] = with_order(shown, vehicle, routes.get(vehicle, []), order)
    else:
        routes[vehicle] = with_stop_at(shown, vehicle, own, order, stop, min(place, len(own)))
    day.state.pins |= {order: vehicle} if order in day.state.pins else {}
    _show(day, routes)
    return f"moving {order} to {vehicle}"


def pin(day: DeskDay, routes: Itineraries, order: str, is_pinned: bool) -> str:
    _offer(day, order)
    day.state.pins.pop(order, None)
    for name in (name for name, visits in routes.items() if is_pinned and order in visits):
        day.state.pins[order] = name
    _show(day, routes)
    return f"{'pinning' if is_pinned else 'unpinning'} {order}"


def leave_out(day: DeskDay, routes: Itineraries, order: str, is_out: bool) -> str:
    _offer(day, order)
    day.state.pins.pop(order, None)
    day.state.excluded += [order] * is_out
    _show(day, _without(routes, order))
    return f"{'leaving out' if is_out else 'offering'} {order}"


def take(day: DeskDay, routes: Itineraries, order: str) -> str:
    """The routes of a quote for this order."""
    _offer(day, order)
    _show(day, routes)
    return f"taking {order}"


def hand_out(day: DeskDay, routes: Itineraries) -> None:
    """This also accepts a revision. It cannot be undone, since drivers may have their sheets."""
    _open(day)
    _show(day, routes)
    state, text = day.state, plan_json(day.dispatch())
    if revision := state.revision:
        state.source, state.events = revision.source, [*state.events, *revision.events]
    file = day.around.store.add_file("plan.json", text.encode())
    state.handed = Handed(plan=file, routes=routes, on_roads=day.around.roads is not None)
    state.revision, state.draft, state.ticks = None, None, {}
    day.dispatch()  # it must also hold as it is read back


def _open(day: DeskDay) -> None:
    if day.state.phase not in ("planning", "revising"):
        raise InputError('the plan is out; change it under "Run the day"')


def _offer(day: DeskDay, order: str) -> None:
    _open(day)
    if order not in day.rest()._orders:
        raise InputError(f"{quoted(order)} is no longer to be planned")
    day.state.excluded = [other for other in day.state.excluded if other != order]


def _without(routes: Itineraries, order: str) -> Itineraries:
    return {name: [own for own in visits if own != order] for name, visits in routes.items()}


def _show(day: DeskDay, routes: Itineraries) -> None:
    day.state.draft = day.routes_of(day.checked(routes), day.shown())
    day.state.follows = False


PLAN_ACTIONS = plan, choose, set_rate, move, pin, leave_out, take, hand_out
