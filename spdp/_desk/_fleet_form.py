"""The fleet's form as the table that the commands read."""

import re
from collections.abc import Mapping, Sequence

from spdp._formats._leftovers import workbook_of
from spdp._sheets._cells._kinds import split_position

FORM = "the fleet form"

_LOADS = re.compile(r";|\+|\band\b|(?<=[^\d\s])\s*,")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s].*)")


def fleet_workbook(form: Sequence[Mapping[str, str]], is_planar: bool) -> bytes:
    """A row has our columns, but for `capacity`, as in "1000 kg, 4 pallets", and `place`."""
    rows = [_cells({k: text.strip() for k, text in row.items()}, is_planar) for row in form]
    header = list(dict.fromkeys(column for row in rows for column in row))
    return workbook_of({"fleet": [header, *([row.get(c, "") for c in header] for row in rows)]})


def _cells(row: dict[str, str], is_planar: bool) -> dict[str, str]:
    place, loads = row.pop("place", ""), _LOADS.split(row.pop("capacity", ""))
    if pair := split_position(place):
        axes = ("x", "y") if is_planar else ("lon", "lat") if pair[2] else ("lat", "lon")
        row |= zip((f"depot_{axis}" for axis in axes), pair, strict=False)  # type: ignore[arg-type]
    else:
        row["depot_address"] = place
    for load in map(str.strip, loads):
        match = _WITH_UNIT.fullmatch(load)
        row |= {f"capacity ({match[2]})": match[1]} if match else {"capacity": load}
    return {column: text for column, text in row.items() if text}
