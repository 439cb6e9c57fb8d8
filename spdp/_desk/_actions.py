"""Making a day, and changing one. A change is stored only if the library has accepted it."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from pydantic import ConfigDict, ValidationError, validate_call

from spdp._desk._closing import closing_of, tomorrows_workbook
from spdp._desk._day import DeskDay
from spdp._desk._plan_actions import PLAN_ACTIONS
from spdp._desk._reading import Surroundings, source_of
from spdp._desk._running_actions import RUNNING_ACTIONS
from spdp._desk._sheet_actions import SHEET_ACTIONS
from spdp._desk._state import DaySource, DayState
from spdp._desk._store import OUTDATED, OutdatedError
from spdp._errors import InputError
from spdp._examples import example_instance
from spdp._output._cells import workbook_bytes
from spdp._sheets._writer import SheetWriter

_CHECKED = validate_call(config=ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False))
_ACTIONS = {
    own.__name__: _CHECKED(own) for own in (*SHEET_ACTIONS, *PLAN_ACTIONS, *RUNNING_ACTIONS)
}
_STEPS = {"undo": -1, "redo": 1}


def act(day: DeskDay, version: int, action: str, arguments: Mapping[str, Any]) -> Any:
    """Raises `OutdatedError` unless the day is at that `version`.

    Returns the figures of a plan made by hand, which can be told before it is drawn.
    """
    store, stored = day.around.store, day.stored
    if version != stored.version:
        raise OutdatedError(OUTDATED)
    if action in _STEPS:
        return store.step(stored.id, version, _STEPS[action])
    if action not in _ACTIONS:
        raise InputError(f"there is no action {action}")
    try:
        label = _ACTIONS[action](day, **arguments)
    except ValidationError as error:
        causes = (f"{one['loc'][0]}: {one['msg']}" for one in error.errors())
        raise InputError("; ".join(causes)) from None
    if day.state != stored.state or day.memory:
        store.change(stored.id, version, day.state, label, day.memory)
    if day.state.follows or day.state.draft is None:
        return None
    plan = day.checked(day.state.draft)
    return {"label": label, "profit": plan.profit, "price": plan._price}


def day_from_file(around: Surroundings, name: str, content: bytes) -> int:
    return _add(around, PurePath(name).stem, source_of(around.store, name, content))


def example_day(around: Surroundings) -> int:
    """It lies on no map of the user's, so it takes no roads."""
    writer = SheetWriter(example_instance(), workbook=True)
    content = workbook_bytes({"orders": writer.orders(), "fleet": writer.fleet({})})
    source = DaySource(orders=around.store.add_file("example.xlsx", content), has_roads=False)
    return _add(around, "Example day", source)


def day_after(day: DeskDay) -> int:
    """With only the orders that this one has left."""
    around, name = day.around, f"Left from {day.state.name}"
    file = around.store.add_file(f"{name}.xlsx", tomorrows_workbook(day, closing_of(day)))
    said = day.source.corrections.model_copy(deep=True)
    said.settings = {k: v for k, v in said.settings.items() if k not in ("sheet", "encoding")}
    source = DaySource(orders=file, corrections=said, has_roads=day.source.has_roads)
    return _add(around, name, source, carried={})


def _add(around: Surroundings, name: str, source: DaySource, **memory: Any) -> int:
    state = DayState(name=name, source=source, rate=around.store.recall("rate"))
    return around.store.add_day(state, memory)
