"""What a driver's sheet has beside the stops: the date, and what to load in which order."""

import re

from spdp._output._tables import Cell, Column, Table
from spdp._planning._schedule import Duty
from spdp._problem._clock import format_time
from spdp._problem._instance import Instance
from spdp._problem._parts import by_unit, is_loaded_at_start


def date_text(instance: Instance, duty: Duty) -> str:
    """That of its departure. Empty if the day has no dates."""
    found = re.match(r"\d{4}-\d\d-\d\d", format_time(instance, duty.calls[0].departure))
    return found[0] if found else ""


def loading_order(instance: Instance, duty: Duty) -> list[tuple[int, int]]:
    """The number of the call at which a load is taken on, and that of its delivery.

    It has what each trip takes on before it leaves. What is delivered last goes in first.
    """
    calls, aboard = duty.calls, instance._kept.aboard if instance._kept else ()
    loaded: dict[str | None, int] = {}
    first, has_left, pairs = 0, False, []
    for number, call in enumerate(calls):
        if call.action in ("start", "reload"):
            first, has_left = number, False
        has_left |= call.site != calls[first].site
        if call.action == "pickup" and not has_left:
            loaded[call.request] = first
        elif call.request in loaded:
            pairs.append((loaded[call.request], number))
        elif call.request and call.request not in aboard:
            is_loaded = is_loaded_at_start(instance._orders[call.request], instance._units)
            pairs += [(first, number)] * is_loaded
    return sorted(pairs, key=lambda pair: (pair[0], -pair[1]))


def loading_list(instance: Instance, duty: Duty) -> Table:
    rows: list[list[Cell]] = []
    for first, number in loading_order(instance, duty):
        request = instance._orders[str(duty.calls[number].request)]
        amounts, needs = by_unit(request.quantity, instance._units), instance._needs(request)
        rows.append([first, number, request.id, *amounts, ", ".join(needs) or None])
    quantities = (f"quantity_{unit}".removesuffix("_") for unit in instance._units)
    keys = "at stop", "for stop", "request", *quantities, "needs"
    return Table(list(map(Column, keys)), rows, title="Load in this order")
