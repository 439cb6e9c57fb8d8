"""Calls and unserved requests as JSON holds them."""

import json
import zlib
from collections.abc import Iterable
from typing import Any

from spdp._checking._timetable import Call
from spdp._planning._schedule import Duty
from spdp._planning._timed_facts import TimedFacts
from spdp._planning._unserved import Unserved
from spdp._problem._clock import format_time, has_clock
from spdp._problem._instance import Instance


def checksum(name: str, visits: Iterable[tuple[str | None, str]]) -> str:
    """Of a route's stops and reloads, each as a request and an action. It shows a later edit."""
    return f"{zlib.crc32(json.dumps([name, *visits]).encode()):08x}"


def call_records(instance: Instance, timed: TimedFacts, duty: Duty) -> list[dict[str, Any]]:
    calls = zip(duty.calls, timed.of_calls(duty), strict=True)
    return [call_record(instance, call) | facts for call, facts in calls]


def call_record(instance: Instance, call: Call) -> dict[str, Any]:
    keys = ("action", "request", "site", "arrival", "wait", "start", "service", "departure")
    record = {key: getattr(call, key) for key in keys}
    record |= {"load": call.loads[0], "distance": call.distance}
    if instance._has_rules:
        record["setup"] = call.setup
    else:  # as released, to the last digit
        record["service"] = call.departure - call.start
    if instance._units != ("",):
        record["loads"] = dict(zip(instance._units, call.loads, strict=True))
    if call.site and (address := instance.sites[instance._site_index[call.site]].address):
        record["address"] = address
    if call.request and (notes := instance.requests[instance._request_index[call.request]].notes):
        record["notes"] = dict(notes)
    if has_clock(instance):
        for key in ("arrival", "start", "departure"):
            record[f"{key}_clock"] = format_time(instance, record[key])
    return record


def unserved_record(instance: Instance, entry: Unserved) -> dict[str, Any]:
    record = entry._asdict() | {"request": entry.request.id, "profit": entry.request.profit}
    if not instance._has_costs:
        del record["extra_cost"]
    return record
