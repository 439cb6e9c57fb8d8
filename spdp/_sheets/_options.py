"""How to read an instance."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, get_args

from spdp._errors import InputError
from spdp._input._source import Tabular
from spdp._input._speed import Speed
from spdp._output._files import FilePath
from spdp._problem._validation import MOST_VEHICLES
from spdp._sheets._mapping import TableMapping

if TYPE_CHECKING:
    from spdp._geo._roads._network import RoadNetwork

ProfitRule = Literal["quantity", "unit"]
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]
Rounding = Literal["none", "round", "dimacs", "trunc2", "round3"]
Layout = Literal[
    "lilim", "road", "prize", "capacitated", "mixed-fleet", "multi-depot", "multi-trip",
    "ropke-cordeau", "dial-a-ride", "orienteering", "orienteering-windows",
]  # fmt: skip
PlainTimes = Literal["minutes", "hhmm", "unix", "hours", "seconds"]
Columns = Mapping[str, str] | Iterable[str]
Roads = FilePath | Mapping[str, FilePath] | Iterable[FilePath]
# By a row's number: new text by the cell's index, or None to leave it out. It may be a new row.
RowEdits = Mapping[int, Mapping[int, str] | None]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of `read_instance`, checked."""

    profit: ProfitRule | None = None
    vehicles: int | None = None
    fleet: Tabular | None = None
    speed: Speed | None = None
    distances: Tabular | None = None
    durations: Tabular | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    rounding: Rounding | None = None
    columns: Sequence[tuple[str, str]] = ()
    times: PlainTimes | None = None
    geocoder: str | None = None
    roads: "RoadNetwork | None" = None
    layout: Layout | None = None
    mapping: Mapping[str, TableMapping] = field(default_factory=dict)  # a saved one, by table
    values: Sequence[tuple[str, str]] = ()
    sheets: Sequence[tuple[str, str]] = ()
    day: str | None = None
    customers: Tabular | None = None
    edits: Mapping[str, RowEdits] = field(default_factory=dict)  # by table
    is_under_way: bool = False  # then a kept plan says what is done, and not the sheet

    def __post_init__(self) -> None:
        for flag, value, choices in (
            ("--profit", self.profit, get_args(ProfitRule)),
            ("--decimal", self.decimal, get_args(DecimalMark)),
            ("--date-order", self.date_order, get_args(DateOrder)),
            ("--rounding", self.rounding, get_args(Rounding)),
            ("--layout", self.layout, get_args(Layout)),
            ("--times", self.times, get_args(PlainTimes)),
        ):
            if value not in (None, *choices):
                raise InputError(f'{flag} must be {" or ".join(choices)}, not "{value}"')
        for name in ("fleet", "customers", "distances", "durations"):
            if isinstance(getattr(self, name), Mapping):
                raise InputError(f"{name}: expected a path, an open file or a data frame, not dict")
        if self.vehicles is not None and not 1 <= self.vehicles <= MOST_VEHICLES:
            raise InputError(f"--vehicles must be from 1 to {MOST_VEHICLES:,}, not {self.vehicles}")
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                cause = f'--encoding "{self.encoding}" is unknown; try utf-8, cp1252 or cp1250'
                raise InputError(cause) from None

    def profit_of(self, quantity: float) -> float:
        """For a file that has no profits."""
        return 1 if self.profit == "unit" else quantity


def network_of(roads: Roads | None) -> "RoadNetwork | None":
    if roads is None:
        return None
    from spdp._geo._roads._network import RoadNetwork
    from spdp._geo._roads._sources import sources_in

    return RoadNetwork(sources) if (sources := sources_in(roads)) else None


def pairs_in(flag: str, example: str, given: Columns) -> list[tuple[str, str]]:
    """From a mapping, or from texts with "=" like the `example`."""
    if isinstance(given, Mapping):
        return [(str(left), str(right)) for left, right in given.items()]
    pairs = []
    for text in [given] if isinstance(given, str) else given:
        left, _, right = text.rpartition("=")
        if not left.strip():
            raise InputError(f'{flag} must be like "{example}", not "{text}"')
        pairs.append((left, right))
    return pairs
