"""Which orders to quote, and for which slots, as a dispatcher types them."""

import math
from collections.abc import Iterable

from spdp._errors import InputError
from spdp._fronts._front import Plan
from spdp._fronts._front_tables import served
from spdp._input._problems import quoted
from spdp._problem._instance import Instance
from spdp._problem._parts import Window
from spdp._replanning._names import Names
from spdp._replanning._now import time_on
from spdp._sheets._cells._windows import parse_windows
from spdp._sheets._grid import CellError


def asked_for(
    instance: Instance, plan: Plan, orders: Iterable[str], slots: Iterable[str]
) -> dict[str, list[Window]]:
    """By default all that the plan does not serve. A slot is like "A7=14:00-16:00"."""
    names, asked = Names("order", instance._orders), dict[str, list[Window]]()
    for flag, text in (*(("--order", t) for t in orders), *(("--slot", t) for t in slots)):
        order, _, window = text.rpartition("=") if flag == "--slot" else (text, "", "")
        try:
            if flag == "--slot" and not (order and parse_windows(window)):
                raise CellError('write it like "A7=14:00-16:00"')
            if (kept := instance._kept) and order not in names and order in kept.states:
                raise CellError(f"{quoted(order)} is {kept.states[order]}")
            own = asked.setdefault(names.one(order), [])
            for opens, closes, _ in parse_windows(window):
                end = math.inf if isinstance(closes, float) else time_on(instance, closes)
                own.append((time_on(instance, opens), end))
        except CellError as error:
            raise InputError(f"{flag} {text}: {error}") from None
    taken = served(plan)
    return asked or {name: [] for name in instance._orders if name not in taken}
