"""The flags that say how to read an instance, declared once for every command that takes one."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO, Literal, get_args

import typer

from spdp._errors import InputError
from spdp.cli._flags import _changes as changes
from spdp.cli._flags._groups import Flag, flag_group

if TYPE_CHECKING:
    from spdp._problem._instance import Instance
    from spdp._replanning._written import WrittenPlan
    from spdp._sheets._options import ReadOptions

EXAMPLE = "example"
STDIN = "-"

_Layout = Literal[
    "lilim", "road", "prize", "capacitated", "mixed-fleet", "multi-depot", "multi-trip",
    "ropke-cordeau", "dial-a-ride", "orienteering", "orienteering-windows",
]  # fmt: skip

# These are the keywords of `read_instance`.
_FLAGS = {
    "profit": Flag(
        Literal["quantity", "unit"],
        None,
        "What a request earns in a file without profits: its quantity (the default) or 1.",
    ),
    "vehicles": Flag(int, "N", "The size of the fleet, in place of the file's."),
    "fleet": Flag(Path, "FILE", "The fleet table that goes with a table of orders."),
    "speed": Flag(
        str,
        "SPEED",
        "Such as 50km/h or 30mph. A bare number is km/h with lat, lon (40 for a sheet or VROOM), "
        "and otherwise distance per unit of time (1).",
    ),
    "roads": Flag(
        list[str],
        "MAP",
        "Take travel from the streets: a map such as region.osm.pbf, or the URL of an OSRM server. "
        "Repeat it as bicycle=URL for another profile.",
    ),
    "geocoder": Flag(str, "URL", "A Nominatim server that looks up a sheet's addresses."),
    "distances": Flag(Path, "FILE", "Road distances: a matrix with site names, or from/to rows."),
    "durations": Flag(Path, "FILE", "Travel times, in a table of the same kind."),
    "columns": Flag(
        list[str],
        "HEADING=FIELD",
        'What a sheet\'s column holds: "KZ2=pickup_latest", or "Ref=ignore". May be repeated.',
        spelling="--column",
    ),
    "values": Flag(
        list[str],
        "HEADING:CELL=VALUE",
        'What a cell means: "Slot:AM=8:00-12:00", or "Region:South=skip" to leave its rows out.',
        spelling="--value",
    ),
    "mapping": Flag(Path, "FILE", "Read the sheets as spdp inspect has saved it, with no guess."),
    "day": Flag(str, "DAY", "Of a sheet with several days, the one to plan: 2026-03-31 or Tue."),
    "sheets": Flag(
        list[str],
        "TABLE=TITLE",
        'Which sheet of a workbook has the orders, the fleet or the sites: "orders=Monday".',
        spelling="--sheet",
    ),
    "customers": Flag(Path, "FILE", "A table of customers, with their places and opening hours."),
    "times": Flag(
        Literal["minutes", "hhmm", "unix", "hours", "seconds"],
        None,
        "What a sheet's times count if they are plain numbers. With hhmm, 845 is 8:45.",
    ),
    "decimal": Flag(Literal["point", "comma"], None, "The decimal mark, where 1,234 is ambiguous."),
    "date_order": Flag(
        Literal["dmy", "mdy"], None, "Day or month first, where 03/04 is ambiguous."
    ),
    "encoding": Flag(str, "NAME", "The code page of files that are not Unicode, such as cp1250."),
    "rounding": Flag(
        Literal["none", "round", "dimacs", "trunc2", "round3"],
        "NAME",
        "Distances in a benchmark file: none, round (to whole numbers), dimacs (cut to one "
        "decimal), trunc2 (cut to two) or round3 (rounded to three).",
    ),
    "layout": Flag(
        _Layout,
        "SET",
        "The published set that a file is of, for its usual rounding and objective: "
        f"{', '.join(get_args(_Layout))}.",
    ),
}

# For the commands that take no other flag of these.
RoadsOption = Annotated[list[str] | None, typer.Option(metavar="MAP", help=_FLAGS["roads"].help)]
GeocoderOption = Annotated[str | None, typer.Option(metavar="URL", help=_FLAGS["geocoder"].help)]
SpeedOption = Annotated[
    str | None,
    typer.Option(
        "--speed",
        metavar="SPEED",
        help="Without matrices and roads, drive in straight lines at this speed, such as 40km/h.",
    ),
]


def file_or_stdin(path: str | os.PathLike[str]) -> str | os.PathLike[str] | BinaryIO:
    if os.fspath(path) != STDIN:
        return path
    if sys.stdin is None:
        raise InputError('"-" is the standard input, which is closed')
    return sys.stdin.buffer


class Reader:
    """Reads instances with the flags that were given."""

    def __init__(self, **options: Any) -> None:
        self.options = options

    @property
    def files(self) -> tuple[Path, ...]:
        """The input files that flags name. An "=" may follow a map's profile, or be in its path."""
        roads = self.options.get("roads", ())
        maps = (os.path.expanduser(m) for text in roads for m in (text, text.split("=", 1)[-1]))
        return (*(v for v in self.options.values() if isinstance(v, Path)), *map(Path, maps))

    def arguments(self, path: str | os.PathLike[str]) -> tuple[Any, dict[str, Any]]:
        """`-` is the standard input, and `example` the packaged one unless a file has that name."""
        from spdp._examples import example_path

        if os.fspath(path) == EXAMPLE and not os.path.isfile(path):
            path = example_path()
        options = {key: v for key, v in self.options.items() if key in _FLAGS}
        options |= {key: file_or_stdin(v) for key, v in options.items() if isinstance(v, Path)}
        return file_or_stdin(path), options

    def source(self, path: str | os.PathLike[str], is_under_way: bool) -> tuple[Any, ReadOptions]:
        from spdp._formats._instances import read_options

        source, options = self.arguments(path)
        return source, read_options(**options, is_under_way=is_under_way)

    def whole_day(self, path: str | os.PathLike[str], is_under_way: bool) -> Instance:
        from spdp._formats._instances import instance_in

        return instance_in(*self.source(path, is_under_way))

    def read(self, path: str | os.PathLike[str], plan: WrittenPlan | None = None) -> Instance:
        """Without --keep, a `plan` for the rest of a day gives that rest."""
        changes.must_be_kept(self.options)
        is_rest = plan is not None and plan.is_rest
        instance = self.whole_day(path, is_rest or "keep" in self.options)
        if "keep" in self.options:
            instance = changes.kept(instance, self.options)
        elif plan and is_rest:
            from spdp._replanning._keeping import as_saved

            instance = as_saved(instance, plan)
        return changes.overruled(instance, self.options)


_PANELS = {
    "Reading the instance": _FLAGS,
    "The running day": changes.RUNNING_DAY,
    "The dispatcher's word": changes.DECISIONS,
}
reads_instances = flag_group("reader", _PANELS, Reader)
