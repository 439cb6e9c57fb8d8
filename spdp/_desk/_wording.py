"""The library's messages and fields for someone who has no command line."""

import re
import shlex
from contextlib import suppress
from typing import NamedTuple

from spdp._input._problems import quoted
from spdp._sheets._columns import BREAKS, TableLayout

_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
# Each matches a user's text in quotes too, but not with its group, so as to pass over it.
_FLAG, _CLAUSE_ENDS, _REQUEST = (
    re.compile(rf"(?<!\w){_QUOTED}|({pattern})")
    for pattern in (
        rf"(?<![\w-])--(?!geocoder|roads)[a-z][a-z-]+(?: {_QUOTED}+)?",
        "; |, (?=as with|or else|so add|add|or (?:give )?--)",
        r"(?:\ba )?\brequest(?=s?\b)",
    )
)
_PLACEHOLDER = re.compile("HEADING|FIELD|TITLE")
_NAMES = {"--now": "the time now", "--profit": 'the setting "Profit"'}
_NAMES |= {"request": "order", "a request": "an order"}
_ADVICE = {
    r"^(--[\w-]+:?|plan\.json:) ": "",
    "add (?=--geocoder|--roads)": "start the desk with ",
    "add --failed or --last-stop": "tick the driver's last stop first, or report a failed stop",
    "add --last-stop": "tick that stop off first",
    "--reopen puts": '"Reopen" puts',
}
_FIELDS = """
    id: name or number; profit: price or profit; quantity: load; required: must be served;
    return_quantity: load taken back; skills: equipment; site: place; lat: latitude; lon: longitude;
    position: latitude and longitude; earliest: earliest time; latest: latest time;
    window: time window; windows: several time windows; service: time at the stop; active: status;
    count: number of vehicles; vehicle: fixed vehicle; soft_latest: target time;
    max_ride: longest ride; max_duration: longest shift; stop_type: kind of stop;
    cost_per_distance: cost per km; note: note for the drivers; ignore: not used
"""
_LABELS = dict(re.findall(r"(\w+): ([^;]+?)(?:;|\s*$)", _FIELDS))


class Fix(NamedTuple):
    """What a message advises, as the change of one of the `Corrections`."""

    label: str
    kind: str  # "column" or "value"
    name: str
    meaning: str


def plainly(message: str) -> str:
    """Without the clauses that tell what to type, but for the desk's own, and with "order"."""
    for typed, pressed in _ADVICE.items():
        message = re.sub(typed, pressed, message)
    clauses, start = list[str](), 0
    for end in (match for match in _CLAUSE_ENDS.finditer(message) if match[1]):
        clauses, start = [*clauses, message[start : end.start()]], end.start()
    first, *others = [*clauses, message[start:]]
    first = _FLAG.sub(lambda m: _NAMES.get(m[1], "a setting") if m[1] else m[0], first)
    text = first + "".join(clause for clause in others if not any(_FLAG.findall(clause)))
    return _REQUEST.sub(lambda m: _NAMES[m[1]] if m[1] else m[0], text)


def with_labels(message: str, layout: TableLayout) -> str:
    """Where it names a column of ours, which the dispatcher's file does not have."""
    if lacking := re.match(r'missing column "(\w+)"', message):
        return f"no column is read as {quoted(label_of(layout, lacking[1]))}; choose one below"
    if twice := re.match(r"duplicate column (\w+)(.*?): (.*); leave one out", message):
        units = ", or give each its own unit" * (layout[twice[1]].kind == "load")
        label = quoted(label_of(layout, twice[1] + twice[2]))
        return f"{twice[3]} are both read as {label}; read one as something else{units}"
    return message


def fixes_in(message: str, layout: TableLayout) -> list[Fix]:
    fixes = []
    for flag in filter(None, _FLAG.findall(message)):
        with suppress(ValueError):
            kind, argument = shlex.split(flag.removeprefix("--"))
            name, _, meaning = argument.rpartition("=")
            if kind == "column" and not _PLACEHOLDER.search(argument):
                label = f"Read {quoted(name)} as: {label_of(layout, meaning).lower()}"
                fixes.append(Fix(label, kind, name, meaning))
            elif kind == "value" and not _PLACEHOLDER.search(argument):
                cell = quoted(name.partition(":")[2])
                label = (
                    f"Leave out rows with {cell}"
                    if meaning == "skip"
                    else f"{cell} means {meaning}"
                )
                fixes.append(Fix(label, kind, name, meaning))
    return list(dict.fromkeys(fixes))


def label_of(layout: TableLayout, field: str) -> str:
    """Such as "Pickup: latest time". What follows a field's name, such as its unit, is kept."""
    name, rest = re.findall(r"(\w*)(.*)", field, re.DOTALL)[0]
    part = layout.fields[name].part if name in layout.fields else ""
    own = name.removeprefix(f"{part}_") if part else name
    text = f"{part}: " * bool(part) + _LABELS.get(own, own.replace("_", " ")) + rest
    return text[:1].upper() + text[1:]


def fields_of(layout: TableLayout) -> list[tuple[str, str]]:
    """Those to choose from, with their labels."""
    names = [
        name
        for name, column in layout.fields.items()
        if column.part not in BREAKS[2:] and not re.search(r"vroom|by_vehicle|3$|^profile_", name)
    ]
    parts = list(dict.fromkeys(layout.fields[name].part for name in names))
    names.sort(key=lambda name: parts.index(layout.fields[name].part))
    return [(name, label_of(layout, name)) for name in ("note", "ignore", *names)]
