"""The columns of each table: the part and the field that each fills, and what its cells hold."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from spdp._parts import COSTS
from spdp._profile import MATRICES
from spdp._validation import MOST_BREAKS

POSITION = ("x", "y", "lat", "lon")
PLACE = ("site", *POSITION)
ENDS = ("pickup", "delivery")
BASES = ("depot", "start", "end")
# One more than the limit, so that too many are refused, not ignored.
BREAKS = ("break", *(f"break{number}" for number in range(2, MOST_BREAKS + 2)))
LABELS = {"vroom_id": "id", "vroom_description": "description"}  # a sheet has its own of these

Kind = Literal[
    "name", "names", "truth", "number", "money", "load", "length", "speed", "time", "windows",
    "duration", "by_vehicle", "time_unit", "position",
]  # fmt: skip


class Column(NamedTuple):
    """`part` is empty for the row's own request or vehicle. Few sheets need a column for a rule."""

    part: str
    field: str
    kind: Kind
    is_rule: bool


@dataclass(frozen=True, eq=False)
class Layout:
    """A table. `aliases` are other usual headings.

    `fallbacks` are headings that may as well mean something else. Each gives its column, and how
    the columns start that it must not stand beside.
    """

    name: str
    columns: dict[str, Column]
    needed: tuple[str, ...] = ()
    sheet_names: tuple[str, ...] = ()
    aliases: dict[str, str] = field(default_factory=dict)
    fallbacks: dict[str, tuple[str, tuple[str, ...]]] = field(default_factory=dict)

    def __getitem__(self, column: str) -> Column:
        """A column for one load unit or one vehicle is named like "quantity:kg"."""
        return self.columns[column.partition(":")[0]]

    @property
    def anchors(self) -> list[str]:
        """The columns that place a stop or a vehicle."""
        return [name for name, c in self.columns.items() if c.part and c.field in PLACE]


def column_of(part: str, name: str) -> str:
    return f"{part}_{name}" if part else name


def _columns(
    parts: tuple[str, ...], plain: dict[str, Kind], rules: dict[str, Kind]
) -> dict[str, Column]:
    return {
        column_of(part, name): Column(part, LABELS.get(name, name), kind, name in rules)
        for part in parts
        for name, kind in (plain | rules).items()
    }


_OWN = ("",)
_POSITION: dict[str, Kind] = dict.fromkeys(POSITION, "position")
_PLACE: dict[str, Kind] = {"site": "name", **_POSITION}
_WINDOW: dict[str, Kind] = {"earliest": "time", "latest": "time"}
_LABELS: dict[str, Kind] = dict.fromkeys(LABELS, "name")

_STOP_RULES: dict[str, Kind] = {
    "windows": "windows",
    "setup": "duration",
    "service_by_vehicle": "by_vehicle",
    "setup_by_vehicle": "by_vehicle",
    **_LABELS,
}
_VEHICLE_RULES: dict[str, Kind] = {
    "time_unit": "time_unit",
    "speed_factor": "number",
    "skills": "names",
    "max_stops": "number",
    "max_distance": "length",
    "max_driving": "duration",
    **dict.fromkeys(COSTS, "money"),
    "vroom_description": "name",
    "profile": "name",
}
_BREAK: dict[str, Kind] = {
    "duration": "duration",
    **_WINDOW,
    "windows": "windows",
    "max_load": "load",
    **_LABELS,
}

ORDERS = Layout(
    "orders",
    _columns(
        _OWN,
        {"id": "name", "profit": "money", "quantity": "load", "required": "truth"},
        {"return_quantity": "load", "skills": "names"},
    )
    | _columns(ENDS, {**_PLACE, **_WINDOW, "service": "duration"}, _STOP_RULES),
    needed=("id", "profit", "quantity"),
    sheet_names=("orders", "order", "requests"),
    aliases=dict.fromkeys(("order", "orderid", "orderno", "ordernumber", "requestid"), "id")
    | {end: f"{end}_site" for end in ENDS},
    fallbacks={
        f"{end}window": (f"{end}_windows", (f"{end}_earliest", f"{end}_latest")) for end in ENDS
    },
)
FLEET = Layout(
    "fleet",
    _columns(_OWN, {"id": "name", "count": "number", "capacity": "load"}, {})
    | _columns(("depot",), _PLACE, {})
    | _columns(("start", "end"), {}, _PLACE)
    | _columns(_OWN, {**_WINDOW, "speed": "speed"}, _VEHICLE_RULES)
    | _columns(("profile",), {}, dict.fromkeys(MATRICES, "name"))
    | _columns(BREAKS, {}, _BREAK),
    needed=("id", "capacity"),
    sheet_names=("fleet", "vehicles"),
    aliases={"vehicle": "id", "vehicleid": "id", "depot": "depot_site"}
    | {f"depot{key}": key for key in _WINDOW}
    | {f"break1{key.replace('_', '')}": f"break_{key}" for key in _BREAK},
    fallbacks={base: (f"{base}_site", ("depot_",)) for base in ("start", "end")},
)
SITES = Layout(
    "sites",
    _columns(_OWN, {"id": "name", **_POSITION}, {}),
    needed=("id",),
    sheet_names=("sites",),
    aliases={"site": "id", "name": "id"},
)
SETTINGS = Layout(
    "instance",
    _columns(_OWN, dict.fromkeys(("name", "time_notation", "start_date"), "name"), {}),
    sheet_names=("instance",),
)
