"""All that the desk knows of one day. It is stored as JSON, so a new field needs a default."""

import hashlib
from typing import Literal

from pydantic import BaseModel, ConfigDict

TableName = Literal["orders", "fleet", "sites"]
Setting = Literal["profit", "times", "decimal", "date_order", "encoding", "day", "sheet"]
# By a vehicle's name, its stops' orders with the pickup first. None is a reload.
Itineraries = dict[str, list[str | None]]


class DeskModel(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class StoredFile(DeskModel):
    name: str
    digest: str


class Corrections(DeskModel):
    """Of how an export is read. `columns` are by table and heading, and `values` as for --value."""

    columns: dict[TableName, dict[str, str]] = {}
    values: dict[str, str] = {}
    settings: dict[Setting, str] = {}


class FleetSource(DeskModel):
    """With neither, the fleet is that of the orders' workbook."""

    file: StoredFile | None = None
    form: list[dict[str, str]] = []


class DaySource(DeskModel):
    """All that decides the day's instance. `edits` are `RowEdits` by table."""

    orders: StoredFile
    fleet: FleetSource = FleetSource()
    corrections: Corrections = Corrections()
    edits: dict[TableName, dict[int, dict[int, str] | None]] = {}
    has_roads: bool = True


class Happening(DeskModel):
    """An `Event`, or with the kind "order" a new one. `text` says it in a planner's words."""

    kind: str
    name: str
    value: str | None = None
    time: str
    text: str


class Revision(DeskModel):
    """Of a plan that is out, until it is accepted or discarded."""

    now: str
    source: DaySource
    events: list[Happening] = []
    stays_put: bool = True


class Handed(DeskModel):
    plan: StoredFile  # in the format spdp-plan/1
    routes: Itineraries
    on_roads: bool = False


class DayState(DeskModel):
    """While it `follows`, the plan on the screen is the front's best, and else the `draft`."""

    name: str
    source: DaySource
    rate: float | None = None  # of a unit of distance, where vehicles have no costs
    draft: Itineraries | None = None
    follows: bool = True
    pins: dict[str, str] = {}
    excluded: list[str] = []
    handed: Handed | None = None
    revision: Revision | None = None
    events: list[Happening] = []  # that were accepted
    ticks: dict[str, tuple[str, str]] = {}  # by vehicle, the order and action of its last stop
    undelivered: list[str] | None = None  # once the day is closed: those that failed at the end

    @property
    def phase(self) -> Literal["planning", "running", "revising", "closed"]:
        if self.undelivered is not None:
            return "closed"
        return "revising" if self.revision else "running" if self.handed else "planning"

    def key(self, *fields: str) -> str:
        return hashlib.sha256(self.model_dump_json(include={*fields}).encode()).hexdigest()

    @property
    def basis(self) -> str:
        """A front is of one basis."""
        return self.key("source", "pins", "excluded", "handed", "revision")
