"""A plan's timetable as a data frame. Unlike the tables for drivers, it rounds nothing."""

from typing import Any

from spdp._fronts._front import Plan
from spdp._output._notebook import Backend, as_frame
from spdp._output._tables import Cell, Column, Table
from spdp._planning._dispatch import Dispatch
from spdp._problem._instance import Instance

_NAMES = ("action", "request", "site")
_FIGURES = ("arrival", "wait", "start", "setup", "service", "departure", "distance")


def timetable(instance: Instance, plan: Plan, *, backend: Backend = "pandas") -> Any:
    """Check the plan, and give a data frame with a row for each start, stop, break and end.

    Times are the instance's own numbers. `distance` counts from the route's start, and the load is
    that on leaving.
    """
    dispatch = Dispatch(instance, plan)
    columns = [Column("vehicle", kind=str), Column("stop", kind=int)]
    columns += [*(Column(key, kind=str) for key in _NAMES), *map(Column, _FIGURES)]
    rows: list[list[Cell]] = [
        [duty.name, number, *(getattr(call, key) for key in (*_NAMES, *_FIGURES)), *call.loads]
        for duty in dispatch.duties
        for number, call in enumerate(duty.calls)
    ]
    return as_frame(Table([*columns, *dispatch.loads], rows), backend)
