"""What a driver needs to know of a stop, beside its times. All of it is text."""

import math
import re
from itertools import takewhile

from spdp._checking._timetable import Call
from spdp._input._json import tidy
from spdp._planning._schedule import Duty
from spdp._planning._timed_facts import timed_keys
from spdp._problem._clock import format_span, format_time
from spdp._problem._instance import Instance
from spdp._problem._parts import Break, Site, Stop, windows_of

_OURS = re.compile(
    "vehicle|stop|action|request|site|address|window|arrival|start|departure|distance|cost|reason"
    "|description|(wait|setup|service)(_min)?|(load|quantity)(_.*)?"
)


def _window_text(instance: Instance, part: Stop | Break) -> str:
    """As "08:00 to 12:00; from 14:00". Empty if it may start at any time."""

    def text(opens: float, closes: float) -> str:
        first, last = (format_time(instance, time) for time in (opens, closes))
        if closes == math.inf:
            return f"from {first}" if opens else ""
        return f"{first} to {last}" if opens else f"by {last}"

    return "; ".join(filter(None, (text(*window) for window in windows_of(part))))


def deadline_text(instance: Instance, call: Call) -> str:
    """Its windows, its soft deadline and its longest ride. Empty but for a stop or a break."""
    if call.part is None or call.action == "reload":
        return ""
    terms = [_window_text(instance, call.part)]
    if isinstance(call.part, Stop) and call.part.soft_latest is not None:
        terms.append(f"late after {format_time(instance, call.part.soft_latest)}")
    if call.request and call.action == "delivery":
        longest = instance._orders[call.request].max_ride
        terms += [] if longest is None else [f"within {format_span(instance, longest)} of pickup"]
    return ", ".join(filter(None, terms))


def release_text(instance: Instance, duty: Duty, number: int) -> str:
    """At a start or a reload: when the last load of its trip is released."""
    trip = takewhile(lambda call: call.action != "reload", duty.calls[number + 1 :])
    releases = [instance._orders[call.request].release for call in trip if call.request]
    ready = max((time for time in releases if time is not None), default=-math.inf)
    is_held = ready > instance._vehicle_by_id[duty.vehicle].earliest
    return f"from {format_time(instance, ready)}" if is_held else ""


def place_text(site: Site) -> str:
    """Its address, or else its position as a navigator takes it."""
    position = (site.lat, site.lon) if site.x is None else (site.x, site.y)
    return site.address or ", ".join(str(tidy(round(n, 6))) for n in position if n is not None)


def names_add_nothing(instance: Instance) -> bool:
    """Whether every site is named by its address or its position."""
    words = re.compile(r"[\w.-]+").findall
    return all({*words(site.id)} <= {*words(place_text(site))} for site in instance.sites)


def unfinished_text(instance: Instance, vehicle: str) -> str:
    """On a kept day, the stop or break that comes before a vehicle's schedule and is not over."""
    if not (kept := instance._kept):
        return ""
    last = (begun["schedule"][-1] for begun in kept.begun if begun["name"] == vehicle)
    call = next((call for call in last if call["departure"] > kept.now), None)
    if call is None or call["action"] in ("start", "end") or call.get("outcome"):
        return ""
    return f"after the {call['action']}" + (f" of {call['request']}" if call["request"] else "")


def note_columns(instance: Instance) -> dict[str, str]:
    """The column of each in a plan's tables: its heading, unless that is one of ours."""
    headings = instance._note_headings
    taken, columns = set(headings), {}
    timed = {key + unit for key in timed_keys(instance) for unit in ("", "_min")}
    for heading in headings:
        column = heading
        while _OURS.fullmatch(column) or column in timed or (column != heading and column in taken):
            column = f"({column})"
        taken.add(column)
        columns[heading] = column
    return columns


def last_columns(instance: Instance) -> list[str]:
    """Of a plan's CSV. A day with neither addresses nor notes keeps the released columns."""
    notes = note_columns(instance).values()
    has_text = notes or any(site.address for site in instance.sites)
    return ["reason", *["window", "address", *notes] * bool(has_text), *kept_column(instance)]


def kept_column(instance: Instance) -> list[str]:
    """It shows a table to be of the rest of a day."""
    return ["kept_at"] * bool(instance._kept)
