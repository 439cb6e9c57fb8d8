"""A quote as JSON has it."""

import math
from typing import Any

from spdp._problem._clock import format_time, has_clock
from spdp._problem._instance import Instance
from spdp._quoting._quotes import Quote


def quote_record(day: Instance, one: Quote, rate: float | None) -> dict[str, Any]:
    """`rate` is the profit that a unit of its `extra` takes, if that is known."""
    lost = math.fsum(day._orders[name].profit for name in one.gives_up)
    record: dict[str, Any] = {
        "request": one.request,
        "extra": one.extra,
        "proven": one.proven,
        "gives_up": list(one.gives_up),
        "vehicle": one.vehicle,
        "time": one.time,
        "profit": day._orders[one.request].profit,
        "least_profit": None if one.extra is None or rate is None else rate * one.extra + lost,
        "reason": one.reason,
    }
    if has_clock(day):
        record["time_clock"] = None if one.time is None else format_time(day, one.time)
    if one.slot:
        record["slot"] = [time if time < math.inf else None for time in one.slot]
    return record | (
        {"slots": [quote_record(day, s, rate) for s in one.slots]} if one.slots else {}
    )
