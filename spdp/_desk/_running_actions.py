"""What a dispatcher does once the plan is out. News opens a revision, to accept or discard."""

from typing import Literal

from spdp._desk._closing import carried_by, closing_of
from spdp._desk._day import DeskDay
from spdp._desk._sheet_actions import with_row
from spdp._desk._state import Happening, Revision
from spdp._errors import InfeasibleError, InputError

_TEXTS = {
    "delay": "{name} is {value} minutes late",
    "vehicle-out": "{name} has broken down",
    "at": "{name} goes on from {value}",
    "cancel": "Order {name} is cancelled",
    "failed": "Order {name} could not be served",
    "reopen": "Order {name} is on offer again",
    "order": "Order {name} is new",
    "last-stop": "{name} goes on from its last tick, the {value}",
}


def report(
    day: DeskDay,
    now: str,
    kind: Literal["delay", "vehicle-out", "at", "cancel", "failed", "reopen"],
    name: str,
    value: str | None = None,
) -> str:
    _revise(day, now).events.append(event := _happening(kind, name, value, now))
    if kind == "reopen":
        day.state.excluded = [order for order in day.state.excluded if order != name]
    try:
        day.to_plan()
    except InfeasibleError:  # with a best effort, only if no vehicle is left
        raise InputError(
            'no vehicle would be left; press "Close the day", and mark what was not delivered'
        ) from None
    return f'"{event.text}"'


def add_order(day: DeskDay, now: str, rows: list[dict[int, str]]) -> str:
    """As rows of the day's own sheet."""
    revision, before = _revise(day, now), set(day.whole()._orders)
    for cells in rows:
        with_row(day, "orders", None, cells)
    if not (names := [name for name in day.whole()._orders if name not in before]):
        raise InputError("this is no new order of today; check its name, its date and its status")
    revision.events += (_happening("order", name, None, now) for name in names)
    day.to_plan()
    return f"the new order {', '.join(names)}"


def revise(day: DeskDay, now: str, stays_put: bool) -> str:
    _revise(day, now).stays_put = stays_put
    day.to_plan()
    return "planning again"


def discard(day: DeskDay) -> str:
    """Pins and exclusions go back to what the plan that is out has."""
    state = day.state
    routes = state.handed.routes if state.handed else {}
    state.pins = {
        order: name for order, name in state.pins.items() if order in routes.get(name, ())
    }
    state.excluded = [r for r in state.excluded if not any(r in own for own in routes.values())]
    state.revision = state.draft = None
    return "discarding the change"


def tick(day: DeskDay, vehicle: str, stop: tuple[str, str] | None) -> str:
    """The vehicle has finished this stop, which is an order and an action, and all before it."""
    _must_be(day, "running")
    duties = {duty.name: duty.visits for duty in day.dispatch().duties}
    if stop and stop not in duties.get(vehicle, ()):
        raise InputError("the plan has no such stop")
    day.state.ticks.pop(vehicle, None)
    day.state.ticks |= {vehicle: stop} if stop else {}
    return f"the tick for {vehicle}"


def close(day: DeskDay, failed: list[str]) -> str:
    """All stops count as done, but the last of each order that has `failed`."""
    _must_be(day, "running")
    day.state.undelivered = failed
    day.memory["carried"] = carried_by(day, closing_of(day))
    return "closing the day"


def _happening(kind: str, name: str, value: str | None, now: str) -> Happening:
    text = _TEXTS[kind].format(name=name, value=value)
    return Happening(kind=kind, name=name, value=value, time=now, text=text)


def _revise(day: DeskDay, now: str) -> Revision:
    """A vehicle with a tick goes on from that stop, and the others are where the plan has them."""
    _must_be(day, "running", "revising")
    state = day.state
    if state.revision is None:
        ticked = [
            _happening("last-stop", name, f"{action} of {order}", now)
            for name, (order, action) in state.ticks.items()
        ]
        state.revision = Revision(now=now, source=state.source.model_copy(deep=True), events=ticked)
    state.revision.now, state.draft, state.follows = now, None, True
    return state.revision


def _must_be(day: DeskDay, *phases: str) -> None:
    if (phase := day.state.phase) not in phases:
        causes = {"planning": "hand a plan out first", "closed": "the day is closed"}
        raise InputError(causes.get(phase, "accept or discard the change first"))


RUNNING_ACTIONS = report, add_order, revise, discard, tick, close
